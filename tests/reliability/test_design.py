import numpy as np
import pytest

from stresspoint.model.errors import InputError
from stresspoint.reliability.design import Part, assess_design, dunn_reliability


def test_the_papers_figures():
    assert dunn_reliability(1500, 300_000) == pytest.approx(0.995)
    design = assess_design([Part("f", "a.c", 0, 300_000)], maturity=1)
    assert (design.chosen.defects, design.chosen.reliability) == pytest.approx((1500, 0.995))
    assert design.levels[1].threshold == pytest.approx(76.7, abs=0.05)
    assert design.levels[5].threshold == pytest.approx(10.99, abs=0.005)


def test_a_file_counts_by_the_mean_of_its_units():
    design = assess_design([Part("f", "a.c", 50, 400), Part("g", "a.c", 150, 600)])
    assert design.chosen.defects == pytest.approx(3 + 4.22 + 3.6567)
    assert (design.parts[0][0].id, design.parts[0][1]) == ("g", pytest.approx((6.75 + 6.33) / 3.6567))
    assert design.chosen.significant == 1


def test_refitting_recovers_a_curve():
    random = np.random.default_rng(0)
    dg = random.uniform(0, 200, 600)
    faults = random.poisson(0.001 * dg**2 + 0.05 * dg + 1)
    refit = assess_design([Part(str(row), str(row), dg[row], 500, faults[row]) for row in range(600)], curve=None).refit
    for estimate, true in ((refit.a, 0.001), (refit.b, 0.05), (refit.c, 1)):
        assert estimate.low < true < estimate.high
    assert refit.a.value == pytest.approx(0.001, rel=0.15)
    assert refit.explained > 0.8
    assert refit.explained_by_lines < 0.01


@pytest.mark.parametrize(("files", "faults"), [(3, 1), (20, 0)])
def test_too_little_to_refit(files, faults):
    with pytest.raises(InputError):
        assess_design([Part(str(row), str(row), row, 10, faults) for row in range(files)], curve=None)
