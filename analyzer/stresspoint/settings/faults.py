"""The `faults` table. Patterns are regular expressions, searched for in a commit's subject whatever its case."""

from typing import Annotated

from msgspec import Meta, Struct


class FaultSettings(Struct, frozen=True, kw_only=True):
    # Where faults come from unless a command says: `git`, `prologues`, or a file from the project root.
    source: str = "git"
    fix: str = (
        r"\b(?:(?:bug|hot)?fix(?:e[sd]|ing)?|bugs?|crash\w*|(?:mem)?leak\w*|overflow\w*|regressions?"
        r"|segfault\w*|CVE-\d+)\b"
    )
    not_fix: str = (
        r"\b(?:typos?|spelling|docs?|docstrings?|documentation|comments?|readme|changelog|tests?|formatting"
        r"|whitespace|indentation|\w*style|(?:py)?lint\w*|flake8|pep.?8|warnings?)\b"
    )
    # A commit of more files is a bulk change, and no fix.
    max_files: Annotated[int, Meta(ge=1)] = 15
    severity_1: str = (
        r"\b(?:crash\w*|seg(?:mentation )?fault\w*|sigsegv|(?:over|under)(?:flow|run)\w*|CVE-\d+|vulnerab\w+|panic\w*"
        r"|use.after.free|double.free|out.of.bounds|null.(?:pointer.|ptr.)?deref\w*|corrupt\w*|data.loss|deadlock\w*)\b"
    )
    severity_2: str = (
        r"\b(?:(?:mem)?leak\w*|regressions?|races?|hang(?:s|ing)?|(?:infinite|endless).loop|uninitiali[sz]ed)\b"
    )
    severity_3: str = r"\b(?:minor|cosmetic|trivial|(?:error|log|debug).messages?)\b"
    # Searched for in the whole message: a fix that matches has severity 1.
    advisory: str = r"\bCVE-\d{4}-\d+|\bGHSA(?:-\w{4}){3}\b"
    # A tracker's words for severity, beyond those that are known, each with its level.
    severities: dict[str, Annotated[int, Meta(ge=1, le=3)]] = {}
    # Test code, as in .gitignore. A fix also edits its tests, but the fault was not in them.
    tests: tuple[str, ...] = (
        *(
            "[Tt]est/",
            "[Tt]ests/",
            "testing/",
            "testsuite/",
            "unittest*/",
            "*[-_]test/",
            "*[-_]tests/",
            "*[-_]testcase/",
        ),
        *("ut[-_]*/", "test[-_]*", "*_test.*", "*_tests.*", "*_unittest.*", "*_UT.*", "tests.py", "conftest.py"),
    )
