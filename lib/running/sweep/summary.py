"""A sweep's summary plot: its results against the parameter with the most values."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...book import plots, style
from .table import Row

MAX_PANELS, MAX_CURVES = 4, 12


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _plain(value: Any) -> str:
    """Short, printable text that Matplotlib will not read as a formula."""
    text = str(value).encode("ascii", "replace").decode()
    return " ".join(text.split())[-40:].replace("$", r"\$")


def _is_wide(values: Sequence[float]) -> bool:
    positive = [value for value in values if 0 < value < math.inf]
    return bool(positive) and min(values) >= 0 and max(positive) > 50 * min(positive)


def summary(rows: Sequence[Row], grid: Mapping[str, Sequence[Any]]) -> Figure:
    points = [row.columns() for row in rows if row.error is None]
    fixed = rows[0].parameters if rows else {}
    numbers = {k: None for point in points for k, v in point.items() if _is_number(v)}
    names = [k for k in numbers if k not in fixed and not k.endswith(("_low", "_high"))]
    names = ([name for name in names if f"{name}_low" in numbers] or names)[:MAX_PANELS]
    if not names:
        figure, (ax,) = style.panels(1, 1)
        ax.text(0.5, 0.5, "No point recorded a number (see lib.record).", ha="center")
        ax.axis("off")
        return figure

    varied = [name for name, values in grid.items() if len(values) > 1] or list(grid)
    numeric = [name for name in varied if all(map(_is_number, grid[name]))]
    across = max(numeric or varied, key=lambda name: (name != "seed", len(grid[name])), default="")
    groups = defaultdict(list)
    for point in sorted(points, key=lambda point: point[across]) if numeric else points:
        groups[", ".join(f"{k} = {_plain(point[k])}" for k in varied if k != across)].append(point)

    def curve(label: str, group: Sequence[dict[str, Any]], name: str) -> plots.Curve:
        x = [point[across] if numeric else _plain(point.get(across, "")) for point in group]
        y, low, high = (
            [value if _is_number(value := point.get(name + end)) else math.nan for point in group]
            for end in ("", "_low", "_high")
        )
        return plots.Curve(label, x, np.array(y), np.array([low, high]).T)

    shown = list(groups.items())[:MAX_CURVES]
    panels = {_plain(name): [curve(*group, name) for group in shown] for name in names}
    wide = bool(numeric) and min(grid[across]) > 0 and _is_wide(grid[across])
    scale: dict[str, Any] = {"xscale": "log"} if wide else {}
    figure = plots.lines(panels, across, "", sharey=False, **scale)
    for ax, name in zip(figure.axes, names, strict=True):
        ax.set(title="", ylabel=_plain(name))
        values = [point[name] for point in points if _is_number(point.get(name))]
        if _is_wide(values):  # symlog still shows the points with no error
            ax.set_yscale("symlog", linthresh=min(value for value in values if value > 0))
            ax.set_ylim(bottom=0 if 0 in values else min(values) / 2)
    if len(groups) > MAX_CURVES:
        figure.suptitle(f"The first {MAX_CURVES} of {len(groups)} curves", fontsize=10)
    return figure
