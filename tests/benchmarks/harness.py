import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

QIM = str(Path(sys.executable).with_name("qim"))
CIRCUITS = Path(__file__).parent.parent.parent / "circuits"
SHARED = CIRCUITS.parent.parent / "shared"


class Figure(NamedTuple):
    name: str
    value: float
    detail: str
    at_least: float = 0
    at_most: float = float("inf")

    @property
    def met(self):
        return self.at_least <= self.value <= self.at_most

    def __str__(self):
        target = f"at least {self.at_least:g}" if self.at_least > 0 else f"at most {self.at_most:g}"
        value = f"{self.value:,.{2 * isinstance(self.value, float)}f}"
        return f"{'ok  ' if self.met else 'MISS'} {self.name}: {value} ({target}); {self.detail}"


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost(*command):
    """Of one whole process."""
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def report(*words):
    """The JSON of one qim command, and the seconds that it took."""
    start = time.perf_counter()
    found = subprocess.run([QIM, *map(str, words), "--json"], capture_output=True, text=True)
    return json.loads(found.stdout), time.perf_counter() - start


def race(name, ours, theirs, at_least, rounds=7):
    """Taking turns, so that a busy machine slows both. Each is judged by its best round."""
    times = [(cost(*ours).seconds, cost(*theirs).seconds) for _ in range(rounds)]
    qim, peer = map(min, zip(*times, strict=True))
    return Figure(name, peer / qim, f"{qim:.3f} s against {peer:.3f} s", at_least)


def growth(name, small, large, factor):
    """Time and memory for each unit of size, from one command to another that is `factor` times its size."""
    first, second = min(cost(*small) for _ in range(3)), cost(*large)
    yield Figure(
        f"{name}, time a gate",
        second.seconds / first.seconds / factor,
        f"{first.seconds:.2f} s to {second.seconds:.1f} s",
        at_most=1.25,
    )
    yield Figure(
        f"{name}, memory a gate",
        second.megabytes / first.megabytes / factor,
        f"{first.megabytes:.0f} MB to {second.megabytes:.0f} MB",
        at_most=1.25,
    )
