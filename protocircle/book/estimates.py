"""Monte Carlo results, small enough to store: a mean or a share, with what gives its interval."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..library import ErrorRates, proportion_interval

FEWEST_ALIKE = 6  # values that are all the same tell a sign, at 95%, only from this many on


def number(value: float, form: str) -> str:
    """With a true minus sign, which a value that rounds to zero does not get."""
    is_zero = format(abs(value), form) == format(0.0, form)
    return format(0.0 if is_zero else value, form).replace("-", "−")


@dataclass(frozen=True)
class Mean:
    """The mean of `count` independent values, and their standard deviation.

    >>> f"{Mean.of([1, 2, 3]):+.1f}".split()
    ['+2.0', '±', '2.5']
    """

    value: float
    deviation: float
    count: int

    @classmethod
    def of(cls, values: ArrayLike) -> "Mean":
        sample = np.asarray(values, float).ravel()
        spread = sample.size > 1 and np.isfinite(sample).all()
        deviation = float(sample.std(ddof=1)) if spread else math.inf
        return cls(float(sample.mean()), deviation, sample.size)

    @property
    def half(self) -> float:
        """The half-width of the 95% interval, by Student's t."""
        quantile = special.stdtrit(max(1, self.count - 1), 0.975)
        return float(quantile * self.deviation / math.sqrt(self.count))

    @property
    def interval(self) -> tuple[float, float]:
        return self.value - self.half, self.value + self.half

    @property
    def few_and_alike(self) -> bool:
        """Whether the values are equal but for rounding, and so few that this may be luck."""
        return self.count < FEWEST_ALIKE and math.isclose(*self.interval)

    def __format__(self, form: str) -> str:
        value = number(self.value, form := form or ".3f")
        if math.isinf(self.value):
            return "no finite mean"
        if self.count < 2:
            return f"{value} (one value, no interval)"
        if self.few_and_alike:
            return f"{value} ({self.count} equal values, no interval)"
        return f"{value}\xa0±\xa0{number(self.half, form.lstrip('+'))}"


@dataclass(frozen=True)
class Share:
    """So many `hits` in `count` independent trials.

    >>> f"{Share(5, 100):.2f}".split()
    ['0.05', '(0.02–0.11)']
    """

    hits: int
    count: int

    @classmethod
    def of(cls, outcomes: ArrayLike) -> "Share":
        """The share of these that are true, or not zero."""
        return cls(int(np.count_nonzero(outcomes)), np.size(outcomes))

    @property
    def value(self) -> float:
        return self.hits / self.count if self.count else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of Clopper and Pearson."""
        return proportion_interval(self.hits, self.count)

    def __format__(self, form: str) -> str:
        return format(Estimate(self.value, *self.interval), form) if self.count else "no trials"


@dataclass(frozen=True)
class Estimate:
    """Any other value with its 95% interval, such as a bit error rate."""

    value: float
    low: float
    high: float

    @property
    def interval(self) -> tuple[float, float]:
        return self.low, self.high

    def __format__(self, form: str) -> str:
        form = form or ".3g"
        return f"{self.value:{form}}\xa0({self.low:{form}}–{self.high:{form}})"


def fer(run: ErrorRates) -> Share:
    """A run's frame error rate."""
    return Share.of(run.bit_errors)


def ber(run: ErrorRates) -> Estimate:
    """A run's bit error rate."""
    return Estimate(run.ber, *run.ber_interval)


Measured = Mean | Share | Estimate
