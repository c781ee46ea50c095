"""`simulate --sweep` with its table and its plot, and the columns of a histogram."""

import numpy as np
import pytest
from qiskit.circuit import Parameter, ParameterVector, QuantumCircuit

import qimaera_cli
from qimaera_cli.api import sweep_plot
from qimaera_cli.api.curves import curves_of
from qimaera_cli.cli.charts import registers_of

from ..helpers.support import CIRCUITS, assert_sampled_from, qim, report

ROTATION = "params: [real theta, nat n = 1, 'reals(2) pair = [0, 0]']\nqubits: n\ngates: [RY(theta) 0]"
QASM = """
    OPENQASM 3;
    include "stdgates.inc";
    input float theta;
    input int times;
    qubit q;
    for int k in [1:times] { ry(theta) q; }
    """


def swept(*flags, text=ROTATION):
    return report("simulate", "-", "--sweep", *flags, stdin=text)["sweep"]


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("0:pi:21", np.linspace(0, np.pi, 21)),
        ("1:-0.5:4", [1, 0.5, 0, -0.5]),
        ("-pi/3:sqrt(2):2", [-np.pi / 3, 2**0.5]),
        ("0.1,-pi/2,max(1, 2)", [0.1, -np.pi / 2, 2]),
        ("[0, 1e-3]", [0, 0.001]),
        ("[3]", [3]),
    ],
)
def test_ranges_with_both_ends_and_lists(given, values):
    points = swept(f"theta={given}", "--observable", "X0")
    assert [point["set"]["theta"] for point in points] == pytest.approx(values)
    assert [point["expectation"] for point in points] == pytest.approx(np.sin(values))


def test_multiples_of_pi_stay_exact_enough_for_the_stabiliser_engine():
    assert len(swept("theta=0:2*pi:5", "--backend", "stim")) == 5


def test_every_combination_of_two_openqasm_inputs():
    points = swept("times=1:3", "--sweep", "theta=0.2:0.4:2", "--exact", text=QASM)
    grid = [(times, theta) for times in (1, 2, 3) for theta in (0.2, 0.4)]
    assert [tuple(point["set"].values()) for point in points] == grid
    assert [point["probabilities"]["1"] for point in points] == pytest.approx([np.sin(k * t / 2) ** 2 for k, t in grid])


def test_sizes():
    points = swept("n=1:5:3", "--set", "theta=0", "--exact")
    assert [point["probabilities"] for point in points] == [{"0" * n: 1} for n in (1, 3, 5)]


def test_a_seed_repeats_the_sweep_and_each_point_has_its_own():
    points = swept("theta=1:1:6", "--seed", 7)
    assert points == swept("theta=1:1:6", "--seed", 7) != swept("theta=1:1:6", "--seed", 8)
    assert len({point["counts"]["0"] for point in points}) > 3
    alone = report("simulate", "-", "--set", "theta=1", "--seed", points[4]["seed"], stdin=ROTATION)
    assert alone["counts"] == points[4]["counts"]


def test_python_with_noise_and_a_circuit_in_memory():
    noise = {"noise": [{"after": ["RY"], "channel": "bit_flip(0.1)"}, {"after": ["CZ"], "channel": "bit_flip(0.1)"}]}
    found = qimaera_cli.simulate(
        qimaera_cli.parse("params: [real t]\nqubits: 1\ngates: [RY(t) 0]"),
        sweep={"t": np.array([0, np.pi])},
        noise=noise,
        seed=1,
    )
    assert [point.set for point in found.sweep] == [{"t": 0}, {"t": np.pi}]
    for point, ones in zip(found.sweep, (0.1, 0.9), strict=True):
        assert_sampled_from(point.counts, {"0": 1 - ones, "1": ones})
    assert len(found.notes) == len(set(found.notes))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("theta", "is not NAME=START:STOP:COUNT"),
        ("theta=0:1:2:3", "is not NAME=START:STOP:COUNT"),
        ("theta=21", "is not NAME=START:STOP:COUNT"),
        ("theta=0,,1", "is not a real number"),
        ("theta=[]", "is not a real number"),
        ("theta=0:2pi:5", "write `2*pi`"),
        ("theta=0:pi", "how many values"),
        ("theta=0:1:0.1", "not a step"),
        ("theta=0:1:1", "2 or more"),
        ("theta=0:tau_:3", "`tau_` is not a real number"),
        ("theta=:1:3", "is not a real number"),
        ("theta=0:1j:3", "is not a real number"),
        ("theta=0:1/0:3", "is not a real number"),
        ("theta=0:1:10**12", "100,000 points"),
        ("thetta=0:1:3", "`theta`"),
        ("pair=0:1:3", "no single number"),
        ("n=1:2:3 --set theta=0", "would make it 1.5"),
        ("n=-1:1 --set theta=0", "(at n = -1)"),
        ("n=1:2", "`theta` needs a value"),
        ("theta=0:1:2 --set theta=0", "both `--set` and `--sweep`"),
        ("theta=0:1:2 --sweep theta=0:1:2", "swept twice"),
        ("theta=0:1:2 --sweep n=1:2 --plot a.png", "one parameter"),
        ("theta=0:1:2 --state --plot a.png", "does not go with"),
        ("theta=0:1:2 --plot a.txt", "names a picture"),
    ],
)
def test_refusals(flags, message):
    result = qim("simulate", "-", "--sweep", *flags.split(), stdin=ROTATION)
    assert result.code in (1, 2) and message in result.err


