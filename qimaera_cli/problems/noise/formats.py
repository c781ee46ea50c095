"""Reading a noise model in any format, which is told from the document's keys."""

from ...core.diagnostic import Fault, Source, Span
from ...core.noise_model import NoiseModel
from ...core.syntax import Node
from ...documents.tree import key_of, parse_tree
from ...frontend.description.module import KINDS, kind_of
from ...frontend.formats import is_qasm
from .device_noise import device_noise
from .ibm_properties import calibration_of
from .rules import noise_file_of

WORK_PER_VALUE = 10  # units, in a noise model or a device
_WANTED = "give a file that lists rules under `noise`, or IBM's saved properties"
_OTHER_KIND = Fault("type-mismatch", "this file is {kind}, not a noise model", "{remedy}")


def read_noise(source: Source) -> NoiseModel:
    if is_qasm(source):
        raise _OTHER_KIND(Span(source, 0, 0), kind="OpenQASM", remedy=_WANTED)
    return noise_model_of(parse_tree(source, WORK_PER_VALUE))


def noise_model_of(root: Node) -> NoiseModel:
    kind = kind_of(root)
    if kind == "calibration":
        return device_noise(calibration_of(root), key_of(root, "backend_name", "qubits").span)
    start = Span(root.span.source, root.span.start, root.span.start)
    if kind == "device":
        from ..devices.yaml_and_json import device_file_of

        if noise := device_file_of(root, "this device").noise:
            return noise
        raise _OTHER_KIND(start, kind="a device with no `noise`", remedy=_WANTED)
    if kind == "configuration":
        remedy = "give the device's properties, which IBM saves as `props_*.json`"
        raise _OTHER_KIND(start, kind=KINDS[kind], remedy=remedy)
    if kind not in ("noise", None):
        raise _OTHER_KIND(start, kind=KINDS[kind], remedy=_WANTED)
    return noise_file_of(root)
