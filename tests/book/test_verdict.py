from lib.book import verdict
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
