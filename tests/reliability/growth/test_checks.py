import numpy as np
import pytest
from scipy import stats

from stresspoint.reliability.growth import checks
from stresspoint.reliability.growth.analysis import analyze_growth
from stresspoint.reliability.growth.data import from_counts, from_times
from stresspoint.reliability.growth.results import Questions


def test_laplace_factor_of_counts_is_kanouns():
    counts = np.array([9, 7, 8, 3, 2, 1])
    expected = (counts @ np.arange(6) - 2.5 * 30) / np.sqrt(35 / 12 * 30)
    assert checks.trend(from_counts(counts), 0.95).laplace == pytest.approx(expected)


def test_a_last_failure_that_ended_the_test_is_not_counted():
    assert checks.trend(from_times([1, 2, 3, 10]), 0.95).laplace == pytest.approx((2 - 5) / (10 / np.sqrt(36)))


def test_a_constant_rate_shows_a_trend_one_time_in_twenty():
    random, ends = np.random.default_rng(0), np.cumsum([1, 5, 2, 9, 1, 3])
    trends = [checks.trend(from_counts(random.poisson(3 * np.diff([0, *ends])), ends), 0.95) for _ in range(1000)]
    assert np.mean([trend.p < 0.05 for trend in trends]) == pytest.approx(0.05, abs=0.02)


def test_an_s_shaped_history_grows_late():
    assert checks.trend(from_counts([0, 2, 6, 14, 22, 22, 14, 6, 2, 0]), 0.95).verdict == "late-growth"


def test_kolmogorov_smirnov_agrees_with_scipy():
    data = from_times(np.sort(np.random.default_rng(0).uniform(size=60) ** 1.3), 1)
    theirs = stats.kstest(data.times, "uniform")
    distance, p = checks.kolmogorov_smirnov(data, data.widths)
    assert distance == pytest.approx(theirs.statistic)
    assert p == pytest.approx(theirs.pvalue, abs=0.01)


def test_clumped_failures_widen_the_intervals():
    """Ten reports of every failure say no more about the rate of decay than one does."""
    counts = np.random.default_rng(0).poisson(20 * np.exp(-0.08 * np.arange(30)))
    plain, clumped = (
        analyze_growth(from_counts(each), Questions(models=("goel-okumoto",))).best.fit
        for each in (counts, counts * 10)
    )
    assert (plain.widened, clumped.widened) == (False, True)
    widths = [fit.parameters["b"].high - fit.parameters["b"].low for fit in (plain, clumped)]
    assert widths[1] == pytest.approx(widths[0], rel=0.3)
