"""`qim compile` beside Qiskit's `transpile`, on IBM's Torino and on a grid. Qiskit also judges what qim writes."""

import json
import random
import re
import time
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.transpiler import CouplingMap, Target
from qiskit_aer import AerSimulator

import qimaera_cli as qim

from .harness import QIM, SHARED, Figure, growth

TORINO = SHARED / "data" / "devices" / "conf_torino.json"
NATIVE = ["cz", "rz", "sx", "x"]
# The router's constants were chosen on circuits of the suite, and on none of these.
OTHERS = {
    "optimiser": "csla_mux_3 csum_mux_9 gf2^5_mult mod_mult_55 qcla_adder_10 rc_adder_6 tof_10 vbe_adder_3",
    "qasmbench": "dnn_n8 error_correctiond3_n5 ising_n26 qaoa_n6 qft_n4 wstate_n3",
}
MOST_SIMULATED = 27  # qubits that a compiled circuit uses


class Run(NamedTuple):
    name: str
    ratio: float
    depth_ratio: float
    verified: bool
    fits: bool
    acts_alike: bool | None
    seconds: float
    level_3_seconds: float


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def loaded(text):
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def two_qubit_depth(circuit):
    return circuit.depth(lambda step: len(step.qubits) == 2)


def fits(circuit, target):
    return all(
        target.instruction_supported(step.name, tuple(circuit.find_bit(qubit).index for qubit in step.qubits))
        for step in circuit.data
    )


def acts_alike(source, output, result):
    """Whether the output, and then the source's inverse, restore a random product state. None if it is too wide."""
    steps = [(step.operation, [output.find_bit(qubit).index for qubit in step.qubits]) for step in output.data]
    used = sorted({*result.initial_layout, *(qubit for _, qubits in steps for qubit in qubits)})
    if len(used) > MOST_SIMULATED:
        return None
    start, whole = QuantumCircuit(source.num_qubits), QuantumCircuit(len(used))
    for wire, angles in enumerate(np.random.default_rng(0).uniform(0, 6, (source.num_qubits, 3))):
        start.u(*angles, wire)
    whole.compose(start, [used.index(qubit) for qubit in result.initial_layout], inplace=True)
    for operation, qubits in steps:
        whole.append(operation, [used.index(qubit) for qubit in qubits])
    whole.compose(start.compose(source).inverse(), [used.index(qubit) for qubit in result.final_layout], inplace=True)
    whole = transpile(whole, basis_gates=["u", "cx"], optimization_level=0)
    whole.save_amplitudes_squared([0])
    return AerSimulator().run(whole).result().data()["amplitudes_squared"][0] > 1 - 1e-9


def run(path, device, target):
    text = re.sub(r"(?m)^\s*(measure|barrier|creg).*$", "", path.read_text())
    source, circuit = loaded(text), qim.parse(text)
    (level_2, _), (level_3, level_3_seconds) = (
        timed(transpile, source, target=target, optimization_level=level, seed_transpiler=1) for level in (2, 3)
    )
    result, seconds = timed(qim.compile, circuit, device=device, to="qasm2")
    output = loaded(result.text)
    return Run(
        path.stem,
        output.count_ops()["cz"] / min(theirs.count_ops()["cz"] for theirs in (level_2, level_3)),
        two_qubit_depth(output) / min(map(two_qubit_depth, (level_2, level_3))),
        result.verified,
        fits(output, target),
        acts_alike(source, output, result),
        seconds,
        level_3_seconds,
    )


def on_device(name, runs, at_most):
    ratios = {run.name: round(run.ratio, 2) for run in runs}
    mean, depth = geometric_mean(run.ratio for run in runs), geometric_mean(run.depth_ratio for run in runs)
    yield Figure(f"{name}, two-qubit gates against Qiskit's", mean, str(ratios), at_most=at_most)
    yield Figure(f"{name}, the worst", max(ratios.values()), max(ratios, key=ratios.get), at_most=1.15)
    deepest = max(runs, key=lambda run: run.depth_ratio)
    yield Figure(f"{name}, their depth", depth, f"{deepest.name} has {deepest.depth_ratio:.2f}", at_most=1)


