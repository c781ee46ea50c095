"""What a search leaves out: by `--exclude`, by the setting `exclude`, and by `.gitignore`, which win in that order."""

import os
from collections.abc import Sequence

from ...core.diagnostic import QimError
from ...documents.source import STANDARD_INPUT
from ..arguments import bad_argument, is_path
from .finder import SettingsFinder
from .folders import absolute, as_shown, is_repository, name_within, portable, root_of, upwards
from .patterns import Pattern, exclusion, gitignore_in, leaves_out


class Exclusions:
    """The judge of each path in one search. It lists what the settings, by their file, and `.gitignore` left out."""

    def __init__(self, exclude: object, settings: SettingsFinder) -> None:
        self._flags = _checked_patterns(exclude)
        self._settings = settings
        self._gitignores: dict[str, list[Pattern]] = {}  # for a folder, its own patterns after those from above
        self.by_settings: dict[str, set[str]] = {}
        self.by_gitignore: list[str] = []

    def kept(self, parent: str, names: Sequence[str]) -> list[str]:
        """Those of a folder's files and folders that a search goes on to."""
        folder = absolute(parent)
        gitignore = self._gitignore_for(folder)
        kept = []
        for name in names:
            path = os.path.join(folder, name)
            is_folder = os.path.isdir(path) and not os.path.islink(path)
            is_left_out = self._is_excluded(path, is_folder, by_settings=True)
            if is_left_out is None and (is_left_out := leaves_out(gitignore, path, is_folder)):
                self.by_gitignore.append(as_shown(path))
            if not is_left_out:
                kept.append(name)
        return kept

    def leaves_out_named(self, path: str, by_settings: bool) -> bool:
        """Whether a path that was named is excluded, or lies in a folder that is. `.gitignore` has no say in this."""
        if path == STANDARD_INPUT or not (self._flags or by_settings) or not os.path.exists(path):
            return False
        path = absolute(path)
        top = self._top_for(path)
        steps = [step for step in upwards(path) if name_within(top, step)]
        return any(self._is_excluded(step, os.path.isdir(step), by_settings) for step in reversed(steps))

    def _top_for(self, path: str) -> str:
        """The folder below which the way to a named path is judged."""
        folder = path if os.path.isdir(path) else os.path.dirname(path)
        project = self._settings.above(path)
        root = root_of(folder)
        return root if project is None or is_repository(root) else min(root, project.folder, key=len)

    def _is_excluded(self, path: str, is_folder: bool, by_settings: bool) -> bool | None:
        """What the flags or else the settings say of a path, or None if no pattern of theirs matches it."""
        verdict = leaves_out(self._flags, path, is_folder)
        if verdict is None and by_settings and (project := self._settings.above(path)):
            verdict = leaves_out(project.exclude, path, is_folder)
            if verdict:
                self.by_settings.setdefault(project.file, set()).add(as_shown(path))
        return verdict

    def _gitignore_for(self, folder: str) -> list[Pattern]:
        if folder not in self._gitignores:
            parent = os.path.dirname(folder)
            is_top = is_repository(folder) or (parent not in self._gitignores and root_of(folder) == folder)
            above = [] if is_top else self._gitignore_for(parent)
            self._gitignores[folder] = above + gitignore_in(folder)
        return self._gitignores[folder]


def _checked_patterns(exclude: object) -> list[Pattern]:
    """The keyword `exclude`, whose patterns start at the current folder."""
    texts = [] if exclude is None else [exclude] if is_path(exclude) else exclude
    if not isinstance(texts, list | tuple) or not all(map(is_path, texts)):
        raise bad_argument("exclude", "a list of patterns", exclude, 'write it like `exclude=["drafts"]`')
    try:
        return [exclusion(portable(os.fsdecode(text)), absolute(os.curdir)) for text in texts]
    except QimError as error:
        raise QimError(*(diagnostic._replace(code="usage") for diagnostic in error.diagnostics)) from None
