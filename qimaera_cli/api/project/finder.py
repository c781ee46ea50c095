"""Finding the settings that hold for a file. As in Ruff, they are the nearest above it, and are never merged."""

import os
import re

from ...core.diagnostic import QimError
from ...documents.source import read_bytes
from .folders import absolute, as_shown, upwards
from .settings import OWN_FILE, SETTINGS_FILES, ProjectSettings


class SettingsFinder:
    """A lookup of settings that reads each file once. It raises `QimError` for a file with a bad setting."""

    def __init__(self) -> None:
        self._in_folder: dict[str, ProjectSettings | None] = {}

    def for_file(self, path: str | None) -> ProjectSettings:
        """The nearest settings above a file, or else those of the current folder. None is text with no file."""
        nearest = self.above(absolute(path)) if path else None
        return nearest or self._at_or_above(absolute(os.curdir)) or ProjectSettings()

    def above(self, path: str) -> ProjectSettings | None:
        """The nearest settings above an absolute path."""
        return self._at_or_above(os.path.dirname(path))

    def _at_or_above(self, start: str) -> ProjectSettings | None:
        for folder in upwards(start):
            if folder not in self._in_folder:
                self._in_folder[folder] = _settings_in(folder)
            if settings := self._in_folder[folder]:
                return settings
        return None


def _settings_in(folder: str) -> ProjectSettings | None:
    for name in SETTINGS_FILES:
        path = os.path.join(folder, name)
        if os.path.isfile(path) and (name == OWN_FILE or _may_name_us(path)):
            from .settings_file import read_settings  # a project with no settings need not wait for tomllib

            return read_settings(as_shown(path))
    return None


def _may_name_us(path: str) -> bool:
    """Whether the word `qim` is in a file. A `pyproject.toml` without it need not be parsed."""
    try:
        data = read_bytes(path, path)
    except QimError:
        return False
    return re.search(rb"\bqim\b", data.replace(b"\0", b"")) is not None  # the NULs are UTF-16's
