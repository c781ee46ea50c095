"""`equiv --as-measured` proves anyone's compilation, and says `different` only if no layout can hold."""

import random
from itertools import permutations

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

import qimaera_cli

from ..helpers.support import qim

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
SOURCE = HEADER + "qubit[2] q; bit[2] c; ry(0.3) q[0]; cx q[0], q[1]; c[0] = measure q[0]; c[1] = measure q[1];"
MAPPED = HEADER + "bit[2] c; ry(0.3) $132; swap $132, $7; cx $7, $9; c[0] = measure $7; c[1] = measure $9;"


def compare(first, second, **options):
    return qimaera_cli.equiv(first, second, as_measured=True, **options)


def random_circuit(rng, wires, gates, measured, reach=None):
    circuit = QuantumCircuit(wires, measured)
    for _ in range(gates):
        a = rng.randrange(wires)
        b = (a + rng.randint(1, reach or wires - 1)) % wires
        name = rng.choice(["h", "t", "ry", "cx", "cx", "cp", "swap"])
        angles = [rng.uniform(0.2, 3)] * (name in ("ry", "cp"))
        getattr(circuit, name)(*angles, *([a] if name in ("h", "t", "ry") else [a, b]))
    circuit.measure(rng.sample(range(wires), measured), range(measured))
    return circuit


def routed(circuit, qubits, seed=0):
    line, gates = CouplingMap.from_line(qubits), ["cz", "rz", "sx", "x"]
    layout = random.Random(seed).sample(range(qubits), circuit.num_qubits) if qubits < 8 else None
    return transpile(circuit, None, gates, line, initial_layout=layout, optimization_level=3, seed_transpiler=seed)


def without_a_gate(circuit, rng):
    copy = circuit.copy()
    del copy.data[rng.choice([index for index, step in enumerate(copy.data) if not step.clbits])]
    return copy


def observables(circuit, layout):
    """Z on each measured qubit, as an operator on the inputs. Wire 0 is the most significant bit of an index."""
    gates, read = QuantumCircuit(circuit.qubits), {}
    for step in circuit.data:
        if step.clbits:
            read[circuit.find_bit(step.clbits[0]).index] = circuit.find_bit(step.qubits[0]).index
        else:
            gates.append(step)
    states = range(2 ** len(layout))
    columns = Operator(gates).data[:, [sum((x >> k & 1) << q for k, q in enumerate(layout[::-1])) for x in states]]
    signs = [1 - 2 * (np.arange(len(columns)) >> read[bit] & 1) for bit in sorted(read)]
    return np.array([columns.conj().T @ (sign[:, None] * columns) for sign in signs])


@pytest.mark.parametrize("seed", range(24))
def test_verdicts_agree_with_matrices(seed):
    rng = random.Random(seed)
    source = random_circuit(rng, 3, 10, rng.randint(1, 3))
    compiled = routed(source, 4, seed)
    if seed % 3:
        compiled = without_a_gate(compiled, rng)
    report = compare(source, compiled)
    ours = observables(source, range(3))
    gaps = {layout: np.abs(ours - observables(compiled, layout)).max() for layout in permutations(range(4), 3)}
    assert report.verdict == ("equivalent" if min(gaps.values()) < 1e-9 else "different")
    if report.ok:
        assert gaps[tuple(report.initial_layout)] <= 2 * report.distance + 1e-13


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_circuit_is_proved_with_wires_unmeasured_and_phases_changed(seed):
    rng = random.Random(seed)
    source = random_circuit(rng, 26, 130, 23, reach=3)
    compiled = routed(source, 28, seed)
    measurements = [step for step in compiled.data if step.clbits]
    compiled.data = [step for step in compiled.data if not step.clbits]
    for step in measurements:
        compiled.rz(rng.uniform(0, 6), step.qubits)
        compiled.append(step)
    assert compare(source, compiled).verdict == "equivalent"


