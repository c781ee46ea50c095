"""Small jobs, as whole processes: how many times as fast qim is as the Qiskit script for the same job."""

import sys

from .harness import CIRCUITS, QIM, race

BELL = """
from qiskit import QuantumCircuit
circuit = QuantumCircuit(2)
circuit.h(0)
circuit.cx(0, 1)
"""
REPEAT_UNTIL_SUCCESS = """
from qiskit import QuantumCircuit
circuit = QuantumCircuit(2, 2)
def attempt():
    circuit.reset(0)
    circuit.h(0); circuit.t(0); circuit.cx(0, 1); circuit.h(0); circuit.cx(0, 1); circuit.t(0); circuit.h(0)
    circuit.measure(0, 0)
attempt()
with circuit.while_loop((circuit.clbits[0], 1)):
    attempt()
circuit.measure(1, 1)
"""
ON_AER = """
from qiskit_aer import AerSimulator
print(AerSimulator().run(circuit, shots={}).result().get_counts())
"""


def figures(_):
    bell, rus, python = CIRCUITS / "bell.yaml", CIRCUITS / "repeat_until_success.yaml", [sys.executable, "-c"]
    yield race("draw a Bell pair", [QIM, "draw", bell], [*python, BELL + "print(circuit.draw())"], 4)
    yield race(
        "simulate a Bell pair",
        [QIM, "simulate", bell],
        [*python, BELL + "circuit.measure_all()" + ON_AER.format(1024)],
        2,
    )
    ours, theirs = [QIM, "simulate", rus, "--shots", 10**6], [*python, REPEAT_UNTIL_SUCCESS + ON_AER.format(10**6)]
    yield race("a million shots of repeat-until-success", ours, theirs, 30, rounds=3)
