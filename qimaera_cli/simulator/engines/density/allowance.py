"""How large a density matrix may grow before pure states are the cheaper way to run a noisy program.

Pure states cost a state vector for each distinct set of errors: under `--exact` every set, and with shots those that
are drawn. The figures are rules of thumb, as either way gives the same distribution.
"""

import math
from typing import assert_never

from ....core.channels import Action, Depolarising, Kraus, PauliErrors
from ....core.program import Invoke, Measure, Noise
from ...bytecode import Bytecode, Jump, NoisyGates

_MOST_NUMBERS = 2**26  # where pure states can do the job: 512 MiB in double precision
_NUMBERS_PER_AMPLITUDE = 4  # a gate on so many real numbers takes about as long as on one amplitude of a pure state
_MOST_ERROR_SETS = 2**14  # that `--exact` follows as pure states
_FEW_ERROR_SETS = 16  # with no more, a measurement's branches are cheaper in a stack than as a matrix each


def allowance(code: Bytecode, shots: int | None) -> int | None:
    """The most numbers that a density matrix should hold. It is 0 for none, and None if nothing else will do."""
    instructions = [instruction for routine in code.routines for instruction in routine.instructions]
    channels = _channels(code)
    has_branches = any(isinstance(instruction, Measure) and instruction.into for instruction in instructions)
    if not channels or (shots and has_branches):
        return 0
    states = math.inf if _may_repeat(code) else error_sets(code)
    if shots:
        no_error = math.prod(1 - _error_rate(noise.channel.action) for noise in channels)
        states = min(states, 1 + shots * (1 - no_error))
    elif states > _MOST_ERROR_SETS:
        return None
    elif has_branches and states <= _FEW_ERROR_SETS:
        return 0
    wires = sum(len(routine.procedure.wires) for routine in code.routines)
    return min(_MOST_NUMBERS, int(_NUMBERS_PER_AMPLITUDE * states) << wires)


def error_sets(code: Bytecode) -> float:
    """How many sets of errors there may be, if each channel runs once."""
    return math.prod(float(_operator_count(noise.channel.action, len(noise.wires))) for noise in _channels(code))


def _channels(code: Bytecode) -> list[Noise]:
    instructions = (instruction for routine in code.routines for instruction in routine.instructions)
    blocks = (instruction for instruction in instructions if isinstance(instruction, NoisyGates))
    return [part for block in blocks for part in block.parts if isinstance(part, Noise)]


def _may_repeat(code: Bytecode) -> bool:
    """Whether it has a call or a loop, so that one channel may run many times."""
    return any(
        isinstance(instruction, Invoke) or (isinstance(instruction, Jump) and instruction.target <= index)
        for index, instruction in enumerate(code.routines[0].instructions)
    )


def _operator_count(action: Action, wires: int) -> int:
    """The number of Kraus operators, or a number that is too many."""
    match action:
        case PauliErrors():
            return 1 + sum(map(bool, action))
        case Depolarising():
            return 1 << min(2 * wires, _MOST_NUMBERS.bit_length())
        case Kraus():
            return len(action.operators)
        case _:
            assert_never(action)


def _error_rate(action: Action) -> float:
    """The probability of an error. For a Kraus channel that is any but its likeliest operator, on a random state."""
    match action:
        case PauliErrors() | Depolarising():
            return float(sum(action))
        case Kraus(operators):
            return 1 - max(
                sum(abs(entry) ** 2 for row in matrix for entry in row) / len(matrix) for matrix in operators
            )
        case _:
            assert_never(action)
