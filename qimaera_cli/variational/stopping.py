"""The reasons for which tuning stops, as a report's `stopped` gives them."""

from typing import Literal, TypeAlias

Stop: TypeAlias = Literal[
    "settled",  # the optimiser could do no better, by its own test
    "iterations",  # the optimiser's iterations ran out
    "returned",  # the user's own optimiser returned, which says nothing of why
    "untuned",  # `--iterations 0`
    "interrupted",  # Ctrl-C
    # The rest are for an ansatz that grows.
    "gradient",  # the gradients of its pool are under the tolerance
    "gain",  # further operators no longer lower the energy
    "parameters",  # it has as many parameters as it may
    "work",  # the limit on work was reached
]


def has_settled(stop: Stop) -> bool:
    """Whether the search ended because it could do no better, and not because something cut it short."""
    return stop in ("settled", "gradient", "gain")
