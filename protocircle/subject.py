"""The code that a chapter is about: one of the paper's, or the reader's own."""

import json
import os
import re
import warnings
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .formats import load_code
from .library import (
    LOWEST,
    MAX_EXACT,
    NAMES,
    Code,
    Family,
    Integers,
    Merge,
    as_protograph,
    best_chain,
    build_code,
    family,
    ldpca,
    proto_circle,
    reveal_order,
    validate,
)

SEED = 1  # of a reader's code, which is then the same in every chapter
LENGTH = 512  # about the bits of a reader's code, if no lifting is given
FEWEST_CHECKS = 8
CHAINS = "PROTOCIRCLE_CHAINS"  # in the environment: the chain that a site has found, for its pages
LABELS = {
    "proto-circle": "Proto-Circle",
    "ldpca": "LDPCA, as loaded",
    "weighted": "Weighted merges",
}


@dataclass(frozen=True, eq=False)
class Subject:
    """A code to study on a channel. It is `given`, or else lifted from `protograph` on first use.

    `protograph` is None for a file that names none, and `is_papers` says that the code is C1, C2
    or C3 as shipped.
    """

    name: str
    protograph: Integers | None
    lifting: int
    channel: str | Family
    given: Code | None = None

    @classmethod
    def of(
        cls,
        code_name: str,
        protograph: ArrayLike | None = None,
        lifting: int | None = None,
        channel: str | Family = "bsc",
    ) -> "Subject":
        """A lifting of `protograph`; or the named code, lifted anew if there is a `lifting`."""
        family(channel)
        if protograph is None:
            # A site has told its reader of any notice already, and a warning would fail the page.
            with warnings.catch_warnings(action="ignore" if CHAINS in os.environ else None):
                code = load_code(code_name)
            types = protograph_of(code)
            if lifting is None or (types is not None and lifting * types.shape[1] == code.n):
                _check_size(f"code_name {code_name!r}", code.mother.shape[0])
                lifting = code.mother.shape[0] // (1 if types is None else len(types))
                return cls(code_name, types, lifting, channel, code)
            if types is None:
                raise ValueError(f"lifting needs a protograph, and {code_name} names none")
            name = f"{code_name} lifted by {lifting}"
        else:
            types, name = as_protograph(protograph), "your code"
            if len(types) >= types.shape[1]:
                raise ValueError(
                    "protograph must have fewer rows (check types) than columns (bit types), "
                    f"but has shape {types.shape}"
                )
        least = max(int(types.max()), -(-FEWEST_CHECKS // len(types)))
        if lifting is None:
            lifting = max(LENGTH // types.shape[1], 4 * least)
        lifting = validate.integer("lifting", lifting, least, validate.MAX_LENGTH // types.shape[1])
        return cls(name, types, lifting, channel)

    @property
    def is_papers(self) -> bool:
        return self.name in NAMES[:3]

    @property
    def title(self) -> str:
        """The name, for Markdown."""
        return escaped(self.name)

    @property
    def noise(self) -> Family:
        return family(self.channel)

    @cached_property
    def chain(self) -> list[Merge]:
        """The merges of check types, from the mother's rate down."""
        if self.protograph is None:
            return []
        if self.given is not None and self.given.info.get("chain"):
            return [(a, b) for a, b in self.given.info["chain"]]
        if self.chain_key in (known := json.loads(os.environ.get(CHAINS, "{}"))):
            return [(a, b) for a, b in known[self.chain_key]]
        return best_chain(self.protograph, self.channel, avoid_rings=True)

    @property
    def chain_key(self) -> str:
        """All that the search for a chain depends on."""
        return repr((np.asarray(self.protograph).tolist(), self.channel))

    def suits(self, chapter: int) -> bool:
        """Chapters 2, 3 and 7 need a protograph of a rate below 1, and 7 needs our merges too."""
        is_lifted = self.protograph is not None and self.types < self.protograph.shape[1]
        if chapter == 7:
            return is_lifted and self.scheme == "Proto-Circle"
        return is_lifted or chapter not in (2, 3)

    def require(self, chapter: int) -> None:
        if not self.suits(chapter):
            needs = "a protograph of a rate below 1" + ", merged by Proto-Circle" * (chapter == 7)
            raise ValueError(f"chapter {chapter} cannot follow {self.name}, as it needs {needs}")

    @cached_property
    def code(self) -> Code:
        """The ladder. A file's code gets merges and revealed bits if it has none."""
        if self.given is None:
            assert self.protograph is not None
            return build_code(
                self.protograph,
                self.lifting,
                seed=SEED,
                chain=self.chain,
                min_length=self._min_length,
            )
        mother, merges, reveals = self.given.mother, self.given.merges, self.given.reveals
        if len(merges) and self.given.length >= self.given.n:
            return self.given
        if not len(merges):
            merges = proto_circle(mother, self.types, self.chain, self._min_length, SEED)
        if self.given.length < self.given.n:
            reveals = reveal_order(mother)
        return Code(mother, merges, reveals, self.given.info)

    @property
    def scheme(self) -> str:
        """What chose the ladder's merges, as a curve's label."""
        if self.given is None or not len(self.given.merges):
            return "Proto-Circle"
        return LABELS.get(str(self.given.info.get("scheme")), "The code's own merges")

    @cached_property
    def ldpca(self) -> Code:
        """LDPCA on the same mother, through its rows in order, with the same revealed bits."""
        code = self.code
        return Code(code.mother, ldpca(range(code.mother.shape[0]), code.min_length), code.reveals)

    @property
    def types(self) -> int:
        """The number of check types. A matrix without a protograph has one."""
        return 1 if self.protograph is None else len(self.protograph)

    @property
    def first_round(self) -> tuple[Integers, Integers]:
        """The rows of the two types that are merged first; with one type, its two halves."""
        rows = np.arange(self.code.mother.shape[0])
        if not self.chain:
            return rows[: len(rows) // 2], rows[-(len(rows) // 2) :]
        a, b = self.chain[0]
        return rows.reshape(self.types, -1)[a], rows.reshape(self.types, -1)[b]

    @property
    def anchors(self) -> dict[str, int]:
        """Up to three lengths below the mother's, by their rates.

        They are anchor rates, or below the last of those, what each further round of merges leaves.
        """
        checks = self.code.mother.shape[0]
        lengths = [checks - k * self.lifting for k in range(len(self.chain) + 1)]
        while len(lengths) < 4:
            lengths.append(-(-lengths[-1] // 2))
        lengths = sorted({max(m, self.code.min_length) for m in lengths[1:]}, reverse=True)
        spread = [lengths[0], lengths[len(lengths) // 2], lengths[-1]]
        return {self.rate(m): m for m in spread}

    def rate(self, length: int) -> str:
        """The rate of a prefix, as a simple fraction if it is one."""
        rate = Fraction(length, self.code.n)
        return str(rate) if rate.denominator <= 64 else f"{float(rate):.3g}"

    @property
    def recipe(self) -> str:
        """The call that gives the ladder."""
        if self.given is not None and self.code is not self.given:
            return f"Subject.of({self.name!r}, channel={self.channel!r}).code"
        if self.given is not None or self.protograph is None:
            return f"lib.load_code({self.name!r})"
        return (
            f"lib.build_code({self.protograph.tolist()}, {self.lifting}, seed={SEED}, "
            f"chain={self.chain}, min_length={self._min_length})"
        )

    @property
    def description(self) -> str:
        """A sentence that tells the reader what is measured."""
        m, n = self.code.mother.shape
        origin = "one of the paper's codes" if self.is_papers else "as loaded"
        if self.given is None:
            origin = f"a lifting by {self.lifting} with the seed {SEED}"
        elif self.code is not self.given:
            origin = "with the merges or revealed bits that it lacked"
        return (
            f"This run is about **{self.title}**, {origin}: a mother of {m} checks on {n} bits. "
            f"The side information comes through a {self.noise.name}. {self.rule}"
        ).strip()

    @property
    def rule(self) -> str:
        """How the merges of types were chosen, if this run had a choice."""
        if self.given is not None or self.protograph is None or self.types < 3:
            return ""
        rule = "Each merge of types has the best threshold"
        if self.types > MAX_EXACT:
            rule = (
                f"While more than {MAX_EXACT} types are left, a quick estimate chooses which to "
                "merge, and may miss the best. Each later merge has the best threshold"
            )
        if 2 in self.protograph.sum(axis=0):
            rule += " of those that close the fewest rings of bits of degree 2"
        return f"{rule}."

    @property
    def _min_length(self) -> int:
        if self.given is not None:
            m, n = self.given.mother.shape
        else:
            assert self.protograph is not None
            m, n = (types * self.lifting for types in self.protograph.shape)
        return int(max(1, min(n // LOWEST, m // 8)))


def escaped(name: str) -> str:
    """A file's name, with nothing in it that Markdown takes for markup.

    >>> escaped("*mine*.npz")
    '&#42;mine&#42;.npz'
    """
    return re.sub(r"[][\\`*_{}<>|$&~]", lambda sign: f"&#{ord(sign[0])};", name)


def protograph_of(code: Code) -> Integers | None:
    """The protograph that a code's `info` names, if the mother has its shape."""
    try:
        types = as_protograph(code.info["protograph"])
    except (KeyError, ValueError, TypeError):
        return None
    lifting = code.n // types.shape[1]
    return types if code.mother.shape == (len(types) * lifting, types.shape[1] * lifting) else None


def _check_size(name: str, checks: int) -> None:
    if checks < FEWEST_CHECKS:
        raise ValueError(f"{name} has {checks} checks, and a chapter needs {FEWEST_CHECKS} or more")
