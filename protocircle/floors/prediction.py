"""From light codewords to a frame error rate."""

import math
from collections import Counter
from collections.abc import Iterable, Sized
from typing import Any

import numpy as np

from ..library import BSC, GaussianChannel


def low_noise(rate: float) -> BSC:
    """A channel on which a floor shows at this rate: its entropy is about a third of the rate."""
    return BSC(float(f"{BSC.from_entropy(min(rate, 1) / 3).p:.2g}"))


def predicted_floor(words: Iterable[Sized], channel: Any) -> float:
    """The frame error rate that these codewords cause even an ideal decoder, at low noise.

    Each word adds the chance that y speaks for x + word more than for x, and half that of a tie.
    BP loses somewhat more, as it may lose every tie, and fails in other ways too.

    >>> from lib import BSC
    >>> round(predicted_floor([[0, 1], [2, 3]], BSC(0.001)), 6)
    0.002
    """
    weights = Counter(map(len, words))
    return min(1.0, math.fsum(count * _confusion(w, channel) for w, count in weights.items()))


def _confusion(weight: int, channel: Any) -> float:
    """The chance that the LLRs of so many bits, each signed by its x, add up to the wrong sign."""
    if isinstance(channel, GaussianChannel):
        return math.erfc(math.sqrt(weight / 2) / channel.sigma) / 2
    if not hasattr(channel, "evidence"):
        raise TypeError(f"channel must be a model such as BSC(0.01), not {channel!r}")
    llrs, chances = channel.evidence()
    certain = np.isposinf(llrs)  # one such bit rules the wrong word out
    # Whole numbers make ties exact. The sums of many values are affordable only on a coarse grid.
    llrs = np.round(np.asarray(llrs)[~certain] * (2**30 if len(llrs) <= 6 else 2**6))
    chances = np.asarray(chances)[~certain]
    totals, masses = np.array([0.0]), np.array([1.0])
    for _ in range(weight):
        totals, place = np.unique(np.add.outer(totals, llrs).ravel(), return_inverse=True)
        masses = np.bincount(place, np.outer(masses, chances).ravel())
    return float(masses[totals < 0].sum() + masses[totals == 0].sum() / 2)
