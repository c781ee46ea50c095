"""What `check` asks of a file beyond the rules of the language."""

from typing import TYPE_CHECKING

from ...core.diagnostic import Fault
from ..arguments import switches
from ..running import note
from .settings import ProjectSettings

if TYPE_CHECKING:
    from ...core.device import Device

_CONTRADICTION = Fault("usage", "`--{name}` does not go with `--no-{name}`", "choose one")
_NATIVE_ALONE = Fault("usage", "`--native` replaces the gates of a device, and none is given", "add `--device`")


class Demands:
    """Whether a file must be proved, and the device that it must fit: by the keywords, or else by its settings.

    A note tells of each setting as it first takes effect.
    """

    def __init__(self, strict: bool | None, no_strict: bool, device: object, no_device: bool, native: object) -> None:
        switches(strict=False if strict is None else strict, no_strict=no_strict, no_device=no_device)
        if strict and no_strict:
            raise _CONTRADICTION(name="strict")
        if device is not None and no_device:
            raise _CONTRADICTION(name="device")
        self._strict = False if no_strict else strict
        self._no_device, self._native = no_device, native
        self._given_device: Device | None = None
        self._set_devices: dict[str, Device] = {}  # by the file of settings
        self._strict_settings: list[str] = []
        if device is not None:
            from ..devices import device_of

            self._given_device = device_of(device, native)

    def is_strict(self, project: ProjectSettings) -> bool:
        if self._strict is not None:
            return self._strict
        if project.strict and project.file not in self._strict_settings:
            self._strict_settings.append(project.file)
            note(f"{project.file} sets `strict`; `--no-strict` turns it off")
        return project.strict

    def device(self, project: ProjectSettings) -> "Device | None":
        if self._given_device is not None:
            return self._given_device
        if self._no_device or project.device is None:
            if self._native is not None:
                raise _NATIVE_ALONE()
            return None
        if project.file not in self._set_devices:
            self._set_devices[project.file] = project.read_device(self._native)
            note(f"{project.file} sets the device {project.device}; `--no-device` checks without it")
        return self._set_devices[project.file]
