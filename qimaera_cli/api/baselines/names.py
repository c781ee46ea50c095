"""The names of files in a report, which are the same in every checkout, however the paths were spelt."""

import os
from collections.abc import Sequence

from ...documents.source import STANDARD_INPUT
from ..project.folders import absolute, name_within, portable, root_of

_STANDARD_INPUT_NAME = "<stdin>"


class FileNames:
    """The names of the files of one search, which start at the top of their repository.

    `folder` is the name of the deepest folder that holds all the paths that were given.
    """

    def __init__(self, paths: Sequence[str]) -> None:
        self._paths = [absolute(path) for path in paths if path != STANDARD_INPUT]
        folders = [path if os.path.isdir(path) else os.path.dirname(path) for path in self._paths]
        try:
            common = os.path.commonpath(folders)
        except ValueError:  # there are none, or they are on several drives
            common = absolute(os.curdir)
        self._root = root_of(common)
        self.folder = name_within(self._root, common) or os.curdir

    def of(self, path: str) -> str:
        if path in (STANDARD_INPUT, _STANDARD_INPUT_NAME):
            return _STANDARD_INPUT_NAME
        return name_within(self._root, absolute(path)) or portable(path)

    def was_passed_by(self, name: str) -> bool:
        """Whether a file of this name exists, but outside the paths that were given."""
        path = os.path.join(self._root, *name.split("/"))
        return os.path.exists(path) and all(name_within(given, path) is None for given in self._paths)
