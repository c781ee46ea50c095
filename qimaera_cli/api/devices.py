"""A device as an argument: a path, a shape such as `line:5`, or a mapping with what its file would hold."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ..core.device import Device
from ..frontend.description.splitting import split
from ..problems.devices.keys import CONFIGURATION_KEYS
from .arguments import Path, bad_argument, is_path
from .circuits import source_at

DeviceArgument: TypeAlias = Path | Mapping[str, object]
NativeArgument: TypeAlias = str | Sequence[str]

_WANTED = "a path, a shape or a mapping"


def device_of(device: object, native: object = None) -> Device:
    """The device that an argument names. `native` replaces its gates: a list of names, or one string with commas."""
    return with_native(_read(device), native)


def _read(device: object) -> Device:
    from ..problems.devices.formats import WANTED, read_device
    from ..problems.devices.shapes import is_shape, shaped_device

    if any(kind.__module__.startswith("qiskit") for kind in type(device).__mro__):  # a `Target` is a mapping too
        remedy = "give `backend.configuration().to_dict()` or `backend.properties().to_dict()`"
        raise bad_argument("device", _WANTED, device, remedy)
    if isinstance(device, Mapping):
        from .in_memory import mapping_source

        return read_device(mapping_source(_without_pulses(device), "device"))
    if not is_path(device):
        remedy = 'write it like `device="line:5"` or `device={"native": ["cx", "u"], "couplings": [[0, 1]]}`'
        raise bad_argument("device", _WANTED, device, remedy)
    if isinstance(device, str) and is_shape(device):
        return shaped_device(device)
    return read_device(source_at(device, "device", WANTED))


def _without_pulses(device: Mapping[str, object]) -> Mapping[str, object]:
    """IBM's configuration may also describe pulses, in complex numbers that JSON cannot hold."""
    if "basis_gates" not in device:
        return device
    return {key: device[key] for key in CONFIGURATION_KEYS if key in device}


def with_native(device: Device, native: object) -> Device:
    if native is None:
        return device
    from ..problems.devices.native import native_gates, old_names

    listed = [native] if isinstance(native, str) else native
    if not isinstance(listed, list | tuple) or not all(isinstance(text, str) for text in listed):
        raise bad_argument("native", "a list of gates' names", native, 'write it like `native=["cx", "u"]`')
    names = [name for text in listed for name, _ in split(text, 0, ",") if name]
    return device._replace(native=native_gates([(name, None) for name in names]), old_names=old_names(names))
