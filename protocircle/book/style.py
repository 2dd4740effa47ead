"""One look for every figure. The colours are Okabe and Ito's, safe for colour-blind readers."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine as Layout

BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PINK, SKY, GREY, BLACK = "#CC79A7", "#56B4E9", "#777777", "#000000"
WIDTH = 6.4

# A curve whose label begins with a scheme's name takes its colour and marker.
SCHEMES = {
    "Proto-Circle": (BLUE, "o"),
    "This code": (BLUE, "o"),
    "LDPCA": (RED, "s"),
    "Standard LDPCA": (ORANGE, "D"),
    "Rate-1 accumulator": (ORANGE, "D"),
    "Non-regular accumulator": (GREEN, "^"),
    "Mended": (GREEN, "^"),
    "Weighted": (PINK, "<"),
    "Polished": (GREEN, "v"),
    "Cyclic": (ORANGE, "D"),
    "Cycle-only": (SKY, "v"),
    "Rateless": (PINK, "P"),
    "Exhaustive": (GREY, "X"),
    "Joint design": (BLACK, "*"),
    "Guided cuts": (BLUE, "o"),
    "Cascade": (RED, "s"),
    "Guessing": (BLUE, "o"),
    "Polar": (RED, "s"),
    "Limit": (GREY, ""),
}
OTHERS = [(GREEN, "h"), (PINK, "<"), (ORANGE, ">"), (SKY, "p"), (GREY, "d"), (BLACK, "x")]
DASHES = ["-", "--", ":", "-."]


def panels(count: int, height: float, columns: int = 2, **shared: Any) -> tuple[Figure, list[Axes]]:
    """A figure of the page's width, with `count` panels that are `height` inches high."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(WIDTH, height * rows), layout=Layout(hspace=0.1))
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]
