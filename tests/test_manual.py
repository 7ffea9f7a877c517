"""Runs the manual's examples as a reader would, and holds its tables and links to the code."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest
from msgspec.structs import fields

from stresspoint.cli.registry import COMMANDS
from stresspoint.metrics.catalog import METRICS
from stresspoint.settings.schema import Settings
from tests.workspace import FIXTURES, REPOSITORY

PAGES = {page.name: page for page in [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]}


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(name), re.DOTALL | re.MULTILINE)


def commands(name):
    return [
        line for block in blocks(name, "console") for line in re.findall(r"^\$ ((?:.*\\\n)*.*)", block, re.MULTILINE)
    ]


def grow_sample_project(workspace):
    """The sample's sources, which gain one marked line in each of a dozen commits, with two tags on the way."""
    shutil.copytree(FIXTURES, workspace.root / "fixtures", ignore=shutil.ignore_patterns("__pycache__", "sample"))
    sources = {f"src/{path.name}": path.read_text() for path in (FIXTURES / "sample").iterdir() if path.is_file()}
    for step in range(12):
        files = {
            name: "".join(
                re.sub(r" *(#|//) since \d+", "", line)
                for line in text.splitlines(keepends=True)
                if int((re.search(r"since (\d+)", line) or [0, 0])[1]) <= step
            )
            for name, text in sources.items()
        }
        subject = ("Add a case", "Fix a crash on bad input", "Fix a wrong count")[step % 3]
        workspace.commit(subject, files, date=f"{2023 + step // 4}-{1 + 3 * (step % 4):02}-15T12:00:00Z")
        if step in (3, 8):
            workspace.git("tag", "v1.0" if step == 3 else "v1.1")


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are written for a POSIX shell")
@pytest.mark.parametrize("name", [name for name in PAGES if commands(name) or blocks(name, "python")])
def test_every_example_runs(workspace, name):
    grow_sample_project(workspace)
    environment = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    examples = [["bash", "-o", "pipefail", "-c", command] for command in commands(name)]
    for example in [*examples, *([sys.executable, "-c", program] for program in blocks(name, "python"))]:
        done = subprocess.run(example, env=environment, capture_output=True, text=True)
        assert done.returncode == example[-1].endswith("# exits 1"), f"{example[-1]}\n{done.stderr}"
        assert "Traceback" not in done.stderr


def test_the_example_front_end_installs_as_a_package_and_conforms(workspace, tmp_path):
    files = re.findall(r'^```\w+ title="(.*?)"\n(.*?)^```', text_of("front-ends.md"), re.DOTALL | re.MULTILINE)
    workspace.write(dict(files))
    install = [
        "install",
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        tmp_path / "site",
        ".",
    ]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    installed = {"PYTHONPATH": str(tmp_path / "site")}
    outcome = workspace.spawn("conformance", "samples", env=installed)
    assert (outcome.code, outcome.out) == (0, "1 file, 2 units, 2 wants, 0 problems\n"), outcome.err
    assert "drain  samples/pump.steps:2" in workspace.spawn("scan", "samples", env=installed).out

    module = tmp_path / "site" / "stresspoint_steps.py"
    module.write_text(module.read_text().replace("    while blocks:\n        close_block()\n", ""))
    broken = workspace.spawn("conformance", "samples", env=installed)
    assert broken.code == 1 and "pump.steps: error: " in broken.err


def test_the_metrics_table_follows_the_catalog():
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*?) \|", text_of("metrics.md"), re.MULTILINE)
    assert rows[: len(METRICS)] == [(metric.key, metric.symbol, metric.meaning) for metric in METRICS]


def test_every_setting_command_and_page_is_in_the_manual():
    assert [field.name for field in fields(Settings) if f"`{field.name}`" not in text_of("commands.md")] == [
        "languages"
    ]
    examples = " ".join(command for name in PAGES for command in commands(name))
    assert [command for command in COMMANDS if f"stresspoint {command}" not in examples] == []
    assert [name for name in PAGES if f"(docs/{name})" not in text_of("README.md")] == ["README.md"]


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", text_of(name), flags=re.DOTALL | re.MULTILINE)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        file = PAGES[name].parent / target if target else PAGES[name]
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
