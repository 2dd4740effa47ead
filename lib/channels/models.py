"""Models of a source X and its side information Y."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import validate
from ..validate import ArrayLike, Bits, Floats

Evidence = tuple[Floats, Floats]

_hermite = cache(np.polynomial.hermite_e.hermegauss)


class Channel(Protocol):
    """What a simulation needs from a model. Any object with these members will do."""

    @property
    def entropy(self) -> float:
        """H(X|Y), in bits per source bit."""

    def sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> tuple[Bits, NDArray[Any]]:
        """Draw a source x and its side information y."""

    def llr(self, y: ArrayLike) -> Floats:
        """log P(x=0|y) / P(x=1|y), in the shape of y."""


def binary_entropy(p: float) -> float:
    """H(p) = −p log₂ p − (1−p) log₂(1−p).

    >>> binary_entropy(0.5), round(binary_entropy(0.11), 3)
    (1.0, 0.5)
    """
    p = validate.real("p", p, 0, 1)
    return sum((-q * math.log2(q) for q in (p, 1 - p) if 0 < q < 1), 0.0)


def log_ratio(zero: float, one: float) -> float:
    if zero == one:
        return 0.0
    if zero == 0 or one == 0:
        return math.copysign(math.inf, zero - one)
    return math.log(zero) - math.log(one)


def possible(llrs: ArrayLike, chances: ArrayLike) -> Evidence:
    occurs = np.greater(chances, 0)
    return np.asarray(llrs)[occurs], np.asarray(chances)[occurs]


def inverse(rising: Callable[[float], float], value: float, high: float) -> float:
    """By bisection, as importing SciPy's root finders would double the start-up time."""
    low = 0.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < value else (low, middle)
    return high


@dataclass(frozen=True)
class BSC:
    """A uniform source, seen through a channel that flips each bit with probability `p`.

    >>> BSC(0.1).llr([0, 1]).round(2)
    array([ 2.2, -2.2])
    """

    p: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", validate.real("p", self.p, 0, 1))

    @classmethod
    def from_entropy(cls, entropy: float) -> "BSC":
        """The channel with H(p) = `entropy` and p ≤ 1/2.

        >>> round(BSC.from_entropy(0.5).p, 4)
        0.11
        """
        entropy = validate.real("entropy", entropy, 0, 1)
        if entropy in (0, 1):
            return cls(entropy / 2)
        return cls(inverse(binary_entropy, entropy, 0.5))

    @property
    def entropy(self) -> float:
        """H(X|Y) = H(p)."""
        return binary_entropy(self.p)

    def sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> tuple[Bits, Bits]:
        """Draw a source x and its side information y."""
        x = rng.integers(0, 2, shape, dtype=bool)
        return x.view(np.uint8), (x ^ (rng.random(shape) < self.p)).view(np.uint8)

    def llr(self, y: ArrayLike) -> Floats:
        """log P(x=0|y) / P(x=1|y), in the shape of y."""
        signs = 1 - 2 * validate.bits("y", y).view(np.int8)
        return signs * np.float64(log_ratio(1 - self.p, self.p))

    def evidence(self) -> Evidence:
        """The values of the LLR times 1 − 2x, and their chances. A negative one misleads."""
        return possible(self.llr([0, 1]), [1 - self.p, self.p])


