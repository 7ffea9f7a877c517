"""Gives each unit its probability of a severe fault, and flags those above the threshold."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.severity_scores import score_severity
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.cli.scale_arguments import add_table_source, chosen_table
from stresspoint.cli.severity_arguments import add_model_argument, add_policy_arguments, policy
from stresspoint.cli.table_arguments import table_options
from stresspoint.output.severity import scores_csv, scores_json, scores_table

_SCREENFUL = 20


def configure(parser: ArgumentParser) -> None:
    add_model_argument(parser)
    parser.add_argument("--label", metavar="COLUMN", help="not needed here, but allowed, as for train and evaluate")
    parser.add_argument("--all", action="store_true", help=f"list every flagged unit, not the first {_SCREENFUL}")
    add_output_arguments(parser, ("table", "csv", "json"))
    add_policy_arguments(parser)
    add_table_source(parser)
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    table = chosen_table(arguments)
    scores = score_severity(
        open_project(arguments),
        rev=arguments.rev,
        table=table,
        options=table_options(arguments) if table else None,
        model_file=arguments.model,
        policy=policy(arguments),
    )
    if arguments.format == "table":
        result = scores_table(scores, console.screen(arguments), None if arguments.all else _SCREENFUL)
    else:
        result = scores_csv(scores) if arguments.format == "csv" else scores_json(scores)
    return console.deliver(arguments, result, scores.diagnostics)
