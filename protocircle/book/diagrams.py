"""Set-ups, graphs and matrices."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from numpy.typing import ArrayLike
from scipy import sparse

from ..library import Code
from . import style

Layer = tuple[Sequence[str], str]
"""The labels of a row of nodes, and their marker."""


def setups() -> Figure:
    """Coding with one side information, and with one of several."""
    figure, axes = style.panels(2, 1.7, columns=1)
    cases = [
        ("(a) one side information", "rate $R$", "$Y$", "encoder"),
        (
            "(b) one of several side informations",
            "prefix, rate $R_t$",
            r"$Y^{(t)} \in \{Y^{(1)}, \dots, Y^{(T)}\}$",
            "encoder\nstores rate $Q$",
        ),
    ]
    box = {"boxstyle": "round,pad=0.5", "facecolor": "#E3F1FA", "edgecolor": style.BLUE}
    for ax, (title, rate, side, encoder) in zip(axes, cases, strict=True):
        ax.set(xlim=(0, 10), ylim=(-1.5, 0.8))
        ax.set_title(title, fontsize=10, loc="left")
        ax.axis("off")
        stops = [(0.3, 0, "$X$"), (2.6, 0, encoder), (7.2, 0, "decoder"), (9.6, 0, r"$\hat X$")]
        texts = [
            ax.text(x, y, text, ha="center", va="center", bbox=box if i in (1, 2) else {"alpha": 0})
            for i, (x, y, text) in enumerate([*stops, (7.2, -1.25, side)])
        ]
        for a, b in [(0, 1), (1, 2), (2, 3), (4, 2)]:
            arrow = {"arrowstyle": "->", "patchA": texts[a].get_bbox_patch()}
            arrow["patchB"] = texts[b].get_bbox_patch()
            ax.annotate("", texts[b].get_position(), texts[a].get_position(), arrowprops=arrow)
        ax.text(5.1, 0.15, rate, ha="center")
    return figure


def _layers(ax: Axes, layers: Sequence[Layer], links: Sequence[ArrayLike], marked: Any) -> None:
    """Rows of nodes, from the top. `links[k]` has a row for each node of layer k + 1."""
    places = [(np.arange(len(labels)) + 0.5) / len(labels) for labels, _ in layers]
    for level, link in enumerate(map(np.asarray, links)):
        for i, j in zip(*np.nonzero(link), strict=True):
            strong = level == len(links) - 1 and i in marked
            for copy in range(link[i, j]):  # parallel edges bow apart
                edge = FancyArrowPatch(
                    (places[level][j], -level),
                    (places[level + 1][i], -level - 1),
                    arrowstyle="-",
                    connectionstyle=f"arc3,rad={0.18 * (copy - (link[i, j] - 1) / 2)}",
                    color=style.RED if strong else style.GREY,
                    linewidth=1.8 if strong else 0.9,
                )
                ax.add_patch(edge)
    for level, (labels, marker) in enumerate(layers):
        colour = "#E3F1FA" if marker == "o" else "#FCEFD0"
        heights = np.full(len(labels), -level)
        ax.scatter(places[level], heights, 330, colour, marker=marker, edgecolors="k", zorder=2)
        for place, label in zip(places[level], labels, strict=True):
            ax.text(place, -level, f"${label}$", ha="center", va="center", fontsize=9)
    ax.set(xlim=(0, 1), ylim=(0.75 - len(layers), 0.25))
    ax.axis("off")


def names(letter: str, count: int) -> list[str]:
    """Labels for nodes, such as x₁, x₂, …, in LaTeX."""
    return [f"{letter}_{{{i + 1}}}" for i in range(count)]


def graphs(
    titled: Mapping[str, tuple[Sequence[Sequence[str]], Sequence[ArrayLike]]],
    columns: int = 3,
    marked: Sequence[int] = (),
) -> Figure:
    """Tanner graphs, each given as its layers' labels and the matrices between the layers.

    Bits are circles and checks squares. The edges of the `marked` last checks stand out.
    """
    depth = max(len(labels) for labels, _ in titled.values())
    figure, axes = style.panels(len(titled), 0.2 + depth, columns)
    for ax, (title, (labels, links)) in zip(axes, titled.items(), strict=True):
        _layers(ax, [(row, "s" if i else "o") for i, row in enumerate(labels)], links, marked)
        ax.set_title(title, fontsize=10)
    return figure


def ring(bits: int) -> Figure:
    """Bits of degree 2 and their checks, in a circle."""
    figure, (ax,) = style.panels(1, 2.6)
    places = np.exp(2j * np.pi * np.arange(2 * bits + 1) / (2 * bits))
    ax.plot(places.real, places.imag, color=style.RED, linewidth=2)
    for i, place in enumerate(places[:-1]):
        letter, shape, colour = ("u", "s", "#FCEFD0") if i % 2 else ("x", "o", "#E3F1FA")
        ax.plot(place.real, place.imag, shape, markersize=22, color=colour, markeredgecolor="k")
        ax.text(place.real, place.imag, f"${letter}_{{{i // 2 + 1}}}$", ha="center", va="center")
    ax.set(aspect=1, xlim=(-1.25, 1.25), ylim=(-1.25, 1.25))
    ax.set_axis_off()
    return figure


def matrices(titled: Mapping[str, Any], block: int = 0, height: int = 0) -> Figure:
    """The ones of sparse matrices, one above another; a line follows every `block` rows."""
    sizes = [max(H.shape[0], height) for H in titled.values()]
    width = max(H.shape[1] for H in titled.values())
    inches = 5.6 * sum(sizes) / width + 0.85 * len(sizes)
    figure = Figure(figsize=(style.WIDTH, inches), layout="constrained")
    axes = figure.subplots(len(sizes), squeeze=False, height_ratios=sizes).flat
    for ax, size, (title, H) in zip(axes, sizes, titled.items(), strict=True):
        ones = sparse.coo_matrix(H)
        ax.scatter(ones.col, ones.row, max(1, (330 / width) ** 2), style.BLUE, marker="s", lw=0)
        if block:
            frame = {"color": style.GREY, "linewidth": 0.5}
            ax.hlines(
                np.arange(block, H.shape[0] + 1, block) - 0.5, -0.5, H.shape[1] - 0.5, **frame
            )
            ax.vlines(
                np.arange(block, H.shape[1] + 1, block) - 0.5, -0.5, H.shape[0] - 0.5, **frame
            )
        ax.set(xlim=(-0.5, width - 0.5), ylim=(size - 0.5, -0.5), xlabel="column", ylabel="row")
        ax.locator_params(integer=True)
        ax.set_title(title, fontsize=10)
    return figure


def codeword(code: Code, m: int) -> Figure:
    """The codeword's three parts, with a prefix of m bits marked, over that prefix's checks."""
    figure = Figure(figsize=(style.WIDTH, 5.2), layout="constrained")
    strip, ax = figure.subplots(2, height_ratios=[1, 12])
    ends = [0, code.min_length, code.mother.shape[0], code.length]
    parts = {"lowest-rate checks": style.ORANGE, "bits of C′": style.SKY, "revealed": style.PINK}
    for start, stop, (label, colour) in zip(ends, ends[1:], parts.items(), strict=False):
        strip.axvspan(start, stop, color=colour, label=label)
    strip.axvspan(m, code.length, color="white", alpha=0.75)
    strip.axvline(m, color=style.BLACK)
    strip.set(xlim=(0, code.length), yticks=[], xlabel="position in the codeword (bits)")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    ones = code.matrix(m).tocoo()
    ax.scatter(ones.col, ones.row, max(1, (240 / code.n) ** 2), style.BLUE, marker="s", lw=0)
    ax.set(xlim=(-1, code.n), ylim=(code.length, -1), xlabel="source bit", ylabel="check")
    return figure


def messages(titled: Mapping[str, tuple[str, Mapping[str, float]]]) -> Figure:
    """Steps of BP, each given as a node's label and the LLR on the edge to each neighbour.

    The last edge carries what the node sends, and the others what it hears. A label that begins
    with c is a check's, one that begins with x is a bit's, and any other gets no outline.
    """
    figure, axes = style.panels(len(titled), 2.3)
    looks = {"c": ("s", "#FCEFD0"), "x": ("o", "#E3F1FA")}
    for ax, (title, (centre, edges)) in zip(axes, titled.items(), strict=True):
        *senders, receiver = edges
        heights = np.linspace(1, -1, len(senders))
        places = {name: (-1.0, height) for name, height in zip(senders, heights, strict=True)}
        places |= {centre: (0.0, 0.0), receiver: (1.0, 0.0)}
        for name, place in places.items():
            if name[0] in looks:
                marker, colour = looks[name[0]]
                ax.scatter(*place, 520, colour, marker=marker, edgecolors="k")
            ax.text(*place, f"${name}$", ha="center", va="center")
        for name, llr in edges.items():
            start, end = (centre, name) if name == receiver else (name, centre)
            colour = style.BLUE if name == receiver else style.BLACK
            arrow = {"arrowstyle": "->", "shrinkA": 14, "shrinkB": 14, "color": colour}
            ax.annotate("", places[end], places[start], arrowprops=arrow)
            x, y = places[name]
            across, up = (x / 2 + 0.08, 0.8 * y) if y else (0.55 * x, 0.13)
            text = f"{llr:+.2f}".replace("-", "−")
            ax.text(across, up, text, ha="center", va="center", color=colour)
        ax.set(xlim=(-1.3, 1.3), ylim=(-1.35, 1.35))
        ax.set_title(title, fontsize=10)
        ax.axis("off")
    return figure


def unrolled(protograph: ArrayLike, root: int, depth: int) -> Figure:
    """The tree around a bit of type `root` in an endless lifting, `depth` edges deep."""
    edges = np.asarray(protograph)  # a column for each type in the current layer
    nodes: list[tuple[int, int | None]] = [(root, None)]  # a node's type, and its parent's
    layers: list[Layer] = [([f"B_{root + 1}"], "o")]
    links = []
    for level in range(depth):
        children, parents = list[tuple[int, int | None]](), []
        for place, (kind, parent) in enumerate(nodes):
            for child, count in enumerate(edges[:, kind]):
                onward = count - (child == parent)
                children += [(child, kind)] * onward
                parents += [place] * onward
        letter, marker = ("B", "o") if level % 2 else ("A", "s")
        layers.append(([f"{letter}_{kind + 1}" for kind, _ in children], marker))
        links.append(np.eye(len(nodes), dtype=int)[parents])
        nodes, edges = children, edges.T
    figure, (ax,) = style.panels(1, 0.6 * len(layers))
    _layers(ax, layers, links, ())
    ax.set_ylim(0.6 - len(layers), 0.4)
    return figure
