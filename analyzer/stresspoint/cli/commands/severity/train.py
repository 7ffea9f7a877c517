"""Fits the severity filter on source and its faults, or on a labelled table, and saves it as JSON."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import open_project
from stresspoint.cli.severity_arguments import add_training_arguments, training


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", "--model", dest="model", metavar="FILE", help="default: stresspoint-severity.json"
    )
    parser.add_argument("--format", choices=("table", "json"), default="table", help="of what is printed")
    add_training_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.severity import save_severity_model, study_severity
    from stresspoint.api.severity_scores import model_path
    from stresspoint.output.severity import study_json, study_table

    project = open_project(arguments)
    result = study_severity(project, training(arguments))
    if code := console.report(arguments, result.diagnostics):
        return code
    file = model_path(project, arguments.model)
    save_severity_model(result, file)
    as_json = arguments.format == "json"
    console.write_out(study_json(result, file) if as_json else study_table(result, console.screen(arguments), file))
    return 0
