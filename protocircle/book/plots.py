"""Curves and bars."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from . import style
from .estimates import Mean, Measured


@dataclass
class Curve:
    """`intervals` holds a (low, high) for each point."""

    label: str
    x: ArrayLike
    y: ArrayLike
    intervals: ArrayLike | None = None

    @classmethod
    def of_means(cls, label: str, x: ArrayLike, samples: Sequence[ArrayLike]) -> "Curve":
        """The mean of each sample, with its 95% interval."""
        return cls.of(label, x, [Mean.of(sample) for sample in samples])

    @classmethod
    def of(cls, label: str, x: ArrayLike, estimates: Sequence[Measured]) -> "Curve":
        """Estimates, with their 95% intervals."""
        return cls(label, x, [e.value for e in estimates], [e.interval for e in estimates])


def _looks(labels: Sequence[str]) -> dict[str, dict[str, Any]]:
    others, used, looks = cycle(style.OTHERS), Counter[str](), {}
    for label in dict.fromkeys(labels):
        scheme = next((name for name in style.SCHEMES if label.startswith(name)), None)
        colour, marker = style.SCHEMES[scheme] if scheme else next(others)
        looks[label] = {
            "color": colour,
            "marker": marker,
            "linestyle": style.DASHES[used[colour + marker] % len(style.DASHES)],
            # Hollow squares let a curve show that lies exactly under LDPCA's.
            "markerfacecolor": "none" if (used[colour + marker] + (marker == "s")) % 2 else colour,
            "markersize": 7 if marker in ("s", "*") else 4.5,
            "linewidth": 1.4 if marker else 0.9,
        }
        used[colour + marker] += 1
    return looks


def lines(
    curves: Sequence[Curve] | Mapping[str, Sequence[Curve]],
    xlabel: str,
    ylabel: str,
    *,
    sharey: bool = True,
    zero: bool = False,
    **settings: Any,
) -> Figure:
    """One panel, or one for each title. `settings`, such as `yscale`, go to every panel."""
    titled = curves if isinstance(curves, Mapping) else {"": curves}
    looks = _looks([curve.label for group in titled.values() for curve in group])
    height = 4.2 if len(titled) == 1 else 3.5 if len(titled) == 2 else 2.8
    figure, axes = style.panels(len(titled), height, sharey=sharey)
    handles = {}
    for i, (ax, (title, group)) in enumerate(zip(axes, titled.items(), strict=True)):
        for curve in group:
            x, y = np.asarray(curve.x), np.asarray(curve.y, float)
            y = np.where(np.isfinite(y) & ((y > 0) | (settings.get("yscale") != "log")), y, np.nan)
            look: dict[str, Any] = looks[curve.label] | ({"marker": ""} if len(x) > 40 else {})
            (handles[curve.label],) = ax.plot(x, y, **look)
            if curve.intervals is not None:
                bounds = np.asarray(curve.intervals, float).reshape(-1, 2)
                drawn = np.isfinite(y) & np.isfinite(bounds).all(axis=1)
                ax.vlines(x[drawn], *bounds[drawn].T, color=look["color"], linewidth=0.9)
        if zero:
            ax.axhline(0, color=style.BLACK, linewidth=0.8)
        if not any(np.isfinite(np.asarray(line.get_ydata(), float)).any() for line in ax.lines):
            anchor = np.ravel(group[0].x)[:1] if group else [1]
            ax.plot(anchor, np.ones(len(anchor)), alpha=0)  # an empty logarithmic axis is an error
            ax.text(0.5, 0.5, "nothing to draw in this run", ha="center", transform=ax.transAxes)
        ax.set(xlabel=xlabel, ylabel="" if i % 2 else ylabel, **settings)
        ax.set_title(title, fontsize=10)
        if settings.get("xscale") == "log":
            span = ax.get_xlim()[1] / ax.get_xlim()[0]
            ticks = LogLocator(subs=(1,) if span > 150 else (1, 3) if span > 40 else (1, 2, 5))
            # A narrow axis may hold only one of those ticks.
            ax.xaxis.set_major_locator(ticks if span > 5 else MaxNLocator(4, steps=[1, 2, 5, 10]))
            ax.xaxis.set_major_formatter("{x:g}")
            ax.xaxis.set_minor_locator(NullLocator())
        if ax.get_ylim()[1] > 100 * ax.get_ylim()[0]:
            ax.minorticks_off()  # they would take longer to draw than all the rest
        ax.grid(alpha=0.25)
        ax.spines[["top", "right"]].set_visible(False)
    if any(handles):
        columns = 3 if max(map(len, handles)) < 21 else 2
        figure.legend(
            handles.values(), handles, loc="outside lower center", ncols=columns, frameon=False
        )
    return figure


def chart(data: Mapping[str, Any], xlabel: str, ylabel: str, **settings: Any) -> Figure:
    """`lines` from `{label: {x: y}}`, or from `{title: {label: {x: y}}}` for several panels.

    An x is a number or its text, and a y is a number or an estimate.
    """

    def curve(label: str, points: Mapping[Any, Any]) -> Curve:
        x, y = [float(key) for key in points], list(points.values())
        if all(isinstance(value, Measured) for value in y):
            return Curve.of(label, x, y)
        return Curve(label, x, y)

    def curves(labelled: Mapping[str, Any]) -> list[Curve]:
        return [curve(label, points) for label, points in labelled.items()]

    if any(isinstance(item, Mapping) for group in data.values() for item in group.values()):
        return lines(
            {title: curves(group) for title, group in data.items()}, xlabel, ylabel, **settings
        )
    return lines(curves(data), xlabel, ylabel, **settings)


def beliefs(llr: ArrayLike, x: ArrayLike, reach: float) -> Figure:
    """Each bit's LLR as a bar; one that points the wrong way is orange and hatched."""
    figure, (ax,) = style.panels(1, 2.6)
    values, truth = np.asarray(llr), np.asarray(x)
    bars = ax.bar([f"$x_{{{j + 1}}}$ = {bit}" for j, bit in enumerate(truth)], values)
    for bar, wrong in zip(bars, (values < 0) != truth, strict=True):
        bar.set(facecolor=style.RED if wrong else style.BLUE, hatch="//" if wrong else "")
    ax.axhline(0, color=style.BLACK, linewidth=0.8)
    ax.set(ylim=(-reach, reach), xlabel="source bit and its true value", ylabel="LLR (nats)")
    ax.spines[["top", "right"]].set_visible(False)
    return figure


