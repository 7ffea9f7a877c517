"""The models against simulation, brute force, the papers, and each other."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq, minimize_scalar

from benchmarks.growth_coverage import recovery
from benchmarks.growth_likelihood import TOLERANCE, margins
from benchmarks.growth_reference import REFERENCES
from stresspoint.readers.failures.reading import FailureOptions, read_failures
from stresspoint.readers.tables import read_table
from stresspoint.reliability.growth import depletion, poisson
from stresspoint.reliability.growth.analysis import analyze_growth
from stresspoint.reliability.growth.catalog import MODELS
from stresspoint.reliability.growth.data import from_counts, from_times
from stresspoint.reliability.growth.results import Questions
from stresspoint.reliability.growth.search import likelihood_region, maximize

# Goel's Table II: failures in each hour of execution.
HOURLY = [27, 16, 11, 10, 11, 7, 2, 5, 3, 1, 4, 7, 2, 5, 5, 6, 0, 5, 1, 1, 2, 1, 2, 1, 1]
EDGES = np.linspace(0, 100, 26)


def result(name, data, **asked):
    return analyze_growth(data, Questions(**{"models": (name,), "holdout": 0} | asked)).models[0]


def fit(name, data, **asked):
    return result(name, data, **asked).fit


def values(found):
    return {letter: estimate.value for letter, estimate in found.parameters.items()}


def simulated(name, seed=1):
    reference = REFERENCES[name]
    edges = np.cumsum([0.0, *[1, 3, 6] * 10]) if reference.uneven else EDGES
    data = reference.law.simulate(reference.truth, edges, np.random.default_rng(seed))
    return data if data.kind in reference.kinds else data.grouped(edges)


def columns(*numbers):
    return tuple(np.array([[float(number)]]) for number in numbers)


def test_every_model_has_a_reference():
    assert set(REFERENCES) == set(MODELS)


@pytest.mark.parametrize("name", MODELS)
def test_the_letters_give_the_likelihood_as_the_paper_writes_it(name):
    reference, data = REFERENCES[name], simulated(name)
    found = fit(name, data, **reference.questions)
    letters = {letter: values(found)[letter] for letter in reference.truth}
    assert found.log_likelihood == pytest.approx(reference.law.log_likelihood(letters, data), abs=1e-6)
    assert found.log_likelihood >= reference.law.log_likelihood(reference.truth, data)
    assert found.aic == pytest.approx(2 * len(letters) - 2 * found.log_likelihood)


def test_intervals_hold_the_truth_at_about_their_rate():
    """Few histories a model, so each only has to be plausible; together they must be near 95%."""
    slow = {name for name, reference in REFERENCES.items() if len(reference.truth) > 2}
    found = {
        name: recovery(name, reference.kinds[0], 3 if name in slow else 10, seed)
        for seed, (name, reference) in enumerate(REFERENCES.items())
    }
    assert 0.9 <= np.mean([share for each in found.values() for share in each.covered.values()]) <= 0.985
    assert np.mean([each.band for each in found.values()]) >= 0.88
    for name in found.keys() - slow:
        assert list(found[name].medians.values()) == pytest.approx([1] * len(found[name].medians), abs=0.2), name


def test_no_brute_force_search_does_better():
    assert all(margin > -TOLERANCE for _, margin, _ in margins(from_counts(HOURLY), generations=25))


def test_public_data(public_data):
    data = read_failures(read_table(public_data / "failures" / "sys1-intervals.csv"), FailureOptions()).data
    tailless = from_times(data.times)
    assert (data.end, tailless.end) == (91208, 88682)
    for each, a, b, height, faults, phi in [
        (tailless, 142.881, 3.42038e-5, -974.807, 141.903, 3.49665e-5),
        (data, 141.933, 3.48084e-5, -975.364, 141.007, 3.55775e-5),
    ]:
        found = fit("goel-okumoto", each)
        assert values(found) == pytest.approx({"a": a, "b": b}, rel=5e-6)
        assert found.log_likelihood == pytest.approx(height, abs=5e-4)
        assert values(fit("jelinski-moranda", each)) == pytest.approx({"N": faults, "phi": phi}, rel=5e-6)
    assert all(margin > -TOLERANCE for _, margin, _ in margins(data, generations=25))


def test_goels_example():
    assert values(fit("goel-okumoto", from_counts(HOURLY))) == pytest.approx({"a": 142.315, "b": 0.124602}, rel=5e-6)
    early = fit("goel-okumoto", from_counts(HOURLY[:16]), mission=1, target_remaining=10)
    assert values(early) == pytest.approx({"a": 138.378, "b": 0.133378}, rel=5e-6)
    assert early.remaining.value == pytest.approx(16.378, abs=5e-4)
    # The paper's 0.165 is the hour after.
    assert early.reliability.value == pytest.approx(0.129, abs=5e-4)
    assert early.time_to_target.value == pytest.approx(np.log(16.378 / 10) / 0.133378, rel=1e-3)
    left = {hours: fit("goel-okumoto", from_counts(HOURLY[:hours])).remaining.value for hours in range(16, 22)}
    assert min(hours for hours in left if left[hours] <= 10) == 20
    assert left[20] == pytest.approx(9.8495, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "asked", "alpha", "beta", "at_30"),
    [
        ("schneidewind", {}, 1.3667, 0.12574, 12.34),
        ("schneidewind-metrics", {"metrics_ratio": 0.849}, 1.353, 0.13681, 11.52),
    ],
)
def test_schneidewinds_table_6(name, asked, alpha, beta, at_30):
    # The report prints no counts. Its equations need only their sum from s = 7 on, 9, and Σ k·x, 41.
    counts = [0, 1, 0, 0, 1, 0, 2, 1, 0, 1, 1, 1, 0, 1, 0, 0, 1, 1, 0, 0]
    growth = analyze_growth(from_counts(counts), Questions(models=(name,), first_period=7, horizon=10, **asked))
    assert values(growth.best.fit) == pytest.approx({"alpha": alpha, "beta": beta}, rel=5e-4)
    curve = growth.curve
    assert curve.fitted[-1] + curve.forecast[-1] - curve.forecast[0] == pytest.approx(at_30, abs=0.006)


def test_schneidewind_skips_an_early_phase_that_does_not_fit():
    counts = [2, 30, 1, 25, *np.round(60 * np.exp(-0.2 * np.arange(10)))]
    found = result("schneidewind", from_counts(counts))
    assert found.fit.given["s"] >= 5
    assert values(found.fit)["beta"] == pytest.approx(0.2, abs=0.01)
    assert not found.comparable


def test_shanthikumar_reduces_as_the_paper_says():
    data = simulated("jelinski-moranda")
    general = depletion.FadingHazard(tuple(data.times))

    def height(process, scale, *shape):
        return process.profile(data, columns(*shape)).at(columns(scale)[0]).item()

    # A constant φ(t) = α·b is Jelinski and Moranda; N → ∞ with N·α = a is Goel and Okumoto.
    assert height(general, 0.02 / 1e-9, 210, 1e-9) == pytest.approx(height(depletion.ConstantHazard(), 0.02, 210))
    assert height(general, 210 / 1e10, 1e10, 0.02) == pytest.approx(height(poisson.Exponential(), 210, 0.02))
    # With p < 1 as well it is their imperfect debugging: N·e^(−pλt) faults are left at t.
    waits, start = np.array([5.0, 50.0]), data.unstarted()
    flawed = depletion.FadingHazard((), fixed_share=0.7).found(start, columns(0.02 / 1e-9, 210, 1e-9), waits)
    assert 210 - 0.7 * flawed[0] == pytest.approx(210 * np.exp(-0.7 * 0.02 * waits))


def test_repeated_faults_give_the_chance_that_a_fix_works():
    random, failures = np.random.default_rng(3), []
    for fault in range(400):
        exposure = np.cumsum(random.exponential(size=random.geometric(0.7)))
        failures += [(-np.log1p(-level / 5) / 0.02, str(fault)) for level in exposure[exposure < 4.9]]
    times, faults = zip(*sorted(failures), strict=True)
    found = result("shanthikumar", from_times(times, 200, faults))
    assert found.fit.given["p"] == pytest.approx(0.7, abs=0.04)
    assert values(found.fit)["N"] == pytest.approx(400, rel=0.05)
    assert found.fit.remaining.value > values(found.fit)["N"] - len(set(faults))
    assert not found.comparable


def test_an_interval_ends_where_the_profile_likelihood_has_dropped():
    data, law = from_counts(HOURLY), REFERENCES["goel-okumoto"].law
    found = fit("goel-okumoto", data, confidence=0.9)

    def above(a):
        best = minimize_scalar(lambda b: -law.log_likelihood({"a": a, "b": b}, data), bounds=(0.01, 1))
        return -best.fun - found.log_likelihood + 2.705543 / 2

    estimate = found.parameters["a"]
    assert (estimate.low, estimate.high) == pytest.approx((brentq(above, 50, 142), brentq(above, 143, 400)), rel=1e-3)


@pytest.mark.parametrize("seed", [2, 3, 4])
@np.errstate(all="ignore")
def test_a_bent_region_is_followed_to_its_tip(seed):
    process, data = MODELS["shanthikumar"].setup(simulated("shanthikumar", seed), Questions())
    maximum = maximize(process, data)
    faults, fades = (axis.reshape(-1, 1) for axis in np.meshgrid(np.arange(200.0, 900, 4), np.arange(1, 90) / 1000))
    profile = process.profile(data, (faults, fades))
    inside = profile.at(profile.scale) >= maximum.log_likelihood - 1.92
    assert likelihood_region(process, data, maximum, 1.92).theta[1].max() >= 0.97 * faults[inside].max()


@pytest.mark.parametrize("name", [name for name in MODELS if MODELS[name].kinds != ("counts",)])
def test_the_fitted_curve_is_the_mean_of_simulated_histories(name):
    reference, random = REFERENCES[name], np.random.default_rng(0)
    growth = analyze_growth(simulated(name), Questions(models=(name,), holdout=0, **reference.questions))
    letters = {letter: values(growth.best.fit)[letter] for letter in reference.truth}
    totals = [reference.law.simulate(letters, EDGES, random).failures for _ in range(12)]
    assert growth.curve.fitted[-1] == pytest.approx(np.mean(totals), rel=0.1)


@pytest.mark.parametrize("data", [from_counts([1, 2, 4, 8, 16, 32]), from_times(np.log(np.arange(2, 40)))])
def test_data_without_growth_have_no_estimate(data):
    growth = analyze_growth(data, Questions())
    assert growth.trend.verdict == "decay"
    assert growth.best is growth.curve is None
    # These three can follow a rate that is flat or still rising.
    able = {"littlewood-verrall", "littlewood-verrall-quadratic", "inflection-s"}
    assert all(model.fit is None and model.reason for model in growth.models if model.name not in able)


@pytest.mark.parametrize(("last", "finite"), [(9.99, False), (10.01, True)])
def test_goel_okumoto_has_an_estimate_just_when_the_mean_time_is_before_the_middle(last, finite):
    assert (fit("goel-okumoto", from_times([1, 3, 5, 7, 9], last)) is not None) == finite


def test_an_interval_that_reaches_a_limit_is_unbounded():
    found = fit("goel-okumoto", from_counts([6, 5, 6, 4, 5, 4]))
    assert found.remaining.high == found.parameters["a"].high == np.inf
    assert found.parameters["b"].low == 0
    assert np.isfinite(found.intensity.high)


def test_zero_gaps_and_a_failure_at_time_zero_are_data():
    times = np.round(simulated("goel-okumoto").times)
    assert times[0] == 0
    growth = analyze_growth(from_times(times, 100), Questions(holdout=0))
    fitted = {model.name: model.fit for model in growth.models if model.fit}
    assert {"goel-generalized", "delayed-s", "schick-wolverton", "jelinski-moranda"} <= fitted.keys()
    assert all(np.isfinite(each.log_likelihood) for each in fitted.values())


def test_the_unit_of_time_changes_no_count():
    data = simulated("goel-okumoto")
    answers = [analyze_growth(from_times(data.times * unit, 100 * unit), Questions(holdout=0)) for unit in (1e-3, 1e7)]
    left = [{m.name: m.fit.remaining.value for m in each.models if m.fit and m.fit.remaining} for each in answers]
    assert left[0] == pytest.approx(left[1], rel=1e-3)


def test_twins_are_named():
    twins = {model.name: model.same_as for model in analyze_growth(from_counts(HOURLY), Questions()).models}
    assert {name: twin for name, twin in twins.items() if twin} == {
        "musa": "goel-okumoto",
        "shooman": "jelinski-moranda",
        "brooks-motley-binomial": "jelinski-moranda",
        "brooks-motley-poisson": "generalized-poisson",
    }


def test_holdout_predicts_from_the_early_fit():
    held = fit("goel-okumoto", from_counts(HOURLY), holdout=0.36).holdout
    means = np.diff(138.378 * -np.expm1(-0.133378 * np.arange(16, 26)))
    assert (held.cut, held.actual) == (16, 14)
    assert held.predicted == pytest.approx(means.sum(), rel=1e-4)
    assert held.log_score == pytest.approx(stats.poisson.logpmf(HOURLY[16:], means).sum(), rel=1e-4)


def test_each_target_is_met_just_when_it_is_said_to_be():
    data, (a, b) = from_counts(HOURLY), (142.315, 0.124602)
    wait = fit("goel-okumoto", data, target_intensity=0.1).time_to_target.value
    assert a * b * np.exp(-b * (25 + wait)) == pytest.approx(0.1, rel=1e-3)
    wait = fit("goel-okumoto", data, target_reliability=0.9, mission=2, target_remaining=5).time_to_target.value
    assert np.exp(-a * np.exp(-b * (25 + wait)) * -np.expm1(-2 * b)) == pytest.approx(0.9, rel=1e-3)
    assert fit("goel-okumoto", data, target_remaining=50).time_to_target.high == 0
    assert fit("musa-okumoto", data, target_remaining=5).time_to_target is None
    assert fit("musa-okumoto", data, target_intensity=1e-9).time_to_target.value == np.inf
