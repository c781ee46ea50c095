"""The cases that define the language."""

from fractions import Fraction

import pytest
import yaml

from .support import SHARED, assert_distribution, errors, marked, qim, report


def cases(folder):
    paths = sorted((SHARED / "cases" / folder).glob("*"))
    return pytest.mark.parametrize("path", paths or [None], ids=lambda path: path.name if path else "absent")


def assert_own_probabilities_hold(path):
    for test in yaml.load(path.read_text(), yaml.BaseLoader).get("tests", []):
        if "probabilities" in test:
            settings = [f"--set={name}={value}".replace("'", "") for name, value in test.get("set", {}).items()]
            start = ["--input", test["input"]] if "input" in test else []
            found = report("simulate", path, "--exact", *settings, *start)["probabilities"]
            wanted = {key: float(Fraction(value)) for key, value in test["probabilities"].items()}
            assert_distribution({key: found.get(key, 0) for key in wanted}, wanted)


@cases("accepted")
def test_accepted(shared, path):
    assert qim("check", path, "--strict").code == 0
    assert_own_probabilities_hold(path)


@cases("rejected")
def test_rejected(shared, path):
    assert errors("check", path) == marked(path.read_text())
    assert qim("check", path).code == 1
    if not path.name.startswith("all_sizes_"):
        assert errors("simulate", path) == marked(path.read_text())
