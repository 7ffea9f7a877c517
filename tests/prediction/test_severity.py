import json
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from stresspoint.prediction.severity.boolean import (
    BooleanStep,
    chi_square,
    critical_value,
    marginal_analysis,
    metrics_to_keep,
    quality_inspection_ratio,
)
from stresspoint.prediction.severity.evaluation import cross_validate
from stresspoint.prediction.severity.model import Policy
from stresspoint.prediction.severity.sample import Sample
from stresspoint.prediction.severity.training import Recipe, fit_model, posteriors, wilks_lambda
from tests.workspace import FIXTURES

# TP-3634, Appendix E, Table 3: RFP and I in percent as each metric is added.
TABLE_3 = [(6.13, 50.1), (2.95, 60.1), (2.17, 63.4), (1.78, 68.6), (1.24, 74.7), (1.24, 74.7)]


def simulated(units=400, seed=1):
    """Severity follows `knots` by a known law; `loc` is related to it, and `noise` is not."""
    random = np.random.default_rng(seed)
    knots = random.lognormal(2, 0.8, units)
    values = np.column_stack([knots * random.lognormal(1, 0.9, units), knots, random.lognormal(1, 1, units)]).round(2)
    truth = 1 / (1 + np.exp(7 - 2.5 * np.log1p(values[:, 1])))
    severe = random.random(units) < truth
    return Sample(["loc", "knots", "noise"], values, severe, severe.astype(float)), truth


def as_csv(sample):
    rows = [
        f"u{at},{','.join(map(str, row))},{'yes' if sample.severe[at] else 'no'}"
        for at, row in enumerate(sample.values)
    ]
    return "\n".join([f"name,{','.join(sample.metrics)},bad", *rows]).replace("nan", "?")


def evaluated(workspace, sample, *words):
    workspace.write({"t.csv": as_csv(sample)})
    return workspace.run(
        "severity", "evaluate", "--table", "t.csv", "--label", "bad", "--folds=3", "--format=json", *words
    )


def test_appendix_e_chi_square():
    assert chi_square(610, 211, 87, 489) == pytest.approx(472.10, abs=0.005)
    assert chi_square(12, 5, 7, 9) == pytest.approx(stats.chi2_contingency([[12, 5], [7, 9]]).statistic)


def test_appendix_e_first_row_from_units():
    cells = [610, 211, 87, 489]
    values = np.repeat([63.0, 64, 63, 64], cells)[:, None]
    severe = np.repeat([False, False, True, True], cells)
    (step,) = marginal_analysis(Sample(["comments"], values, severe, severe.astype(float)), values)
    assert step.critical_value == 63 and step.ks_distance == pytest.approx(0.59, abs=0.005)
    shares = [100 * share for share in (step.p2, step.lqc, step.rmp, step.inspection)]
    assert shares == pytest.approx([15.10, 84.90, 6.23, 50.1], abs=0.01)


def test_appendix_e_quality_inspection_ratios_and_stopping_rules():
    ratios = [quality_inspection_ratio(a[0], b[0], a[1], b[1]) for a, b in pairwise(TABLE_3)]
    assert ratios[:4] == pytest.approx([2.60, 4.82, 2.19, 3.41], abs=0.005) and ratios[4] is None
    unused = dict.fromkeys(("critical_value", "ks_distance", "chi_square", "chi_square_p", "p1", "p2", "lqc", "rmp"), 0)
    steps = [
        BooleanStep(metric="", rfp=rfp, inspection=inspection, qir=qir, **unused)
        for (rfp, inspection), qir in zip(TABLE_3, [None, *ratios], strict=True)
    ]
    assert (metrics_to_keep(steps, "qir"), metrics_to_keep(steps, "quality")) == (3, 5)


def test_critical_values_agree_with_scipy():
    sample, _ = simulated()
    knots = sample.values[:, 1]
    expected = stats.ks_2samp(knots[~sample.severe], knots[sample.severe], alternative="greater")
    found = critical_value("knots", knots, sample.severe)
    assert (found.distance, found.value) == pytest.approx((expected.statistic, expected.statistic_location))


def test_the_pooled_form_is_the_papers_with_the_inverse_covariance():
    sample, _ = simulated()
    groups = sample.values[sample.severe], sample.values[~sample.severe]
    within = sum((len(group) - 1) * np.cov(group.T) for group in groups)
    inverse = np.linalg.inv(within / (len(sample.values) - 2))
    likelihoods = [
        np.exp(-np.einsum("ij,jk,ik->i", offset, inverse, offset) / 2)
        for offset in (sample.values - group.mean(axis=0) for group in groups)
    ]
    model = Policy(prior=0.5).applied_to(fit_model(sample, Recipe(method="pooled")))
    assert posteriors(model, sample) == pytest.approx(likelihoods[0] / sum(likelihoods), abs=1e-6)
    total = (len(sample.values) - 1) * np.cov(sample.values.T)
    assert wilks_lambda(sample, Recipe()).value == pytest.approx(np.linalg.det(within) / np.linalg.det(total))


def test_the_logistic_form_recovers_known_probabilities():
    sample, truth = simulated(units=8000)
    assert np.abs(posteriors(fit_model(sample, Recipe()), sample) - truth).mean() < 0.02


