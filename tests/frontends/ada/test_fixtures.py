import shutil

import pytest

from stresspoint import check_conformance
from tests.workspace import FIXTURES

pytest.importorskip("tree_sitter_ada", reason="needs stresspoint[ada]")


@pytest.mark.parametrize("folder", ["syntax", "linking"])
def test_every_unit_measures_as_its_comment_wants_and_conforms(workspace, folder):
    shutil.copytree(FIXTURES / "ada" / folder, workspace.root, dirs_exist_ok=True)
    workspace.assert_wants()
    assert workspace.run("metrics", "--strict").code == 0
    assert not check_conformance(workspace.root).problems


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("latin-1", "\r")])
def test_encodings_and_line_ends_give_the_clean_numbers(workspace, encoding, line_end):
    text = (FIXTURES / "ada/syntax/flow.adb").read_text() + "function E return Character is ('é'); -- déjà vu\n"
    clean = workspace.metrics({"flow.adb": text.encode()})
    assert workspace.metrics({"flow.adb": text.replace("\n", line_end).encode(encoding)}) == clean


def test_a_change_to_a_specification_reaches_its_cached_users(workspace):
    user = "with P; function F return Integer is (P.Level (1));"
    array = workspace.metrics({"f.adb": user, "p.ads": "package P is Level : Table; end;"})
    function = workspace.metrics({"p.ads": "package P is function Level (N : Integer) return Integer; end;"})
    assert [(unit["calls"], unit["data_references"]) for unit in (*array.values(), *function.values())] == [
        (0, 1),
        (1, 0),
    ]
