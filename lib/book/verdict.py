"""The paper's supporting claims, judged by what the chapters recorded."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ..construction.paper import PRINTED
from ..intervals import proportion_interval

Results = Mapping[str, Any]
Ruling = tuple[str, str, str]
"""What the paper says, what was measured, and the verdict."""

HOLDS, FAILS, PARTLY = "holds", "does not hold", "holds in part"
UNKNOWN = "cannot be told at this sample size"
ACCURACY = 0.0005  # of a threshold
LARGE = 0.25  # a "much larger" loss is at least this share larger: a generous reading


def _holds(condition: bool) -> str:
    return HOLDS if condition else FAILS


def exceeds(low: float, high: float, bar: float) -> str:
    """Whether a quantity with this confidence interval is above `bar`."""
    return HOLDS if low > bar else FAILS if high < bar else UNKNOWN


def everywhere(verdicts: Sequence[str]) -> str:
    """The verdict on "in all of these cases"."""
    if FAILS in verdicts:
        return PARTLY if HOLDS in verdicts else FAILS
    return UNKNOWN if UNKNOWN in verdicts else HOLDS


def kind(verdict: str) -> str:
    """Which of the four verdicts this is, without its remark."""
    return next(k for k in (PARTLY, HOLDS, FAILS, UNKNOWN) if verdict.startswith(k))


def _storage(r: Results) -> Iterator[Ruling]:
    yield (
        "One incremental codeword stores the largest rate, not the sum",
        f"Q = {r['storage_rate']:.3f} for three users, against {r['separate_storage']:.3f}",
        _holds(r["storage_rate"] < r["separate_storage"]),
    )


def _protographs(r: Results) -> Iterator[Ruling]:
    printed, ours = PRINTED["S1_threshold"], r["S1_threshold"]
    yield (
        f"The threshold of S₁ is {printed}",
        f"{ours:.4f}",
        HOLDS if abs(ours - printed) <= 2 * ACCURACY else f"{FAILS}: off by {ours - printed:+.3f}",
    )
    yield (
        f"The limit at rate 1/2 is p = {PRINTED['limit_at_half_rate']}",
        f"{r['limit']:.4f}",
        _holds(round(r["limit"], 2) == PRINTED["limit_at_half_rate"]),
    )
    yield (
        "Differential evolution (V = 60, L = 100) finds a protograph as good as S₁",
        "{:.4f} with V = {}, L = {}, d_max = {}".format(r["winner_threshold"], *r["_search"]),
        HOLDS if r["winner_threshold"] >= ours - ACCURACY else UNKNOWN,
    )


def _proposition_2(r: Results) -> Iterator[Ruling]:
    yield (
        "Proposition 2: S₂ = S₁→₂ S₁",
        "checked on lifted matrices, with disjoint supports as assumption 2; "
        f"{'each' if r['_counterexamples'] else 'not each'} assumption is needed",
        _holds(r["proposition_2"]),
    )
    for rate, (pick, (ours, best)) in zip(("3/8", "1/4"), r["_picks"].items(), strict=False):
        yield (
            f"The best merge of S₁′ at rate {rate} is {pick}",
            f"its threshold is {ours:.4f}; the best is {best:.4f}",
            _holds(ours >= best - ACCURACY),
        )
    yield (
        "S_opt2 is an optimised protograph",
        f"its threshold is {r['S_opt2_threshold']:.4f}; "
        f"the regular (3,6) code's is {r['regular_threshold']:.4f}",
        _holds(r["S_opt2_threshold"] > r["regular_threshold"]) + " at rate 1/2",
    )


def _cycles(r: Results) -> Iterator[Ruling]:
    printed = PRINTED["C1_four_cycles"]
    for rate, (ours, _) in r["_table"]["proto-circle"].items():
        theirs, lost = r["_table"]["ldpca"][rate]
        claimed = printed["proto-circle"][rate] / printed["ldpca"][rate]
        if ours / theirs <= claimed * 1.1:
            verdict = HOLDS + (", and more" if ours / theirs < claimed / 1.1 else "")
        else:
            verdict = f"{PARTLY}: fewer, by a smaller margin" if ours < theirs else FAILS
        yield (
            f"Table I at rate {rate}: {printed['proto-circle'][rate]} 4-cycles against LDPCA's "
            f"{printed['ldpca'][rate]}, a ratio of {claimed:.2f}",
            f"{ours} against {theirs}, a ratio of {ours / theirs:.2f}; LDPCA cancels {lost} edges",
            verdict,
        )


def _codeword(r: Results) -> Iterator[Ruling]:
    yield (
        "Proposition 1: a full-rank intermediate matrix has a set C′",
        f"found for each of {r['full_rank']} random full-rank matrices",
        HOLDS if r["full_rank"] else UNKNOWN,
    )
    yield "The example has four valid sets C′", str(r["valid_sets"]), _holds(r["valid_sets"] == 4)
    yield (
        "The d − 1 rule gives back the mother's syndrome",
        f"rebuilt at each of {r['prefixes']} prefixes",
        HOLDS if r["prefixes"] else UNKNOWN,
    )


def _anchors(r: Results) -> Iterator[Ruling]:
    yield (
        "S₁′ is a lift of S₁, with the same threshold",
        f"{r['extended_threshold']:.4f} and {r['S1_threshold']:.4f}",
        _holds(r["is_lift"] and abs(r["extended_threshold"] - r["S1_threshold"]) < ACCURACY),
    )


def _simulations(r: Results) -> Iterator[Ruling]:
    for name in ("C1", "C2", "C3"):
        shares = {
            key.split()[-1]: proportion_interval(wins, wins + losses)
            for key, (wins, losses) in r["_duels"].items()
            if key.startswith(name)
        }
        yield (
            f"{name} has fewer errors than LDPCA at every rate below its mother's",
            "of the frames that one of them loses, it wins "
            + "; ".join(f"{a:.0%} to {b:.0%} at {rate}" for rate, (a, b) in shares.items()),
            everywhere([exceeds(*share, 0.5) for share in shares.values()]),
        )
    for name in ("C2", "C3"):
        savings, gaps = r["_savings"][name], r["_gaps"][name]
        yield (
            f"{name} needs a lower mean rate than LDPCA at every p",
            "at H(p) = 0.1 to 0.4 it saves " + "; ".join(f"{m:+.4f} ± {h:.4f}" for m, h in savings),
            everywhere([exceeds(m - h, m + h, 0) for m, h in savings]),
        )
        shares = {i: ((m - h) / gaps[i], (m + h) / gaps[i]) for i, (m, h) in enumerate(savings)}
        yield (
            f"On {name}, LDPCA's loss against the entropy is much larger",
            "at those points it is larger by "
            + "; ".join(f"{low:.0%} to {high:.0%}" for low, high in shares.values()),
            everywhere([exceeds(*share, LARGE) for share in shares.values()]),
        )
    mean, half = r["_rateless"]
    yield (
        "A rateless code from a low rate does poorly",
        f"it needs {mean:.3f} ± {half:.3f} bit more than C3",
        exceeds(mean - half, mean + half, 0),
    )
    yield (
        "A word that meets the syndrome may be wrong",
        "that came first in {} of {} frames".format(*r["_fooled"]),
        HOLDS if r["_fooled"][0] else UNKNOWN,
    )


def _non_binary(r: Results) -> Iterator[Ruling]:
    def savings(rival: int) -> str:
        return "; ".join(
            "{:+.3f} ± {:.3f} over GF({})".format(*both[rival], q)
            for q, both in r["_savings"].items()
        )

    yield (
        "The method generalises easily to non-binary codes",
        f"Proposition 2 and C′ hold unchanged, checked at {r['prefixes']} prefixes. For each bit "
        f"of the source it saves {savings(0)} against plain accumulation, and {savings(1)} against "
        "binary ladders on bit planes",
        _holds(r["proposition_2"] and r["prefixes"] > 0),
    )


JUDGES: dict[str, Callable[[Results], Iterator[Ruling]]] = {
    "01-slepian-wolf": _storage,
    "02-protographs": _protographs,
    "03-proposition-2": _proposition_2,
    "04-proto-circle": _cycles,
    "05-incremental-codeword": _codeword,
    "06-anchor-rates": _anchors,
    "07-simulations": _simulations,
    "13-non-binary": _non_binary,
}


def rulings(results: Mapping[str, Results]) -> dict[str, list[Ruling]]:
    """The rulings of each chapter that has results."""
    return {name: list(judge(results[name])) for name, judge in JUDGES.items() if name in results}
