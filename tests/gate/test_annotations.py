import json
from urllib.parse import unquote

import pytest

from tests.gate.samples import branchy

PATH = "odd dir/a,b%é.py"


@pytest.fixture
def report(workspace):
    workspace.commit(files={PATH: branchy("f", 5) + branchy("g", 1)})

    def run(kind, above=""):
        workspace.write({PATH: above + branchy("f", 6) + "# stresspoint: ignore[cyclomatic]\n" + branchy("g", 1)})
        outcome = workspace.run("check", "--max", "cyclomatic=5", "--max", "cognitive=5", "--format", kind)
        assert outcome.code == 1
        return outcome.out

    return run


def test_sarif(report):
    log = json.loads(report("sarif"))
    (run,) = log["runs"]
    assert log["version"] == "2.1.0"
    rules = [rule["id"] for rule in run["tool"]["driver"]["rules"]]
    found = [(result["ruleId"], rules[result["ruleIndex"]], result["level"]) for result in run["results"]]
    assert found == [
        ("cyclomatic", "cyclomatic", "error"),
        ("cognitive", "cognitive", "error"),
        ("stale-suppression", "stale-suppression", "note"),
    ]
    first = run["results"][0]
    place = first["locations"][0]["physicalLocation"]
    uri = place["artifactLocation"]["uri"]
    assert (unquote(uri), " " in uri, uri.isascii(), place["region"]["startLine"]) == (PATH, False, True, 1)
    assert [one["physicalLocation"]["region"]["startLine"] for one in first["relatedLocations"]] == [12]


def test_gitlab(report):
    first = json.loads(report("gitlab"))[0]
    assert first["location"] == {"path": PATH, "lines": {"begin": 1}}
    assert (first["check_name"], first["severity"]) == ("cyclomatic", "major")
    assert first["description"] == "f: cyclomatic 6 -> 7, further over the limit of 5; see line 12"


def test_github(report):
    first, _, stale = report("github").splitlines()
    assert first.startswith("::error file=odd dir/a%2Cb%25é.py,line=1,title=Limit on cyclomatic complexity::f: ")
    assert stale.startswith("::notice file=odd dir/a%2Cb%25é.py,line=15,")


@pytest.mark.parametrize(
    ("kind", "fingerprints"),
    [
        ("gitlab", lambda issues: [issue["fingerprint"] for issue in issues]),
        ("sarif", lambda log: [str(result["partialFingerprints"]) for result in log["runs"][0]["results"]]),
    ],
)
def test_fingerprints_are_distinct_and_survive_line_shifts(report, kind, fingerprints):
    plain, shifted = (fingerprints(json.loads(report(kind, above))) for above in ("", "import os\n\n\n"))
    assert plain == shifted
    assert len(set(plain)) == 3


def test_a_clean_change_gives_empty_reports(workspace):
    workspace.commit()
    assert workspace.run("check", "--format", "sarif").json["runs"][0]["results"] == []
    assert workspace.run("check", "--format", "gitlab").json == []
    assert workspace.run("check", "--format", "github").out == ""


def test_terminal_escapes_in_source_stay_text(workspace):
    workspace.commit()
    workspace.write({"a.py": "def f(a):\n    if a == '\x1b[2J':\n        g()\n"})
    out = workspace.run("check", "--max", "cyclomatic=1").out
    assert ("\x1b" in out, "\\x1b[2J" in out) == (False, True)
