from typing import Annotated

from ...api.jobs.lsp import lsp
from ..flags import Flag


def run(*, stdio: Annotated[bool, Flag("--stdio", "Changes nothing. Many editors pass it.")] = False) -> int:
    """Run the language server that an editor starts, on standard input and output.

    Example: qim lsp
    """
    return lsp(stdio=stdio)
