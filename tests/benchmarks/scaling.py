"""Long files: the cost of a gate at 1,000,000 gates, as a multiple of its cost at 100,000."""

import random

from .harness import QIM, growth

WIRES = 50


def random_gates(count):
    """Names, angles and wires. A quarter of the gates have an angle that no other has."""
    rng = random.Random(count)
    for _ in range(count):
        name, arity = rng.choice([("h", 1), ("t", 1), ("cx", 2), ("rz", 1)])
        yield name + (f"({rng.uniform(-3, 3)})" if name == "rz" else ""), rng.sample(range(WIRES), arity)


def yaml_file(folder, count):
    lines = (f"  - {gate} {' '.join(map(str, wires))}\n" for gate, wires in random_gates(count))
    (path := folder / f"{count}.yaml").write_text(f"qubits: {WIRES}\ngates:\n" + "".join(lines))
    return path


def figures(folder):
    yield from growth("stats of YAML", *([QIM, "stats", yaml_file(folder, count)] for count in (10**5, 10**6)), 10)
