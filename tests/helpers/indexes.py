"""Holding qim to a case of an index, such as `cases/faults/index.json`.

`run` is a pipe of `qim` commands, which runs in the index's folder; the last gets `--json`. The case holds if the
report has all of `expect` (to 1e-5, or `tolerance`; `exit` is 0 unless given), is within `at_most`, has the texts of
`contains` and none of `lacks`, and does not match `never`. With `or_refused` a clear error holds too, from the
command named if one is. With `or_note`, so does a note on standard error with that word.
"""

import json
import shlex

import pytest


def matches(actual, wanted, tolerance):
    if isinstance(wanted, dict):
        return isinstance(actual, dict) and all(matches(actual.get(key), wanted[key], tolerance) for key in wanted)
    if isinstance(wanted, list) and any(isinstance(each, dict) for each in wanted):
        return len(actual) == len(wanted) and all(
            matches(*pair, tolerance) for pair in zip(actual, wanted, strict=True)
        )
    if isinstance(wanted, bool | str) or wanted is None:
        return actual == wanted
    return actual == pytest.approx(wanted, abs=tolerance)


def is_within(actual, bound):
    return all(is_within(actual[key], bound[key]) for key in bound) if isinstance(bound, dict) else actual <= bound


def assert_case_holds(case, qim):
    """`qim` runs one command, as `support.qim` does."""
    commands = [shlex.split(command) for command in case["run"].split("|")]
    commands[-1].append("--json")
    text = ""
    for words in commands:
        result = qim(*words, stdin=text)
        is_refusal = result.code in (1, 2, 3) and ("error[" in result.err or '"severity": "error"' in result.out)
        if is_refusal and case.get("or_refused") in (True, words[0]):
            return
        assert result.code == 0 or words is commands[-1], result
        text = result.out
    report = json.loads(result.out) | {"exit": result.code}
    if result.code == 0 and "or_note" in case and case["or_note"] in result.err:
        return
    tolerance = case.get("tolerance", 1e-5)
    if "never" in case:
        assert not matches(report, case["never"], tolerance), report
    else:
        assert matches(report, {"exit": 0} | case.get("expect", {}), tolerance), report
    assert is_within(report, case.get("at_most", {}))
    shown = report.get("output", result.out)  # a written file, without JSON's escapes
    assert [part for part in case.get("contains", ()) if part not in shown] == []
    assert [part for part in case.get("lacks", ()) if part in shown] == []