def test_qiskits_parameters_as_keys_and_expressions_as_values():
    theta, pair = Parameter("θ"), ParameterVector("pair", 2)
    circuit = QuantumCircuit(1)
    circuit.ry(theta + pair[0] - pair[1], 0)
    found = qimaera_cli.simulate(circuit, sweep={theta: [0.5, "pi/2"]}, set={pair: [0.3, 0.1]}, observable="Z0")
    assert [point.expectation for point in found.sweep] == pytest.approx(np.cos([0.7, np.pi / 2 + 0.2]))


def test_an_outcome_is_not_plotted_at_a_size_that_cannot_give_it():
    found = qimaera_cli.simulate(qimaera_cli.parse("qubits: 1\ngates: [X 0]"), exact=True)
    wider = qimaera_cli.simulate(qimaera_cli.parse("qubits: 2\ngates: [X 0]"), exact=True)
    values = [curve.values for curve in curves_of([found, wider]).curves]
    np.testing.assert_allclose(values, [[1, np.nan], [np.nan, 1]])


def test_the_table_of_outcomes():
    lines = qim("simulate", "-", "--sweep", "theta=0:pi:3", "--exact", stdin=ROTATION).out.splitlines()
    assert [line.split() for line in lines[1:]] == [
        ["theta", "0", "1"],
        ["0", "1.000000", "0.000000"],
        ["pi/2", "0.500000", "0.500000"],
        ["pi", "0.000000", "1.000000"],
    ]


def test_the_plot_has_the_reports_values_and_errors(tmp_path, monkeypatch):
    figures, write = [], sweep_plot.write_plot
    monkeypatch.setattr(sweep_plot, "write_plot", lambda figure, path: (figures.append(figure), write(figure, path)))
    path = tmp_path / "sweep.png"
    found = qimaera_cli.simulate(
        CIRCUITS / "teleport.yaml", sweep="angle=0:pi:5", observable=["Z2", "X2"], shots=100, plot=path
    )
    assert path.read_bytes().startswith(b"\x89PNG")
    (axes,) = figures[0].axes
    assert [label.get_text() for label in axes.get_xticklabels()][::4] == ["0", "π/2", "π"]
    line, _, (bars,) = axes.containers[1]
    assert list(line.get_ydata()) == [point.expectation for point in found.sweep]
    lengths = [top - bottom for (_, bottom), (_, top) in bars.get_segments()]
    assert lengths == pytest.approx([2 * point.standard_error for point in found.sweep])


@pytest.mark.parametrize(
    ("bits", "names"),
    [
        ("c[0] c[1] flag s1 s2", "c flag s1 s2"),
        ("q0 q1 q2 work[0]", "q0..q2 work"),
        ("d[0] d[2] d[3] c0[0] c1[0]", "d[0] d[2:4] c0 c1"),
    ],
)
def test_registers(bits, names):
    assert [register.name for register in registers_of(bits.split())] == names.split()


def test_a_bad_swept_value_is_not_blamed_on_a_set_that_nobody_typed():
    assert "--set" not in qim("simulate", "-", "--sweep", "n=-1:1", "--set", "theta=0", stdin=ROTATION).err
    assert "--set" in qim("simulate", "-", "--sweep", "theta=0:1:2", "--set", "n=-1", stdin=ROTATION).err
