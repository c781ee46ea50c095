"""Every bad argument to an exported function raises `QimError`, with a message that says what is wrong."""

import inspect
import io
import math

import numpy as np
import pytest

import qimaera_cli as qim

NAMES = {
    **{name: getattr(qim, name) for name in qim.__all__},
    "np": np,
    "nan": math.nan,
    "inf": math.inf,
    "X": qim.gate("X"),
    "CNOT": qim.gate("CNOT"),
    "BELL": "circuits/bell.yaml",
    "QFT": "circuits/qft.yaml",
    "TELEPORT": "circuits/teleport.yaml",
    "ANSATZ": "circuits/h2_ansatz.yaml",
    "H2": "circuits/h2.yaml",
    "EDGE": [(0, 1)],
    "Z": {"Z0": 1},
}

# A call, and some words of its error.
BAD_CALLS = """
gate("CNOTT") | did you mean
gate("RZ") | 1 angle
gate("RZ", nan) | nan
gate("RZ", inf) | inf
gate("RZ", "half") | angle
gate("RZ", 1j) | angle
gate("H", 1) | H
from_matrix(None) | array of numbers
from_matrix(X) | array of numbers
from_matrix([["1", "0"], ["0", "1"]]) | array of numbers
from_matrix([[1, 0], [1]]) | one length
from_matrix(np.ones((2, 2))) | not unitary
from_matrix("missing.npy") | no such file
prepare([nan, 1]) | NaN
prepare([10**400, 1]) | array of numbers
prepare(3) | one number
evolve(3, 1) | Hamiltonian
evolve("X0 +", 1) | Pauli matrix
evolve(Z, nan) | `time`
evolve(Z, "2*t") | `time`
evolve(Z, "pi") | `time`
evolve(Z, 1, steps=0) | `steps`
evolve(Z, 1, order=3) | 1, 2 or 4
evolve("X0", 1, format="xml") | no format
identity(2.5) | 2.5
identity(-1) | -1
identity(True) | True
identity(10**9) | limit
compose(X, CNOT) | one arity
compose(X, [X]) | `others`
tensor(X, 3) | `factors`
apply(CNOT, identity(2), [0, 0]) | twice
apply(X, identity(2), [2]) | wire
apply(X, identity(2), [0.5]) | 0.5
apply(X, identity(2), [True]) | True
apply(CNOT, identity(2), [0]) | wire
power(X, 1j) | 1j
power(X, float('nan')) | nan
power(X, True) | True
power(X, '2') | a name for a free parameter
power(TELEPORT, 2) | needs a circuit
adjoint(TELEPORT) | needs a circuit
adjoint(X, to="qasm") | did you mean
controlled(X, -1) | `controls`
controlled(X, 1.5) | `controls`
controlled(X, True) | `controls`
controlled(X, "02") | only 0 and 1
controlled(X, 10**9) | limit
controlled(BELL, "02", to="yaml") | only 0 and 1
load("missing.yaml") | no such file
load("circuits") | is a directory
load("") | cannot read
load("a\\0b") | cannot read
load(0) | a path
load(b"circuits/bell.yaml") | a path
load("qubits: 1\\ngates: [H 0]") | use `parse`
load(H2) | Hamiltonian
load(QFT, set="n=3") | mapping
load(QFT, set={3: 3}) | mapping
load(QFT, set={"m": 3}) | `m`
load(QFT, set={"n": None}) | set['n']
load(QFT, set={"n": True}) | set['n']
load(QFT, set={"n": -1}) | `n`
load(QFT, set={"n": 2.5}) | `n`
load(QFT, set={"n": 10**5000}) | bits
load(QFT, set={"n": "2 +"}) | syntax
load(ANSATZ, set={"theta": nan}) | finite
load(ANSATZ, set={"theta": [1, inf]}) | finite
load(ANSATZ, set={"theta": 1j}) | finite
load(QFT, entry="qtf") | qtf
parse("") | error
parse("gates: [") | syntax
parse("qubits: 1\\ngates: [H 1]") | wire
parse("name: \\ud800") | Unicode
parse(b"unitary: X") | a string or a mapping
parse({"qubits": 1, "gates": [X]}) | `Unitary`
parse({"qubits": nan}) | finite
parse({"qubits": 1, "gate": ["H 0"]}) | did you mean
parse({(1, 2): 3}) | no description
dumps(X, "xml") | `format`
dumps(X, None) | `format`
dumps(load(ANSATZ), "qasm2") | free parameter
save(X, "out.pdf") | no ending
save(X, "no/such/folder.yaml") | no such folder
save(X, "circuits") | is a directory
save(X, "-") | standard output
save(X, "out.yaml", "xml") | `format`
from_qiskit(X) | QuantumCircuit
from_qiskit(BELL) | QuantumCircuit
check("missing.yaml") | no such file
check(BELL, "missing.yaml") | no such file
check([]) | at least one
check([BELL, 3]) | a path
check("empty") | nothing to check
check(BELL, strict="yes") | True or False
test("missing.yaml") | no such file
test("empty") | no tests
test(X) | a path
test(BELL, junit="-") | standard output
test(BELL, junit=QFT) | no JUnit report
draw(X, width=0) | `width`
draw(X, width=80.0) | `width`
draw(X, expand=1) | True or False
draw(X, output="out.jpg") | no ending
draw({"unitary": "X"}) | use `parse`
stats(X, entry="main") | no file
stats(X, set={"theta": 1}) | `theta`
stats(np.eye(2)) | `body`
simulate(X, shots=10.7) | `shots`
simulate(X, shots=0) | `shots`
simulate(X, shots=-5) | `shots`
simulate(X, shots=True) | `shots`
simulate(X, shots="10") | `shots`
simulate(X, shots=10**5000) | `shots`
simulate(X, seed=-1) | `seed`
simulate(X, seed=0.5) | `seed`
simulate(X, input=1) | `input`
simulate(X, input="11") | 1 bit
simulate(X, input="2") | 1 bit
simulate(X, shots=5, exact=True) | does not go with
simulate(X, state=True, matrix=True) | does not go with
simulate(X, matrix=True, input="1") | does not go with
simulate(X, state=True, observable=Z) | does not go with
simulate(X, backend="gpu") | `backend`
simulate(X, precision="half") | `precision`
simulate(X, threads=0) | `threads`
simulate(X, max_bond=0) | `max_bond`
simulate(X, state=True, backend="mps") | amplitudes
simulate(load(ANSATZ)) | needs a value
simulate(TELEPORT, state=True) | needs a circuit
probabilities(X, input=[1]) | `input`
matrix(load(TELEPORT)) | needs a circuit
matrix(identity(40)) | limit
expectation(X, {"Z5": 1}) | 6 qubits
expectation(X, {"Q0": 1}) | Q0
expectation(X, {"Z0": nan}) | nan
expectation(X, "missing.yaml") | no such file
expectation(X, Z, format="qiskit") | no path
expectation(X, H2, format="xml") | xml
convert(X, basis="ibm") | `basis`
convert(X, epsilon=0.1) | clifford+t
convert(X, basis="clifford+t", epsilon=0) | from 1e-14 to 1
convert(X, basis="clifford+t", epsilon=nan) | `epsilon`
optimise(X, goal="speed") | `goal`
optimise(X, effort=4) | `effort`
optimise(X, effort=True) | `effort`
optimise(X, effort=2.0) | `effort`
compile(X, "line:2", goal="cnot") | `goal`
compile(X, "line:2", effort=0) | `effort`
compile(X, "line:2", plot="out.gif") | no ending
compile(BELL, "line:2", output=BELL) | would overwrite
compile(BELL, "line:1") | needs 2 qubits
compile(BELL, "line:3", layout=[0]) | 1 qubit, for 2 wires
compile(BELL, "line:3", layout="0,1,2") | 3 qubits, for 2 wires
compile(TELEPORT, "line:3", layout=[0, 1]) | 2 qubits, for 3 wires
compile(BELL, "line:3", layout=[1, 1]) | wires 0 and 1 both on qubit 1
compile(BELL, "line:3", layout=[0, 3]) | from 0 to 2
compile(BELL, "line:3", layout=[0, -1]) | `layout[1]`
compile(BELL, "line:3", layout=[0, 1.0]) | `layout[1]`
compile(BELL, "line:3", layout={0, 1}) | a list of qubits
compile(BELL, "line:3", layout="0,,1") | a list of qubits
compile(BELL, "line:3", layout="0,-1") | a list of qubits
compile(BELL, {"native": ["cx", "u"], "couplings": [[0, 1], [2, 3]]}, layout=[1, 2]) | no working couplings
equiv(X, X, tolerance=-1) | from 0 up to 2
equiv(X, X, tolerance=nan) | `tolerance`
equiv(X, X, tolerance=10**400) | `tolerance`
equiv(X, X, up_to_phase=None) | True or False
equiv(X, TELEPORT) | come last
equiv(X, X, set={"n": 1}) | `n`
equiv("-", "-") | two files
qaoa() | one problem
qaoa(EDGE, hamiltonian=Z) | one problem
qaoa("circuits") | is a directory
qaoa([(0, 1, nan)]) | nan
qaoa([0, 1]) | edge
qaoa(hamiltonian={"X0": 1}) | Z
qaoa(EDGE, p=0) | `p`
qaoa(EDGE, p=1.5) | `p`
qaoa(EDGE, p=1, layers=2) | same keyword
qaoa(EDGE, gammas=[0.1]) | one of each
qaoa(EDGE, gammas=0.1, betas=0.2) | `gammas`
qaoa(EDGE, gammas=[nan], betas=[0.2]) | `gammas[0]`
qaoa(EDGE, gammas=[0.1], betas=["a"]) | `betas[0]`
qaoa(EDGE, gammas="a", betas="b") | no list of angles
qaoa(EDGE, gammas=[0.1], betas=[0.2], start="report.json") | choose one
qaoa(EDGE, optimiser="adam") | adam
qaoa(EDGE, optimiser="spsa", optimizer="spsa") | same keyword
qaoa(EDGE, optimiser="lbfgs", shots=10) | lbfgs
qaoa(EDGE, optimiser=lambda evaluate, x0, rng: None) | finite numbers
qaoa(EDGE, optimiser=lambda: None) | `optimiser`
qaoa(EDGE, iterations=-1) | `iterations`
qaoa(EDGE, restarts=0) | `restarts`
qaoa(EDGE, shots=10.7) | `shots`
qaoa(EDGE, backend="mps") | --shots
qaoa(EDGE, start=vqe(Z)) | `start`
qaoa(EDGE, plot="out.gif") | no ending
qaoa(EDGE, plot="out.svg", output="out.svg", to="yaml") | same file
vqe(Z, ansatz="ucsd") | ucsd
vqe(Z, ansatz="missing.yaml") | no such file
vqe(Z, ansatz=TELEPORT) | needs a circuit
vqe(Z, set={"n": 1}) | ansatz in a file
vqe(Z, set=0) | `set`
vqe(H2, electrons=-1) | `electrons`
vqe(H2, electrons=9) | do not fit
vqe(H2, start=BELL) | `parameters`
vqe(H2, output=H2) | would overwrite
explain("sintax") | did you mean
schema(output=BELL) | would overwrite
"""

