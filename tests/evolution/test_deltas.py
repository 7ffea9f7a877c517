import csv

import pytest
from msgspec.structs import replace

from stresspoint.evolution.deltas import find_changes
from stresspoint.evolution.trends import Follower
from stresspoint.scoring.baseline import Baseline
from stresspoint.scoring.measurements import bare_unit
from tests.workspace import FIXTURES


def scale(**weights):
    """rho = 50 + Σ weight · (x − 50)."""
    return Baseline(
        metrics=tuple(weights),
        inputs=tuple(weights),
        means=(50.0,) * len(weights),
        deviations=(10.0,) * len(weights),
        eigenvalues=(1.0,),
        transformation=tuple((float(weight),) for weight in weights.values()),
        unit_count=2,
    )


def unit(name, digest="", **metrics):
    return bare_unit(name, metrics, "unit", digest)


def table_10(new_value):
    lines = (FIXTURES / "tables" / "tp3634-table10.csv").read_text().splitlines()
    rows = list(csv.DictReader(lines[1:]))
    old = [unit(row["module"], x=float(row["old"]), build=0) for row in rows if row["old"]]
    new = [unit(row["module"], x=new_value(row), build=1) for row in rows]
    return find_changes(old, new, scale(x=1))


def test_table_10s_net_change_from_its_two_columns_of_rho():
    changes = table_10(lambda row: float(row["new"]))
    assert (changes.changed.units, changes.added.units, changes.removed.units) == (84, 2, 0)
    assert changes.changed_percent == pytest.approx(30.76, abs=0.005)
    assert changes.net == pytest.approx(15.38 + 48.59 + 46.31)


def test_table_10s_sum_from_its_unrounded_deltas():
    changes = table_10(lambda row: float(row["old"] or 0) + float(row["delta"]) * (-1 if "-" in row["percent"] else 1))
    assert changes.changed.churn == pytest.approx(54.497, abs=0.0005)
    assert changes.churn == pytest.approx(54.497 + 48.5921 + 46.3133, abs=0.0005)
    assert (changes.units[0].id, round(changes.units[0].percent, 2)) == ("RCDDCO", -13.73)


def test_a_removed_unit_takes_its_rho_away():
    changes = find_changes([unit("a", x=60), unit("b", x=45)], [unit("a", x=58)], scale(x=1))
    assert [(one.status, one.old_rho, one.new_rho, one.delta) for one in changes.units] == [
        ("changed", 60, pytest.approx(58), pytest.approx(-2)),
        ("removed", 45, None, -45),
    ]
    assert (changes.net, changes.churn) == pytest.approx((-47, 47))


@pytest.mark.parametrize(
    ("loc", "io", "delta", "effect"),
    [(50, 60, -5, "grew"), (49, 60, -6, "grew"), (40, 52, -11, "shrank"), (50, 40, 5, "shrank"), (53, 50, 3, "grew")],
)
def test_growth_is_never_an_improvement(loc, io, delta, effect):
    (change,) = find_changes([unit("a", loc=50, w=50)], [unit("a", loc=loc, w=io)], scale(loc=1, w=-0.5)).units
    assert (change.delta, change.effect) == (pytest.approx(delta), effect)
    assert sum(move.rho for move in change.moves) == pytest.approx(delta)


def test_a_new_caller_or_a_spreadsheets_rounding_changes_no_unit():
    old, new = unit("a", x=1 / 3, fan_in=1), unit("a", x=0.333333333333333, fan_in=2)
    assert find_changes([old], [new], scale(x=1)).units == []
    assert len(find_changes([old], [new], scale(x=1, fan_in=1)).units) == 1


def test_path_counts_beyond_any_float_are_compared_exactly():
    old, new = unit("a", x=1, paths=10**10_000), unit("a", x=1, paths=10**10_000 + 1)
    (change,) = find_changes([old], [new], scale(x=1)).units
    assert ([move.key for move in change.moves], change.effect) == (["paths"], "none")


def test_a_follower_scores_only_units_that_it_has_not_seen():
    class Watched(dict):
        reads = 0

        def __getitem__(self, key):
            Watched.reads += 1
            return super().__getitem__(key)

    steady = replace(unit("steady.c::s"), metrics=Watched(x=40))
    follower = Follower(scale(x=1))
    follower.advance([steady, unit("a.c::f", "d1", x=60)])
    reads = Watched.reads
    follower.advance([steady, unit("b.c::f", "d1", x=60)])
    follower.advance([steady, unit("b.c::f", "d2", x=70)])
    assert follower.system_rho == pytest.approx(55)
    follower.advance([steady])
    assert Watched.reads == reads
    assert {history.id: history.series(4) for history in follower.histories} == {
        "steady.c::s": [40] * 4,
        "b.c::f": [60, 60, 70, None],
    }
