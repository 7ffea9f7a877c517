from itertools import permutations
from statistics import NormalDist, fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from stresspoint.prediction.backtest import Outcomes, Scoreboard


def outcomes(fixes, lines=None, top=2):
    return Outcomes(fixes=fixes, lines=lines or [1] * len(fixes), fix_commits=sum(fixes), top_units=top, line_share=0.2)


def test_a_worked_example():
    # 20 of the 100 lines: all of the first unit, and half of the second.
    score = Scoreboard({"a": [9, 7, 5, 3]}, outcomes([1, 2, 0, 1], [10, 20, 30, 40])).score("a")
    assert (score.auc, score.recall_top, score.recall_effort) == pytest.approx((2 / 3, 3 / 4, 2 / 4))
    assert score.auc_interval is None


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 3)), min_size=1, max_size=4))
def test_ties_score_the_mean_of_every_order(rows):
    scores, fixes = zip(*rows, (1, 0), (1, 1), strict=True)
    score = Scoreboard({"a": scores}, outcomes(list(fixes))).score("a")
    orders = [sorted(order, key=lambda unit: -scores[unit]) for order in permutations(range(len(fixes)))]
    assert score.recall_top == pytest.approx(fmean(fixes[order[0]] + fixes[order[1]] for order in orders) / sum(fixes))
    assert score.auc == pytest.approx(roc_auc_score([count > 0 for count in fixes], scores))


def test_scores_beyond_a_float_keep_their_order():
    assert Scoreboard({"paths": [2**2000 + 1, 2**2000]}, outcomes([1, 0])).score("paths").auc == 1


def test_one_class_has_no_auc():
    assert Scoreboard({"a": [1, 2]}, outcomes([0, 0])).score("a").recall_top is None
    assert Scoreboard({"a": [1, 2]}, outcomes([1, 1])).score("a").auc is None


def test_intervals_cover_the_true_auc_and_equal_rankings_seldom_win():
    random, true_auc = np.random.default_rng(0), NormalDist().cdf(1 / 2**0.5)
    covered = wins = 0
    for _ in range(20):
        fixed = random.random(200) < 0.25
        rankings = {name: list(random.normal(fixed)) for name in "ab"}
        board = Scoreboard(rankings, outcomes(fixed.astype(int).tolist()))
        low, high = board.score("a").auc_interval
        assert 0.1 < high - low < 0.2
        covered += low < true_auc < high
        wins += board.contest("auc", "a", ["b"]).winner is not None
    assert covered >= 17
    assert wins <= 3
