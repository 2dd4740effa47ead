import json

import pytest

from lib.book import Mean, explanations, headlines, of_book, verdict
from lib.book.verdict import FAILS, HOLDS, PARTLY, UNKNOWN


def test_a_claim_needs_its_whole_interval():
    intervals = [(0.1, 0.2), (-0.1, 0.2), (-0.2, -0.1)]
    assert [verdict.exceeds(*pair, 0) for pair in intervals] == [HOLDS, UNKNOWN, FAILS]
    assert verdict.everywhere([HOLDS, UNKNOWN]) == UNKNOWN
    assert verdict.everywhere([HOLDS, FAILS]) == PARTLY


def test_the_ruling_follows_the_measurement():
    def ruling(threshold):
        results = {"S1_threshold": threshold, "limit": 0.11, "winner_threshold": 0.1}
        return verdict.rulings({"02-protographs": results | {"_search": [60, 100, 10]}})

    assert ruling(0.0942)["02-protographs"][0][2] == HOLDS
    assert ruling(0.096)["02-protographs"][0][2].startswith(FAILS)


def study(extra_loss, differences=(1, 1)):
    """Chapter 7b's results, in which each mean has an interval of about ±0.07."""

    def mean(value):
        return Mean(value, 0.1, 10)

    overall = {"saving": mean(0.1), "LDPCA": mean(0.4), "extra_loss": mean(extra_loss)}
    errors = {str(i): {"ber": {"difference": mean(d)}} for i, d in enumerate(differences)}
    variants = {
        "fair": {"alone": {"extra_loss": mean(0)}},
        "order": {"alone": {"extra_loss": mean(1)}},
        "decoder": {"alone": {"extra_loss": mean(1)}, "both": {"extra_loss": mean(0)}},
    }
    cycles = {"Proto-Circle": {"1/4": mean(700)}, "type order, cancel": {"1/4": mean(800)}}
    sizes = {"liftings": 10, "frames": 5, "error_frames": 5}
    codes = dict.fromkeys(("C2", "C3"), {"overall": overall, "errors": errors, "rates": ["0.1"]})
    explained = {"codes": dict.fromkeys(codes, variants), "C1_four_cycles": cycles}
    return {"07b-ldpca": {"liftings": sizes | {"codes": codes}, "explanations": sizes | explained}}


@pytest.mark.parametrize(("extra_loss", "word"), [(0.05, FAILS), (0.27, UNKNOWN), (0.5, HOLDS)])
def test_the_headline_follows_the_interval_over_liftings(extra_loss, word):
    assert [h.verdict for h in headlines(study(extra_loss))] == [word, HOLDS, HOLDS]


def test_one_lost_case_is_named():
    claim = headlines(study(0, differences=(1, -1)))[1]
    assert claim.verdict == PARTLY and "C3 at rate 1" in claim.reason


def test_a_handicap_that_both_share_explains_nothing():
    assert explanations(study(0), "alone") == ["order", "decoder"]
    assert explanations(study(0), "both") == ["order"]


def test_a_builds_results_can_be_judged_instead(tmp_path):
    recorded = {"storage_rate": 0.5, "separate_storage": 0.9, "_kept_a": 1}
    (tmp_path / "results.json").write_text(json.dumps({"01-slepian-wolf": recorded}))
    kept, findings = of_book(str(tmp_path / "results.json"))
    assert kept == {"01-slepian-wolf": {"a": 1}} and headlines(kept) == []
    assert verdict.rulings(findings)["01-slepian-wolf"][0][2] == HOLDS


def test_the_stored_results_decide_every_claim():
    kept, findings = of_book()
    assert len(headlines(kept)) == 5
    assert verdict.rulings(findings).keys() == verdict.JUDGES.keys()