class DiscreteChannel:
    """A source with P(X=1) = `prior`, seen as y = 0, 1, 2, … with the chances `table[x][y]`."""

    def __init__(self, table: ArrayLike, prior: float = 0.5) -> None:
        self.table = rows = validate.numeric("table", table).astype(np.float64)
        self.prior = validate.real("prior", prior, 0, 1)
        if rows.shape[:-1] != (2,) or (rows < 0).any() or not (abs(rows.sum(1) - 1) < 1e-9).all():
            raise ValueError(f"table must be two rows of chances that add up to 1, not {rows}")

    def _joint(self) -> list[tuple[float, float]]:
        """P(x=0, y) and P(x=1, y), for each y."""
        return [((1 - self.prior) * a, self.prior * b) for a, b in self.table.T.tolist()]

    @property
    def entropy(self) -> float:
        """H(X|Y): the entropy of X given each y, weighted by P(y)."""
        return sum((a + b) * binary_entropy(a / (a + b)) for a, b in self._joint() if a + b)

    def sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> tuple[Bits, NDArray[Any]]:
        """Draw a source x and its side information y."""
        y, x = np.divmod(rng.choice(self.table.size, shape, p=np.ravel(self._joint())), 2)
        return x.astype(np.uint8), y

    def llr(self, y: ArrayLike) -> Floats:
        """log P(x=0|y) / P(x=1|y), which includes the source's prior."""
        llrs, seen = np.array([log_ratio(a, b) for a, b in self._joint()]), np.asarray(y)
        if not np.isin(seen, range(len(llrs))).all():
            raise ValueError(f"y must hold whole numbers from 0 to {len(llrs) - 1}")
        return llrs.take(seen.astype(np.intp))

    def evidence(self) -> Evidence:
        """The values of the LLR times 1 − 2x, and their chances: a mixture of BSCs."""
        return possible(np.outer(self.llr(range(len(self._joint()))), [1, -1]), self._joint())


@dataclass(frozen=True)
class AsymmetricChannel(DiscreteChannel):
    """A source with P(X=1) = `prior`, whose 0 flips with probability `p01` and 1 with `p10`.

    >>> round(AsymmetricChannel(0.11, 0.11).entropy, 3)
    0.5
    """

    p01: float
    p10: float
    prior: float = 0.5

    def __post_init__(self) -> None:
        for name in ("p01", "p10", "prior"):
            object.__setattr__(self, name, validate.real(name, getattr(self, name), 0, 1))

    def _joint(self) -> list[tuple[float, float]]:
        """P(x=0, y) and P(x=1, y), for y = 0 and y = 1."""
        zero, one = 1 - self.prior, self.prior
        return [(zero * (1 - self.p01), one * self.p10), (zero * self.p01, one * (1 - self.p10))]

    def sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> tuple[Bits, Bits]:
        """Draw a source x and its side information y."""
        x = rng.random(shape) < self.prior
        y = x ^ (rng.random(shape) < np.where(x, self.p10, self.p01))
        return x.view(np.uint8), y.view(np.uint8)

    def llr(self, y: ArrayLike) -> Floats:
        """log P(x=0|y) / P(x=1|y), which includes the source's prior."""
        return np.array([log_ratio(a, b) for a, b in self._joint()]).take(validate.bits("y", y))


@dataclass(frozen=True)
class GaussianChannel:
    """A uniform source seen as Y = (1 − 2X) + noise of standard deviation `sigma`.

    >>> round(GaussianChannel(0.9787).entropy, 3)
    0.5
    """

    sigma: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "sigma", validate.real("sigma", self.sigma, 1e-100, 1e100))

    @classmethod
    def from_entropy(cls, entropy: float) -> "GaussianChannel":
        """The channel with H(X|Y) = `entropy`. Near 1, σ stops at 64.

        >>> round(GaussianChannel.from_entropy(0.5).sigma, 3)
        0.979
        """
        entropy = validate.real("entropy", entropy, 0, 1)
        return cls(inverse(lambda sigma: cls(sigma).entropy, entropy, 64.0))

    @property
    def entropy(self) -> float:
        """H(X|Y) = E[log₂(1 + exp(−LLR)) | X=0], by Gauss-Hermite quadrature."""
        nodes, weights = _hermite(160)
        cost = np.logaddexp(0, -self.llr(1 + self.sigma * nodes)) / math.log(2)
        return float(weights @ cost / weights.sum())

    def sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> tuple[Bits, Floats]:
        """Draw a source x and its side information y."""
        x = rng.integers(0, 2, shape, dtype=bool).view(np.uint8)
        return x, 1 - 2.0 * x + self.sigma * rng.standard_normal(shape)

    def llr(self, y: ArrayLike) -> Floats:
        """log P(x=0|y) / P(x=1|y) = 2y / σ²."""
        values = validate.numeric("y", y).astype(np.float64)
        if np.isnan(values).any():
            raise ValueError("y holds NaN")
        return values * (2 / self.sigma**2)

    def evidence(self) -> Evidence:
        """Quadrature points and weights for the distribution of the LLR times 1 − 2x."""
        nodes, weights = _hermite(160)
        return self.llr(1 + self.sigma * nodes), weights / weights.sum()
