"""Running functions on Dask's workers. Every task can be run again, so a lost worker costs only time."""

import pickle
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import cloudpickle
from distributed import Client

from ..core.diagnostic import Fault, QimError
from ..simulator.backend import Outgrown

PATIENCE = 5  # seconds for a scheduler to answer, or for a first worker to join
_WITHOUT_WORKERS = 30  # seconds: long enough for a nanny to start another

TROUBLE = Fault("cluster", "{problem}", "{remedy}")


class Tasks:
    def __init__(self, client: Client) -> None:
        self.client, self.was_used = client, False

    def shared(self, value: object) -> Any:
        """A future of a value that many tasks need. Unlike scattered data, it can be made again."""
        return self.submit(pickle.loads, cloudpickle.dumps(value))

    def submit(self, function: Callable[..., Any], *arguments: object) -> Any:
        self.was_used = True
        return self.client.submit(function, *arguments, pure=False)

    def result(self, future: Any, fetch: bool = True) -> Any:
        last_seen = time.monotonic()
        try:
            while not future.done():
                with suppress(TimeoutError):
                    future.exception(timeout=1)  # which waits, and fetches nothing
                if future.done() or self.client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() > last_seen + _WITHOUT_WORKERS:
                    raise TROUBLE(problem="the cluster has lost all its workers", remedy="see their logs")
            return future.result() if fetch or future.status != "finished" else None
        except (QimError, Outgrown, MemoryError, RecursionError):
            raise
        except Exception as error:  # Dask's own, for a scheduler that has gone or a task that kills every worker
            problem = f"the cluster failed: {type(error).__name__}: {str(error)[:200]}"
            raise TROUBLE(problem=problem, remedy="see the logs of the scheduler and the workers") from None

    def finish(self, futures: Iterable[Any]) -> list[Any]:
        """Wait for them, and leave their results where they are.

        They are drawn a few at a time, as a worker fetches the inputs of all the tasks that it has been given.
        """
        ahead, drawn = 2 * sum(self.client.nthreads().values()), []
        for future in futures:
            drawn.append(future)
            if len(drawn) > ahead:
                self.result(drawn[-1 - ahead], fetch=False)
        for future in drawn[-ahead:]:
            self.result(future, fetch=False)
        return drawn

    def results(self, futures: Iterable[Any]) -> list[Any]:
        return [self.result(future) for future in list(futures)]

    def spread(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """As `map` does."""
        shared = self.shared(function)
        return map(self.result, [self.submit(_call, shared, cloudpickle.dumps(item)) for item in items])


def _call(function: Callable[[Any], Any], item: bytes) -> Any:
    return function(pickle.loads(item))
