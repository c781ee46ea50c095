"""The fewest T gates on the standard 26 circuits."""

from .harness import SHARED, Figure, report
from .optimiser import is_refuted, standard_circuits


def figures(folder):
    if not SHARED.is_dir():
        return
    output, counts, slowest, refuted = folder / "output.qasm", {}, 0.0, 0
    for path in standard_circuits():
        found, seconds = report("optimise", path, "--goal", "t", "--effort", 3, "-o", output)
        counts[path.stem], slowest = found["after"]["t"], max(slowest, seconds)
        refuted += not found["verified"] or is_refuted(path, output)
    yield Figure("26 circuits, T at --effort 3", sum(counts.values()), str(counts), at_most=2500)
    yield Figure("the slowest of them, in seconds", slowest, "as a whole process", at_most=300)
    yield Figure("those unverified, or refuted", refuted, "by MQT QCEC", at_most=0)
