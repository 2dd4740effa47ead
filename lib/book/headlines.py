"""The claims of the paper's abstract and conclusion, judged by what the chapters kept."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..construction.paper import PRINTED
from .estimates import Mean
from .verdict import ACCURACY, FAILS, HOLDS, LARGE, PARTLY, UNKNOWN, everywhere, exceeds

Kept = Mapping[str, Mapping[str, Any]]
"""The kept results, by chapter and name."""

LIFTINGS = "07b-ldpca"
LARGE_GAIN = ("C2", "C3")  # the codes of the paper's figure of mean rates


@dataclass(frozen=True)
class Headline:
    """A claim, the paper's value and ours, the verdict, and its reason in one sentence."""

    claim: str
    paper: str
    ours: str
    verdict: str
    reason: str


def _above(mean: Mean, bar: float) -> str:
    return exceeds(*mean.interval, bar)


def _listed(items: list[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def _lower_rate(kept: Kept) -> Headline:
    study = kept[LIFTINGS]["liftings"]
    overall = {name: study["codes"][name]["overall"] for name in LARGE_GAIN}
    entropies = list(study["codes"][LARGE_GAIN[0]]["rates"])
    values = [
        f"on {name} it saves {r['saving']:.4f} of {r['LDPCA'].value:.3f} bit, and LDPCA's "
        f"loss is {r['extra_loss']:.1%} larger"
        for name, r in overall.items()
    ]
    verdict = everywhere([_above(r["extra_loss"], LARGE) for r in overall.values()])
    saves = [name for name, r in overall.items() if r["saving"].interval[0] > 0]
    saving = f"There is a saving on {_listed(saves)}" if saves else "No saving is certain"
    size = {
        HOLDS: "LDPCA's loss is larger by more than",
        PARTLY: "on one code only is LDPCA's loss larger by",
        FAILS: "LDPCA's loss is not larger by as much as",
        UNKNOWN: "the intervals leave open whether LDPCA's loss is larger by",
    }[verdict]
    return Headline(
        "It greatly reduces the rate, compared with LDPCA",
        "on C2 and C3, LDPCA has “a much more important rate loss”; the text gives no number",
        f"{'; '.join(values)} (averages over H(p) = {entropies[0]} to {entropies[-1]}; "
        f"{study['liftings']} liftings, with {study['frames']} frames at each entropy)",
        verdict,
        f"{saving}; {size} the {LARGE:.0%} that we take for “much”.",
    )


def _fewer_errors(kept: Kept) -> Headline:
    study = kept[LIFTINGS]["liftings"]
    cases = {
        f"{name} at rate {rate}": _above(errors["ber"]["difference"], 0)
        for name, code in study["codes"].items()
        for rate, errors in code["errors"].items()
    }
    better, worse, open_ = (
        [case for case, verdict in cases.items() if verdict == wanted]
        for wanted in (HOLDS, FAILS, UNKNOWN)
    )
    reason = "Each interval over the liftings is in Proto-Circle's favour."
    if worse:
        reason = f"LDPCA makes fewer errors on {_listed(worse)}."
    elif open_:
        reason = f"LDPCA is nowhere ahead, but the interval includes zero on {_listed(open_)}."
    return Headline(
        "It beats LDPCA for every code and at every rate",
        f"a lower bit error rate in all {len(cases)} cases below the mother's rate",
        f"lower in {len(better)}, higher in {len(worse)} and undecided in {len(open_)} "
        f"({study['liftings']} liftings, {study['error_frames']} frames each, "
        "at one noise level for each rate)",
        everywhere(list(cases.values())),
        reason,
    )


def _fewer_cycles(kept: Kept) -> Headline:
    study, printed = kept[LIFTINGS]["explanations"], PRINTED["C1_four_cycles"]
    ours = study["C1_four_cycles"]["Proto-Circle"]
    theirs = study["C1_four_cycles"]["type order, cancel"]
    claimed = [rate for rate in ours if printed["proto-circle"][rate] < printed["ldpca"][rate]]
    verdicts = {}
    for rate in ours:
        (our_low, our_high), (their_low, their_high) = ours[rate].interval, theirs[rate].interval
        verdicts[rate] = exceeds(their_low - our_high, their_high - our_low, 0)
    fewer = [rate for rate, verdict in verdicts.items() if verdict == HOLDS]
    return Headline(
        "It leaves fewer short cycles",
        "4-cycles in C1 against LDPCA's: "
        + "; ".join(
            f"{printed['proto-circle'][rate]} against {printed['ldpca'][rate]} at rate {rate}"
            for rate in ours
        ),
        "; ".join(f"{ours[rate]:.0f} against {theirs[rate]:.0f}" for rate in ours)
        + f" ({study['liftings']} liftings)",
        everywhere([verdicts[rate] for rate in claimed]),
        f"The paper has fewer at the rates {_listed(claimed)}, and we have fewer at "
        f"{_listed(fewer) if fewer else 'no rate for certain'}.",
    )


def _best_thresholds(kept: Kept) -> Headline:
    found = kept["03-proposition-2"]["verdict"]
    picks = dict(zip(("3/8", "1/4"), found["_picks"].items(), strict=False))
    beaten = [rate for rate, (_, (its, best)) in picks.items() if its < best - ACCURACY]
    reason = "Proposition 2 gives each daughter's protograph, so the merges can be ranked"
    if not found["proposition_2"]:
        verdict, reason = FAILS, "A daughter's protograph was not the one of Proposition 2."
    elif beaten:
        verdict, reason = PARTLY, f"{reason}, but the paper's is not the best at {_listed(beaten)}."
    else:
        verdict, reason = HOLDS, f"{reason}, and the paper's come first."
    return Headline(
        "It optimises the threshold at each rate",
        "the best merges of S₁′ are "
        + "; ".join(f"{pick} at rate {rate}" for rate, (pick, _) in picks.items()),
        "their thresholds are "
        + "; ".join(
            f"{its:.4f}, where the best is {best:.4f}" for _, (its, best) in picks.values()
        ),
        verdict,
        reason,
    )


def _one_codeword(kept: Kept) -> Headline:
    prefixes = kept["05-incremental-codeword"]["verdict"]["prefixes"]
    found = kept["06-anchor-rates"]["verdict"]
    steps = [f"1/{round(1 / step)} on {name}" for name, step in found["_steps"].items()]
    return Headline(
        "One codeword serves every rate",
        "the rates 1/2, 3/8, 1/4 and 1/8, and those between them in steps of one bit",
        f"rates from {found['lowest_rate']:.3g} to {found['highest_rate']:.3g}, "
        f"in steps of {_listed(steps)}",
        HOLDS if prefixes else UNKNOWN,
        f"Each of the {prefixes} prefixes that we tried gave the syndrome of its own matrix.",
    )


_JUDGES: list[tuple[Callable[[Kept], Headline], list[str]]] = [
    (_lower_rate, [LIFTINGS]),
    (_fewer_errors, [LIFTINGS]),
    (_fewer_cycles, [LIFTINGS]),
    (_best_thresholds, ["03-proposition-2"]),
    (_one_codeword, ["05-incremental-codeword", "06-anchor-rates"]),
]


def headlines(kept: Kept) -> list[Headline]:
    """The claims whose chapters have kept results, with the weightiest first."""
    return [judge(kept) for judge, chapters in _JUDGES if all(map(kept.get, chapters))]


def explanations(kept: Kept, setting: str) -> list[str]:
    """The variants of LDPCA whose loss is much larger than Proto-Circle's, on both codes.

    The `setting` is "alone" if only LDPCA has the variant's handicap, and "both" if Proto-Circle
    shares it. A row order or a mother is LDPCA's own in either.
    """
    codes = kept[LIFTINGS]["explanations"]["codes"]

    def is_large(effects: Mapping[str, Any]) -> bool:
        effect = effects.get(setting, effects["alone"])
        return _above(effect["extra_loss"], LARGE) == HOLDS

    variants = codes[LARGE_GAIN[0]]
    return [v for v in variants if all(is_large(codes[name][v]) for name in LARGE_GAIN)]
