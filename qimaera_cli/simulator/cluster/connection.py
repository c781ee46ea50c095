"""Connecting to a Dask cluster or starting a local one, and giving it a simulation."""

import asyncio
import logging
import pkgutil
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TypeVar

import dask
from distributed import Client, LocalCluster, Security
from distributed.comm import connect

from ... import __version__
from ...core.shared_setting import SharedSetting
from ..arrays import amplitude_bytes
from ..backend import SLOTS, Job, Options, Outgrown
from ..engines.statevector.state import StateVector
from ..memory import available_memory
from ..parallel import available_threads
from ..progress import meter
from .reporting import listening, reporting
from .sharded import Capacity, Sharded
from .tasks import CLUSTER_ERROR, TIMEOUT, Tasks

T = TypeVar("T")
_WHOLE_UP_TO = 25  # qubits: a wider state is sharded even if one worker could hold it, so that all of them work
_COPIES_OF_A_STATE = 4  # a thread needs room for this many copies of its state
_COPIES_OF_A_SHARD = 8
_MOST_LOCAL_WORKERS = 256
# The fractions of its memory at which a local worker spills or pauses, later than Dask would.
_SPILLING = {"target": 0.75, "spill": 0.85, "pause": 0.9}
_LOOPBACK = "127.0.0.1"
# Ctrl-C reaches every process of a terminal, and it is for qim to stop its workers.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"
# A worker that ends need not search its modules for garbage first.
_SKIP_LAST_COLLECTION = "import atexit, gc\natexit.register(gc.freeze)"
_LOCAL_CONFIGURATION = {
    "distributed.nanny.pre-spawn-environ": {},
    "distributed.worker.preload": [_IGNORE_CTRL_C, _SKIP_LAST_COLLECTION],
    # By default a busy worker is given its next task too, which then waits there even if another worker falls idle.
    "distributed.scheduler.worker-saturation": 1.0,
    # These wake each process up to 100 times a second, for a dashboard and logs that nobody sees.
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.worker.profile.enabled": False,
    **{f"distributed.worker.memory.{key}": share for key, share in _SPILLING.items()},
}
_START = "start one with `dask scheduler`, or use `--scheduler local:2`; one with certificates needs `tls://`"
_TLS = "check the address, and the files in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, ..._CLIENT__CERT and ..._CLIENT__KEY"


