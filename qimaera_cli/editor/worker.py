"""A worker process. It takes calls from standard input, and gives their results on standard output."""

import os
import pickle
import signal
import struct
import sys
import threading
from queue import SimpleQueue
from typing import NoReturn

from ..core.deep_stack import on_a_deep_stack

LENGTH = struct.Struct("!Q")  # it comes before each message


def message(value: object) -> bytes:
    data = pickle.dumps(value)
    return LENGTH.pack(len(data)) + data


def main() -> NoReturn:
    """Answer each call. One that raises ends the process, with its traceback in the editor's log."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server decides when its workers end
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library that prints cannot spoil a result
    calls: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_receive, args=(calls,), daemon=True).start()
    while True:
        results.write(message(on_a_deep_stack(pickle.loads(calls.get()))))
        results.flush()


def _receive(calls: SimpleQueue[bytes]) -> NoReturn:
    """Pass on each call. The input ends when the server does, however it does, and that ends a call half done."""
    with open(sys.stdin.fileno(), "rb", closefd=False) as stream:
        while len(header := stream.read(LENGTH.size)) == LENGTH.size:
            calls.put(stream.read(*LENGTH.unpack(header)))
    os._exit(0)
