"""A description, or a checked circuit or program, as the text of a format."""

from collections.abc import Sequence

from ..core.limits import room_for_recursion
from ..core.program import Program
from ..core.syntax import Module
from ..core.unitary import Unitary
from ..language.entry import FreeParameter
from .description import module_data
from .documents import as_json, as_yaml
from .qasm2 import qasm2_text
from .qasm3 import qasm3_text
from .qiskit import qiskit_script
from .recover import recovered

DESCRIPTION_FORMATS = {"yaml": as_yaml, "json": as_json}


def module_text(module: Module, format: str) -> str:
    return DESCRIPTION_FORMATS[format](module_data(module)) + "\n"


def body_text(body: Unitary | Program, free: Sequence[FreeParameter], format: str) -> tuple[str, list[str]]:
    """The text, and notes on anything that the format leaves out."""
    with room_for_recursion():
        if format == "qasm2":
            return qasm2_text(body)
        if format in DESCRIPTION_FORMATS:
            return module_text(recovered(body, free), format), []
        return {"qasm3": qasm3_text, "qiskit": qiskit_script}[format](body, free), []
