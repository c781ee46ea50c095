"""The keyword `observable`: one operator or several, and their expectations, exact or from shots."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from ..core.diagnostic import Source
from ..core.hamiltonian import Hamiltonian, is_inline
from ..core.noise_model import NoiseModel
from ..core.program import Program
from ..core.unitary import Unitary
from ..documents.source import STANDARD_INPUT
from ..problems.hamiltonians.inline import read_file_or_inline
from ..simulator.backend import Options
from ..simulator.expectations import expectations, require_width
from .arguments import bad_argument, is_path, optional_text, path_of
from .problems import load_hamiltonian, noisy
from .running import note
from .simulations import Expectation


class Observable(NamedTuple):
    """An operator, with the text or the path that gave it as its `name`."""

    name: str
    operator: Hamiltonian


def load_observables(value: object, format: str | None) -> list[Observable]:
    """One observable, or each of a list."""
    values = value if isinstance(value, list | tuple) else [value]
    if not values:
        raise bad_argument("observable", "an operator, or a list of one or more", value)
    names = [path_of(one, "observable") if is_path(one) else f"observable {k}" for k, one in enumerate(values, 1)]
    return [Observable(name, load_operator(one, "observable", format)) for name, one in zip(names, values, strict=True)]


def load_operator(value: object, name: str, format: str | None) -> Hamiltonian:
    """The argument called `name`: a Hamiltonian in any form, or a sum that is written in place.

    A file comes first, as one may well be called `XXZ`.
    """
    if not isinstance(value, str) or value == STANDARD_INPUT or os.path.isfile(value) or not is_inline(value):
        return load_hamiltonian(value, name, format)
    operator = read_file_or_inline(Source("--observable", value), optional_text(format, "format"))
    note(*operator.notes)
    return operator


def observed(
    body: Unitary | Program,
    observables: Sequence[Observable],
    noise: NoiseModel | None,
    input: str | None,
    options: Options,
    shots: int | None,
    seed: int,
) -> Expectation:
    names, operators = [name for name, _ in observables], [operator for _, operator in observables]
    if isinstance(body, Unitary):  # before noise makes it a program, in which its ancillas have wires too
        for operator in operators:
            require_width(operator, body.arity)
    if noise:
        body = noisy(body, noise)
    format = operators[-1].format
    if shots is None:
        values, run = expectations(body, operators, input, options)
        values = list(map(float, values))
        return Expectation(values[-1], format, *run, names, values)
    from ..variational.estimates import estimates

    values, errors, run = estimates(body, operators, shots, seed, input, options, noise)
    return Expectation(values[-1], format, *run, names, values, errors[-1], errors, shots, seed)
