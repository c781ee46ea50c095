import json
from typing import Annotated

from ...manual.schema import SCHEMA
from ..files import deliver
from ..flags import Flag, Json
from ..terminal import print_json


def run(
    *,
    output: Annotated[str | None, Flag("-o --output", "Write it to this file.", "PATH")] = None,
    as_json: Json = False,
) -> None:
    """Print the JSON Schema of qim's files, for completion in editors.

    Example: qim schema
    """
    if as_json and not output:
        print_json({"schema": SCHEMA})
    else:
        deliver(json.dumps(SCHEMA, indent=2) + "\n", output, as_json)
