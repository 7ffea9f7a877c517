import shutil

import pytest

import stresspoint
from tests.workspace import FIXTURES


@pytest.mark.parametrize("folder", ["syntax", "linking"])
def test_every_unit_measures_as_its_comment_wants(workspace, folder):
    shutil.copytree(FIXTURES / "cpp" / folder, workspace.root, dirs_exist_ok=True)
    workspace.assert_wants()
    assert workspace.run("metrics", "--strict").code == 0


def test_the_front_end_conforms(workspace):
    shutil.copytree(FIXTURES / "cpp", workspace.root, dirs_exist_ok=True)
    conformance = stresspoint.check_conformance([str(workspace.root)])
    assert conformance.wants
    assert not conformance.problems
