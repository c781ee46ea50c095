"""A device's calibration: what was measured of its qubits and its gates. Times are in seconds, and None is unknown."""

from typing import NamedTuple


class QubitCalibration(NamedTuple):
    """One qubit's relaxation times and readout error."""

    t1: float | None = None
    t2: float | None = None  # as it was measured, which may be over twice `t1`
    readout_error: float | None = None  # the mean over 0 and 1


class GateCalibration(NamedTuple):
    """A gate or a reset on some qubits in order, by the name that `stats` gives it.

    `error` is its average infidelity. IBM gives 1 for a gate that does not work, as on a dead coupler.
    """

    name: str
    qubits: tuple[int, ...]
    error: float | None = None
    duration: float | None = None


class Calibration(NamedTuple):
    """The `qubits` of a device, by number, and the `gates` that it offers. `ibm_names` are IBM's names for those."""

    name: str
    qubits: tuple[QubitCalibration, ...]
    gates: tuple[GateCalibration, ...]
    ibm_names: frozenset[str] = frozenset()