class Workers(Tasks):
    """The workers of a cluster, as a `backend.Cluster`."""

    def __init__(self, client: Client) -> None:
        free_memory = client.run(available_memory)
        described = client.scheduler_info(n_workers=-1)["workers"]
        names = described.keys() & free_memory.keys()  # a worker may have joined between the two questions
        threads = {name: described[name]["nthreads"] for name in names}
        memory = {name: min(free_memory[name], described[name]["memory_limit"] or free_memory[name]) for name in names}
        super().__init__(client, sum(threads.values()))
        self.memory = sum(memory.values())
        self.memory_per_thread: int = min(memory[name] // threads[name] for name in names)

    def run(self, options: Options, max_qubits: int, job: Job[T], is_divisible: bool) -> tuple[list[T], str]:
        """Run a job on whole states if they fit, each worker with some of the branches; else on one state in shards."""
        remote = Options(precision=options.precision, threads=options.threads)
        max_whole = min(self._most_qubits(_COPIES_OF_A_STATE, options.precision), max_qubits, _WHOLE_UP_TO)
        shares = self._shares_of_slots() if is_divisible else [SLOTS]
        try:
            with listening(self.client, meter().progress) as topic:
                return list(self.spread(partial(_on_a_worker, job, remote, max_whole, topic), shares)), "dense"
        except Outgrown:
            if max_whole == max_qubits:
                raise
        capacity = Capacity(self._most_qubits(_COPIES_OF_A_SHARD, options.precision), max_qubits, self.memory)
        return [job(Sharded(self, remote, capacity), SLOTS)], "sharded"

    def _most_qubits(self, copies: int, precision: str) -> int:
        """The most qubits of which every thread can hold this many states."""
        amplitudes = self.memory_per_thread // (copies * amplitude_bytes(precision))
        return amplitudes.bit_length() - 1

    def _shares_of_slots(self) -> list[range]:
        """Equal shares: one for each thread, rounded up to a power of two, and at most one for each slot."""
        shares = 2 ** (self.threads - 1).bit_length()
        size = max(1, len(SLOTS) // shares)
        return [SLOTS[start : start + size] for start in SLOTS[::size]]


def _on_a_worker(job: Job[T], options: Options, max_qubits: int, topic: str, slots: range) -> T:
    with reporting(topic, slots.start):
        return job(StateVector.empty(options, max_qubits), slots)


@contextmanager
def _logging_disabled() -> Iterator[None]:
    """Silence Dask, as what goes wrong is told once, in a diagnostic."""
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(level)


_NO_LOGGING = SharedSetting(_logging_disabled)


@contextmanager
def connected(address: str) -> Iterator[Workers]:
    """The workers of the scheduler at an address; or, for `local:N`, that many new ones, which are stopped after."""
    with ExitStack() as stack:
        stack.enter_context(_NO_LOGGING.held())
        try:
            is_local = re.match(r"local\b", address)
            scheduler = stack.enter_context(_local(address)).scheduler_address if is_local else address
            _require_answer(scheduler)
            client = Client(scheduler, timeout=TIMEOUT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            problem = f"cannot reach a scheduler at `{address}`: {str(error)[:200] or 'timed out'}"
            raise CLUSTER_ERROR(problem=problem, remedy=_TLS if address.startswith("tls:") else _START) from None
        stack.callback(_close, client)
        _require_a_worker(client, address)
        _require_same_release(client, address)
        yield Workers(client)


def _close(client: Client) -> None:
    with suppress(Exception):  # if the scheduler has gone, that is the error to show
        client.close(timeout=TIMEOUT)


def _require_answer(address: str) -> None:
    """Try the address first, as a client would wait for ever on a port that takes the connection and says nothing."""
    with ThreadPoolExecutor(1) as thread:  # this thread may have an event loop running already, as a notebook's has
        thread.submit(asyncio.run, _handshake(address)).result()


async def _handshake(address: str) -> None:
    async with asyncio.timeout(TIMEOUT):
        comm = await connect(address, **Security().get_connection_args("client"))
        comm.abort()


def _require_a_worker(client: Client, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=TIMEOUT)
    except TimeoutError:
        raise CLUSTER_ERROR(
            problem=f"the scheduler at `{address}` has no workers", remedy=f"start some with `dask worker {address}`"
        ) from None


def _require_same_release(client: Client, address: str) -> None:
    versions = client.run(pkgutil.resolve_name, "qimaera_cli:__version__", on_error="return")
    try:
        versions[address] = client.run_on_scheduler(pkgutil.resolve_name, "qimaera_cli:__version__")
    except ImportError as error:  # Dask's scheduler unpickles tasks too
        versions[address] = error
    for name, version in versions.items():
        if version != __version__:
            has = f"qim {version}" if isinstance(version, str) else "no qim"
            role = "scheduler" if name == address else "worker"
            problem = f"the {role} at {name} has {has}, and this is qim {__version__}"
            raise CLUSTER_ERROR(problem=problem, remedy="install one release everywhere")


@contextmanager
def _local(address: str) -> Iterator[LocalCluster]:
    """A cluster on this machine. Its workers share the cores and the memory, and listen only on loopback."""
    match = re.fullmatch(r"local:([0-9]{1,3})", address)
    count = int(match[1]) if match else 0
    if not 1 <= count <= _MOST_LOCAL_WORKERS:
        raise CLUSTER_ERROR(
            problem=f"`{address}` is not local:N, with N from 1 to {_MOST_LOCAL_WORKERS}",
            remedy="write it like `--scheduler local:2`",
        )
    settings = {"OMP_NUM_THREADS": max(1, available_threads() // count)}
    with (
        dask.config.set(_LOCAL_CONFIGURATION | {"distributed.nanny.environ": settings}),
        LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            memory_limit=available_memory() // count,
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster
