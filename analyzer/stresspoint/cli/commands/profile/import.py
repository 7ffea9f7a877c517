"""Reads other profilers' files and matches their names to this project's units. Each file is one run; a table or
a stresspoint profile may hold many. Names that match no unit are reported."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli.profile_arguments import add_saving_arguments, deliver_profile, open_profiled_project
from stresspoint.cli.table_arguments import add_table_arguments, table_options


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FILE", help="- is standard input")
    parser.add_argument(
        "--kind", choices=("cprofile", "callgrind", "gprof", "folded", "table"), help="default: told from the content"
    )
    parser.add_argument("--rev", help="the revision that was profiled (default: the work tree)")
    add_saving_arguments(parser)
    add_table_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.recording import import_profiles

    project = open_profiled_project(arguments)
    made = import_profiles(
        project,
        arguments.paths,
        kind=arguments.kind,
        name=arguments.name,
        suite=arguments.suite,
        rev=arguments.rev,
        options=table_options(arguments),
    )
    return deliver_profile(arguments, project, made)
