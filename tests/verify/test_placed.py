"""`equiv --layout` proves a circuit as it was placed, and no other."""

import json

import pytest

import qimaera_cli

from ..helpers.support import CIRCUITS, qim

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
SOURCE = HEADER + "qubit[3] q; h q[0]; cx q[0], q[1]; rz(0.3) q[1]; cx q[0], q[2]; ry(0.4) q[2]; cx q[1], q[2];\n"
PLACED = HEADER + "h $4; cx $4, $3; rz(0.3) $3; swap $1, $2; swap $4, $3; cx $3, $2; ry(0.4) $2; cx $4, $2;\n"
LAYOUTS = {"initial_layout": [4, 3, 1], "final_layout": [3, 4, 2]}


@pytest.fixture
def placed(equiv, tmp_path):
    def compare(source, compilation, layouts=LAYOUTS):
        (tmp_path / "report.json").write_text(json.dumps(layouts))
        return equiv(source, compilation, "--layout", tmp_path / "report.json")

    return compare


def measuring(text, qubits):
    return text + "bit[3] c;\n" + "".join(f"c[{bit}] = measure {qubit};\n" for bit, qubit in enumerate(qubits))


def test_a_placed_circuit_is_its_source(placed):
    assert placed(SOURCE, PLACED)["verdict"] == "equivalent"


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("swap $4, $3;", "swap $2, $3;"), ("rz(0.3) $3;", ""), ("h $4;", "h $4; x $0;")],
    ids=["wrong swap", "lost gate", "spare left at 1"],
)
def test_a_planted_fault_has_an_input_of_the_source_as_its_witness(placed, right, wrong):
    report = placed(SOURCE, PLACED.replace(right, wrong))
    assert report["verdict"] == "different"
    assert len(report["counterexample"]["input"]) == 3


def test_a_spare_qubit_starts_at_zero(placed):
    assert placed(SOURCE, PLACED + "cx $0, $3;")["verdict"] == "equivalent"


def test_other_layouts_do_not_hold(placed):
    assert placed(SOURCE, PLACED, LAYOUTS | {"final_layout": [4, 3, 2]})["verdict"] == "different"
    assert placed(SOURCE, PLACED, LAYOUTS | {"initial_layout": [4, 3, 2]})["verdict"] == "different"


def test_a_wire_is_measured_where_it_ends(placed):
    source = measuring(SOURCE, ["q[0]", "q[1]", "q[2]"])
    assert placed(source, measuring(PLACED, ["$3", "$4", "$2"]))["verdict"] == "equivalent"
    assert placed(source, measuring(PLACED, ["$4", "$3", "$2"]))["counterexample"] == {"bit": 0}


def test_an_idle_wire_may_be_above_the_qubits_that_are_named(placed):
    layouts = {"initial_layout": [0, 9], "final_layout": [0, 9]}
    assert placed(HEADER + "qubit[2] q; h q[0];", HEADER + "h $0;", layouts)["verdict"] == "equivalent"


@pytest.mark.parametrize(
    ("layouts", "code"),
    [
        ({"initial_layout": [0, 1, 2]}, "missing-value"),
        (LAYOUTS | {"final_layout": [0, 1]}, "arity-mismatch"),
        (LAYOUTS | {"final_layout": [0, 1, 1]}, "duplicate-wire"),
        (LAYOUTS | {"final_layout": [0, 1, 5]}, "wire-out-of-range"),
        (LAYOUTS | {"final_layout": [0, 1, -2]}, "syntax"),
        (LAYOUTS | {"final_layout": "0,1,2"}, "syntax"),
        ([0, 1, 2], "usage"),
    ],
)
def test_a_bad_report_is_refused(layouts, code):
    with pytest.raises(qimaera_cli.QimError) as error:
        qimaera_cli.equiv(qimaera_cli.identity(3), qimaera_cli.identity(5), layout=layouts)
    assert list(error.value.codes) == [code]


@pytest.mark.parametrize(
    ("name", "to"),
    [("qft", "qasm3"), ("qft", "yaml"), ("teleport", "qasm3"), ("repeat_until_success", "qasm3")],
)
def test_what_compile_writes_is_its_source_until_a_gate_is_lost(placed, name, to):
    source = (CIRCUITS / f"{name}.yaml").read_text()
    report = json.loads(
        qim("compile", "-", "--device", "line:133", "--effort", 1, "--to", to, "--json", stdin=source).out
    )
    assert placed(source, report["output"], report)["verdict"] == "equivalent"
    lines = report["output"].splitlines(keepends=True)
    del lines[next(index for index, line in enumerate(lines) if "cz " in line.lower())]
    assert placed(source, "".join(lines), report)["verdict"] != "equivalent"


def test_a_program_may_swap_before_an_effect_and_within_an_arm(placed):
    source = (
        HEADER + "qubit[2] q; bit[2] c; h q[0]; c[0] = measure q[0]; if (c[0]) { cx q[0], q[1]; } c[1] = measure q[1];"
    )
    arm = "if (c[0]) { swap $1, $2; cx $2, $3; swap $1, $2; }"
    compiled = HEADER + f"bit[2] c; h $0; swap $0, $1; c[0] = measure $1; {arm} c[1] = measure $3;"
    layouts = {"initial_layout": [0, 3], "final_layout": [1, 3]}
    assert placed(source, compiled, layouts)["verdict"] == "equivalent"
    assert placed(source, compiled.replace("cx $2", "cx $1"), layouts)["verdict"] == "unknown"
    assert placed(source, compiled.replace("measure $1", "measure $0"), layouts)["verdict"] == "unknown"
