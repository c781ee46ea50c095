"""A picture as PNG, painted by matplotlib."""

from typing import Any

from ..core import limits
from .figures import figure_bytes, new_figure
from .shapes import Box, Line, Picture

_SHARPNESS = 2.0  # pixels for a point
_MOST_PIXELS = 2**26
_LONGEST_SIDE = 2**15
_A_SHAPE = 500  # units of work
_ANCHORS = {"start": "left", "middle": "center", "end": "right"}


def as_png(picture: Picture) -> bytes:
    width, height, shapes = picture
    limits.WORK.check(_A_SHAPE * len(shapes), "this drawing as PNG, which SVG would hold,")
    scale = min(_SHARPNESS, (_MOST_PIXELS / width / height) ** 0.5, _LONGEST_SIDE / max(width, height))
    if scale < 0.5:
        raise limits.FIXED(what="this drawing is too large to read as PNG", remedy="write SVG, or change `--width`")
    figure = new_figure(width / 72, height / 72, "none")
    from matplotlib.lines import Line2D
    from matplotlib.patches import Circle, FancyBboxPatch
    from matplotlib.transforms import Affine2D

    place = Affine2D().scale(1 / width, -1 / height).translate(0, 1) + figure.transFigure
    for shape in shapes:
        common: dict[str, Any] = {"transform": place, "zorder": 1}
        if isinstance(shape, Line | Box):
            common |= {"linewidth": 1.2, "linestyle": (0, (4, 2.5)) if shape.dashed else "-"}
        if isinstance(shape, Line):
            figure.add_artist(Line2D(*zip(*shape.points, strict=True), color=shape.colour, **common))
        elif isinstance(shape, Box):
            common |= {"facecolor": shape.fill or "none", "edgecolor": shape.colour}
            if shape.width == shape.height == 2 * shape.radius:  # matplotlib's round corners are not arcs of a circle
                figure.add_artist(Circle((shape.x + shape.radius, shape.y + shape.radius), shape.radius, **common))
            else:
                style = f"round,pad=0,rounding_size={shape.radius}"
                figure.add_artist(FancyBboxPatch(shape[:2], shape.width, shape.height, style, **common))
        else:
            font = {"family": ["DejaVu Sans Mono", "DejaVu Sans"], "size": shape.size, "color": shape.colour}
            y = shape.y + 0.35 * shape.size
            figure.text(shape.x, y, shape.text, ha=_ANCHORS[shape.anchor], parse_math=False, transform=place, **font)
    return figure_bytes(figure, "png", 72 * scale)
