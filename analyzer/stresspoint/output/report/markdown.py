"""The report for a pull-request comment or a job summary, and the same facts as JSON."""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote

from stresspoint.api.report import Report
from stresspoint.evolution.movements import Movement
from stresspoint.model.build import Unit
from stresspoint.output.documents import json_document
from stresspoint.output.reasons import reasons
from stresspoint.output.report import wording
from stresspoint.output.report.evidence import further_sections
from stresspoint.output.rho import signed
from stresspoint.output.scan import ranked_fields, score_text, summary
from stresspoint.output.standings import standing_text
from stresspoint.output.terminal import joined
from stresspoint.output.text import counted, printable

# GitHub refuses a comment of more than 65,536 characters.
_LARGEST = 60_000
_ROWS = 15
_LONGEST_TEXT = 400
_SAFE_IN_A_CODE_SPAN = re.compile(r"(?:[\w./:#@+,()~=-]|<module>)+")
# An underscore inside a word, as in most names, is no emphasis.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#@!]|(?<![^\W_])_|_(?![^\W_])|:(?=//|\w+:)|(?<=www)\.")


def report_markdown(report: Report) -> str:
    rows = _ROWS
    while len((text := joined(_document(report, rows))).encode()) > _LARGEST and rows:
        rows //= 2
    return text


def report_json(report: Report) -> str:
    movements: dict[str, object] = {
        kind: [
            {"id": one.unit.id, "delta": one.change and one.change.delta, "stress_point": one.stress_point}
            for one in group
        ]
        for kind, group in wording.by_kind(report).items()
    }
    return json_document(
        {
            "revision": report.head and report.head.commit,
            "against": report.delta and report.delta.old.name,
            "system_rho": report.system_rho,
            "old_system_rho": report.delta and report.delta.old.system_rho,
            **movements,
            "stress_points": [ranked_fields(report.ranking, entry) for entry in report.ranking.stress_points],
            "diagnostics": report.diagnostics,
        }
    )


def _document(report: Report, rows: int) -> Iterator[str]:
    yield from (f"## Stresspoint: {_text(report.title)}", "", f"{wording.build_line(report)}.", "")
    if not report.ranking.units:
        yield _text(f"There is nothing to report: {report.emptiness or 'the source holds no units'}.")
        return
    if report.system_rho is not None:
        change = wording.system_change(report)
        since = (
            f" ({signed(change)} since {_code(report.delta.old.name)})" if report.delta and change is not None else ""
        )
        parts = ", ".join(wording.change_parts(report))
        yield from (
            f"**System complexity {report.system_rho:.2f}**{since}. {parts and f'Units: {parts}.'}".rstrip(),
            "",
        )
    for kind, movements in wording.by_kind(report).items():
        if movements:
            yield from _movements(report, wording.MOVEMENT_TITLES[kind], movements, rows)
    yield from _stress_points(report, rows)
    for section in further_sections(report):
        yield from (f"**{section.title}.** {_text(_gist(section.paragraphs, section.id, report))}", "")
    yield f"<sub>{_text(summary(report.ranking.build))}</sub>"


def _gist(paragraphs: Sequence[str], section: str, report: Report) -> str:
    if section == "backtest" and report.backtest:
        from stresspoint.output.backtest import verdict

        return " ".join([paragraphs[0], *list(verdict(report.backtest))[:1]])
    return paragraphs[0].partition(" These are")[0]


def _movements(report: Report, title: str, movements: Sequence[Movement], rows: int) -> Iterator[str]:
    yield from (f"### {title} ({len(movements):,})", "", "| unit | rho | what changed |", "|---|--:|---|")
    for movement in movements[:rows]:
        name = _code(movement.unit.id) if movement.removed else _unit(report, movement.unit)
        mark = " (stress point)" if movement.stress_point and movement.kind != "new" else ""
        yield f"| {name}{mark} | {wording.movement_amount(movement)} | {_text(wording.movement_cause(movement))} |"
    yield from _rest(len(movements) - rows)


def _stress_points(report: Report, rows: int) -> Iterator[str]:
    ranking, points = report.ranking, report.ranking.stress_points
    yield from (f"### {counted(len(points), 'stress point')} {wording.ranking_line(report)}", "")
    yield from (f"| rank | {ranking.by} | unit | why |", "|--:|--:|---|---|")
    for entry in points[:rows]:
        why = "; ".join([*reasons(ranking, entry), *([standing_text(entry.standing)] if entry.standing else [])])
        yield f"| {entry.rank} | {score_text(entry.score, ranking.by)} | {_unit(report, entry.unit)} | {_text(why)} |"
    yield from _rest(len(points) - rows)


def _rest(count: int) -> list[str]:
    return ["", f"And {count:,} more.", ""] if count > 0 else [""]


def _unit(report: Report, unit: Unit) -> str:
    place = _code(f"{unit.path}:{unit.start_line}")
    if report.source_url:
        address = report.source_url.replace("{line}", str(unit.start_line)).replace("{path}", quote(unit.path))
        place = f"[{place}]({quote(address, safe=':/?#=&%;,+@~')})"
    return f"{_code(unit.name)} {place}"


def _code(text: str) -> str:
    short = _shortened(text)
    return f"`{short}`" if _SAFE_IN_A_CODE_SPAN.fullmatch(short) else f"<code>{_text(short)}</code>"


def _text(text: str) -> str:
    """GitHub decodes entities before it looks for @names and #issues, so those also get an invisible joiner."""
    return _MARKUP.sub(lambda match: f"&#{ord(match[0])};" + "&#8288;" * (match[0] in "@#"), _shortened(text))


def _shortened(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"
