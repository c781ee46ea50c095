"""`qim explain`, `qim schema`, and the pages that are generated."""

import json
import re
import shlex

import jsonschema
import pytest
import yaml

from qimaera_cli.api.manual.codes import explanations
from qimaera_cli.cli import main
from qimaera_cli.cli.flags import parameters_of

from ..helpers.support import CIRCUITS, ROOT, SHARED, assert_current, qim, report

CODES = explanations()


def test_every_code_is_explained():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "qimaera_cli").rglob("*.py"))
    assert set(re.findall(r'(?:Fault|Diagnostic)\(\s*"([a-z-]+)"', source)) == CODES.keys()


@pytest.mark.parametrize("code", CODES)
def test_the_bad_example_gives_the_code_and_the_good_one_none(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bell.yaml").write_text((CIRCUITS / "bell.yaml").read_text())
    for name in "ab":
        (tmp_path / f"{name}.yaml").write_text("define: {flip: {unitary: X}}")

    def codes(example):
        (tmp_path / "example").write_text(example)
        words = [*CODES[code].run.split(), "example"] if CODES[code].run else shlex.split(example)[1:]
        result = qim(*words, "--json")
        warned = re.findall(r"^warning\[(.*?)\]", result.err, re.M)
        return {each["code"] for each in json.loads(result.out).get("diagnostics", [])}.union(warned)

    assert (codes(CODES[code].bad), codes(CODES[code].good)) == ({code}, set())
    assert CODES[code].summary in qim("explain", f"error[{code}]").out


def test_the_schema_takes_right_files_and_refuses_wrong_shapes():
    schema = json.loads(qim("schema").out)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    paths = [*CIRCUITS.glob("*.yaml"), ROOT / "qimaera_cli/std.yaml", *SHARED.glob("cases/accepted/*.yaml")]
    for path in paths:
        validator.validate(json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")))))
    wrong = [{"gate": []}, {"gates": "H 0"}, {"gates": [{"if": "x"}]}, {"tests": [{"at_most": {"size": 1}}]}]
    wrong += [{"noise": [{"after": "H"}]}, {"noise": [{"readout": [0.1]}]}]
    assert not any(map(validator.is_valid, wrong))
    assert report("schema")["schema"] == schema


def test_the_page_of_codes_is_current():
    lines = ["# Diagnostic codes", "", "`qim explain CODE` prints each of these, and this page is generated from them."]
    for code, each in CODES.items():
        lines += ["", f"## {code}", "", f"{each.summary}. {each.rule}"]
        lines += ["", "Bad:", "", "```text", each.bad + "```", "", "Good:", "", "```text", each.good + "```"]
    assert_current(ROOT / "docs" / "codes.md", "\n".join([*lines, ""]))


def test_the_page_of_flags_is_current():
    lines = ["# Flags", "", "This page is generated from the declarations that `--help` shows."]
    for name in main.COMMANDS:
        command = main.command(name)
        summary, _, example = (part.strip() for part in command.__doc__.partition("Example: "))
        lines += ["", f"## {name}", "", f"{summary} Example: `{example}`", "", "| | |", "|---|---|"]
        for parameter in parameters_of(command):
            spelling = f"{', '.join(parameter.spellings)} {parameter.metavar}".strip()
            cells = [cell.replace("|", "\\|") for cell in (f"`{spelling}`", parameter.explanation)]
            lines.append(f"| {' | '.join(cells)} |")
    assert_current(ROOT / "docs" / "flags.md", "\n".join([*lines, ""]))
