import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pathspec import GitIgnoreSpec

from stresspoint.settings.faults import FaultSettings
from stresspoint.sources.patterns import path_matcher

NAMES = st.lists(st.sampled_from(["a", "b", "B", "_", "-", ".c"]), min_size=1, max_size=3).map("".join)
GLOBS = st.lists(st.sampled_from(["a", "b", "*", "[aB]", "[-_]", ".c", "."]), min_size=1, max_size=3).map("".join)
PATTERNS = st.tuples(GLOBS, st.sampled_from(["", "/"])).map("".join).filter(lambda pattern: pattern != "./")


@given(st.lists(PATTERNS, min_size=1, max_size=3), st.lists(st.lists(NAMES, min_size=1, max_size=3), min_size=20))
def test_globs_of_one_name_match_what_pathspec_matches(patterns, paths):
    paths = ["/".join(names) for names in paths]
    expected = list(filter(GitIgnoreSpec.from_lines(patterns).match_file, paths))
    assert list(filter(path_matcher(patterns), paths)) == expected


@pytest.mark.parametrize("patterns", [FaultSettings().tests, ("*.c", "!main.c", "/tests", "src/**/ut_*")])
def test_patterns_match_what_git_ignores(tmp_path, patterns):
    paths = [
        *("tests/a.py", "src/Test/b.c", "src/test", "src/contest/a.c", "a_test.c", "a_test/b.h", "test_data/x/y.py"),
        *("src/ut_io/a.h", "src/ut_io.h", "lib/conftest.py", "lib/conftest.pyi", "main.c", "io-tests/é.py"),
    ]
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    (tmp_path / ".gitignore").write_text("\n".join(patterns))
    command = ["git", "-c", "core.ignorecase=false", "check-ignore", "-z", "--stdin"]
    ignored = subprocess.run(command, cwd=tmp_path, input="\0".join(paths).encode(), capture_output=True, check=True)
    assert list(filter(path_matcher(patterns), paths)) == ignored.stdout.decode().split("\0")[:-1]
