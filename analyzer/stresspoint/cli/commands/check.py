"""Fails, with exit code 1, on what a change makes worse: a unit that it pushes over a limit, or worsens while over."""

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", metavar="FILE", help="judge only these files and folders (default: all)")
    parser.add_argument("--staged", action="store_true", help="judge the index, not the work tree")
    parser.add_argument("--rev", help="judge this commit, by default against its parents")
    parser.add_argument("--against", metavar="REV", help="judge all that was done since leaving REV (default: HEAD)")
    parser.add_argument("--all", action="store_true", help="hold every unit to the limits, old debt too")
    parser.add_argument(
        "--max",
        action="append",
        default=[],
        type=_limit,
        metavar="KEY=N",
        help="a limit on a metric, rho or posterior, or as KEY_rise on what one change adds; N may be 'off'. "
        "The default limits hold only until you name one",
    )
    parser.add_argument("--baseline", metavar="FILE", help="the baseline for a limit on rho")
    parser.add_argument("--model", metavar="FILE", help="the severity model for a limit on posterior")
    add_output_arguments(parser, ("table", "json", "sarif", "gitlab", "github"))
    add_source_arguments(parser, paths=False, rev=False)


def run(arguments: Namespace) -> int:
    from stresspoint.api.check import check_change
    from stresspoint.output.check import check_diagnostics, check_json, check_table

    _take_range_from_pre_commit(arguments)
    result = check_change(
        open_project(arguments),
        arguments.paths,
        staged=arguments.staged,
        rev=arguments.rev,
        against=arguments.against,
        limits=dict(arguments.max),
        ratchet=not arguments.all,
        baseline=arguments.baseline,
        model=arguments.model,
    )
    if arguments.format in ("table", "json"):
        text = check_json(result) if arguments.format == "json" else check_table(result, console.screen(arguments))
    else:
        from stresspoint.output.annotations import github, gitlab, sarif

        text = {"sarif": sarif, "gitlab": gitlab, "github": github}[arguments.format](result)
    return console.deliver(arguments, text, check_diagnostics(result)) or int(bool(result.violations))


def _take_range_from_pre_commit(arguments: Namespace) -> None:
    """Before a push, and under `pre-commit run --from-ref`, nothing is staged: the change is a range of commits."""
    start, end = os.environ.get("PRE_COMMIT_FROM_REF"), os.environ.get("PRE_COMMIT_TO_REF")
    if start and end and arguments.staged and not (arguments.against or arguments.rev or arguments.all):
        arguments.staged, arguments.against, arguments.rev = False, start, end


def _limit(text: str) -> tuple[str, int | float | bool]:
    key, _, limit = text.partition("=")
    if limit.strip().lower() in ("off", "false"):
        return key, False
    try:
        return key, int(limit) if limit.strip().isdecimal() else float(limit)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not KEY=N, such as cyclomatic=15") from None
