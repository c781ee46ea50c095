"""Pictures as PNG and as PDF, painted by matplotlib."""

from collections.abc import Sequence
from typing import Any

from ..core import limits
from .figures import figure_bytes, new_figure, pdf_bytes
from .shapes import STROKE_WIDTH, Line, Picture, Shape, Text

_POINTS_PER_INCH = 72
_PIXELS_PER_POINT = 2.0
_LEAST_PIXELS_PER_POINT = 0.5  # below this, labels cannot be read
_MOST_PIXELS = 2**26
_LONGEST_SIDE = 2**15
_SHAPE_WORK = 500  # units of work
_SHAPES_PER_PAGE = 10  # an empty page takes as long as this many shapes
_DASHES = (0, (4, 2.5))
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def as_png(picture: Picture) -> bytes:
    width, height, shapes = picture
    limits.WORK.check(_SHAPE_WORK * len(shapes), "this drawing as PNG, which SVG would hold,")
    scale = min(_PIXELS_PER_POINT, (_MOST_PIXELS / width / height) ** 0.5, _LONGEST_SIDE / max(width, height))
    if scale < _LEAST_PIXELS_PER_POINT:
        raise limits.FIXED(what="this drawing is too large to read as PNG", remedy="write SVG, or change `--width`")
    return figure_bytes(_figure(picture), "png", _POINTS_PER_INCH * scale)


def as_pdf(pages: Sequence[Picture]) -> bytes:
    shapes = sum(len(page.shapes) + _SHAPES_PER_PAGE for page in pages)
    limits.WORK.check(_SHAPE_WORK * shapes, "this drawing as PDF, which SVG would hold,")
    return pdf_bytes(map(_figure, pages))


def _figure(picture: Picture) -> Any:
    width, height, shapes = picture
    figure = new_figure(width / _POINTS_PER_INCH, height / _POINTS_PER_INCH, "none")
    from matplotlib.transforms import Affine2D

    from_top_left = Affine2D().scale(1 / width, -1 / height).translate(0, 1) + figure.transFigure
    for shape in shapes:
        _paint(figure, shape, from_top_left)
    return figure


def _paint(figure: Any, shape: Shape, transform: Any) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Circle, FancyBboxPatch

    if isinstance(shape, Text):
        font = {"family": ["DejaVu Sans Mono", "DejaVu Sans"], "size": shape.size, "color": shape.colour}
        alignment = _ALIGNMENTS[shape.anchor]
        figure.text(shape.x, shape.baseline, shape.text, ha=alignment, parse_math=False, transform=transform, **font)
        return
    style: dict[str, Any] = {
        "transform": transform,
        "zorder": 1,  # the same for all, so that they are painted in order
        "linewidth": STROKE_WIDTH,
        "linestyle": _DASHES if shape.dashed else "-",
    }
    if isinstance(shape, Line):
        xs, ys = zip(*shape.points, strict=True)
        figure.add_artist(Line2D(xs, ys, color=shape.colour, **style))
        return
    style |= {"facecolor": shape.fill or "none", "edgecolor": shape.colour}
    if shape.width == shape.height == 2 * shape.radius:  # matplotlib's round corners are not arcs of a circle
        figure.add_artist(Circle((shape.x + shape.radius, shape.y + shape.radius), shape.radius, **style))
    else:
        corners = f"round,pad=0,rounding_size={shape.radius}"
        figure.add_artist(FancyBboxPatch((shape.x, shape.y), shape.width, shape.height, corners, **style))
