from itertools import combinations, product

import numpy as np
import pytest

import lib
from lib.protographs import daughter
from lib.protographs.density import bisect
from lib.protographs.search import COARSE, best_chain, challenge, differential_evolution


def test_best_chain_takes_the_daughter_with_the_best_threshold():
    mother = [[1, 2, 0], [0, 1, 1], [2, 0, 2]]
    scores = {pair: lib.threshold(daughter(mother, [pair])) for pair in combinations(range(3), 2)}
    chain = best_chain(mother)
    assert chain[0] == max(scores, key=scores.get)
    assert daughter(mother, chain).tolist() == [np.sum(mother, axis=0).tolist()]
    assert best_chain([[3, 3]]) == []


def test_a_challenger_scores_only_if_it_wins():
    assert challenge(np.array([[3, 3]]), 0.08) == pytest.approx(0.084, abs=0.001)
    assert challenge(np.array([[3, 3]]), 0.09) == 0
    assert challenge(np.array([[3, 0]]), 0) == 0


def test_differential_evolution_finds_the_optimum_of_a_small_space(monkeypatch):
    best = max(bisect(np.array([row]), 0, COARSE) for row in product((2, 3, 4), repeat=2))
    runs = []
    for threads in "12":
        monkeypatch.setenv("PROTOCIRCLE_THREADS", threads)
        runs.append(differential_evolution((1, 2), population=6, generations=4, max_entry=4))
    np.testing.assert_equal(runs[0], runs[1])
    winner, history = runs[0]
    assert history.shape == (5, 6)
    assert (np.diff(history, axis=0) >= 0).all()
    assert history[-1].mean() > history[0].mean()
    assert history[-1].max() == pytest.approx(best, abs=3e-4)
    assert lib.threshold(winner) == pytest.approx(best, abs=0.001)


@pytest.mark.parametrize(
    "arguments", [{"population": 3}, {"generations": -1}, {"max_entry": 1}, {"seed": -1}], ids=str
)
def test_bad_arguments(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        differential_evolution((1, 2), **arguments)
