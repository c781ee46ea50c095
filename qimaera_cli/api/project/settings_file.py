"""The reader of `qim.toml`, and of `[tool.qim]` in `pyproject.toml`."""

import os
import re
from collections.abc import Sequence

from ...core.diagnostic import Fault, Findings, QimError, Source, Span, suggest
from ...documents.source import read_source
from ...documents.toml import parse_toml, tokens_from_key
from .folders import absolute
from .patterns import Pattern, exclusion
from .settings import OWN_FILE, ProjectSettings

_EXAMPLES = {"exclude": 'exclude = ["drafts"]', "strict": "strict = true", "device": 'device = "line:5"'}
_TABLE = ("tool", "qim")
_STARTS_OUR_TABLE = r"""(?m)^[\[ \t"']*+tool[ \t"']*+\.[ \t"']*+qim(?![\w-])"""
_VALUE, _FIRST_ITEM = 2, 3  # tokens after a key

_UNKNOWN_KEY = Fault("unknown-key", "`{key}` is not a setting", "{remedy}")
_WRONG_TYPE = Fault("type-mismatch", "`{key}` must be {wanted}", "write it like `{example}`")


def read_settings(path: str) -> ProjectSettings | None:
    """The settings in a file, or None for a `pyproject.toml` that has none. One error holds all that is wrong."""
    if os.path.basename(path) == OWN_FILE:
        source = read_source(path)
        return _settings(source, (), parse_toml(source))
    try:
        source = read_source(path)
        tools = parse_toml(source).get("tool")
    except QimError as error:
        span = error.diagnostics[0].span
        if span and re.search(_STARTS_OUR_TABLE, span.source.text):
            raise
        return None  # its faults are another tool's to report
    if not isinstance(tools, dict) or "qim" not in tools:
        return None
    return _settings(source, _TABLE, tools["qim"])


def _settings(source: Source, keys: Sequence[str], table: object) -> ProjectSettings:
    if not isinstance(table, dict):
        raise _WRONG_TYPE(tokens_from_key(source, keys)[0], key="tool.qim", wanted="a table", example="[tool.qim]")
    findings = Findings()
    settings = ProjectSettings(source.name, os.path.dirname(absolute(source.name)))
    for key, value in table.items():
        try:
            settings = _with_setting(settings, key, value, tokens_from_key(source, [*keys, key]))
        except QimError as error:
            findings.record(error)
        if len(findings) > len(_EXAMPLES):  # each costs a pass over the text
            break
    findings.raise_any()
    return settings


def _with_setting(settings: ProjectSettings, key: str, value: object, spans: Sequence[Span]) -> ProjectSettings:
    def place(token: int) -> Span:
        return spans[min(token, len(spans) - 1)]

    def wrong_type(wanted: str, token: int = _VALUE) -> QimError:
        return _WRONG_TYPE(place(token), key=key, wanted=wanted, example=_EXAMPLES[key])

    match key:
        case "strict":
            if not isinstance(value, bool):
                raise wrong_type("true or false")
            return settings._replace(strict=value)
        case "device":
            if not isinstance(value, str) or not value.strip():
                raise wrong_type("a path or a shape")
            return settings._replace(device=value, device_span=place(_VALUE))
        case "exclude":
            if not isinstance(value, list):
                raise wrong_type("a list of patterns")
            patterns: list[Pattern] = []
            for index, text in enumerate(value):
                token = _FIRST_ITEM + 2 * index
                if not isinstance(text, str):
                    raise wrong_type("a list of patterns, each in quotes", token)
                try:
                    patterns.append(exclusion(text, settings.folder))
                except QimError as error:
                    raise error.at(place(token)) from None
            return settings._replace(exclude=tuple(patterns))
        case _:
            raise _UNKNOWN_KEY(spans[0], key=key, remedy=_remedy_for(key, value))


def _remedy_for(key: str, value: object) -> str:
    if key in _TABLE and isinstance(value, dict):
        return f"in `{OWN_FILE}` the settings stand at the top, under no heading"
    return suggest(key, _EXAMPLES, "the settings are `exclude`, `strict` and `device`")
