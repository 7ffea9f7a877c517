import random
import sys

import pytest
from markdown_it import MarkdownIt

from stresspoint.sources.code_host import template_for
from tests.output.report.projects import HOSTILE_LINE, HOSTILE_PATH, function, hostile, two_builds
from tests.workspace import FIXTURES

BY_SIZE = ("--by", "cyclomatic", "--top", "3")


def moved(workspace, *words):
    document = workspace.run("report", "--format", "json", *BY_SIZE, *words).json
    return {
        kind: [entry["id"].partition("::")[2] for entry in document[kind]]
        for kind in ("new", "worse", "better", "gone")
    }


def test_by_default_the_comparison_is_with_the_build_of_a_day_before(workspace):
    two_builds(workspace)
    workspace.commit("Later that day", {"notes.txt": "x"}, date="2024-01-03T18:00:00Z")
    assert moved(workspace)["worse"] == ["steady"]
    assert not any(moved(workspace, "--against", "HEAD~1").values())


def test_a_snapshot_can_be_the_last_build_and_a_rename_is_no_movement(workspace):
    two_builds(workspace)
    workspace.run("snapshot", "-o", "last.json")
    text = (workspace.root / "pkg/core.py").read_text()
    workspace.write(
        {"pkg/core.py": text.replace("def fresh", "def renamed").replace("    if a == 14: a += len('eased')\n", "")}
    )
    assert moved(workspace, "--against", "last.json") == {"new": [], "worse": [], "better": ["eased"], "gone": []}


def test_the_same_input_gives_the_same_page_without_the_remotes_token(workspace):
    two_builds(workspace)
    pages = [workspace.spawn("report", "--format=html", "-o", "-", env={"PYTHONHASHSEED": seed}).out for seed in "12"]
    assert pages[0] == pages[1] and "s3cret" not in pages[0]


def test_markdown_has_the_movements_and_links(workspace):
    two_builds(workspace)
    assert workspace.run("report", "-o", "comment.md", *BY_SIZE).code == 0
    text = (workspace.root / "comment.md").read_text()
    assert "### Worse (1)" in text and "cyclomatic 31→34" in text
    assert f"(https://github.com/acme/pump/blob/{workspace.git('rev-parse', 'HEAD')}/pkg/core.py#L1)" in text


def test_markdown_fits_a_github_comment_whatever_the_names(workspace):
    def build(extra):
        return {f"{'[' * 200}/{'*' * 200}.py": "".join(function(f"f{n}{'__' * 150}", n + extra) for n in range(60))}

    workspace.commit(files=build(0))
    workspace.commit(files=build(1))
    text = workspace.run("report", "--format", "md", "--top", "50%").out
    assert "### Worse" in text and len(text) < 65_536


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such file name")
def test_hostile_text_stays_text_in_markdown(workspace):
    hostile(workspace)
    text = workspace.run("report", "--format", "md", "--top", "100%", "--title", f"@all [a](b) {HOSTILE_LINE}").out
    tokens = MarkdownIt("commonmark").enable("table").parse(text)
    inline = [child for token in tokens for child in token.children or ()]
    assert {child.content for child in inline if child.type == "html_inline"} <= {
        "<code>",
        "</code>",
        "<sub>",
        "</sub>",
    }
    assert not [child for child in inline if child.type == "link_open"] and "\x1b" not in text
    assert HOSTILE_PATH.replace("\x1b", "\\x1b") + ":1" in [child.content for child in inline]


def test_each_kind_of_data_brings_its_section(workspace):
    two_builds(workspace)
    generator = random.Random(1)
    intervals = "\n".join(f"{generator.expovariate(0.01 * left):.3f}" for left in range(50, 10, -1))
    profile = "test,unit,time\nt1,pkg/core.py::steady,3\nt2,pkg/core.py::eased,1\n"
    workspace.write({"failures.csv": f"interval\n{intervals}\n", "profile.csv": profile})
    bare = workspace.run("report", "-o", "-", "--format=html").out
    model = FIXTURES / "formats/severity-model-v1.json"
    words = ["--failures=failures.csv", "--profile=profile.csv", "--cut=HEAD~1", "--model", model]
    full = workspace.run("report", "-o", "-", "--format=html", *words).out
    for section in ("severity", "backtest", "tests", "reliability"):
        assert f'<section id="{section}"' in full and f'<section id="{section}"' not in bare
    for section in ("trend", "change", "domains"):
        assert f'<section id="{section}"' in bare


def test_an_accepted_unit_leaves_the_review_list(workspace):
    two_builds(workspace)
    workspace.run("review", "accept", "fresh", "--reason", "a flat table of cases")
    listed = workspace.run("report", "--format=json", *BY_SIZE).json["stress_points"]
    assert "fresh" not in [unit["name"] for unit in listed]
    assert "a flat table of cases" in workspace.run("report", "-o", "-", "--format=html").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "report.pdf"], "end it in .html or .md"),
        (["--against", "nope"], "unknown revision"),
        (["--failures", "none.csv"], "none.csv"),
        (["--source-url", "javascript:alert(1)"], "must start with https://"),
    ],
)
def test_what_was_asked_for_and_cannot_be_had_is_refused(workspace, words, message):
    two_builds(workspace)
    outcome = workspace.run("report", *words)
    assert outcome.code == 2 and message in outcome.err
    assert workspace.git("status", "--porcelain") == ""


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("git@github.com:acme/pump.git", "https://github.com/acme/pump/blob/{rev}/{path}#L{line}"),
        ("ssh://git@gitlab.example.org:2222/a/b/c.git", "https://gitlab.example.org/a/b/c/-/blob/{rev}/{path}#L{line}"),
        (
            "https://ci:p@ss@gitlab.example.org:8443/a/b",
            "https://gitlab.example.org:8443/a/b/-/blob/{rev}/{path}#L{line}",
        ),
        ("https://example.org/unknown/host.git", None),
        ("/srv/git/github.com/pump", None),
    ],
)
def test_a_remote_gives_the_address_of_a_line(remote, address):
    assert template_for(remote) == address
