from math import exp

import numpy as np
import pytest
from scipy.stats import binomtest

from stresspoint.reliability.input_domain import InputClass, correctness, sampled_reliability


@pytest.mark.parametrize("failures", [0, 3, 50])
def test_one_class_gives_the_exact_interval_by_both_models(failures):
    result = sampled_reliability([InputClass("all", 50, failures, 1.0)])
    exact = (1 - failures / 50, *binomtest(50 - failures, 50).proportion_ci())
    for estimate in (result.nelson, result.brown_lipow):
        assert (estimate.value, estimate.low, estimate.high) == pytest.approx(exact)


def test_brown_lipow_weighs_by_use_and_covers():
    shares, runs, rates = [0.7, 0.2, 0.1], [30, 200, 400], [0.02, 0.05, 0.2]
    truth, random = 1 - np.dot(shares, rates), np.random.default_rng(0)
    samples = [map(InputClass, "abc", runs, random.binomial(runs, rates), shares) for _ in range(500)]
    found = [sampled_reliability(list(classes)).brown_lipow for classes in samples]
    assert np.mean([each.value for each in found]) == pytest.approx(truth, abs=0.003)
    assert np.mean([each.low <= truth <= each.high for each in found]) >= 0.95


def test_a_class_without_runs_may_always_fail():
    result = sampled_reliability([InputClass("a", 10**6, 0, 0.8), InputClass("b", 0, 0, 0.2)])
    assert result.brown_lipow.low == pytest.approx(0.8, abs=1e-4)
    assert result.classes[0][0].name == "b"


def test_ramamoorthy_bastani():
    result = correctness([4, 1, 2, 2], 0.1, (0, 10))
    assert result.probability == pytest.approx(exp(-1) * 2 / (1 + exp(-0.1)) * 2 / (1 + exp(-0.2)))
    assert result.widest_gap == (4, 10)
