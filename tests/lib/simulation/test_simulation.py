import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import lib
from lib import BSC, ErrorRates
from lib.simulation import draw
from lib.simulation.intervals import mean_interval, proportion_interval

CHANNEL = BSC(0.05)


def test_a_frame_depends_on_the_seed_and_its_number_alone():
    x, llr = draw(CHANNEL, 64, range(100), 3)
    assert len(np.unique(x, axis=0)) == 100
    for frames in (range(1), range(31, 33), range(32, 64), range(45, 100)):
        part = draw(CHANNEL, 64, frames, 3)
        np.testing.assert_array_equal(part[0], x[frames])
        np.testing.assert_array_equal(part[1], llr[frames])
    assert len(np.unique(np.vstack([x, draw(CHANNEL, 64, range(100), 4)[0]]), axis=0)) == 200


def simulate(code, frames=70, **options):
    rates = lib.minimum_rates(code, CHANNEL, frames, 1, **options)
    errors = lib.error_rates(code, CHANNEL, 40, frames, 1, **options)
    return np.column_stack([rates, errors.bit_errors, errors.converged])


def test_threads_executors_and_sample_size_change_no_frame(small_code):
    expected = simulate(small_code, threads=1)
    np.testing.assert_array_equal(simulate(small_code, threads=3), expected)
    np.testing.assert_array_equal(simulate(small_code, frames=9), expected[:9])
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, spawn)):
        with executor:
            np.testing.assert_array_equal(simulate(small_code, executor=executor), expected)


@pytest.mark.parametrize("length", [20, 48, 55, 96])
def test_error_rates_against_a_plain_decode(length, small_code):
    x, llr = draw(CHANNEL, 96, range(200), 2)
    out = small_code.decode(small_code.encode(x)[:, :length], llr, 20)
    wrong = out.bits != x
    result = lib.error_rates(small_code, CHANNEL, length, 200, 2, max_iterations=20)
    np.testing.assert_array_equal(result.bit_errors, wrong.sum(axis=1))
    assert (result.frames, result.fer) == (200, wrong.any(axis=1).mean())
    assert result.ber == pytest.approx(wrong.mean())
    assert result.undetected == (out.converged & wrong.any(axis=1)).sum()


def test_without_iterations_the_ber_is_the_channels(c3):
    low, high = lib.error_rates(c3, CHANNEL, 512, 200, max_iterations=0).ber_interval
    assert 0.045 < low < 0.05 < high < 0.055


@pytest.mark.parametrize(("p", "length"), [(0, 3), (1, 3), (0.5, 96)])
def test_minimum_rates_of_extreme_channels(p, length, small_code):
    rates = lib.minimum_rates(small_code, BSC(p), 20)
    assert np.median(rates) == length / 96
    assert rates.max() == length / 96


def test_a_frame_that_no_length_recovers_needs_an_infinite_rate(small_code):
    code = lib.Code(small_code.mother, small_code.merges)
    assert np.isposinf(lib.minimum_rates(code, BSC(0.4), 5)).all()


def test_the_mean_minimum_rate_of_c3(c3):
    """An independent implementation, with 50 iterations, needs 0.259 ± 0.003 at H = 0.2."""
    rates = lib.minimum_rates(c3, BSC.from_entropy(0.2), 200)
    assert rates.mean() == pytest.approx(0.259, abs=0.01)


@pytest.mark.parametrize(("hits", "trials"), [(0, 1), (0, 100), (1, 10), (37, 1000), (20, 20)])
def test_proportion_interval_is_clopper_pearson(hits, trials):
    expected = stats.binomtest(hits, trials).proportion_ci()
    assert proportion_interval(hits, trials) == pytest.approx(tuple(expected))


def test_mean_interval_is_students(rng):
    values = rng.normal(3, 2, 12)
    mean, half = mean_interval(values)
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert (mean - half, mean + half) == pytest.approx(tuple(expected))
    assert mean_interval([2]) == (2, np.inf)
    assert mean_interval([2, np.inf]) == (np.inf, np.inf)


def test_intervals_when_no_frame_failed():
    result = ErrorRates(100, np.zeros(50, int), np.ones(50, bool))
    assert result.fer_interval == result.ber_interval == pytest.approx((0, 1 - 0.025 ** (1 / 50)))


@pytest.mark.parametrize("fer", [0.02, 0.3, 1])
def test_the_ber_interval_covers_bursty_errors(fer, rng):
    covered = 0
    for _ in range(400):
        errors = (rng.random(300) < fer) * rng.integers(1, 80, 300)
        low, high = ErrorRates(1000, errors, errors == 0).ber_interval
        covered += low <= fer * 40 / 1000 <= high
    assert covered >= 0.92 * 400


def broken_channel(llr):
    return SimpleNamespace(sample=CHANNEL.sample, llr=llr, entropy=CHANNEL.entropy)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"code": "C3"}, TypeError, "code must be a Code"),
        ({"channel": 0.03}, TypeError, "channel must be"),
        ({"channel": broken_channel(lambda y: y * np.nan)}, ValueError, "NaN"),
        ({"channel": broken_channel(lambda y: y[:, 1:])}, ValueError, "shape"),
        ({"frames": 0}, ValueError, "frames"),
        ({"frames": 1e3}, TypeError, "frames"),
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": None}, TypeError, "seed"),
        ({"max_iterations": -1}, ValueError, "max_iterations"),
        ({"threads": 0}, ValueError, "threads"),
    ],
)
def test_bad_arguments(arguments, error, cause, small_code):
    arguments = {"code": small_code, "channel": CHANNEL, "frames": 40, **arguments}
    with pytest.raises(error, match=cause):
        lib.minimum_rates(**arguments)
    with pytest.raises(error, match=cause):
        lib.error_rates(length=48, **arguments)


def test_bad_step_and_length(small_code):
    with pytest.raises(ValueError, match="step"):
        lib.minimum_rates(small_code, CHANNEL, step=0)
    with pytest.raises(ValueError, match="prefix must have"):
        lib.error_rates(small_code, CHANNEL, 1000)


@pytest.mark.parametrize("n", [1, 7, 64, 1023])
@pytest.mark.parametrize("p", [0, 1e-3, 0.11, 0.5, 0.9, 1])
def test_the_quick_draw_of_a_bsc_gives_numpys_own_frames(n, p):
    channel = lib.BSC(p)
    blocks = [channel.sample((32, n), np.random.default_rng([n, block])) for block in range(4)]
    x, y = np.concatenate(blocks, axis=1)
    for frames in (range(1), range(5, 100), range(32, 64), range(33, 35)):
        sources, llr = draw(channel, n, frames, n)
        assert np.array_equal(sources, x[frames])
        assert np.array_equal(llr, channel.llr(y[frames]))
