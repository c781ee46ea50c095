"""The keyword `plot`: the file to which a job writes its figure."""

from typing import Any

from ...core.extras import requiring
from ...drawing.figures import figure_bytes
from .outputs import picture_format
from .writing import write

_FORMATS = ("png", "svg", "pdf")


def check_plot(path: str | None) -> None:
    """Check the keyword `plot` before the run, so that no work is lost to a bad ending or a missing extra."""
    if path is not None:
        picture_format(path, _FORMATS)
        with requiring("matplotlib networkx", "`--plot`"):
            import matplotlib  # noqa: F401
            import networkx  # noqa: F401


def write_plot(figure: Any, path: str) -> None:
    write(path, figure_bytes(figure, picture_format(path, _FORMATS)))
