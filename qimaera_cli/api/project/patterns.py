"""Patterns in the style of `.gitignore`, which pathspec matches."""

import os
import re
import unicodedata
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ...core.diagnostic import Fault, QimError
from ...core.shared_setting import SharedSetting
from ...documents.source import read_bytes
from .folders import absolute, name_within, portable

# pathspec also matches all that is inside a matching folder, whereas git judges each file and folder by its own name.
# No name holds this character, so a pattern and a path that both end in it must match to their ends.
_END = "\0"
_CLASSES = {"alnum": "a-zA-Z0-9", "alpha": "a-zA-Z", "digit": "0-9", "lower": "a-z", "upper": "A-Z", "space": " \t"}
# `re` warns that sets such as `[[]` and `[a--b]` may change their meaning.
_NO_FUTURE_WARNINGS = SharedSetting(lambda: warnings.catch_warnings(action="ignore", category=FutureWarning))

_BAD_PATTERN = Fault("bad-value", "`{text}` is no pattern: {problem}", "write it like `drafts/` or `*.old.yaml`")


class Pattern(NamedTuple):
    """One pattern. With a `folder` it matches the way down from there, and with None it matches a name anywhere."""

    regex: re.Pattern[str]
    folder: str | None
    only_folders: bool
    is_negated: bool

    def matches(self, path: str, is_folder: bool) -> bool:
        if self.only_folders and not is_folder:
            return False
        name = portable(os.path.basename(path)) if self.folder is None else name_within(self.folder, path)
        return bool(name and self.regex.search(name + _END))


def leaves_out(patterns: Sequence[Pattern], path: str, is_folder: bool) -> bool | None:
    """What the last pattern that matches an absolute path says of it, or None if none matches."""
    return next((not pattern.is_negated for pattern in reversed(patterns) if pattern.matches(path, is_folder)), None)


def gitignore_in(folder: str) -> list[Pattern]:
    """The patterns of a folder's `.gitignore`. As in git, a line or a file that cannot be read ignores nothing."""
    path = os.path.join(folder, ".gitignore")
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return []
    patterns = []
    for line in re.split(r"\r?\n", read_bytes(path, path).decode("utf-8-sig", "surrogateescape")):
        with suppress(QimError):
            patterns.append(_pattern(line, folder))
    return patterns


def exclusion(text: str, folder: str) -> Pattern:
    """A pattern of `exclude`. Unlike git's it may start as a path does: with `./`, `../` or the folder's own path."""
    if re.search(r"\\\w", text):
        raise _BAD_PATTERN(text=text, problem="`/` separates folders, on every system")
    negation, rest = ("!", text[1:]) if text.startswith("!") else ("", text)
    if start := re.match(rf"(?:\.\.?/)+|{re.escape(portable(folder))}/", rest):
        return _pattern(f"{negation}/{rest[start.end() :]}", absolute(os.path.join(folder, start[0])), text)
    return _pattern(text, folder)


def _pattern(line: str, folder: str, written: str | None = None) -> Pattern:
    from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern  # a search with no patterns need not wait

    def refused(problem: str) -> QimError:
        return _BAD_PATTERN(text=written or line, problem=problem)

    text = _without_trailing_spaces(unicodedata.normalize("NFC", line))
    glob = text.removeprefix("!").removesuffix("/")
    if not glob or text.startswith("#"):
        raise refused("it names nothing")
    if _ends_in_an_escape(glob):
        raise refused("nothing follows its `\\`")
    try:
        with _NO_FUTURE_WARNINGS.held():
            regex = GitIgnoreSpecPattern(_for_pathspec(glob)).regex
    except (ValueError, re.error):
        regex = None
    if regex is None:
        raise refused("a `[...]` in it is not closed, or holds a range that runs backwards")
    return Pattern(regex, folder if "/" in glob else None, text.endswith("/"), text.startswith("!"))


def _without_trailing_spaces(line: str) -> str:
    stripped = line.rstrip(" ")
    return line[: len(stripped) + 1] if _ends_in_an_escape(stripped) else stripped


def _ends_in_an_escape(text: str) -> bool:
    return (len(text) - len(text.rstrip("\\"))) % 2 == 1


def _for_pathspec(glob: str) -> str:
    """A glob that matches a whole name from its start, without what pathspec lacks or would be slow on."""
    glob = re.sub(r"\[:(\w+):\]", lambda named: _CLASSES.get(named[1], named[0]), glob)
    glob = re.sub(r"(?<!\\)\*{3,}", "**", glob)
    glob = re.sub(r"(?<!\\)\\/", "/", glob)
    if glob.endswith("/**"):
        glob += "/*"
    return "/" + glob.removeprefix("/") + _END
