"""Shows one unit's source, each line with what it adds to which score, and the remedies that fit."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.dossier import explain
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_unit_argument, open_project_around_unit
from stresspoint.cli.ranking_arguments import add_scoring_arguments, criteria
from stresspoint.output.explain import explain_json, explain_text


def configure(parser: ArgumentParser) -> None:
    add_output_arguments(parser)
    add_scoring_arguments(parser)
    add_unit_argument(parser)


def run(arguments: Namespace) -> int:
    project = open_project_around_unit(arguments)
    dossier = explain(project, arguments.id, arguments.rev, criteria(arguments))
    result = explain_json(dossier) if arguments.format == "json" else explain_text(dossier, console.screen(arguments))
    return console.deliver(arguments, result, dossier.diagnostics)
