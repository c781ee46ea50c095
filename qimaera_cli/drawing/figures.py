"""Figures of matplotlib, made with no window and no global state. The same figure always gives the same bytes."""

import io
import warnings
from collections.abc import Iterable
from typing import Any

from ..core.extras import requiring

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def new_figure(width: float, height: float, layout: str = "constrained") -> Any:
    """An empty figure. Its size is in inches."""
    with requiring("matplotlib", "a picture in this format"):
        from matplotlib.figure import Figure
    return Figure((width, height), layout=layout)  # type: ignore[arg-type]


def figure_bytes(figure: Any, format: str, dpi: float = 150) -> bytes:
    from matplotlib import rc_context

    data = io.BytesIO()
    with rc_context({"svg.hashsalt": "qim"}), warnings.catch_warnings(action="ignore"):  # of glyphs that a font lacks
        figure.savefig(data, format=format, dpi=dpi, metadata=_UNDATED.get(format))
    return data.getvalue()


def pdf_bytes(figures: Iterable[Any]) -> bytes:
    """A document with a page for each figure. Its fonts are TrueType, as journals ask, so its text can be searched."""
    with requiring("matplotlib", "a picture in this format"):
        from matplotlib import rc_context
        from matplotlib.backends.backend_pdf import PdfPages

    data = io.BytesIO()
    with (
        rc_context({"pdf.fonttype": 42}),
        warnings.catch_warnings(action="ignore"),
        PdfPages(data, metadata=_UNDATED["pdf"]) as document,
    ):
        for figure in figures:
            document.savefig(figure)
    return data.getvalue()
