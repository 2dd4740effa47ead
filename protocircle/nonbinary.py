"""The paper's ladder over GF(q), for q = 4 and 16: a test of its closing remark.

A symbol is a polynomial over GF(2), written as an integer, so that adding is XOR.
Matrices are dense.
"""

import numpy as np
from numpy.typing import NDArray

from .library import Code, Floats, Integers, check_length, inner, kernel, validate

Symbols = NDArray[np.uint8]

POLYNOMIALS = {4: 0b111, 16: 0b10011}
FLOOR = 1e-12  # of a message's probabilities, so that it can be divided out again
PATIENCE = 10  # iterations in which no fewer checks fail, after which BP ends


def products(q: int) -> Symbols:
    """The multiplication table."""
    if q not in POLYNOMIALS:
        raise ValueError(f"q must be 4 or 16, not {q}")
    table, shifted = np.zeros((q, q), np.uint8), np.arange(q, dtype=np.uint8)
    for bit in range(q.bit_length() - 1):
        table[np.arange(q) >> bit & 1 == 1] ^= shifted
        shifted = np.where(2 * shifted >= q, 2 * shifted ^ POLYNOMIALS[q], 2 * shifted)
    return table


class FieldLadder:
    """A binary ladder's graph and merges, with a random coefficient on every edge.

    A merge adds a multiple of row b into row a. The factors are random too, or all 1 if `plain`.
    """

    def __init__(self, code: Code, q: int, seed: int = 0, plain: bool = False) -> None:
        self.q, self.times, self._code = q, products(q), code
        rng, support = np.random.default_rng(seed), code.mother.toarray()
        self.mother = support * rng.integers(1, q, support.shape, np.uint8)
        factors = rng.integers(1, 2 if plain else q, len(code.merges))
        self.merges = np.column_stack([code.merges, factors])
        roots = np.setdiff1d(np.arange(len(support)), code.merges[:, 1])
        self._sent = np.concatenate([roots, code.merges[::-1, 1]])

    def product(self, H: Symbols, x: Symbols) -> Symbols:
        return np.asarray(np.bitwise_xor.reduce(self.times[H, x], axis=1))

    def _added(self, rows: Symbols, merges: Integers) -> Symbols:
        rows = rows.copy()
        for a, b, factor in merges.tolist():
            rows[a] ^= self.times[factor, rows[b]]
        return rows

    def _applied(self, m: int) -> int:
        check_length(self._code, m)
        return len(self.mother) - validate.integer("m", m, 1, len(self.mother))

    def matrix(self, m: int) -> Symbols:
        """The m checks that the first m symbols of the word give."""
        return self._added(self.mother, self.merges[: self._applied(m)])[self._sent[:m]]

    def encode(self, x: Symbols) -> Symbols:
        return self._added(self.product(self.mother, x), self.merges)[self._sent]

    def syndrome(self, prefix: Symbols) -> Symbols:
        """`matrix(m)` times x. Adding a row a second time takes it out again."""
        checks, m = np.zeros(len(self.mother), np.uint8), len(prefix)
        checks[self._sent[:m]] = prefix
        return self._added(checks, self.merges[self._applied(m) :][::-1])[self._sent[:m]]


def field_bp(H: Symbols, syndrome: Symbols, priors: Floats, iterations: int = 100) -> Floats:
    """Layered BP from (n, q) probabilities to the same. It ends once the checks are met."""
    n, q = priors.shape
    if H.shape != (len(syndrome), n) or max(H.max(), syndrome.max()) >= q:
        raise ValueError(f"H must have {len(syndrome)} rows and {n} columns, of symbols under {q}")
    rows, columns = np.nonzero(H)
    indptr, beliefs = np.searchsorted(rows, np.arange(len(H) + 1)), priors.astype(np.float64)
    moves = products(q)[H[rows, columns]]
    _propagate(indptr, columns.copy(), moves, syndrome, beliefs, iterations)
    return np.asarray(beliefs / beliefs.sum(axis=1, keepdims=True))


@inner
def _hadamard(rows: Floats) -> None:
    """Down the columns, in place. It turns the distribution of a sum into a product."""
    half = 1
    while half < len(rows):
        for low in range(len(rows)):
            if not low & half:
                for k in range(rows.shape[1]):
                    a, b = rows[low, k], rows[low + half, k]
                    rows[low, k], rows[low + half, k] = a + b, a - b
        half *= 2


@inner
def _check(bits: Integers, moves: Symbols, target: int, beliefs: Floats, messages: Floats) -> None:
    """Update one check. `moves[k, v]` is its k-th coefficient times v."""
    degree, q = moves.shape
    terms, others = np.empty((q, degree)), np.empty((q, degree))
    for k in range(degree):
        total = 0.0
        for v in range(q):
            beliefs[bits[k], v] /= messages[k, v]
            total += beliefs[bits[k], v]
        for v in range(q):
            beliefs[bits[k], v] *= 1 / total
            terms[moves[k, v], k] = beliefs[bits[k], v]
    _hadamard(terms)
    for v in range(q):
        forward = backward = 1.0
        for k in range(degree):
            others[v, k], forward = forward, forward * terms[v, k]
        for k in range(degree - 1, -1, -1):
            others[v, k], backward = others[v, k] * backward, backward * terms[v, k]
    _hadamard(others)
    for k in range(degree):
        for v in range(q):
            messages[k, v] = max(others[moves[k, v] ^ target, k], FLOOR)
            beliefs[bits[k], v] *= messages[k, v]


@kernel
def _propagate(
    indptr: Integers, bits: Integers, moves: Symbols, s: Symbols, beliefs: Floats, iterations: int
) -> None:
    messages, fewest, stalled = np.ones(moves.shape), len(s) + 1, 0
    best = np.empty(len(beliefs), np.int64)
    for _ in range(iterations):
        for row in range(len(s)):
            own = slice(indptr[row], indptr[row + 1])
            _check(bits[own], moves[own], s[row], beliefs, messages[own])
        for symbol in range(len(beliefs)):  # argmax along an axis takes seconds to compile
            best[symbol] = beliefs[symbol].argmax()
        failing = 0
        for row in range(len(s)):
            total = s[row]
            for edge in range(indptr[row], indptr[row + 1]):
                total ^= moves[edge, best[bits[edge]]]
            failing += total != 0
        fewest, stalled = (failing, 0) if failing < fewest else (fewest, stalled + 1)
        if not failing or stalled == PATIENCE:
            return
