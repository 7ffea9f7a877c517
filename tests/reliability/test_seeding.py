from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest, hypergeom

from stresspoint.model.errors import InputError
from stresspoint.reliability.seeding import basin, mills


@given(st.integers(1, 12), st.integers(0, 5), st.integers(0, 12))
def test_mills_against_every_total(hits, missed, found):
    seeded, totals = hits + missed, np.arange(found, 3500)
    law = hypergeom(totals + seeded, seeded, hits + found)
    chances = np.exp(law.logpmf(np.arange(seeded + 1)[:, None]))
    kept = totals[(chances[: hits + 1].sum(axis=0) > 0.0253) & (chances[hits:].sum(axis=0) > 0.0253)]
    total = mills(seeded, hits, found, confidence=1 - 2 * 0.0253).total
    assert chances[hits, total.value - found] == pytest.approx(chances[hits].max())
    assert (total.low, total.high) == (kept[0], kept[-1])


def test_basins_interval_covers():
    finds = np.random.default_rng(0).uniform(size=(200, 2, 80)) < [[0.4], [0.5]]
    totals = [basin(int(one.sum()), int(two.sum()), int((one & two).sum())).total for one, two in finds]
    assert np.mean([total.low <= 80 <= total.high for total in totals]) >= 0.94
    assert np.median([total.value for total in totals]) == pytest.approx(80, abs=3)
    assert basin(25, 30, 15).remaining.value == 25 * 30 // 15 - 40


def test_lipow_and_mills_claim():
    result = mills(19, 19, 0, tests=100, claim=0)
    odds = result.find_chance
    assert (odds.value, odds.low, odds.high) == pytest.approx((0.19, *binomtest(19, 100).proportion_ci()))
    assert result.claim_confidence == 0.95
    assert mills(19, 18, 0, claim=0).claim_confidence is None
    assert mills(19, 19, 1, claim=0).claim_confidence == 0


def test_no_seeded_fault_found_gives_no_estimate():
    total = mills(10, 0, 7).total
    assert total.value == total.high == inf
    assert total.low > 7


@pytest.mark.parametrize("call", [lambda: mills(5, 6, 1), lambda: mills(0, 0, 1), lambda: basin(3, 9, 4)])
def test_impossible_counts(call):
    with pytest.raises(InputError):
        call()
