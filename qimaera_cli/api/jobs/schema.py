"""`schema`: the JSON Schema of qim's files."""

import json
from typing import NamedTuple

from ...checker.recognise import is_ours
from ...core.diagnostic import Source
from ..arguments import USAGE, Path
from ..files.guard import guarding
from ..files.outputs import output_path
from ..files.writing import replaced_text, write
from ..manual.schema import SCHEMA, Schema
from ..reports import Report
from ..running import job


class _Schema(NamedTuple):
    schema: Schema
    output: str
    path: str | None


class SchemaReport(Report, _Schema):
    """The `schema` as a dictionary, its text as `output`, and the `path` that it was written to, if any."""

    _not_shown = ("schema", "output")


@job
def schema(*, output: Path | None = None) -> SchemaReport:
    """The JSON Schema of the files that qim reads, as `qim schema` gives it. `output` is a file to write.

    >>> qim.schema().schema["title"]
    'A qim circuit, program, graph, Hamiltonian, noise model or device'
    """
    path = output_path(output)
    text = json.dumps(SCHEMA, indent=2) + "\n"
    if path is not None:
        with guarding({"-o": path}):
            _refuse_to_replace_input(path)
            write(path, text.encode())
    return SchemaReport(json.loads(text), text, path)  # a copy, which the caller may change


def _refuse_to_replace_input(path: str) -> None:
    old_text = replaced_text(path)
    if old_text and is_ours(Source(path, old_text)):
        problem = f"`-o {path}` would overwrite a circuit, a graph, a Hamiltonian, a noise model or a device"
        raise USAGE(problem=problem, remedy="write to another file, such as `qim.schema.json`")
