"""The noise of a calibrated device, with the meaning of `NoiseModel.from_backend` in Qiskit Aer.

A gate's qubits relax for as long as it takes. Before that, they are depolarised by just enough to bring the gate's
average infidelity up to its measured error.
"""

import math
from collections.abc import Sequence

from ...core.angle import Angle
from ...core.calibration import Calibration, GateCalibration, QubitCalibration
from ...core.channels import Channel, ReadoutError
from ...core.diagnostic import Span
from ...core.noise_model import RESET, DeviceNoise, GateError


def device_noise(calibration: Calibration, span: Span) -> DeviceNoise:
    """The noise model of a calibration. `span` is where its warnings point."""
    gates = {(gate.name, gate.qubits): _errors(gate, calibration.qubits) for gate in calibration.gates}
    misread = [qubit.readout_error or 0.0 for qubit in calibration.qubits]
    return DeviceNoise(gates, tuple(ReadoutError(error, error) for error in misread), span)


def _errors(gate: GateCalibration, qubits: Sequence[QubitCalibration]) -> tuple[GateError, ...]:
    lifetimes = [_lifetimes(qubits[qubit]) for qubit in gate.qubits]
    time = gate.duration or 0.0
    relaxations = [
        GateError(_channel("relax", t1, t2, time), (position,))
        for position, (t1, t2) in enumerate(lifetimes)
        if time and math.isfinite(t2)
    ]
    fidelity = math.prod(_process_fidelity(t1, t2, time) for t1, t2 in lifetimes)
    probability = 0.0 if gate.name == RESET else _depolarising(gate.error or 0.0, fidelity, 2 ** len(gate.qubits))
    if not probability:
        return tuple(relaxations)
    return (GateError(_channel("depolarise", probability), tuple(range(len(gate.qubits)))), *relaxations)


def _channel(name: str, *arguments: float) -> Channel:
    return Channel(name, tuple(map(Angle.of, arguments)))


def _lifetimes(qubit: QubitCalibration) -> tuple[float, float]:
    """T1 and T2. One that is unknown is as long as it can be, and T2 cannot be over twice T1."""
    t1 = qubit.t1 or math.inf
    return t1, min(qubit.t2 or math.inf, 2 * t1)


def _process_fidelity(t1: float, t2: float, time: float) -> float:
    """The process fidelity of one qubit's relaxation: the mean of the diagonal of its Pauli transfer matrix."""
    return (1 + 2 * math.exp(-time / t2) + math.exp(-time / t1)) / 4


def _depolarising(error: float, relaxed_fidelity: float, dimension: int) -> float:
    """The chance of a Pauli error that, with relaxation of this process fidelity, gives the average infidelity `error`.

    It is 0 where relaxation alone is worse, and 1 where nothing is bad enough, as for a dead coupler.
    """
    fidelity = 1 - error * (dimension + 1) / dimension  # as a process fidelity
    if fidelity >= relaxed_fidelity or error == 0:
        return 0.0
    paulis = dimension**2
    # The process fidelity falls in a straight line, from that of relaxation to this, as the chance goes from 0 to 1.
    drop = relaxed_fidelity - (1 - relaxed_fidelity) / (paulis - 1)
    return min(1.0, (relaxed_fidelity - fidelity) / drop) if drop > 0 else 1.0
