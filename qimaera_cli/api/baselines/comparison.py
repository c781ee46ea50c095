"""What has changed between a baseline and the counts of today."""

import posixpath
from collections.abc import Callable, Iterator, Mapping
from typing import Literal, NamedTuple, TypeAlias

from ...core.diagnostic import Fault, first_few, plural
from ..running import note
from .figures import Figures
from .saved import UNNAMED, Baseline

Trend: TypeAlias = Literal["rose", "unknown", "fell"]
Status: TypeAlias = Literal[Trend, "new", "removed"]
_WORST_FIRST: tuple[Trend, ...] = ("rose", "unknown", "fell")
_MOST_NAMED = 3

_NO_MATCH = Fault(
    "usage",
    "the baseline matches no file: it has {old}, and this run has {new}",
    "save the baseline from the same files or folders",
)
_ONE_FOR_MANY = Fault(
    "usage",
    "the baseline is the report of one file, which it does not name, and this run has {count:,} circuits",
    "name that one file, or save the baseline from a folder",
)


class Difference(NamedTuple):
    """One figure of a file, then and now. None is a figure that is absent or unknown."""

    name: str
    old: int | None
    new: int | None
    old_is_bound: bool = False
    new_is_bound: bool = False

    @property
    def trend(self) -> Trend:
        if self.old is None or self.new is None:
            return "unknown"
        if self.new <= self.old:
            return "fell"
        return "unknown" if self.new_is_bound else "rose"  # the depth may be anywhere under its bound


class Change(NamedTuple):
    """A file that is not as it was, with the `figures` that differ. Its `status` is the worst among them."""

    file: str
    status: Status
    figures: tuple[Difference, ...]


def changes_since(baseline: Baseline, today: Baseline, was_passed_by: Callable[[str], bool]) -> tuple[Change, ...]:
    """The changes, by file. A file of the baseline that `was_passed_by` this run has not been removed."""
    old_files = _under_todays_names(baseline, today)
    if not any(old_files[name] or today.files[name] for name in old_files.keys() & today.files.keys()):
        raise _NO_MATCH(old=_some_of(old_files), new=_some_of(today.files))
    gone = [name for name in old_files if name not in today.files]
    removed = [name for name in gone if not was_passed_by(name)]
    if others := len(gone) - len(removed):
        note(f"the baseline has {plural(others, 'other file')}, outside the paths given")
    changes = [Change(name, "removed", tuple(_differences(old_files[name], None))) for name in removed]
    for name, new in today.files.items():
        if change := _change(name, old_files.get(name), new):
            changes.append(change)
    return tuple(sorted(changes, key=lambda change: change.file))


def _some_of(files: Mapping[str, object]) -> str:
    return first_few(list(files), _MOST_NAMED) or "no circuit"


def _under_todays_names(baseline: Baseline, today: Baseline) -> Mapping[str, Figures | None]:
    """The baseline's files. If only that makes any match, its folder is taken to be a copy of today's."""
    if UNNAMED in baseline.files:
        if len(today.files) != 1:
            raise _ONE_FOR_MANY(count=len(today.files))
        return dict.fromkeys(today.files, baseline.files[UNNAMED])
    moved = {
        posixpath.normpath(posixpath.join(today.folder, name.removeprefix(baseline.folder + "/"))): figures
        for name, figures in baseline.files.items()
    }
    if baseline.files.keys() & today.files.keys() or not moved.keys() & today.files.keys():
        return baseline.files
    note(f"no file has the name that it has in the baseline, so `{today.folder}` is compared with `{baseline.folder}`")
    return moved


def _change(file: str, old: Figures | None, new: Figures | None) -> Change | None:
    differences = tuple(_differences(old, new))
    if old is None:
        return None if new is None else Change(file, "new", differences)
    if new is not None:
        for name in new.values.keys() - old.values.keys():
            if new.values[name]:
                note(f"the baseline is too old to have the {name} of {file}, so they are not compared")
    trends = [difference.trend for difference in differences]
    return Change(file, min(trends, key=_WORST_FIRST.index), differences) if trends else None


def _differences(old: Figures | None, new: Figures | None) -> Iterator[Difference]:
    """The figures that differ, of those that the baseline has. With only one side, that is all of them."""
    absent = Figures({}, False)
    old, new = old or absent, new or absent
    for name in old.values or new.values:
        before, after = old.values.get(name), new.values.get(name)
        if before != after or before is None:
            yield Difference(name, before, after, old.is_bound(name), new.is_bound(name))