def suite(torino):
    paths = [SHARED / "data" / name for name in TORINO.with_name("suite.txt").read_text().split()]
    devices = [("Torino", TORINO, torino, 0.8), ("grid:8x8", "grid:8x8", CouplingMap.from_grid(8, 8), 0.75)]
    runs = []
    for name, device, couplings, at_most in devices:
        target = Target.from_configuration(NATIVE, coupling_map=couplings)
        own = [run(path, device, target) for path in paths]
        yield from on_device(name, own, at_most)
        runs += own
    ours, theirs = sum(run.seconds for run in runs), sum(run.level_3_seconds for run in runs)
    yield Figure("time against level 3", ours / theirs, f"{ours:.0f} s against {theirs:.1f} s", at_most=40)
    others = [SHARED / "data" / folder / f"{name}.qasm" for folder, names in OTHERS.items() for name in names.split()]
    for name, device, couplings in [("Torino", TORINO, torino), ("ring:40", "ring:40", CouplingMap.from_ring(40))]:
        own = [run(path, device, Target.from_configuration(NATIVE, coupling_map=couplings)) for path in others]
        yield from on_device(f"other circuits on {name}", own, 1)
        runs += own
    yield Figure("unverified", sum(not run.verified for run in runs), f"of {len(runs)}", at_most=0)
    yield Figure("those that do not fit", sum(not run.fits for run in runs), "by Qiskit's target", at_most=0)
    simulated = [run.acts_alike for run in runs if run.acts_alike is not None]
    wrong = sum(not alike for alike in simulated)
    yield Figure("those that act otherwise", wrong, f"of the {len(simulated)} that Aer can hold", at_most=0)


def random_gates(pairs, rng):
    return [gate for a, b in pairs for gate in (f"RY({rng.random()}) {a}", f"RX({rng.random()}) {b}", f"CZ {a} {b}")]


def shuffled(torino, width, rng):
    """A random circuit on the couplings of a connected part of the device, with its wires in a random order."""
    part = [rng.randrange(torino.size())]
    while len(part) < width:
        part.append(rng.choice([other for qubit in part for other in torino.neighbors(qubit) if other not in part]))
    wire = dict(zip(part, rng.sample(range(width), width), strict=True))
    pairs = [(wire[a], wire[b]) for a, b in torino.get_edges() if a in wire and b in wire]
    return qim.parse({"qubits": width, "gates": random_gates(rng.choices(pairs, k=10 * width), rng)})


def without_swaps(torino):
    rng = random.Random(0)
    results = [qim.compile(shuffled(torino, width, rng), device=TORINO) for width in (20, 60) for _ in range(5)]
    swapped = sum(r.initial_layout != r.final_layout or r.after.two_qubit > r.before.two_qubit for r in results)
    yield Figure("shuffled circuits that get a swap", swapped, "of five each on 20 and 60 wires", at_most=0)


def long_circuits(folder):
    commands, rng = [], random.Random(0)
    for count in (5000, 50_000):
        gates = random_gates((rng.sample(range(30), 2) for _ in range(count)), rng)
        (path := folder / f"{count}.json").write_text(json.dumps({"qubits": 30, "gates": gates}))
        commands.append((QIM, "compile", path, "--device", "grid:6x6", "--effort", 1))
    yield from growth("--effort 1, 50,000 two-qubit gates against 5,000", *commands, 10, rounds=1)


def figures(folder):
    if SHARED.is_dir():
        torino = CouplingMap(json.loads(TORINO.read_text())["coupling_map"])
        yield from suite(torino)
        yield from without_swaps(torino)
    yield from long_circuits(folder)
