"""A device's error rates, from the rules of its noise. As in a calibration, a gate's is its average infidelity."""

import math
from collections.abc import Iterable
from typing import assert_never

from ...core import limits
from ...core.channels import Action, Depolarising, Kraus, PauliErrors
from ...core.device import Device, ErrorRates
from ...core.noise_model import NoiseRules, Operation
from .couplings import both_ways
from .native import on_wires


def error_rates(device: Device, noise: NoiseRules) -> ErrorRates:
    """The error of the worst native gate on each qubit, and on each coupling in either order."""
    native = {width: on_wires(device.native, width) for width in (1, 2)}
    operations = device.qubits * len(native[1]) + 2 * len(device.couplings) * len(native[2])
    rules = len(noise.gate_rules) + len(noise.readout_rules)
    limits.WORK.check(operations * rules, "matching these rules to this device", noise.span)

    def worst(*places: tuple[int, ...]) -> float:
        operations = (Operation(name, wires) for wires in places for name in native[len(wires)])
        return max((_infidelity(noise, operation) for operation in operations), default=0.0)

    qubits = range(device.qubits)
    return ErrorRates(
        [worst((qubit,)) for qubit in qubits],
        {pair: worst(pair, pair[::-1]) for pair in both_ways(device.couplings)},
        [sum(noise.readout_error(qubit)) / 2 for qubit in qubits],
    )


def _infidelity(noise: NoiseRules, operation: Operation) -> float:
    """A gate's average infidelity. The channels' process fidelities are multiplied, which is right to first order."""
    fidelity = math.prod(_process_fidelity(error.channel.action) for error in noise.errors_after(operation))
    dimension: int = 2 ** len(operation.wires)
    return (1 - fidelity) * dimension / (dimension + 1)


def _process_fidelity(action: Action) -> float:
    match action:
        case PauliErrors():
            return 1 - sum(action)
        case Depolarising():
            return 1 - action.probability
        case Kraus(operators):
            traces: Iterable[complex] = (sum(row[k] for k, row in enumerate(matrix)) for matrix in operators)
            return min(1.0, sum(abs(trace) ** 2 for trace in traces) / len(operators[0]) ** 2)
        case _:
            assert_never(action)
