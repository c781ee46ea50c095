"""The keywords `mixer`, `initial` and `cvar` of `qaoa`, checked and loaded."""

import os
from typing import Literal

from ...core.diagnostic import Fault, plural
from ...core.program import free_symbols
from ...core.unitary import Unitary
from ...variational.loop import Settings
from ...variational.qaoa.variant import Variant
from ..arguments import USAGE, bad_argument, choice, real
from ..circuits import Circuit, load_circuit, unitary_of
from ..running import note

_MIXERS = ("x", "xy")

_PARAMETERS = Fault("usage", "{what} has {found}, and must have {wanted}", "{remedy}")


def load_variant(mixer: str | Circuit, initial: str | Circuit | None, cvar: float | None) -> Variant:
    variant = Variant(_mixer(mixer), _initial(initial), None if cvar is None else _share(cvar))
    if variant.mixer == "xy" and initial is None:
        note("the XY mixer keeps the number of 1s, and |+...+> has every number; `--initial BITS` chooses one")
    return variant


def check_settings(variant: Variant, settings: Settings) -> None:
    if variant.cvar is not None and settings.noise is not None and not settings.shots:
        raise USAGE(problem="with `--noise`, `--cvar` is computed only from samples", remedy="add `--shots N`")


def _mixer(mixer: str | Circuit) -> Literal["x", "xy"] | Unitary:
    if isinstance(mixer, str) and (mixer in _MIXERS or (mixer.isalpha() and not os.path.exists(mixer))):
        return "x" if choice(mixer, "mixer", _MIXERS) == "x" else "xy"
    remedy = "write its angles in one `real` parameter that has no value, as in `RX(2*beta)`"
    return _circuit(mixer, "mixer", 1, remedy)


def _initial(initial: str | Circuit | None) -> str | Unitary | None:
    if initial is None or (isinstance(initial, str) and set(initial) <= {"0", "1"}):
        return initial
    if isinstance(initial, int | list | tuple) or _is_word(initial):
        raise bad_argument("initial", "a string of bits such as '1100', or a circuit", initial)
    return _circuit(initial, "initial", 0, "give each a value in the file")


def _is_word(value: object) -> bool:
    """Whether it is text that was hardly meant as a path."""
    return isinstance(value, str) and value.replace(",", "").isalnum() and not os.path.exists(value)


def _circuit(given: Circuit, name: str, parameters: int, remedy: str) -> Unitary:
    circuit = unitary_of(load_circuit(given, name), f"`--{name}`")
    symbols = free_symbols(circuit)
    if len(symbols) != parameters:
        found = plural(len(symbols), "free parameter")
        if symbols:
            found += f" ({', '.join(map(str, symbols))})"
        raise _PARAMETERS(what=f"the circuit of `--{name}`", found=found, wanted=parameters or "none", remedy=remedy)
    return circuit


def _share(cvar: object) -> float:
    share = real(cvar, "cvar")
    if not 0 < share <= 1:
        raise bad_argument("cvar", "a share above 0 and at most 1", cvar, "write the best tenth as `--cvar 0.1`")
    return share
