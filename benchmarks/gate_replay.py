"""How many of a project's latest commits the default gate would have stopped, and for what.

python -m benchmarks.gate_replay [--commits 200] [--show] [--max KEY=N]... CHECKOUT...
"""

from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path

from stresspoint.api.check import CheckResult, check_change
from stresspoint.api.project import Project
from stresspoint.output.text import printable
from stresspoint.output.violations import message


def replay(checkout: Path, count: int, limits: Mapping[str, int], show: bool) -> str:
    """Judges each commit against its parent. Merges are left out: their commits are judged one by one."""
    # A commit changes too few files to repay starting workers.
    project = Project(checkout, jobs=1)
    repository = project.require_repository("a replay")
    log = repository.run("log", "--no-merges", f"--max-count={count}", "--format=%H %s").decode(errors="replace")
    commits = [line.partition(" ")[::2] for line in log.split("\n")[:-1]]
    stopped = with_code = 0
    for commit, subject in commits:
        result = check_change(project, rev=commit, limits=limits)
        with_code += bool(result.touched)
        stopped += bool(result.violations)
        if show and result.violations:
            _show(commit, subject, result)
    return (
        f"{checkout.name} at {commits[0][0]:.9}: stopped {stopped} of {len(commits)} commits "
        f"({stopped / len(commits):.1%}), or {stopped / max(with_code, 1):.1%} of the {with_code} that change a unit"
    )


def _show(commit: str, subject: str, result: CheckResult) -> None:
    print(f"{commit:.9} {printable(subject)}")
    for violation in result.violations:
        print(printable(f"    {violation.unit.path}: {message(violation)}"))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("checkouts", nargs="+", type=Path)
    parser.add_argument("--commits", type=int, default=200)
    parser.add_argument("--max", action="append", default=[], metavar="KEY=N", help="in place of the default limits")
    parser.add_argument("--show", action="store_true", help="list the stopped commits")
    arguments = parser.parse_args()
    limits = {key: int(limit) for key, limit in (text.split("=") for text in arguments.max)}
    for checkout in arguments.checkouts:
        print(replay(checkout.resolve(), arguments.commits, limits, arguments.show), flush=True)


if __name__ == "__main__":
    main()
