import math
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stresspoint.model.errors import InputError
from stresspoint.scoring.baseline import Baseline, UnfitError
from stresspoint.scoring.principal_components import fit_baseline


def fit(matrix):
    units = [{f"m{index}": value for index, value in enumerate(row)} for row in matrix]
    return fit_baseline(units, list(units[0])), units


def three_factors(seed, count=200):
    """Twelve skewed metrics of very different sizes, driven by three hidden factors."""
    random = np.random.default_rng(seed)
    factors = random.lognormal(size=(count, 3))
    mixed = np.repeat(factors, (6, 4, 2), axis=1) + random.normal(scale=0.6, size=(count, 12))
    return (mixed * 10.0 ** random.integers(-2, 6, size=12)).tolist()


def jacobi(matrix):
    """Eigenvalues and eigenvectors by plane rotations, with no linear algebra library."""
    size = len(matrix)
    rows = [list(row) for row in matrix]
    vectors = [[float(i == j) for j in range(size)] for i in range(size)]
    for _ in range(12):
        for p in range(size):
            for q in range(p + 1, size):
                angle = math.atan(2 * rows[p][q] / (rows[q][q] - rows[p][p] or 1e-300)) / 2
                cos, sin = math.cos(angle), math.sin(angle)
                for row in (*rows, *vectors):
                    row[p], row[q] = cos * row[p] - sin * row[q], sin * row[p] + cos * row[q]
                pairs = list(zip(rows[p], rows[q], strict=True))
                rows[p], rows[q] = [cos * a - sin * b for a, b in pairs], [sin * a + cos * b for a, b in pairs]
    return sorted(((rows[i][i], [row[i] for row in vectors]) for i in range(size)), reverse=True)


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_an_independent_eigendecomposition(seed):
    matrix = three_factors(seed)
    baseline, units = fit(matrix)
    columns = list(zip(*matrix, strict=True))
    kept = [pair for pair in jacobi([[statistics.correlation(a, b) for b in columns] for a in columns]) if pair[0] > 1]
    eigenvalues = np.array([value for value, _ in kept])
    transformation = np.array([np.array(vector) * np.sign(sum(vector)) / value**0.5 for value, vector in kept]).T
    assert len(kept) == 3
    assert baseline.eigenvalues == pytest.approx(eigenvalues, abs=1e-9)
    assert np.array(baseline.transformation) == pytest.approx(transformation, abs=1e-9)
    assert baseline.means == pytest.approx(list(map(statistics.mean, columns)), rel=1e-12)
    assert baseline.deviations == pytest.approx(list(map(statistics.stdev, columns)), rel=1e-12)

    domains = (matrix - np.mean(matrix, axis=0)) / np.std(matrix, axis=0, ddof=1) @ transformation
    raw = domains @ eigenvalues
    assert np.array([baseline.domains(unit) for unit in units]) == pytest.approx(domains, abs=1e-9)
    assert [baseline.rho(unit) for unit in units] == pytest.approx(50 + 10 * raw / raw.std(ddof=1), abs=1e-9)


def test_loadings_are_correlations_with_the_domain():
    baseline, units = fit(three_factors(0))
    for domain in range(3):
        scores = [baseline.domains(unit)[domain] for unit in units]
        wanted = {key: statistics.correlation([unit[key] for unit in units], scores) for key in baseline.metrics}
        assert baseline.loadings(domain) == pytest.approx(wanted, abs=1e-9)
    assert set(list(baseline.loadings(0))[:6]) == {f"m{index}" for index in range(6)}


def test_the_order_of_units_changes_no_digit():
    matrix = three_factors(1)
    assert fit(matrix)[0] == fit(matrix[::-1])[0]


@given(
    st.integers(1, 6).flatmap(
        lambda width: st.lists(
            st.lists(st.integers(-3, 3) | st.sampled_from([0.1, 1e-9, 10**30]), min_size=width, max_size=width),
            min_size=2,
            max_size=7,
        )
    )
)
def test_any_table_with_a_spread_has_mean_50_and_deviation_10(matrix):
    """Among these are constant and collinear columns, and fewer units than metrics."""
    if all(row == matrix[0] for row in matrix):
        with pytest.raises(UnfitError, match="the same metrics"):
            fit(matrix)
        return
    baseline, units = fit(matrix)
    rhos = [baseline.rho(unit) for unit in units]
    assert (statistics.mean(rhos), statistics.stdev(rhos)) == pytest.approx((50, 10), abs=1e-9)
    assert baseline.system_rho(rhos) == pytest.approx(50)


def test_constant_columns_are_dropped_and_copies_share_their_weight():
    baseline, _ = fit([[1, 7, 2, 0.1 + 0.2], [2, 7, 4, 0.3], [4, 7, 8, 0.3]])
    assert (baseline.metrics, baseline.dropped) == (("m0", "m2"), ("m1", "m3"))
    assert baseline.eigenvalues == pytest.approx([2])
    assert baseline.weights == pytest.approx([5, 5])


def test_a_column_that_sums_to_zero_is_signed_by_its_first_metric():
    baseline, _ = fit([[1, 9], [2, 7], [4, 1]])
    assert baseline.lowering == ("m1",)


def test_one_unit_or_an_astronomical_count_is_a_message():
    with pytest.raises(UnfitError, match="at least 2 units"):
        fit([[1, 2]])
    with pytest.raises(InputError, match="'m1' has values too large"):
        fit([[1, 10**10_000], [2, 3]])


def test_weights_from_rows_of_table_9():
    """TP-3634's η1 and Cans: Tλ is 0.5470 and 1.5316, and √Σλ² is 10.5104."""
    baseline = Baseline(
        metrics=("η1", "Cans"),
        inputs=("η1", "Cans"),
        means=(0.0, 0.0),
        deviations=(1.0, 1.0),
        eigenvalues=(9.963, 2.442, 1.844, 1.357),
        transformation=((0.069, 0.031, -0.076, -0.056), (0.032, 0.221, -0.011, 0.511)),
        unit_count=2,
    )
    assert baseline.weights == pytest.approx([5.470 / 10.5104, 15.316 / 10.5104], abs=1e-3)
    assert math.isfinite(baseline.rho({"η1": 10**10_000, "Cans": 1}))
