import pytest

import stresspoint


def function(name, decisions, calls=()):
    lines = [f"def {name}(a):", *(f"    if a == {n}:\n        a += {n}" for n in range(decisions))]
    return "\n".join([*lines, *(f"    {callee}(a)" for callee in calls), "    return a\n"])


LEAVES = [f"leaf{n}" for n in range(22)]
CALLERS = [f"user{n}" for n in range(14)]
SOURCES = {
    "app.py": function("hub", 12, LEAVES)
    + "".join(function(name, 0) for name in LEAVES)
    + "".join(function(name, at % 5, ["hub"]) for at, name in enumerate(CALLERS))
}
UNITS = 1 + 22 + 14 + 1


def scanned(workspace, *words):
    workspace.write(SOURCES)
    return workspace.run("scan", "--format", "json", *words).json["units"]


def test_all_units_come_in_rank_order_and_the_top_twelve_percent_are_stress_points(workspace):
    units = scanned(workspace)
    assert [unit["rank"] for unit in units] == list(range(1, UNITS + 1))
    assert [unit["score"] for unit in units] == sorted((unit["score"] for unit in units), reverse=True)
    assert [unit["stress_point"] for unit in units] == [True] * 5 + [False] * (UNITS - 5)
    assert units[0]["id"] == "app.py::hub"
    assert all(unit["reasons"] for unit in units)


def test_the_list_gives_the_place_and_plain_reasons_and_fits_the_terminal(workspace, monkeypatch):
    workspace.write(SOURCES)
    monkeypatch.setenv("COLUMNS", "60")
    text = workspace.run("scan", "--by", "dg").out
    assert "hub  app.py:1\n" in text
    assert "called from 14 places, calls 22" in text and "4,096 paths" in text
    assert max(map(len, text.splitlines())) <= 60


@pytest.mark.parametrize(("top", "count"), [("3", 3), ("50%", 19), ("0.1%", 1), ("999", UNITS)])
def test_top(workspace, top, count):
    assert sum(unit["stress_point"] for unit in scanned(workspace, "--top", top)) == count


@pytest.mark.parametrize("key", ["dg", "fan_in", "paths", "volume"])
def test_any_metric_can_be_the_score(workspace, key):
    assert all(unit["score"] == unit["metrics"][key] for unit in scanned(workspace, "--by", key))


def test_rho_as_the_score_has_mean_fifty_on_its_own_build(workspace):
    assert sum(unit["score"] for unit in scanned(workspace, "--by", "rho")) == pytest.approx(50 * UNITS)


def test_a_review_budget_is_filled_and_not_exceeded(workspace):
    units = scanned(workspace, "--budget", "40")
    spent = sum(unit["metrics"]["loc"] for unit in units if unit["stress_point"])
    assert (
        0
        <= 40 - spent
        < min(unit["metrics"]["loc"] for unit in units if unit["metrics"]["loc"] and not unit["stress_point"])
    )


def test_an_accepted_unit_leaves_the_list_until_it_degrades(workspace):
    workspace.write(SOURCES)
    assert workspace.run("review", "accept", "app.py::hub", "--reason", "a dispatch table").code == 0
    assert workspace.run("review", "redesign", "app.py::leaf0").code == 0
    listed = [unit["name"] for unit in scanned(workspace) if unit["stress_point"]]
    assert "hub" not in listed and "leaf0" in listed and len(listed) == 6
    workspace.write({"app.py": SOURCES["app.py"].replace("    leaf0(a)", "    while a or a:\n        leaf0(a)")})
    assert "degraded since it was accepted" in " ".join(workspace.run("scan").out.split())


def test_the_public_api(workspace):
    workspace.write(SOURCES)
    build = stresspoint.analyze([workspace.root])
    hub = next(unit for unit in build.units if unit.name == "hub")
    assert (hub.metrics["fan_in"], len(hub.callees)) == (14, 22)
    assert list(hub.metrics) == [metric.key for metric in stresspoint.METRICS]
    ranking = stresspoint.rank(stresspoint.Project(), build, stresspoint.Criteria(by="dg", top=1))
    assert [entry.unit for entry in ranking.stress_points] == [hub]
    assert all(getattr(stresspoint, name) for name in stresspoint.__all__)
    with pytest.raises(stresspoint.InputError, match="no such file"):
        stresspoint.analyze("missing")
