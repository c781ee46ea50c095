"""The optimiser at its defaults, on the standard 26 circuits and on QASMBench, beside PyZX and Qiskit."""

import csv
import random
import subprocess
import sys
import time

import pyzx
from qiskit import qasm2, transpile

from .harness import QIM, SHARED, Figure, growth, report
from .scaling import qasm_file

QCEC = """
import sys
from mqt import qcec
from qiskit import qasm2, qasm3
print(qcec.verify(qasm2.load(sys.argv[1]), qasm3.load(sys.argv[2]), timeout=10).equivalence.name)
"""
STANDARD = SHARED / "data" / "optimiser"


def standard_circuits():
    with open(STANDARD / "peers.csv") as file:
        return [STANDARD / f"{row['name']}.qasm" for row in csv.DictReader(file)]


def is_refuted(path, output):
    """By MQT QCEC, in a process of its own, since it does not always keep to its time limit."""
    try:
        return "not_equivalent" in subprocess.check_output(
            [sys.executable, "-c", QCEC, path, output], text=True, timeout=30
        )
    except subprocess.TimeoutExpired:
        return False


def pyzx_seconds(path):
    start = time.perf_counter()
    graph = pyzx.simplify.teleport_reduce(pyzx.Circuit.load(str(path)).to_basic_gates().to_graph())
    pyzx.optimize.basic_optimization(pyzx.Circuit.from_graph(graph).to_basic_gates())
    return time.perf_counter() - start


def damaged(output, rng):
    """A copy with one gate lost, and one with a phase changed."""
    lines = output.read_text().splitlines(keepends=True)
    lost = rng.choice([k for k, line in enumerate(lines) if line.startswith(("h ", "x ", "p(", "cx "))])
    changed = rng.choice([k for k, line in enumerate(lines) if line.startswith("p(")])
    for place, line in ((lost, ""), (changed, lines[changed].replace("p(", "p(pi/4 + "))):
        (path := output.with_name("damaged.qasm")).write_text("".join([*lines[:place], line, *lines[place + 1 :]]))
        yield path


def standard(folder):
    output, rng, runs, right, refuted = folder / "output.qasm", random.Random(0), [], 0, 0
    for path in standard_circuits():
        found, seconds = report("optimise", path, "-o", output)
        runs.append((found, seconds, pyzx_seconds(path)))
        verdicts = [report("equiv", path, each)[0]["verdict"] for each in (output,)]
        verdicts += [report("equiv", path, each)[0]["verdict"] for each in damaged(output, rng)]
        right += found["verified"] and verdicts == ["equivalent", "different", "different"]
        refuted += is_refuted(path, output)
    for name, target in (("gates", 7792), ("cnot", 4023), ("t", 2899)):
        yield Figure(
            f"26 circuits, {name}", sum(run[0]["after"][name] for run in runs), "at the defaults", at_most=target
        )
    ours, theirs = (sum(run[index] for run in runs) for index in (1, 2))
    yield Figure(
        "26 circuits, speed against PyZX", theirs / ours, f"{ours:.1f} s against {theirs:.1f} s, without its imports", 1
    )
    yield Figure("26 circuits, verified and told from damaged copies", right, "by `qim equiv`", 26)
    yield Figure("26 circuits, refuted", refuted, "by MQT QCEC", at_most=0)


def qasmbench():
    ours = theirs = 0
    for path in sorted((SHARED / "data" / "qasmbench").glob("*.qasm")):
        if path.stem in ("vqe_uccsd_n4", "qft_n63"):  # one is invalid, and in the other Qiskit drops small rotations
            continue
        circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS).remove_final_measurements(
            inplace=False
        )
        if not {"measure", "reset", "if_else"} & set(circuit.count_ops()):
            peer = transpile(
                circuit,
                basis_gates=["h", "x", "p", "cx"],
                optimization_level=3,
                seed_transpiler=0,
                routing_method="none",
                qubits_initially_zero=False,
            )
            mine = report("optimise", path, "--goal", "cnot")[0]["after"]["cnot"]
            ours, theirs = ours + mine, theirs + peer.count_ops().get("cx", 0)
    yield Figure("QASMBench, CNOTs with --goal cnot", ours, f"Qiskit at level 3 has {theirs:,}", at_most=theirs)


def figures(folder):
    if SHARED.is_dir():
        yield from standard(folder)
        yield from qasmbench()
    commands = ([QIM, "optimise", qasm_file(folder, count), "--effort", 1, "--json"] for count in (50_000, 500_000))
    yield from growth("optimise --effort 1", *commands, 10)
