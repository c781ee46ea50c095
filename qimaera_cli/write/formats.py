"""A description, or a checked circuit or program, as the text of a format."""

from collections.abc import Sequence

from ..core.program import Program
from ..core.syntax import Module
from ..core.unitary import Unitary
from ..language.entry import FreeParameter
from .description import module_data
from .documents import as_json, as_yaml
from .qiskit import qiskit_script
from .recover import recovered

DESCRIPTION_FORMATS = {"yaml": as_yaml, "json": as_json}


def module_text(module: Module, format: str) -> str:
    return DESCRIPTION_FORMATS[format](module_data(module)) + "\n"


def body_text(body: Unitary | Program, free: Sequence[FreeParameter], format: str) -> str:
    return qiskit_script(body, free) if format == "qiskit" else module_text(recovered(body, free), format)
