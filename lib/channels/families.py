"""Families of channels, along which a threshold is sought or a curve is drawn."""

import math
import re
from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from .. import validate
from ..validate import Floats
from . import models
from .models import BSC, AsymmetricChannel, DiscreteChannel, Evidence, GaussianChannel, inverse

REACH = 16.0  # the largest LLR on the grid of density evolution


@dataclass(frozen=True)
class Family:
    """Channels that one number sets: their noise `level`, which is written `symbol`.

    `model(level)` is a `Channel` that has `evidence()`. Its entropy must rise with the level, from
    0 to `highest`. All else follows from that, and a subclass may replace it by closed forms.

    >>> def smudge(e):  # erases a share e of the bits, and flips a tenth as many
    ...     return DiscreteChannel([[1 - 1.1 * e, e, e / 10], [e / 10, e, 1 - 1.1 * e]])
    >>> round(Family("smudging channel", "e", smudge, highest=0.8).level(0.5), 3)
    0.315
    """

    name: str
    symbol: str
    model: Callable[[float], Any]
    highest: float = 1.0
    precision: float = 5e-4  # of a bisection, as a share of the LLR grid's step
    accuracy: float = 3e-4  # of a threshold, on the finest grid
    scale: str = "log"  # of an axis of levels

    @property
    def ceiling(self) -> float:
        """The largest H(X|Y), to three digits. It is below 1 for a biased source."""
        return float(f"{self.entropy(self.highest):.3g}")

    def at(self, entropy: float) -> Any:
        """The channel with this H(X|Y)."""
        level = self.level(entropy)
        if abs((nearest := self.entropy(level)) - entropy) > 1e-3:
            raise ValueError(f"H(X|Y) stops at {nearest:.3f} on the {self.name}, not {entropy:g}")
        return self.model(level)

    def level(self, entropy: float) -> float:
        """The level of that channel; or `highest`, if the family never reaches this entropy."""
        if self.model is BSC or self.model is GaussianChannel:
            return float(astuple(self.model.from_entropy(entropy))[0])
        entropies = [self.entropy(self.highest * k / 8) for k in range(9)]
        if min(np.diff(entropies)) < -1e-9 or entropies[0] >= entropies[-1]:
            raise ValueError(f"{self.name}: the entropy must rise up to highest={self.highest:g}")
        return inverse(self.entropy, validate.real("entropy", entropy, 0, 1), self.highest)

    def entropy(self, level: float) -> float:
        return float(self.model(level).entropy if level else round(self.model(1e-99).entropy, 12))

    def like(self, p: float) -> float:
        """The level that has the entropy of a BSC with this p."""
        return p if self.model is BSC else self.level(models.binary_entropy(p))

    def first_density(self, level: float, step: float) -> tuple[Floats, float]:
        """The LLR's density on a grid, and the step. A value between two points is split."""
        llrs, chances = self._evidence(level)
        top = math.ceil(REACH / step)
        distances = np.subtract.outer(np.arange(-top, top + 1), np.clip(llrs / step, -top, top))
        return (np.maximum(1 - abs(distances), 0) * chances).sum(axis=1), step

    def stability(self, growth: float) -> float:
        """The level at which `growth` times the Bhattacharyya parameter is 1, or `highest`."""
        return inverse(self._bhattacharyya, 1 / growth if growth > 1 else math.inf, self.highest)

    def _bhattacharyya(self, level: float) -> float:
        llrs, chances = self._evidence(level)
        return float(chances @ np.exp(-llrs / 2))

    def _evidence(self, level: float) -> Evidence:
        model = self.model(validate.real(self.symbol, level, 0, self.highest))
        llrs, chances = models.possible(*model.evidence())
        validate.real("the sum of the chances in evidence()", chances.sum(), 1 - 1e-6, 1 + 1e-6)
        return llrs, chances


class _Symmetric(Family):
    def first_density(self, level: float, step: float) -> tuple[Floats, float]:
        """Two spikes, on a grid that holds them exactly."""
        p = validate.real("p", level, 1e-6, 0.499999)
        llr = math.log((1 - p) / p)
        place = math.ceil(llr / step)
        step = max(llr / place, step / 2)  # near p = 1/2 an exact grid would be too fine to afford
        place, top = round(llr / step), math.ceil(REACH / step)
        density = np.zeros(2 * top + 1)
        density[top + place] += 1 - p
        density[top - place] += p
        return density, step

    def stability(self, growth: float) -> float:
        return (1 - math.sqrt(1 - 1 / growth**2)) / 2


class _Gaussian(Family):
    def first_density(self, level: float, step: float) -> tuple[Floats, float]:
        """A bell, with the mean 2/σ² and the deviation 2/σ."""
        from scipy.special import ndtr  # slow to import

        sigma = validate.real("sigma", level, 1e-6, 1e6)
        top = math.ceil(REACH / step)
        borders = (np.arange(-top, top) + 0.5) * step
        return np.diff(ndtr(borders * sigma / 2 - 1 / sigma), prepend=0, append=1), step

    def stability(self, growth: float) -> float:
        return 1 / math.sqrt(2 * math.log(growth)) if growth > 1 else math.inf


Noise = str | Family  # a family, or its name
FAMILIES = {
    "bsc": _Symmetric("BSC", "p", BSC, 0.5),
    "gaussian": _Gaussian("Gaussian channel", "σ", GaussianChannel, 64.0, 2e-3, 1e-3, "linear"),
    "bec": Family("BEC", "ε", lambda e: DiscreteChannel([[1 - e, e, 0], [0, e, 1 - e]])),
}


def family(channel: Noise) -> Family:
    """A family, by name. In `asymmetric-0.2-3`, P(X=1) is 0.2, a 0 flips with p, and a 1 with 3p.

    >>> round(family("gaussian").level(0.5), 3)
    0.979
    """
    if isinstance(channel, Family):
        return channel
    if found := re.fullmatch(r"asymmetric-(0\.0*[1-9]\d*)-(\d+\.?\d*)", str(channel)):
        prior, ratio = map(float, found.groups())
        name = f"binary channel with P(X=1) = {prior:g} and flip chances p and {ratio:g}p"
        return Family(name, "p", lambda p: AsymmetricChannel(p, ratio * p, prior), 1 / (1 + ratio))
    if not isinstance(channel, str) or channel not in FAMILIES:
        names = "bsc or gaussian, bec, or asymmetric-PRIOR-RATIO with a prior between 0 and 1"
        raise ValueError(f"channel must be {names}, not {channel!r}")
    return FAMILIES[channel]
