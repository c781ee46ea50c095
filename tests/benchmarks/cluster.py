"""Two local workers against one, and against one process; and the model of docs/scaling.md against both."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from qimaera_cli import load
from qimaera_cli.core.expansion import flatten
from qimaera_cli.simulator import results
from qimaera_cli.simulator.backend import Options
from qimaera_cli.simulator.cluster.connection import connected
from qimaera_cli.simulator.cluster.sharded import Capacity, Sharded

from .families import as_yaml, family
from .harness import CIRCUITS, QIM, Figure, cost, report

FAMILIES = ("brickwork", "scattered", "qft")
RESTARTS = 64  # enough that starting the workers is a small part of the time


def saved(folder, name, width):
    (path := folder / f"{name}{width}.yaml").write_text(as_yaml(family(name, width, random.Random(width)), width))
    return path


def restarts():
    """The speed-up of two workers, by the best of three rounds. Two separate processes are the control."""

    def seconds(count, *flags):
        words = ["vqe", "--hamiltonian", CIRCUITS / "h4.fcidump", "--ansatz", "layered", "--seed", 1]
        return cost(QIM, *words, "--restarts", count, *flags, OMP_NUM_THREADS="1").seconds

    def one_round():
        on_workers = [seconds(RESTARTS, "--scheduler", f"local:{workers}") for workers in (1, 2)]
        with ThreadPoolExecutor(2) as threads:
            return *on_workers, max(threads.map(seconds, [RESTARTS // 2] * 2))

    one, two, apart = map(min, zip(*(one_round() for _ in range(3)), strict=True))
    detail = f"{two:.1f} s against {one:.1f} s; two separate processes, each with half, take {apart:.1f} s"
    return Figure("restarts, two workers against one", one / two, detail, 1.6)


def sharded(path, **environment):
    """The seconds in shards and in one process, once the two have given the same counts."""
    spread, seconds = report("simulate", path, "--seed", 1, "--scheduler", "local:2", **environment)
    alone, plain = report("simulate", path, "--seed", 1)
    assert spread == alone | {"engine": "sharded"}, spread
    return seconds, plain


def planned(path):
    """The gates of a circuit, and the whole states that its exchanges rebuild, from a plan that runs nothing."""
    circuit, rebuilt = load(path), []

    def finish_stage(futures):
        shards = list(futures)
        rebuilt.append(len(shards) / 2 ** len(state.outer))
        return shards

    tasks = SimpleNamespace(shared=lambda value: value, submit=lambda *_: "a future", finish=finish_stage)
    state = Sharded(tasks, Options(), Capacity(30, 99, 2**99))
    state.new(range(circuit.arity))
    state.apply(flatten(circuit.parts))
    state.copy()
    return circuit.size, sum(rebuilt)


def measured(path):
    """Seconds, and bytes sent between two workers that have already started."""
    with connected("local:2") as workers:
        start = time.perf_counter()
        results.sample(load(path), 1024, 1, None, Options("dense", cluster=workers))
        seconds = time.perf_counter() - start
        return seconds, sum(workers.client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total).values())


def model(folder, in_one_process):
    """Its two constants come from 26 qubits."""
    gates, states = planned(saved(folder, "scattered", 26))
    gate = in_one_process / gates / 2**26
    exchange = (measured(saved(folder, "scattered", 26))[0] - in_one_process) / states / 2**26
    print(f"  on two cores, for an amplitude: a gate {gate * 1e9:.3f} ns, an exchange {exchange * 1e9:.1f} ns")
    for width in range(26, 41, 2):
        gates, states = planned(path := saved(folder, "scattered", width))
        seconds, traffic = (gates * gate + states * exchange) * 2**width, states * 16 * 2**width / 2
        detail = f"{gates} gates and {states:.1f} states exchanged give {seconds:,.0f} s and {traffic / 2**30:,.1f} GiB"
        if width != 28:
            print(f"  the model at {width} qubits: {detail}")
            continue
        took, sent = measured(path)
        yield Figure("28 qubits, time against the model", took / seconds, f"{took:.0f} s; {detail}", 0.67, 1.5)
        yield Figure("28 qubits, traffic against the model", sent / traffic, f"{sent / 2**30:.1f} GiB", 0.5, 1.5)


def figures(folder):
    yield restarts()
    times = {name: sharded(saved(folder, name, 26)) for name in FAMILIES}
    for name, (seconds, plain) in times.items():
        yield Figure(
            f"{name} in shards, against one process",
            seconds / plain,
            f"{seconds:.1f} s against {plain:.1f} s",
            at_most=3,
        )
    seconds, plain = sharded(saved(folder, "scattered", 28), QIM_MAX_MEMORY_MB="7000")
    yield Figure(
        "4 GiB on two workers of 3.4 GiB, against one process",
        seconds / plain,
        f"{seconds:.0f} s against {plain:.0f} s",
        at_most=5,
    )
    yield from model(folder, times["scattered"][1])
