"""Runs a command and records its Python processes: each unit's time and calls, for each test if it runs pytest.
The command's interpreter does not need stresspoint. Exits with 1 if the command fails, and keeps the profile."""

from argparse import REMAINDER, ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.profile_arguments import add_saving_arguments, deliver_profile, open_profiled_project
from stresspoint.model.errors import InputError

_STANDARD_ERROR = 2


def configure(parser: ArgumentParser) -> None:
    parser.usage = f"{parser.prog} [OPTION...] -- COMMAND..."
    parser.add_argument("command", nargs=REMAINDER, metavar="COMMAND", help="such as: python -m pytest")
    add_saving_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.recording import record_profile

    command = arguments.command[1:] if arguments.command[:1] == ["--"] else arguments.command
    if not command:
        raise InputError(
            "'stresspoint profile run' needs a command, as in: stresspoint profile run -- python -m pytest"
        )
    project = open_profiled_project(arguments)
    output = _STANDARD_ERROR if arguments.format == "json" else None
    made = record_profile(project, command, name=arguments.name, suite=arguments.suite, output=output)
    code = deliver_profile(arguments, project, made, made.exit_code)
    if made.exit_code:
        console.say(f"stresspoint: the command exited with {made.exit_code}; what it ran is recorded")
    return code or int(made.exit_code != 0)
