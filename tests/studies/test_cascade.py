import numpy as np
import pytest

import lib
from lib.studies import cascade


@pytest.mark.parametrize(("p", "f"), [(0.01, 1.047), (0.03, 1.042), (0.05, 1.046), (0.1, 1.058)])
def test_the_efficiency_is_that_of_an_independent_build(p, f, rng):
    errors = rng.random((30, 16384)) < p
    runs = np.array([cascade(frame, p, seed=seed) for seed, frame in enumerate(errors)])
    entropy = 16384 * lib.binary_entropy(errors.mean())
    assert runs[:, 0].mean() / entropy == pytest.approx(f, abs=0.006)
    assert 350 < runs[:, 1].mean() < 1050 and not runs[:, 2].any()


def test_one_error_costs_the_blocks_and_one_bisection():
    errors = np.arange(16384) == 777
    blocks = 16384 // 128 + (16384 // 1024 - 1) + (4 - 1) + 11 * (2 - 1)
    assert cascade(errors, 0.01) == (blocks + 7, 14 + 7, 0)