@pytest.mark.parametrize(
    "recipe", [Recipe(), Recipe(features="domains"), Recipe(method="pooled"), Recipe(method="boolean")]
)
def test_the_hooks_plain_arithmetic_gives_the_same_posteriors(recipe):
    sample, _ = simulated()
    model = fit_model(sample, recipe)
    one_by_one = [model.posterior(dict(zip(sample.metrics, row, strict=True))) for row in sample.values]
    assert one_by_one == pytest.approx(posteriors(model, sample))


def test_many_columns_of_noise_give_no_skill_because_everything_is_fitted_inside_the_folds():
    random = np.random.default_rng(0)
    severe = np.arange(200) < 100
    sample = Sample([f"m{n}" for n in range(60)], random.lognormal(size=(200, 60)), severe, severe.astype(float))
    for recipe in (Recipe(), Recipe(method="boolean")):
        assert cross_validate(sample, recipe, Policy(), 3, 0).auc == pytest.approx(0.5, abs=0.1)


def test_evaluate_reports_consistent_rates_beside_size_and_a_cost_ratio_trades_them(workspace):
    sample, _ = simulated()
    cheap, dear = (evaluated(workspace, sample, "--cost-ratio", ratio).json for ratio in ("1", "19"))
    cells = dear["confusion"]
    assert sum(cells.values()) == 400 and dear["threshold"] == pytest.approx(0.05)
    assert dear["type2"] == pytest.approx(cells["false_negatives"] / sample.severe.sum())
    assert dear["type1"] == pytest.approx(cells["false_positives"] / (~sample.severe).sum())
    assert dear["type2"] < cheap["type2"] and dear["type1"] > cheap["type1"]
    assert dear["auc"] > dear["loc_alone"]["auc"] > 0.5


@pytest.mark.parametrize(("severe", "message"), [(0, "one class only"), (3, "too few to learn from")])
def test_too_little_to_learn_from_is_refused(workspace, severe, message):
    sample, _ = simulated(units=50)
    outcome = evaluated(workspace, Sample(sample.metrics, sample.values, np.arange(50) < severe, sample.faults))
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err


@pytest.mark.parametrize("method", ["logistic", "pooled", "boolean"])
def test_separation_gaps_and_collinear_columns_give_a_result_with_warnings(workspace, method):
    sample, _ = simulated(units=60)
    values = np.column_stack([sample.values, 2 * sample.values[:, 1], np.ones(60), sample.severe])
    values[:3, 0] = np.nan
    awkward = Sample([*sample.metrics, "twice", "one", "leak"], values, sample.severe, sample.faults)
    outcome = evaluated(workspace, awkward, "--method", method)
    assert outcome.json["auc"] > 0.9
    assert "'leak' alone separates" in outcome.err and "missing values (3)" in outcome.err


def test_a_model_trained_on_source_and_faults_ranks_filters_and_gates(workspace):
    def function(n, decisions):
        return f"def f{n}(a):\n" + "    if a: a += 1\n" * decisions + "    return a\n"

    faults = "".join(f"a.py::f{n},1,{1 if n % 3 else 2}\n" for n in range(22, 40))
    workspace.commit(
        files={"a.py": "".join(function(n, n) for n in range(40)), "faults.csv": f"unit,faults,severity\n{faults}"}
    )
    assert "severity train" in workspace.run("severity", "score").err
    trained = workspace.run("severity", "train", "--from", "faults.csv", "--folds=3", "--format=json").json
    assert (trained["unit_count"], trained["severe_count"]) == (41, 12)
    scored = {unit["name"]: unit for unit in workspace.run("severity", "score", "--format=json").json["units"]}
    assert scored["f38"]["flagged"] and not scored["f2"]["flagged"]
    listed = workspace.run("scan", "--flagged", "--format=json").json["units"]
    assert {unit["name"] for unit in listed if unit["stress_point"]} == {
        name for name in scored if scored[name]["flagged"]
    }
    workspace.write({"b.py": function(0, 12).replace("f0", "small")})
    assert workspace.run("check", "--max", "posterior=0.9").code == 0
    assert workspace.run("check", "--max", "posterior=0.001").code == 1


def test_the_stored_sample_opens_and_scores_as_its_coefficients_say(workspace):
    workspace.write({"t.csv": "name,LOC,V(g)\nlong,99,9\ngap,99,?\n"})
    model = FIXTURES / "formats/severity-model-v1.json"
    units = workspace.run("severity", "score", "--table=t.csv", "--model", model, "--format=json").json["units"]
    log_odds = [-5 + 0.5 * np.log(100) + 0.25 * (np.log(100) - 3) + 0.75 * np.log(1 + value) for value in (9, 2)]
    assert [unit["posterior"] for unit in units] == pytest.approx(1 / (1 + np.exp(-np.array(log_odds))))
    workspace.write({"newer.json": json.dumps(json.loads(model.read_text()) | {"format_version": 99})})
    assert "newer than this release" in workspace.run("severity", "score", "--table=t.csv", "--model=newer.json").err


def test_the_nasa_tables(workspace, public_data):
    tables = sorted((public_data / "defects").glob("*.arff"))
    results = [
        workspace.run("severity", "evaluate", "--table", table, "--label=Defective", "--format=json").json
        for table in tables
    ]
    assert len(results) == 6
    assert np.mean([result["auc"] for result in results]) >= 0.79
    assert np.mean([result["loc_alone"]["auc"] for result in results]) == pytest.approx(0.737, abs=0.005)
