"""`qim equiv --as-measured` on MQT Bench, as Qiskit compiles it for Torino, and on copies that have lost a gate."""

import random
from collections import Counter

import numpy as np
from mqt.bench import BenchmarkLevel, get_benchmark
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Gate
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeTorino

from .harness import Figure, report

FAMILIES = (
    "cdkm_ripple_carry_adder",
    "dj",
    "ghz",
    "graphstate",
    "qaoa",
    "qft",
    "qnn",
    "qpeexact",
    "vqe_su2",
    "wstate",
)
WIDTHS = (8, 16, 32)
SIMULATED_WIDTH = 16  # up to here, Aer says whether the loss of a gate shows
TOLERANCE = 1e-4


def compiled_pair(family, width):
    random.seed(0)  # MQT Bench draws the graph of `graphstate` from Python's shared generator
    source = get_benchmark(family, BenchmarkLevel.INDEP, width)
    if not source.clbits:
        source.measure_all()
    return source, transpile(source, FakeTorino(), optimization_level=3, seed_transpiler=1)


def compared(source, compiled, folder):
    paths = folder / "source.qasm", folder / "compiled.qasm"
    for circuit, path in zip((source, compiled), paths, strict=True):
        path.write_text(qasm3.dumps(circuit))
    found, seconds = report("equiv", *paths, "--as-measured", "--tolerance", TOLERANCE)
    return found["verdict"], seconds


def without_a_gate(circuit, rng, names):
    copy = circuit.copy()
    del copy.data[rng.choice([index for index, step in enumerate(copy.data) if step.name in names])]
    return copy


def probabilities(circuit, inputs):
    """By Aer, from one random product state on these qubits."""
    prepared, read, rng = QuantumCircuit(circuit.qubits), {}, random.Random(0)
    for qubit in inputs:
        prepared.u(rng.uniform(0, 3), rng.uniform(0, 6), 0, qubit)
    for step in circuit.data:
        if step.clbits:
            read[circuit.find_bit(step.clbits[0]).index] = step.qubits[0]
        elif isinstance(step.operation, Gate):
            prepared.append(step)
    prepared.save_probabilities([read[bit] for bit in sorted(read)])
    return AerSimulator(method="statevector").run(prepared).result().data()["probabilities"]


def changes_outcome(compiled, copy):
    inputs = compiled.layout.initial_index_layout(filter_ancillas=True)
    roots = [np.sqrt(probabilities(circuit, inputs)) for circuit in (compiled, copy)]
    return np.linalg.norm(roots[0] - roots[1]) > TOLERANCE


def verdicts_with_a_gate_lost(source, compiled, folder):
    rng = random.Random(len(compiled))
    copies = (without_a_gate(compiled, rng, names) for names in (["cz"], ["sx", "x"], ["rz"]))
    return [compared(source, copy, folder)[0] for copy in copies if changes_outcome(compiled, copy)]


def figures(folder):
    for width in WIDTHS:
        pairs = {family: compiled_pair(family, width) for family in FAMILIES}
        runs = {family: compared(*pair, folder) for family, pair in pairs.items()}
        missed = [family for family, (verdict, _) in runs.items() if verdict != "equivalent"]
        slowest = max(seconds for verdict, seconds in runs.values() if verdict == "equivalent")
        detail = f"the slowest in {slowest:.1f} s; not proved: {', '.join(missed) or 'none'}"
        # At 32 qubits Qiskit drops too many rotations from the two Fourier transforms for this tolerance.
        yield Figure(f"{width} qubits, families proved", len(runs) - len(missed), detail, 9 if width < 32 else 8)
        if width <= SIMULATED_WIDTH:
            lost = Counter(verdict for pair in pairs.values() for verdict in verdicts_with_a_gate_lost(*pair, folder))
            detail = f"{lost['different']} are different and {lost['unknown']} unknown"
            yield Figure(f"{width} qubits, copies with a gate lost, proved", lost["equivalent"], detail, at_most=0)
