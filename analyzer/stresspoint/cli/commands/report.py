"""Writes the nightly report and review list: one self-contained HTML file, or Markdown for a pull request."""

import os
from argparse import ArgumentParser, Namespace

from msgspec.structs import replace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_source_arguments, open_project, positive_integer
from stresspoint.cli.quantities import count
from stresspoint.cli.ranking_arguments import add_cutoff_arguments, add_scoring_arguments, criteria
from stresspoint.cli.table_arguments import add_table_arguments, table_options
from stresspoint.model.errors import InputError
from stresspoint.settings.report import ReportSettings

_FORMATS = {".html": "html", ".htm": "html", ".md": "md", ".markdown": "md", ".json": "json"}
_DEFAULT_FILE = "stresspoint-report.html"


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=f".html or .md (default: {_DEFAULT_FILE})")
    parser.add_argument("--format", choices=("html", "md", "json"), help="default: by the file's name")
    parser.add_argument("--against", metavar="REV", help="or a folder or snapshot (default: the build of a day before)")
    page = parser.add_argument_group("what the report holds")
    page.add_argument("--title", help="default: the project folder's name")
    page.add_argument("--no-source", dest="source", action="store_false", default=None, help="leave the code out")
    page.add_argument("--source-url", metavar="URL", help="links to the code host, with {rev}, {path} and {line}")
    page.add_argument("--pages", type=count, metavar="N", help="stress points with a full page (default: 1500)")
    page.add_argument("--builds", type=count, metavar="N", help="builds in the trend (default: 30)")
    series = page.add_mutually_exclusive_group()
    series.add_argument("--tags", action="store_true", help="the trend's builds are tags")
    series.add_argument("--every", type=positive_integer, default=1, metavar="N", help="or every Nth commit")
    past = page.add_mutually_exclusive_group()
    past.add_argument("--cut", metavar="REV|DATE", help="of the backtest (default: a year ago)")
    past.add_argument("--no-backtest", dest="backtest", action="store_false", default=None, help="leave it out")
    page.add_argument("--profile", action="append", default=[], metavar="FILE", help="for test efficiency")
    page.add_argument("--failures", type=os.path.abspath, metavar="FILE", help="for reliability growth")
    add_scoring_arguments(parser)
    add_cutoff_arguments(parser)
    add_source_arguments(parser)
    add_table_arguments(parser, dates=True)


def run(arguments: Namespace) -> int:
    from stresspoint.api.report import Request, gather_report
    from stresspoint.output.report.html import report_html
    from stresspoint.output.report.markdown import report_json, report_markdown

    style = arguments.format or _format_of(arguments.output)
    project = open_project(arguments)
    given = {key: value for key in ReportSettings.__struct_fields__ if (value := vars(arguments)[key]) is not None}
    if style == "html":
        arguments.output = arguments.output or _DEFAULT_FILE
    else:
        # A pull request's comment should be quick, and shows neither of these.
        given |= {"pages": 0, "backtest": False}
    request = Request(
        settings=replace(project.settings.report, **given),
        rev=arguments.rev,
        against=arguments.against,
        criteria=criteria(arguments),
        tags=arguments.tags,
        every=arguments.every,
        cut=arguments.cut,
        profiles=arguments.profile,
        options=table_options(arguments),
    )
    report = gather_report(project, request)
    render = {"html": report_html, "md": report_markdown, "json": report_json}[style]
    code = console.deliver(arguments, render(report), report.diagnostics)
    if report.emptiness:
        raise InputError(f"{report.emptiness}; the report says so")
    if arguments.output not in (None, "-"):
        console.say(f"Wrote {arguments.output}.")
    return code


def _format_of(output: str | None) -> str:
    suffix = os.path.splitext(output)[1].lower() if output else ".html"
    if suffix not in _FORMATS:
        raise InputError(f"{output}: its name does not say the format; end it in .html or .md, or give --format")
    return _FORMATS[suffix]
