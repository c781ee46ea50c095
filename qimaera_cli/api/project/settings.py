"""The settings of a project, as a value."""

import os
from typing import TYPE_CHECKING, NamedTuple

from ...core.diagnostic import QimError, Span
from .folders import absolute, as_shown
from .patterns import Pattern

if TYPE_CHECKING:
    from ...core.device import Device

OWN_FILE = "qim.toml"
SETTINGS_FILES = (OWN_FILE, "pyproject.toml")  # in one folder, the first wins


class ProjectSettings(NamedTuple):
    """The settings that a `file` gives. Its paths and patterns start at its `folder`."""

    file: str = ""
    folder: str = ""
    exclude: tuple[Pattern, ...] = ()
    strict: bool = False
    device: str | None = None
    device_span: Span | None = None

    def read_device(self, native: object = None) -> "Device":
        """The device that is set. An error that is not within the device's own file is at the setting's line."""
        from ...problems.devices.shapes import is_shape
        from ..devices import device_of, with_native

        assert self.device is not None
        name = self.device if is_shape(self.device) else as_shown(absolute(os.path.join(self.folder, self.device)))
        try:
            device = device_of(os.path.join(os.curdir, name) if name == "-" else name)
        except QimError as error:
            raise error.at(self.device_span) from None
        return with_native(device, native)
