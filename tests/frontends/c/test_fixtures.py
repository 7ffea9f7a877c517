import shutil

import pytest

from stresspoint import check_conformance
from tests.workspace import FIXTURES


@pytest.mark.parametrize("folder", ["syntax", "metrics", "linking"])
def test_every_unit_measures_as_its_comment_wants(workspace, folder):
    shutil.copytree(FIXTURES / "c" / folder, workspace.root, dirs_exist_ok=True)
    workspace.assert_wants()
    assert workspace.run("metrics", "--strict").code == 0


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("latin-1", "\r"), ("utf-8", "\r\n")]
)
def test_encodings_and_line_ends_give_the_clean_numbers(workspace, encoding, line_end):
    text = (FIXTURES / "c/syntax/macros.c").read_text() + '#define A \\\n 1\nchar *f(void) { return "é"; /* ü */ }\n'
    clean = workspace.metrics({"a.c": text.encode()})
    assert workspace.metrics({"a.c": text.replace("\n", line_end).encode(encoding)}) == clean


def test_the_front_end_conforms(workspace):
    shutil.copytree(FIXTURES / "c", workspace.root, dirs_exist_ok=True)
    assert not check_conformance(workspace.root).problems
