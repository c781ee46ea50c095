"""Calls that run in other processes, so that one which never ends holds up nothing and can be stopped."""

import asyncio
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

from . import worker

T = TypeVar("T")

_PATIENCE = 1.0  # seconds: how long a call keeps others waiting, and how long it runs on once nobody wants it
_COMMAND = (sys.executable, "-P", "-c", f"from {worker.__name__} import main; main()")


class NoResult(Exception):
    """A call gave no result. The text says why, as in "took over 5 seconds"."""


class Workers:
    """Runs calls in turn on one process, and starts another whenever a call is slow."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._idle: Process | None = None
        self._processes: set[Process] = set()
        self._calls: set[asyncio.Task[object]] = set()

    async def run(self, function: Callable[[], T], seconds: float) -> T:
        """The result of a function that can be pickled. It raises `NoResult` if that fails or takes too long."""
        async with self._turn:
            call = asyncio.create_task(self._call(function, seconds))
            self._calls.add(call)
            call.add_done_callback(self._calls.discard)
            await _wait_for(call, _PATIENCE)
        await _wait_for(call, None)
        if isinstance(result := call.result(), NoResult):
            raise result
        return cast(T, result)

    async def close(self) -> None:
        for call in self._calls:
            call.cancel()
        await asyncio.gather(*self._calls, return_exceptions=True)
        await asyncio.gather(*map(self._end, list(self._processes)))

    async def _call(self, function: Callable[[], object], seconds: float) -> object:
        process, self._idle = self._idle, None
        try:
            if process is None or process.returncode is not None:
                process = await self._start()
            result = await asyncio.wait_for(_exchange(process, function), seconds)
            process, self._idle = self._idle, process  # one idle process is enough
            return result
        except TimeoutError:
            return NoResult(f"took over {seconds:g} seconds")
        except (OSError, asyncio.IncompleteReadError):
            return NoResult("ended unexpectedly")
        finally:
            if process:
                await self._end(process)

    async def _start(self) -> Process:
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        process = await asyncio.create_subprocess_exec(*_COMMAND, stdin=PIPE, stdout=PIPE, env=environment)
        self._processes.add(process)
        return process

    async def _end(self, process: Process) -> None:
        with suppress(ProcessLookupError):
            process.kill()
        await process.communicate()
        self._processes.discard(process)


async def _wait_for(call: asyncio.Task[object], seconds: float | None) -> None:
    """Wait for a call. One that is no longer wanted gets a moment to finish, which spares starting a new process."""
    try:
        await asyncio.wait([call], timeout=seconds)
    except asyncio.CancelledError:
        asyncio.get_running_loop().call_later(_PATIENCE, call.cancel)
        raise


async def _exchange(process: Process, function: Callable[[], object]) -> object:
    assert process.stdin and process.stdout
    process.stdin.write(worker.message(function))
    await process.stdin.drain()
    header = await process.stdout.readexactly(worker.LENGTH.size)
    return pickle.loads(await process.stdout.readexactly(*worker.LENGTH.unpack(header)))