def test_the_rotations_that_a_compiler_drops_count_as_distance():
    source = random_circuit(random.Random(0), 3, 12, 3)
    approximate = routed(source, 4)
    source.data.insert(
        0,
        source.data[0].replace(
            operation=Operator(np.diag([1, 1, 1, np.exp(1e-4j)])).to_instruction(), qubits=source.qubits[:2]
        ),
    )
    report = compare(source, approximate, tolerance=1e-3)
    gap = np.linalg.norm(observables(source, range(3)) - observables(approximate, report.initial_layout), 2, (1, 2))
    assert 1e-6 < gap.max() <= 2 * report.distance < 4e-4
    assert compare(source, approximate).verdict == "different"


def test_free_parameters_stay_free(equiv):
    source, angle = QuantumCircuit(3), Parameter("a")
    source.h(0)
    for pair in [(0, 1), (1, 2), (0, 2)]:
        source.rzz(angle, *pair)
    source.rx(2 * angle, range(3))
    source.measure_all()
    first, second = qasm3.dumps(source), qasm3.dumps(routed(source, 4))
    assert equiv(first, second, "--as-measured")["method"] == "rotation merging"
    report = equiv(first.replace("2*a", "3*a"), second, "--as-measured")
    assert (report["verdict"], list(report["counterexample"]["set"])) == ("different", ["a"])


@pytest.mark.parametrize(
    ("old", "new", "counterexample"),
    [
        ("ry(0.3)", "ry(0.4)", {"input": "00"}),
        ("cx $7, $9;", "cx $7, $9; cx $5, $9; cx $6, $7;", None),
        ("cx $7, $9;", "cx $9, $7; cx $7, $9;", {"input": "01"}),
        ("c[1] = measure $9;", "", {"bit": 1}),
        ("bit[2]", "bit[3]", {"bits": [2, 3]}),
    ],
    ids=["angle", "spares at zero", "second wire", "lost measurement", "more bits"],
)
def test_counterexamples(equiv, old, new, counterexample):
    report = equiv(SOURCE, MAPPED.replace(old, new), "--as-measured")
    assert report["counterexample"] == counterexample
    assert report["verdict"] == ("different" if counterexample else "equivalent")


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("c[0] = measure q;", "c = measure q;"), ("c[0] = measure q; c[1] = measure q;", "cx q[0], q[1]; c = measure q;")],
    ids=["a constant", "a copy"],
)
def test_a_spare_qubit_may_stand_for_a_bit_that_has_no_wire_of_its_own(equiv, ours, theirs):
    start = 'OPENQASM 3; include "stdgates.inc"; bit[2] c;'
    report = equiv(f"{start} qubit q; h q; {ours}", f"{start} qubit[2] q; h q[0]; {theirs}", "--as-measured")
    assert report["verdict"] == "unknown" and report["same_measurements"] is None


def test_a_qubit_that_is_reset_holds_no_input(equiv):
    assert equiv(SOURCE, MAPPED.replace("ry(", "reset $9; ry("), "--as-measured")["verdict"] == "different"


def test_the_layout_is_printed_and_a_plain_comparison_hints_at_it(tmp_path):
    (tmp_path / "mapped.qasm").write_text(MAPPED)
    found = qim("equiv", "-", tmp_path / "mapped.qasm", "--as-measured", stdin=SOURCE)
    assert found.out.splitlines()[::2] == ["equivalent as measured, by rotation merging", "initial layout: 132,9"]
    assert "--as-measured" in qim("equiv", "-", tmp_path / "mapped.qasm", stdin=SOURCE).err
    (tmp_path / "other.qasm").write_text(SOURCE.replace("0.3", "0.4"))
    assert "--as-measured" not in qim("equiv", "-", tmp_path / "other.qasm", stdin=SOURCE).err


def test_a_file_that_measures_nothing_is_refused():
    with pytest.raises(qimaera_cli.QimError, match="measures nothing"):
        compare(qimaera_cli.gate("H"), qimaera_cli.gate("X"))