def outcomes(lengths: ArrayLike, exact: ArrayLike, met: ArrayLike) -> Figure:
    """Which prefixes decode. `exact` and `met` have a row a length, and a column a frame."""
    x, right = np.asarray(lengths), np.asarray(exact)
    kinds = {
        "x recovered": (right, style.SKY),
        "a wrong word meets the syndrome": (np.asarray(met) & ~right, style.BLACK),
    }
    figure, (ax,) = style.panels(1, 3.8)
    for label, (where, colour) in kinds.items():
        row, frame = np.nonzero(where[:, right.argmax(axis=0).argsort()])
        ax.scatter(x[row], frame + 1, 12, colour, marker="|", linewidths=1.8, label=label)
    ax.set(xlabel="length of the prefix (bits)", ylabel="frame, by its minimum rate")
    ax.set_xlim(x[0], min(x[-1], 1.2 * x[right.argmax(axis=0).max()] + 10))
    figure.legend(loc="outside lower center", ncols=2, frameon=False, markerscale=2)
    return figure


def pictures(x: ArrayLike, y: ArrayLike, name: str) -> Figure:
    """A picture, its side information, and the size of their difference."""
    figure, axes = style.panels(3, 2.35)
    error = np.atleast_3d(np.abs(np.asarray(x, float) - np.asarray(y, float))).mean(axis=2)
    for ax, image, title in zip(axes, (x, y), ("X: left view", f"Y: {name}"), strict=False):
        ax.imshow(np.asarray(image), cmap="gray", vmin=0, vmax=255)
        ax.set_title(title, fontsize=10)
    shown = axes[2].imshow(error, cmap="magma", vmin=0, vmax=64)
    axes[2].set_title(f"|X − Y|, mean {error.mean():.1f}", fontsize=10)
    figure.colorbar(shown, axes[2].inset_axes((1.04, 0, 0.04, 1)), label="levels", extend="max")
    for ax in axes:
        ax.set_axis_off()
    return figure
