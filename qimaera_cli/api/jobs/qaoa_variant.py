"""The keywords `mixer`, `initial` and `cvar` of `qaoa`, checked and loaded."""

import os
from collections.abc import Mapping
from itertools import takewhile
from typing import Literal, cast

from ...core.ancillas import narrowed
from ...core.diagnostic import Fault, plural, suggest
from ...core.program import free_symbols
from ...core.unitary import Unitary
from ...variational import loop
from ...variational.qaoa.variant import Variant
from ..arguments import USAGE, bad_argument, real
from ..circuits import Circuit, load_circuit, load_two, unitary_of
from ..loading import Loaded
from ..running import note
from ..settings import Settings, checked_settings

_MIXERS = ("x", "xy")
_LEAST_SHARE = 1e-9  # the rounding errors of the probabilities are divided by the share
_ANCILLA_REGISTER = "anc"  # how the name of such a register starts

_PARAMETERS = Fault("usage", "the circuit of `--{name}` has {found}, and must have {wanted}", "{remedy}")
_ONE_PARAMETER = "leave one `real` parameter with no value, as in `RX(2*beta)`; `--set` gives the others theirs"
_NO_PARAMETER = "give each a value with `--set`"


def load_variant(
    mixer: str | Circuit,
    initial: str | Circuit | None,
    cvar: float | None,
    settings: Settings | None,
    entry: str | None,
) -> Variant:
    """The variant that the keywords ask for. `settings` and `entry` are for the circuits among them."""
    share = None if cvar is None else _share(cvar)
    given = {} if _names_mixer(mixer) else {"mixer": mixer}
    if initial is not None and not _is_bits(initial):
        given["initial"] = initial
    loaded = _loaded(given, settings, entry)
    if "mixer" in loaded:
        mixer = _circuit(loaded["mixer"], "mixer", 1, _ONE_PARAMETER)
    if "initial" in loaded:
        initial = _circuit(loaded["initial"], "initial", 0, _NO_PARAMETER)
    if mixer == "xy" and initial is None:
        note("the XY mixer keeps the number of 1s, and |+...+> has every number; `--initial BITS` chooses one")
    return Variant(cast(Literal["x", "xy"] | Unitary, mixer), cast(str | Unitary | None, initial), share)


def check_settings(variant: Variant, settings: loop.Settings) -> None:
    if variant.cvar is not None and settings.noise is not None and not settings.shots:
        raise USAGE(problem="with `--noise`, `--cvar` is computed only from samples", remedy="add `--shots N`")


def _share(cvar: object) -> float:
    share = real(cvar, "cvar")
    if not _LEAST_SHARE <= share <= 1:
        raise bad_argument("cvar", "a share from 1e-9 to 1", cvar, "write the best tenth as `--cvar 0.1`")
    return share


def _names_mixer(mixer: object) -> bool:
    if isinstance(mixer, str) and mixer in _MIXERS:
        return True
    if _is_word(mixer):
        raise bad_argument("mixer", "x, xy or a circuit", mixer, suggest(str(mixer), _MIXERS, ""))
    return False


def _is_bits(initial: object) -> bool:
    if isinstance(initial, str) and set(initial) <= {"0", "1"}:
        return True
    if isinstance(initial, int | list | tuple) or _is_word(initial):
        raise bad_argument("initial", "a string of bits such as '1100', or a circuit", initial)
    return False


def _is_word(value: object) -> bool:
    """Whether it is text that was hardly meant as a path."""
    return isinstance(value, str) and value.replace(",", "").isalnum() and not os.path.exists(value)


def _loaded(circuits: Mapping[str, Circuit], settings: Settings | None, entry: str | None) -> dict[str, Loaded]:
    if not circuits and (checked_settings(settings) or entry is not None):
        problem = "`--set` and `--entry` are for a mixer or an initial state in a file"
        raise USAGE(problem=problem, remedy="give `--mixer FILE` or `--initial FILE`")
    if len(circuits) == 2:
        return dict(zip(circuits, load_two(circuits, settings, entry), strict=True))
    return {name: load_circuit(circuit, name, settings, entry) for name, circuit in circuits.items()}


def _circuit(loaded: Loaded, name: str, parameters: int, remedy: str) -> Unitary:
    """The circuit, with so many free parameters. OpenQASM and Qiskit can mark its ancillas only by their name."""
    circuit = unitary_of(loaded, f"`--{name}`")
    symbols = free_symbols(circuit)
    if len(symbols) != parameters:
        found = plural(len(symbols), "free parameter")
        if symbols:
            found += f" ({', '.join(map(str, symbols))})"
        raise _PARAMETERS(name=name, found=found, wanted=parameters or "none", remedy=remedy)
    ancillas = list(takewhile(lambda wire: wire.startswith(_ANCILLA_REGISTER), reversed(circuit.wire_names)))
    return circuit if circuit.scratch else narrowed(circuit, circuit.arity - len(ancillas))
