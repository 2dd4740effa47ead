"""Thresholds on a page: density evolution, a search, and the ranking of a mother's daughters.

A ranking is `{name: threshold}`, with the names that `merged_types` gives.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..library import (
    TARGET,
    Integers,
    Merge,
    Noise,
    as_protograph,
    daughter,
    evolve,
    family,
    screen,
    stability_limit,
)
from . import page, plots
from .estimates import Mean
from .words import listed

Ranking = Mapping[str, float]

# The noise levels at which evolution is drawn, as multiples of the threshold.
AROUND = (0.73, 0.835, 0.94, 0.99, 1.01, 1.095)
LEAST = 1e-3  # they lie around this level if the threshold is lower
TICKS = (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)


def levels_around(threshold: float, highest: float = math.inf) -> list[float]:
    """Six round noise levels, of which the last two are above the threshold if there is room.

    >>> levels_around(0.096)
    [0.07, 0.08, 0.09, 0.095, 0.097, 0.105]
    """
    centre = min(max(threshold, LEAST), highest / 1.11)
    digits = max(3, math.ceil(-math.log10(centre / 50)))  # enough to tell 0.99 from 1.01
    return [round(centre * share, digits) for share in AROUND]


def lead(first: float, second: float, channel: Noise) -> int:
    """+1 if the first threshold is higher, −1 if it is lower, and 0 within their accuracy.

    >>> lead(0.0618, 0.0597, "bsc"), lead(0.8805, 0.881, "gaussian")
    (1, 0)
    """
    return int(np.sign(first - second)) if abs(first - second) > family(channel).accuracy else 0


def caveat(protograph: ArrayLike, threshold: float, channel: Noise) -> str:
    """A warning if this threshold may only mark where the errors become few, and else nothing."""
    types = as_protograph(protograph)
    if len(lone := np.flatnonzero(types.sum(axis=0) == 1)):
        return (
            f"The bits of {listed(f'B{j + 1}' for j in lone)} have degree 1. Such a bit never "
            "tells its check more than its own side information, so that check's messages to "
            "other bits never become certain. That often leaves some errors at any noise. If so, "
            "the strict threshold is 0, and the one given here is only where they fall below one "
            "in a million. Such rare errors spare most short blocks, so a short code can come much "
            "closer to the limit than this threshold suggests."
        )
    if (stable := stability_limit(types, channel)) < threshold:
        return (
            f"Above the stability limit {family(channel).symbol} = {stable:.4f}, paths through "
            "bits of degree 2 keep a few errors alive, so that lower value is the strict threshold."
        )
    return ""


def evolution(
    protograph: ArrayLike,
    levels: Sequence[float],
    sampled: Mapping[float, ArrayLike],
    channel: Noise,
) -> Figure:
    """The bit error rate by iteration at each level, with a dot for the mean of `sampled` runs."""
    symbol, curves = family(channel).symbol, []
    for level in levels:
        first, _ = family(channel).first_density(level, 0.01)
        before = first[: len(first) // 2].sum() + first[len(first) // 2] / 2
        errors = [before, *evolve(protograph, level, channel=channel)[0]]
        curves.append(plots.Curve(f"{symbol} = {level:g}", range(len(errors)), errors))
    figure = plots.lines(curves, "iteration", "bit error rate", xscale="symlog")
    (ax,) = figure.axes
    for line in [*ax.lines, *figure.legends[0].get_lines()]:
        line.set_marker("")
    for runs in sampled.values():
        means = [Mean.of(values) for values in np.transpose(runs)]
        y, half = np.transpose([(mean.value, mean.half) for mean in means])
        ax.errorbar(np.arange(len(y)) + 1, y, half, fmt="k.", linewidth=0.8)
    if errors[-1] < errors[0] / 20:  # even the highest level ends too low for a linear axis
        ax.set(yscale="log", ylim=(TARGET / 10, 1))
    end = 1.1 * ax.dataLim.x1
    ax.set_xticks(TICKS, map(str, TICKS))
    ax.set_xlim(0, end)
    return figure


def progress(
    best: Sequence[float], median: Sequence[float], marks: Mapping[str, float], channel: Noise
) -> Figure:
    """A search's thresholds by generation, against level lines."""
    steps, ends = range(len(best)), [0, max(1, len(best) - 1)]
    curves = [plots.Curve("best member", steps, best), plots.Curve("median member", steps, median)]
    curves += [plots.Curve(label, ends, [level] * 2) for label, level in marks.items()]
    figure = plots.lines(curves, "generation", f"threshold {family(channel).symbol}")
    figure.axes[0].locator_params(axis="x", integer=True)
    return figure


def compared(protographs: Mapping[str, tuple[ArrayLike, float]], channel: Noise) -> None:
    """A table of protographs, each given with its threshold."""
    rows = [
        [name, f"${page.tex(S)}$", ", ".join(map(str, sorted(np.sum(S, axis=0)))), f"{level:.4f}"]
        for name, (S, level) in protographs.items()
    ]
    page.table(["", "protograph", "bit degrees", f"threshold {family(channel).symbol}"], rows)


