"""95% confidence intervals."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


def mean_interval(values: ArrayLike) -> tuple[float, float]:
    """The mean, and the half-width of its interval by Student's t.

    >>> [round(v, 2) for v in mean_interval([1, 2, 3])]
    [2.0, 2.48]
    """
    sample = np.asarray(values, float)
    if sample.size < 2 or not np.isfinite(sample).all():
        return float(sample.mean()), math.inf
    error = sample.std(ddof=1) / math.sqrt(sample.size)
    return float(sample.mean()), float(special.stdtrit(sample.size - 1, 0.975) * error)


def proportion_interval(hits: float, trials: int, stopped: bool = False) -> tuple[float, float]:
    """Clopper and Pearson's interval. `stopped` allows for trials that ended at their last hit.

    >>> [round(v, 4) for v in proportion_interval(0, 100)]
    [0.0, 0.0362]
    """
    low = special.betaincinv(hits, trials - hits + 1, 0.025) if hits > 0 else 0
    high = special.betaincinv(hits + (not stopped), trials - hits, 0.975) if hits < trials else 1
    return float(low), float(high)
