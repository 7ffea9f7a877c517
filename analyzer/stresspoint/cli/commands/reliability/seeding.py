"""Estimates how many real faults there are from how many known ones testing found (Mills, Lipow, Basin)."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.quantities import add_confidence_argument, count
from stresspoint.model.errors import InputError


def configure(parser: ArgumentParser) -> None:
    add_confidence_argument(parser)
    add_output_arguments(parser)
    add_plot_argument(parser, "the likelihood of each number of faults")
    seeded = parser.add_argument_group("with seeded faults (Mills, Lipow)")
    seeded.add_argument("--seeded", type=count, metavar="N", help="faults that were planted")
    seeded.add_argument("--seeded-found", type=count, metavar="N", help="those of them that testing found")
    seeded.add_argument("--found", type=count, metavar="N", help="real faults that it found")
    seeded.add_argument("--tests", type=count, metavar="N", help="tests run, for Lipow's chance that one finds a fault")
    seeded.add_argument(
        "--claim", type=count, metavar="N", help="how sure is it that there were at most N real faults?"
    )
    testers = parser.add_argument_group("with two independent testers (Basin)")
    testers.add_argument("--first", type=count, metavar="N", help="faults that the first found")
    testers.add_argument("--second", type=count, metavar="N", help="faults that the second found")
    testers.add_argument("--both", type=count, metavar="N", help="faults that both found")


def run(arguments: Namespace) -> int:
    from stresspoint.output.seeding import seeding_chart, seeding_json, seeding_text
    from stresspoint.reliability.seeding import basin, mills

    seeded = (arguments.seeded, arguments.seeded_found, arguments.found)
    testers = (arguments.first, arguments.second, arguments.both)
    if None not in seeded and set(testers) == {None}:
        result = mills(*seeded, confidence=arguments.confidence, tests=arguments.tests, claim=arguments.claim)
    elif None not in testers and {*seeded, arguments.tests, arguments.claim} == {None}:
        result = basin(*testers, confidence=arguments.confidence)
    else:
        raise InputError("give either --seeded, --seeded-found and --found, or --first, --second and --both")
    if arguments.plot:
        write_plot(arguments.plot, seeding_chart(result))
    text = seeding_json(result) if arguments.format == "json" else seeding_text(result, console.screen(arguments))
    return console.deliver(arguments, text)
