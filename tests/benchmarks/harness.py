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
    cpu_seconds: float


# A child starts with its parent's peak of memory, so a small process stands between the peers' libraries and qim.
METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
run = subprocess.run(sys.argv[2:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
seconds, usage = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
if run.returncode != int(sys.argv[1]):
    sys.exit(f"exit code {run.returncode}: {run.stderr[-2000:]}")
print(seconds, usage.ru_maxrss, usage.ru_utime + usage.ru_stime)
"""


def cost(*command, code=0, **environment):
    """Of one whole process, which must exit with `code`."""
    words = [sys.executable, "-S", "-c", METER, str(code), *map(str, command)]
    seconds, peak, cpu_seconds = map(float, subprocess.check_output(words, env=os.environ | environment).split())
    return Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), cpu_seconds)


def report(*words, **environment):
    """The JSON of one qim command, and the seconds that it took."""
    start = time.perf_counter()
    found = subprocess.run(
        [QIM, *map(str, words), "--json"], capture_output=True, text=True, env=os.environ | environment
    )
    return json.loads(found.stdout), time.perf_counter() - start


def race(name, ours, theirs, at_least, rounds=7):
    """Taking turns, so that a busy machine slows both. Each is judged by its best round."""
    times = [(cost(*ours).seconds, cost(*theirs).seconds) for _ in range(rounds)]
    qim, peer = map(min, zip(*times, strict=True))
    return Figure(name, peer / qim, f"{qim:.3f} s against {peer:.3f} s", at_least)


def growth(name, small, large, factor, rounds=3):
    """Time and memory for each unit of size, from one command to another that is `factor` times its size."""
    first, second = map(min, zip(*((cost(*small), cost(*large)) for _ in range(rounds)), strict=True))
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
