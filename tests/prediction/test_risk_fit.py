import numpy as np
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from stresspoint.model.build import Unit
from stresspoint.prediction.risk import Formula, Scorer
from stresspoint.prediction.risk_factors import Evidence
from stresspoint.prediction.risk_fit import Sample, fit_formula

FLAT = Formula(0, {"loc": 0, "calls": 0})


def evidence(values):
    place = {"id": "", "path": "", "name": "", "language": "c", "start_line": 1, "end_line": 1}
    return Evidence([Unit(**place, metrics={"loc": loc, "calls": calls}) for loc, calls in values])


def simulated(count, intercept, slopes, seed=0):
    random = np.random.default_rng(seed)
    values = random.lognormal(2, 1, (count, 2)).round()
    fixed = random.random(count) < expit(intercept + np.log1p(values) @ slopes)
    return Sample(dict(zip(FLAT.coefficients, values.T, strict=True)), fixed.tolist()), values


def test_with_a_wide_prior_it_is_plain_logistic_regression():
    sample, values = simulated(3000, -4, [0.8, 0.3])
    formula = fit_formula([sample], FLAT, 100)
    peer = LogisticRegression(C=1e9, tol=1e-9).fit(np.log1p(values), sample.fixed)
    assert list(formula.coefficients.values()) == pytest.approx(peer.coef_[0], abs=2e-3)
    assert Scorer(formula, evidence(values)).probabilities() == pytest.approx(
        peer.predict_proba(np.log1p(values))[:, 1], abs=1e-3
    )


def test_known_slopes_are_recovered_from_projects_with_different_fix_rates():
    samples = [simulated(8000, intercept, [0.8, 0.3], seed)[0] for seed, intercept in enumerate((-5, -2))]
    formula = fit_formula(samples, FLAT, 100)
    assert list(formula.coefficients.values()) == pytest.approx([0.8, 0.3], abs=0.07)
    assert formula.intercept == pytest.approx(-3.5, abs=0.25)


def test_perfect_separation_and_protective_factors_stay_bounded():
    factors = {"loc": range(100), "calls": range(100, 0, -1)}
    formula = fit_formula([Sample(factors, [loc > 50 for loc in range(100)])], FLAT, 0.15)
    assert 0 < formula.coefficients["loc"] < 1
    assert formula.coefficients["calls"] == 0


def test_factors_are_what_lifts_a_unit_above_the_median():
    scorer = Scorer(Formula(-3, {"loc": 1, "calls": 0.5}), evidence([(3, 1), (3, 1), (3, 1), (7, 15), (1, 1)]))
    assert [(factor.key, factor.effect) for factor in scorer.factors(3)] == [
        ("calls", pytest.approx(0.5 * np.log(8))),
        ("loc", pytest.approx(np.log(2))),
    ]
    assert scorer.factors(4) == []
