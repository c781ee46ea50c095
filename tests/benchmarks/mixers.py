"""QAOA with the XY mixer and with CVaR: qim's whole process, for each evaluation, against one of Lightning's."""

import networkx
import numpy as np
import pennylane as qml

from .harness import Figure, report
from .variational import lightning_gradient, saved, timed

LAYERS, SHARE, STEP, PEER_RUNS = 3, 0.1, 1e-7, 3


def cut_of(graph):
    return qml.dot([0.5] * len(graph.edges), [qml.I(0) - qml.Z(a) @ qml.Z(b) for a, b in graph.edges]).simplify()


def alternate(graph, x, mix):
    for layer in range(LAYERS):
        for edge in graph.edges:
            qml.IsingZZ(-x[layer], edge)
        mix(x[LAYERS + layer])


def lightning_xy(graph, bits):
    """The value and its gradient, by the adjoint method."""
    ring, cut = [(wire, (wire + 1) % len(graph)) for wire in range(len(graph))], cut_of(graph)

    def mix(beta):
        for edge in ring[::2] + ring[1::2]:
            qml.IsingXY(-2 * beta, edge)

    def circuit(x):
        qml.BasisState(np.array(list(map(int, bits))), range(len(graph)))
        alternate(graph, x, mix)
        return qml.expval(cut)

    return lightning_gradient(len(graph), circuit)


def lightning_cvar(graph):
    """The value and its gradient by forward differences, as Lightning's adjoint method takes no probabilities."""
    states = np.arange(2 ** len(graph))
    cuts = sum((states >> (len(graph) - 1 - a) ^ states >> (len(graph) - 1 - b)) & 1 for a, b in graph.edges)
    order = np.argsort(-cuts)

    @qml.qnode(qml.device("lightning.qubit", wires=len(graph)), diff_method=None)
    def probabilities(x):
        for wire in graph:
            qml.Hadamard(wire)
        alternate(graph, x, lambda beta: [qml.RX(2 * beta, wire) for wire in graph])
        return qml.probs()

    def value(x):
        totals = np.minimum(np.cumsum(probabilities(x)[order]), SHARE)
        return np.diff(totals, prepend=0) @ cuts[order] / SHARE

    def value_and_gradient(x):
        here = value(x)
        return here, [(value(x + step) - here) / STEP for step in STEP * np.eye(len(x))]

    return value_and_gradient


def compared(name, graph, flags, key, peer, at_least, folder):
    found, seconds = report("qaoa", "--graph", saved(graph, folder), "-p", LAYERS, "--seed", 1, *flags)
    assert found["nodes"] == list(range(len(graph)))
    runs = [timed(peer, np.array(found["gammas"] + found["betas"])) for _ in range(PEER_RUNS)]
    (value, _), theirs = min(runs, key=lambda run: run[1])
    assert abs(value - found[key]) < 1e-8, (value, found[key])
    each = seconds / found["evaluations"]
    detail = (
        f"{1000 * each:.1f} ms against {1000 * theirs:.0f} ms; {seconds:.1f} s to {value:.4f} of {found['optimum']}"
    )
    return Figure(name, theirs / each, detail, at_least)


def figures(folder):
    graph = networkx.random_regular_graph(3, 20, seed=1)
    for bits, at_least in (("10" * 10, 3), ("10000" * 4, 30)):
        name = f"The XY mixer on 20 nodes with {bits.count('1')} ones"
        flags = ["--mixer", "xy", "--initial", bits]
        yield compared(name, graph, flags, "expectation", lightning_xy(graph, bits), at_least, folder)
    yield compared("CVaR on 20 nodes", graph, ["--cvar", SHARE], "cvar", lightning_cvar(graph), 3, folder)
