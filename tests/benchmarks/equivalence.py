"""`qim equiv` beside MQT QCEC, on circuits whose two-qubit blocks were rebuilt. Both are timed as whole processes."""

import subprocess
import sys
import time

from qiskit import qasm2, transpile
from qiskit.circuit.library import quantum_volume
from qiskit.circuit.random import random_circuit

from .harness import SHARED, Figure, report

LIMIT = 30
QCEC = """
import sys, time
from mqt import qcec
from qiskit import qasm2
first, second = (qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS) for path in sys.argv[1:])
start = time.perf_counter()
print(qcec.verify(first, second).equivalence.name, time.perf_counter() - start)
"""


def qcec(first, second):
    """Its verdict, the seconds of its process, and those of its check alone."""
    start = time.perf_counter()
    try:
        verdict, alone = subprocess.check_output([sys.executable, "-c", QCEC, first, second], timeout=LIMIT).split()
    except subprocess.TimeoutExpired:
        return "no answer", LIMIT, LIMIT
    return verdict.decode(), time.perf_counter() - start, float(alone)


def pairs(folder):
    if (shared := SHARED / "data" / "transpiled").exists():
        for name in ("su216", "heis16", "heis40"):
            yield name, shared / f"{name}.qasm", shared / f"{name}_O3.qasm"
        report("optimise", shared / "heis40.qasm", "--goal", "cnot", "--to", "qasm2", "-o", folder / "optimised.qasm")
        yield "heis40, optimised by qim", shared / "heis40.qasm", folder / "optimised.qasm"
    circuits = {"quantum volume": quantum_volume(16, seed=1), "random": random_circuit(20, 30, max_operands=3, seed=2)}
    for name, circuit in circuits.items():
        paths = folder / f"{name}.qasm", folder / f"{name}_O3.qasm"
        plain = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
        rebuilt = transpile(
            plain, basis_gates=["cz", "rz", "sx", "x"], optimization_level=3, routing_method="none", seed_transpiler=1
        )
        for each, path in zip((plain, rebuilt), paths, strict=True):
            qasm2.dump(each, path)
        yield name, *paths


def figures(folder):
    unproved = 0
    for name, first, second in pairs(folder):
        found, seconds = min(
            (report("equiv", first, second, "--up-to-phase") for _ in range(3)), key=lambda run: run[1]
        )
        unproved += found["verdict"] != "equivalent"
        verdict, theirs, alone = qcec(first, second)
        detail = f"{found['verdict']} in {seconds:.2f} s; QCEC: {verdict} in {theirs:.2f} s, its check {alone:.2f} s"
        yield Figure(f"{name}, times as fast as QCEC", theirs / seconds, detail, at_least=1)
    yield Figure("pairs that qim does not prove", unproved, "at the default tolerance", at_most=0)
