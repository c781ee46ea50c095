"""qim's whole process against PennyLane Lightning, with adjoint gradients and L-BFGS, less its imports."""

import json
import random
import time

import networkx
import numpy as np
import pennylane as qml
import yaml
from scipy.optimize import minimize

from .harness import SHARED, Figure, report

RING, LAYERS = 16, 4
EXCHANGE = {"RXX": qml.IsingXX, "RYY": qml.IsingYY, "RZZ": qml.IsingZZ}


def lightning_gradient(wires, circuit, sign=1):
    node = qml.QNode(circuit, qml.device("lightning.qubit", wires=wires), diff_method="adjoint")

    def value_and_gradient(x):
        gradient = qml.grad(node)
        slopes = gradient(qml.numpy.array(x))
        return sign * float(gradient.forward), sign * np.array(slopes)

    return value_and_gradient


def lightning(wires, circuit, start, sign=1):
    return sign * minimize(lightning_gradient(wires, circuit, sign), start, jac=True, method="L-BFGS-B").fun


def lightning_qaoa(graph, layers):
    cut = qml.dot([0.5] * len(graph.edges), [qml.I(0) - qml.Z(a) @ qml.Z(b) for a, b in graph.edges]).simplify()

    def circuit(x):
        for wire in graph:
            qml.Hadamard(wire)
        for layer in range(layers):
            for edge in graph.edges:
                qml.IsingZZ(-x[layer], edge)
            for wire in graph:
                qml.RX(2 * x[layers + layer], wire)
        return qml.expval(cut)

    ramp = (np.arange(layers) + 0.5) / layers
    return lightning(len(graph), circuit, np.hstack([0.3 + 0.6 * ramp, 0.65 - 0.55 * ramp]), -1)


def lightning_vqe(data):
    wires, reference = range(data["qubits"]), np.array(list(map(int, data["reference"])))
    terms = [line.split() for line in data["terms"]]
    words = {qml.pauli.PauliWord({int(f[1:]): f[0] for f in rest if f != "I"}): float(w) for w, *rest in terms}
    operator = qml.SparseHamiltonian(qml.pauli.PauliSentence(words).to_mat(wires, format="csr"), wires)
    singles, doubles = qml.qchem.excitations(int(reference.sum()), len(wires))

    def circuit(x):
        qml.AllSinglesDoubles(x, wires, reference, singles, doubles)
        return qml.expval(operator)

    return lightning(len(wires), circuit, np.zeros(len(singles) + len(doubles)))


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def saved(graph, folder):
    (folder / "graph.json").write_text(json.dumps({"edges": list(graph.edges)}))
    return folder / "graph.json"


def cubic_of_girth_six(copies, rng):
    """A random lift of the Heawood graph, which has no shorter cycles than it has."""
    lifts = [(a, b, rng.sample(range(copies), copies)) for a, b in networkx.heawood_graph().edges]
    return networkx.Graph([(a * copies + k, b * copies + to) for a, b, each in lifts for k, to in enumerate(each)])


def lightning_ring(gates, bonds, sparse):
    """The value and gradient of a Heisenberg ring's energy, after some gates on the Néel state."""
    terms = [pauli(a) @ pauli(b) for a, b in bonds for pauli in (qml.X, qml.Y, qml.Z)]
    operator = qml.Hamiltonian([1.0] * len(terms), terms)
    if sparse:
        operator = qml.SparseHamiltonian(operator.sparse_matrix(range(RING)), range(RING))

    def circuit(x):
        for wire in range(0, RING, 2):
            qml.X(wire)
        for angle, (name, bond) in zip(x, gates, strict=True):
            EXCHANGE[name](angle, bond)
        return qml.expval(operator)

    return lightning_gradient(RING, circuit)


def own_ansatz(name, layer, bonds, folder):
    """qim's whole process, start-up and exact energy included, for each evaluation, against Lightning's best one."""
    gates = layer * LAYERS
    steps = [f"{gate}(t[{index}]) {a} {b}" for index, (gate, (a, b)) in enumerate(gates)]
    terms = [f"1 {letter}{a} {letter}{b}" for a, b in bonds for letter in "XYZ"]
    files = {
        "ansatz": {"params": [f"reals({len(gates)}) t"], "qubits": RING, "gates": steps},
        "hamiltonian": {"qubits": RING, "reference": "10" * (RING // 2), "terms": terms},
    }
    for flag, content in files.items():
        (folder / f"{flag}.json").write_text(json.dumps(content))
    flags = [word for flag in files for word in (f"--{flag}", folder / f"{flag}.json")]
    found, seconds = report("vqe", *flags, "--restarts", 1, "--iterations", 300)
    each = seconds / found["evaluations"]
    peers = [lightning_ring(gates, bonds, sparse) for sparse in (False, True)]
    runs = [timed(peer, found["parameters"]) for peer in peers for _ in range(5)]
    (energy, _), peer = min(runs, key=lambda run: run[1])
    assert abs(energy - found["energy"]) < 1e-9, (energy, found["energy"])
    detail = f"{1000 * each:.0f} ms against {1000 * peer:.0f} ms, to {energy:.4f} of {found['exact']:.4f}"
    return Figure(f"A value and gradient on a ring of {RING}, {name}", peer / each, detail, 3)


def own_ansatz_figures(folder):
    bonds = [(wire, (wire + 1) % RING) for wire in range(RING)]
    by_bond = [(gate, bond) for bond in bonds[::2] + bonds[1::2] for gate in EXCHANGE]
    yield own_ansatz("bond by bond", by_bond, bonds, folder)
    yield own_ansatz("axis by axis", [(gate, bond) for gate in EXCHANGE for bond in bonds], bonds, folder)


def figures(folder):
    yield from own_ansatz_figures(folder)
    wide = cubic_of_girth_six(72, random.Random())
    found, seconds = report("qaoa", "--graph", saved(wide, folder), "-p", 2)
    share = found["expectation"] / len(wide.edges)
    yield Figure("QAOA on 1,008 nodes at p = 2, in seconds", seconds, f"{share:.4f} of the edges", at_most=60)
    graph = networkx.random_regular_graph(3, 20)
    found, seconds = report("qaoa", "--graph", saved(graph, folder), "-p", 4)
    cut, peer = timed(lightning_qaoa, graph, 4)
    yield Figure("QAOA on 20 nodes at p = 4", peer / seconds, f"{seconds:.1f} s against {peer:.1f} s", 5)
    yield Figure("its cut, over Lightning's", round(found["expectation"] / cut, 8), f"{found['expectation']:.6f}", 1)
    if SHARED.is_dir():
        water = SHARED / "data" / "hamiltonians" / "h2o.yaml"
        found, seconds = report("vqe", "--hamiltonian", water)
        energy, peer = timed(lightning_vqe, yaml.safe_load(water.read_text()))
        detail = f"{seconds:.1f} s to {found['energy']:.6f}, against {peer:.1f} s to {energy:.6f}"
        yield Figure("VQE on water", peer / seconds, detail, 5)
