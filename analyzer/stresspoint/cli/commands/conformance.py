"""Holds a front end to the plug-in contract, on sample files with `want NAME key=value` comments."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.conformance import check_conformance
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments
from stresspoint.output.documents import json_document
from stresspoint.output.text import counted


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", metavar="PATH", help="the samples (default: .)")
    parser.add_argument("--config", metavar="FILE", help="read the settings from this file")
    add_output_arguments(parser)


def run(arguments: Namespace) -> int:
    found = check_conformance(arguments.paths, config=arguments.config)
    counts = {"file": found.files, "unit": found.units, "want": found.wants, "problem": len(found.problems)}
    if arguments.format == "json":
        result = json_document({**{f"{noun}_count": n for noun, n in counts.items()}, "diagnostics": found.problems})
    else:
        result = ", ".join(counted(count, noun) for noun, count in counts.items()) + "\n"
    console.deliver(arguments, result, found.problems)
    return 1 if found.problems else 0