def rate(mother: Integers, name: str) -> Fraction:
    """The rate of the daughter with this name. Each + in it is one merge."""
    return Fraction(len(mother) - name.count("+"), mother.shape[1])


def rates(mother: Integers, names: Sequence[str]) -> str:
    """The rates of these daughters, in words.

    >>> rates(np.ones((3, 6)), ["A1+A2", "A1+A2+A3"])
    'rates 1/3 and 1/6'
    """
    return f"rate{'s' * (len(names) > 1)} {listed(rate(mother, name) for name in names)}"


def proposition(
    mother: Integers, lifting: int, names: Sequence[str], tested: Sequence[str], holds: bool
) -> str:
    """What a lifting says of Proposition 2. Of its daughters, the `tested` meet the assumptions."""
    if not names:
        same, crossed = np.eye(2, dtype=int), 1 - np.eye(2, dtype=int)
        doubled = np.kron(mother - mother // 2, same) + np.kron(mother // 2, crossed)
        return (
            "This protograph has one type of check, so there are no types to merge, and no "
            "daughter on which to test Proposition 2. Its ladder pairs checks of that one type. "
            "To get two types with the same threshold, lift the protograph itself by 2, as the "
            f"paper does: `{doubled.tolist()}`."
        )
    parts = []
    if tested:
        parts.append(
            f"Both assumptions of Proposition 2 are met at {rates(mother, tested)} of a lifting by "
            f"{lifting}. There **{'' if holds else 'not '}every row has the predicted edges**."
        )
    if crowded := [name for name in names if name not in tested]:
        parts.append(
            f"At {rates(mother, crowded)}, a lifting by {lifting} has merged rows that share a "
            "bit. The second assumption of Proposition 2 fails there, so it predicts nothing. A "
            "larger lifting leaves more room."
        )
    return " ".join(parts)


def peers(ranking: Ranking, name: str) -> list[str]:
    """The ranked daughters that have this one's rate, best first.

    >>> peers({"mother": 0.1, "A1+A2": 0.03, "A1+A3": 0.06}, "A1+A2")
    ['A1+A3', 'A1+A2']
    """
    alike = [other for other in ranking if other.count("+") == name.count("+")]
    return sorted(alike, key=lambda other: -ranking[other])


def favourites(
    mother: Integers, options: Mapping[str, Sequence[Merge]], picks: Sequence[str]
) -> dict[str, Sequence[Merge]]:
    """Of these daughters, the `picks`, and the two at each rate that the estimate puts first."""
    guess = {
        name: screen.bearable(daughter(mother, merges), 100, screen.tables())
        for name, merges in options.items()
    }
    return {name: options[name] for name in guess if name in (*picks, *peers(guess, name)[:2])}


def daughters(
    mother: Integers, ranking: Ranking, stability: Ranking, picks: Sequence[str], channel: Noise
) -> None:
    """A table of daughters, best first at each rate, with the `picks` in bold."""
    noise = family(channel)
    always_stable = stability_limit([[3, 3]], channel)
    rows = [
        [
            rate(mother, name),
            f"**{name}**" if name in picks else name,
            f"{ranking[name]:.4f}",
            f"{stability[name]:.4f}" if stability[name] < always_stable else "none",
            f"{noise.level(float(rate(mother, name))):.4f}",
        ]
        for name in sorted(ranking, key=lambda name: (name.count("+"), -ranking[name]))
    ]
    levels = ["threshold", "stability limit", "noise limit"]
    page.table(["rate", "merged", *(f"{title} {noise.symbol}" for title in levels)], rows)


def standing(mother: Integers, ranking: Ranking, pick: str, channel: Noise) -> str:
    """Sentences on how one daughter fares among the ranked ones of her rate."""
    ranked, symbol = peers(ranking, pick), family(channel).symbol
    best, worst = ranking[ranked[0]], ranking[ranked[-1]]
    text = (
        f"At rate {rate(mother, pick)}, **{pick}** has the threshold {symbol} = {ranking[pick]:.4f}"
    )
    if len(ranked) == 1:
        return f"{text}, and no rival."
    if not lead(best, worst, channel):
        return f"{text}, and the {len(ranked)} daughters that were ranked are too close to tell."
    if lead(best, ranking[pick], channel):
        text += f", but {ranked[0]} does better with {best:.4f}"
    else:
        text += f", and none of the {len(ranked)} that were ranked is measurably better"
    return f"{text}. The worst has {worst:.4f}."


def waste(
    mothers: Mapping[str, Integers], rankings: Mapping[str, Ranking], channel: Noise
) -> Figure:
    """What the best ranked daughter at each rate sends beyond the entropy at her threshold."""
    curves = []
    for label, ranking in rankings.items():
        best = {rate(mothers[label], name): ranking[peers(ranking, name)[0]] for name in ranking}
        rates = sorted(best)
        wasted = [r - family(channel).entropy(best[r]) for r in rates]
        curves.append(plots.Curve(label, [float(r) for r in rates], wasted))
    figure = plots.lines(curves, "rate (bits per source bit)", "rate − H(X|Y) at threshold (bits)")
    figure.axes[0].set_ylim(0, 1.1 * figure.axes[0].dataLim.y1)
    return figure