# The positional arguments of a good call to each function.
GOOD_ARGUMENTS = {
    "adjoint check controlled convert draw dumps matrix optimise optimize probabilities simulate stats to_qiskit": "X,",
    "load test": "BELL,",
    "explain lsp schema tensor": "",
    "compose equiv": "X, X",
    "compile": "X, 'line:1'",
    "apply": "X, X, [0]",
    "expectation": "X, Z",
    "gate": "'X',",
    "identity": "1,",
    "parse": "'unitary: X',",
    "power": "X, 2",
    "from_matrix": "np.eye(2),",
    "prepare": "[1, 1],",
    "evolve": "Z, 1",
    "qaoa": "EDGE,",
    "save": "X, 'out.yaml'",
    "vqe": "Z,",
    "from_qiskit": "to_qiskit(X),",
}
GOOD = {name: arguments for names, arguments in GOOD_ARGUMENTS.items() for name in names.split()}
FUNCTIONS = [name for name in qim.__all__ if name.islower()]


@pytest.mark.usefixtures("scratch_folder")
@pytest.mark.parametrize(("call", "words"), [line.split(" | ") for line in BAD_CALLS.strip().splitlines()])
def test_a_bad_call_raises_and_says_why(call, words, capfd):
    with pytest.raises(qim.QimError) as raised:
        eval(call, dict(NAMES))
    assert words in f"{raised.value} {raised.value.diagnostics[0].help}"
    assert capfd.readouterr() == ("", "")


@pytest.mark.usefixtures("scratch_folder")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_parameter_takes_a_value_of_a_foreign_type(name, monkeypatch):
    """Each parameter in turn, so a keyword that is added without a check fails here."""
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO()))  # an editor that leaves `lsp` at once
    function = getattr(qim, name)
    signature = inspect.signature(function)
    good = eval(f"({GOOD[name]})", dict(NAMES))
    function(*good)
    accepted = []
    for parameter in signature.parameters.values():
        for value in [object(), np.ones((2, 2, 2)), math.nan] + ([] if parameter.default is None else [None]):
            call = signature.bind(*good)
            call.arguments[parameter.name] = (value,) if parameter.kind is parameter.VAR_POSITIONAL else value
            try:
                function(*call.args, **call.kwargs)
            except qim.QimError:
                continue
            accepted.append((parameter.name, value))
    assert accepted == []
