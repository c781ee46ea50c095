from ...transform.stats import stats
from ..files import load
from ..flags import EntryName, File, Json, Settings
from ..terminal import plain_data, print_json, show, table


def run(file: File, *, settings: Settings = None, entry: EntryName = None, as_json: Json = False) -> None:
    """Count the qubits, the gates and the depth: as written, and after lowering to H, P and CNOT.

    Example: qim stats circuits/qft.yaml --set n=10
    """
    found = stats(load(file, settings, entry).body)
    if as_json:
        print_json(plain_data(found))
        return
    atomic = found.atomic
    depth = "depth, at most" if found.depth_is_bound else "depth"
    rows = [("qubits", found.qubits), (depth, found.depth), ("gates", found.gates)]
    rows += [(f"  {name}", count) for name, count in found.counts.items()]
    lowered = [(depth, atomic.depth), ("gates", atomic.gates), ("  H", atomic.h), ("  CNOT", atomic.cnot)]
    lowered += [("  P", atomic.p), ("    T", atomic.t), ("    rotations", atomic.rotations)]
    lines = table([[name, f"{count:,}"] for name, count in rows + lowered], numbers=True)
    show([*lines[: len(rows)], [], [("lowered to H, P and CNOT:", "dim")], *lines[len(rows) :]])
    if len(found.definitions) > 1:
        shares = [[name, f"{calls:,}", f"{gates:,}"] for name, calls, gates in found.definitions]
        show([[], *table([["definition", "calls", "own gates"], *shares], header=True, numbers=True)])
