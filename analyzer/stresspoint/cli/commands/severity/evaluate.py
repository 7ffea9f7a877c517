"""Cross-validates the severity filter, beside lines of code alone. Nothing is saved."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, open_project
from stresspoint.cli.severity_arguments import add_training_arguments, training


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--model", metavar="FILE", help="take the method, metrics and threshold from this model")
    add_output_arguments(parser)
    add_training_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.severity import like_model, study_severity
    from stresspoint.output.severity import study_json, study_table

    plan = like_model(training(arguments), arguments.model) if arguments.model else training(arguments)
    result = study_severity(open_project(arguments), plan)
    text = study_json(result) if arguments.format == "json" else study_table(result, console.screen(arguments))
    return console.deliver(arguments, text, result.diagnostics)
