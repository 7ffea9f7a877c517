"""One self-contained page. What a reader needs first is in the HTML itself; a script adds the rest."""

import base64
import hashlib
from importlib.resources import files
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from stresspoint import __version__
from stresspoint.api.report import Report
from stresspoint.model.build import Unit
from stresspoint.output.plot import svg
from stresspoint.output.reasons import reasons
from stresspoint.output.report import evidence, wording
from stresspoint.output.report.payload import payloads
from stresspoint.output.rho import signed
from stresspoint.output.scan import score_text, summary
from stresspoint.output.standings import standing_text
from stresspoint.output.text import counted, printable

_SCRIPTS = ("data.js", "treemap.js", "table.js", "flowgraph.js", "unit.js", "main.js")


def report_html(report: Report) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, finalize=_as_text
    )
    script = '"use strict";\n' + "".join(map(_asset, _SCRIPTS))
    return environment.from_string(_asset("page.jinja")).render(
        report=report,
        ranking=report.ranking,
        points=report.ranking.stress_points,
        accepted=[entry for entry in report.ranking.units if entry.accepted],
        remedies={page.unit.id: page.remedies for page in report.pages},
        wording=wording,
        evidence=evidence,
        link=_link,
        chart=lambda chart: Markup(svg(chart, inline=True)),
        counted=counted,
        reasons=reasons,
        score_text=score_text,
        signed=signed,
        standing_text=standing_text,
        summary=summary,
        version=__version__,
        style=Markup(_asset("style.css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        payloads={name: Markup(text) for name, text in payloads(report).items()},
    )


def _asset(name: str) -> str:
    return files("stresspoint.output.report").joinpath("assets", name).read_text(encoding="utf-8")


def _as_text(value: object) -> object:
    return printable(value) if type(value) is str else value


def _link(unit: Unit) -> str:
    """By id, so that a link still works in tomorrow's report."""
    return f"#unit={quote(printable(unit.id), safe='/:')}"
