"""Choosing an engine. `auto` tries them from the cheapest, and starts again on the next when a state outgrows one."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import NamedTuple, TypeVar

from ..core.diagnostic import Fault, QimError
from .backend import Backend, Losses, Options, Outgrown
from .dense import Dense
from .memory import is_about_memory

T = TypeVar("T")
_NO_LIMIT = 2**62
_NOT_CLIFFORD = Fault("unsupported", "`--backend stim` runs only Clifford gates", "leave `--backend` out")
_NO_BONDS = Fault("usage", "`--max-bond` is for `--backend mps`", "leave one of them out")


class Ran(NamedTuple):
    """`truncation` bounds how far cutting bonds has moved the state, in the 2-norm. None if none were to be cut."""

    engine: str
    truncation: float | None


def _ladder(options: Options, losses: Losses) -> Iterator[Backend]:
    """Each engine is imported when its turn comes."""
    choice = "mps" if options.max_bond else options.backend
    if choice in ("auto", "dense"):
        yield Dense.empty(options, 16 if choice == "auto" else _NO_LIMIT)
    from .chain import Chain
    from .clifford import Clifford
    from .sparse import Sparse

    if choice == "auto":
        yield Sparse.empty(options, 2**10)
        yield Dense.empty(options, 25)
        yield from [Clifford()] if find_spec("stim") else []
        yield Chain(options, 24, losses)
        yield Sparse.empty(options, 2**17)
        yield Dense.empty(options, _NO_LIMIT)
        yield Sparse.empty(options, 2**21)
        yield Chain(options, 256, losses)
    elif choice != "dense":
        yield (
            Clifford()
            if choice == "stim"
            else Sparse.empty(options, _NO_LIMIT)
            if choice == "sparse"
            else Chain(options, _NO_LIMIT, losses)
        )


def on_an_engine(options: Options, job: Callable[[Backend], T]) -> tuple[T, Ran]:
    if options.max_bond and options.backend not in ("auto", "mps"):
        raise _NO_BONDS()
    losses, refusals = Losses(), list[QimError]()
    for state in _ladder(options, losses):
        try:
            return job(state), Ran(state.engine, losses.most if options.max_bond else None)
        except Outgrown:
            pass
        except QimError as error:
            if not is_about_memory(error):
                raise
            refusals.append(error)
    raise refusals[0] if refusals else _NOT_CLIFFORD()
