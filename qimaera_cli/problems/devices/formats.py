"""Reading a device in any format, which is told from the document's keys."""

import os

from ...core.device import Device
from ...core.diagnostic import Fault, Source, Span
from ...core.syntax import Fields, Node, Scalar
from ...documents.tree import key_of, parse_tree
from ...frontend.description.module import KINDS, kind_of
from ...frontend.formats import is_qasm
from ..noise.formats import WORK_PER_VALUE
from ..noise.ibm_properties import calibration_of
from .ibm import calibrated_device, configured_device
from .shapes import SHAPES
from .yaml_and_json import device_file_of

WANTED = f"give a file with `native` and `couplings`, IBM's saved configuration or properties, or {SHAPES}"
_OTHER_KIND = Fault("type-mismatch", "this file is {kind}, not a device", WANTED)


def read_device(source: Source) -> Device:
    if is_qasm(source):
        raise _OTHER_KIND(Span(source, 0, 0), kind="OpenQASM")
    return device_in(parse_tree(source, WORK_PER_VALUE))


def device_in(root: Node) -> Device:
    kind, name = kind_of(root), _name(root)
    if kind == "calibration":
        return calibrated_device(calibration_of(root), name, key_of(root, "qubits").span)
    if kind == "configuration":
        return configured_device(root, name)
    if kind in ("device", None):
        return device_file_of(root, name).device
    raise _OTHER_KIND(root.span._replace(end=root.span.start), kind=KINDS[kind])


def _name(root: Node) -> str:
    """IBM's name for the device, or else that of its file."""
    for key, value in root.pairs if isinstance(root, Fields) else ():
        if key.text == "backend_name" and isinstance(value, Scalar) and value.text:
            return value.text
    path = root.span.source.path
    return os.path.basename(path) if path else "this device"
