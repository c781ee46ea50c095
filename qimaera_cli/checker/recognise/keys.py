"""Comparing a file's keys with qim's, allowing for misspellings."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from ...frontend.description.keys import BODIES

BODY_NAMES = (*BODIES, "circuit")  # what people call a body
_MOST_KEYS = 30  # only this many of a file's keys are compared with ours for a misspelling
_LONGEST_KEY = 50  # characters that are compared for a misspelling
_LEAST_SIMILARITY = 0.75  # a misspelling has at least this ratio in difflib: one wrong letter in four


def is_like(key: str, known: Collection[str]) -> bool:
    """Whether a key is one of those known, or a misspelling of one."""
    return key in known or bool(get_close_matches(key[:_LONGEST_KEY], known, cutoff=_LEAST_SIMILARITY))


def has_key_like(given: Iterable[str], known: Collection[str]) -> bool:
    return any(key in known or (index < _MOST_KEYS and is_like(key, known)) for index, key in enumerate(given))


def names_qubits(given: Iterable[str]) -> bool:
    """Whether there is the key `qubits` or a misspelling of it, which `bits` is not."""
    return has_key_like((key for key in given if "q" in key), ["qubits"])


def has_only(given: Iterable[str], known: Collection[str]) -> bool:
    return all(is_like(key, known) for key in given)
