"""Records what a design review decided about a stress point, in a file that scan, check and the report honour."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.model.errors import InputError

if TYPE_CHECKING:
    from stresspoint.gate.decisions import Verdict

_ID_HELP = "PATH::NAME, PATH:LINE, or a name that only one unit has"


def configure(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="accept|redesign|remove|list")

    def action(name: str, summary: str) -> ArgumentParser:
        own = actions.add_parser(name, help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
        add_output_arguments(own)
        add_source_arguments(own, paths=False, rev=name == "list")
        return own

    accept = action("accept", "accept a unit at its present scores, until it degrades")
    accept.add_argument("id", metavar="ID", help=_ID_HELP)
    accept.add_argument("--reason", required=True, metavar="TEXT", help="why it may stay as it is")
    redesign = action("redesign", "mark a unit as to be redesigned; until then check lets it grow no further")
    redesign.add_argument("id", metavar="ID", help=_ID_HELP)
    redesign.add_argument("--reason", default="", metavar="TEXT", help="what is to be done")
    remove = action("remove", "drop decisions")
    remove.add_argument("ids", nargs="*", metavar="ID", help=_ID_HELP)
    remove.add_argument("--gone", action="store_true", help="drop every decision whose unit no longer exists")
    action("list", "show how each decision stands")


def run(arguments: Namespace) -> int:
    return {"list": _list, "remove": _remove}.get(arguments.action, _decide)(arguments)


def _decide(arguments: Namespace) -> int:
    from stresspoint.api.lookup import locate_unit
    from stresspoint.api.review import record_decision
    from stresspoint.output.standings import decisions_json, recorded_text

    wanted, paths = locate_unit(arguments.id, ())
    project = open_project(arguments, paths)
    verdict: Verdict = "accepted" if arguments.action == "accept" else "redesign"
    decision = record_decision(project, wanted, verdict, arguments.reason)
    if arguments.format == "json":
        return console.deliver(arguments, decisions_json([decision], "decisions"))
    return console.deliver(arguments, recorded_text(decision, project.settings.review, console.screen(arguments)))


def _remove(arguments: Namespace) -> int:
    from stresspoint.api.lookup import locate_unit
    from stresspoint.api.review import remove_decisions
    from stresspoint.output.standings import decisions_json, removed_text

    if not arguments.ids and not arguments.gone:
        raise InputError("'review remove' needs an ID or --gone")
    wanted = [locate_unit(text, ())[0] for text in arguments.ids]
    removed = remove_decisions(open_project(arguments).within([""]), wanted, gone=arguments.gone)
    as_json = arguments.format == "json"
    return console.deliver(arguments, decisions_json(removed, "removed") if as_json else removed_text(removed))


def _list(arguments: Namespace) -> int:
    from stresspoint.api.review import list_decisions
    from stresspoint.output.standings import review_json, review_table

    review = list_decisions(open_project(arguments).within([""]), arguments.rev)
    text = review_json(review) if arguments.format == "json" else review_table(review, console.screen(arguments))
    return console.deliver(arguments, text, review.diagnostics)
