"""The data that the page's script reads: every unit as columns, and the stress points' pages."""

import base64
import gzip
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from math import log10

import msgspec

from stresspoint.api.explain import Explanation
from stresspoint.api.history import day_of
from stresspoint.api.report import Report
from stresspoint.api.scan import RankedUnit
from stresspoint.metrics.catalog import BY_KEY
from stresspoint.model.build import Number
from stresspoint.output.explain import LINE_COLUMNS
from stresspoint.output.reasons import reasons
from stresspoint.output.report.highlighting import colour_runs
from stresspoint.output.report.wording import MOVEMENT_TITLES, movement_amount, movement_cause
from stresspoint.output.risk import history_phrase
from stresspoint.output.standings import standing_text
from stresspoint.output.text import printable

_METRICS = ("loc", "cyclomatic", "cognitive", "nesting", "fan_in", "fan_out", "dg")
_PAGES_IN_A_BUNDLE = 40
_COMMITS_SHOWN = 12
_LONGEST_LINE = 400
# Above this, data is compressed, and the page unpacks a bundle only when one of its units is opened.
_PLAIN_BYTES = 20_000
_LARGEST_SCORE = 1e300


def payloads(report: Report) -> dict[str, str]:
    """The text of each data element, by its id. Units are known by their rank, counted from 0."""
    by_id = {entry.unit.id: entry for entry in report.ranking.units}
    pages = report.pages
    bundles = [pages[start : start + _PAGES_IN_A_BUNDLE] for start in range(0, len(pages), _PAGES_IN_A_BUNDLE)]
    bundle_of = {by_id[page.unit.id].rank - 1: at for at, bundle in enumerate(bundles) for page in bundle}
    data = {"units": _units(report, by_id) | {"bundleOf": bundle_of}}
    for at, bundle in enumerate(bundles):
        data[f"pages-{at}"] = {
            str(by_id[page.unit.id].rank - 1): _page(report, by_id[page.unit.id], page) for page in bundle
        }
    return {name: _packed(value) for name, value in data.items()}


def _packed(value: object) -> str:
    encoded = msgspec.json.encode(value)
    if len(encoded) > _PLAIN_BYTES:
        return base64.b64encode(gzip.compress(encoded, 6, mtime=0)).decode()
    # With no `<`, nothing in it can end its script element.
    return encoded.decode().replace("<", "\\u003c")


def _units(report: Report, by_id: Mapping[str, RankedUnit]) -> dict[str, object]:
    units = [entry.unit for entry in report.ranking.units]
    paths = {path: at for at, path in enumerate(sorted({unit.path for unit in units}))}
    return {
        "level": report.ranking.build.level,
        "sourceUrl": report.source_url,
        "paths": list(map(printable, paths)),
        "path": [paths[unit.path] for unit in units],
        "name": [printable(unit.name) for unit in units],
        "line": [unit.start_line for unit in units],
        "stress": [int(entry.stress_point) for entry in report.ranking.units],
        "callees": [[by_id[other].rank - 1 for other in unit.callees if other in by_id] for unit in units],
        "columns": list(_columns(report)),
        "remarks": _remarks(report, by_id),
        "lineColumns": list(LINE_COLUMNS.values()),
    }


def _columns(report: Report) -> Iterator[dict[str, object]]:
    ranking = report.ranking

    def column(key: str, meaning: str, value: Callable[[RankedUnit], Number], title: str = "") -> dict[str, object]:
        values = [_short(value(entry)) for entry in ranking.units]
        return {"key": key, "title": title or key, "meaning": meaning, "values": values}

    yield column("score", "the score that the list is ranked by", lambda entry: entry.score, ranking.by)
    if report.rhos:
        yield column("rho", "relative complexity", lambda entry: round(report.rhos[entry.index], 1))
    for key in _METRICS:
        yield column(key, BY_KEY[key].meaning, partial(_metric, key))
    if ranking.risk and ranking.risk.history:
        pasts = ranking.risk.history.units
        yield column("changes", "recent commits that changed it", lambda entry: pasts[entry.index].changes)
        yield column("fixes", "recent fixes that changed it", lambda entry: pasts[entry.index].fixes)
    if report.severity_threshold is not None:
        yield column("posterior", "the chance of a severe fault", lambda entry: entry.posterior or 0)


def _metric(key: str, entry: RankedUnit) -> Number:
    return entry.unit.metrics[key]


def _short(value: Number) -> Number:
    if abs(value) > _LARGEST_SCORE:
        return _LARGEST_SCORE + 1e290 * log10(value)
    return value if isinstance(value, int) and abs(value) < 2**53 else float(f"{value:.6g}")


def _remarks(report: Report, by_id: Mapping[str, RankedUnit]) -> dict[int, list[str]]:
    remarks: dict[int, list[str]] = {}
    for movement in report.movements:
        if (entry := by_id.get(movement.unit.id)) and not movement.removed:
            amount = f" (rho {movement_amount(movement)})" if movement_amount(movement) else ""
            remarks[entry.rank - 1] = [f"{MOVEMENT_TITLES[movement.kind]}{amount}: {movement_cause(movement)}"]
    for entry in report.ranking.units:
        if entry.standing:
            remarks.setdefault(entry.rank - 1, []).append(f"Review: {standing_text(entry.standing)}")
        if entry.unit.damaged:
            remarks.setdefault(entry.rank - 1, []).append("It was only partly parsed, so its numbers may be off")
    return {rank: list(map(printable, texts)) for rank, texts in remarks.items()}


def _page(report: Report, entry: RankedUnit, page: Explanation) -> dict[str, object]:
    texts = [printable(line.text[:_LONGEST_LINE].expandtabs(4)).rstrip() for line in page.lines]
    risk = report.ranking.risk
    past = risk.history.units[entry.index] if risk and risk.history else None
    graph = page.graph
    return {
        "reasons": reasons(report.ranking, entry),
        "remedies": page.remedies,
        "firstLine": page.lines[0].line,
        "adds": [[line.adds.get(key, 0) for key in LINE_COLUMNS] if line.adds else 0 for line in page.lines],
        "source": texts if report.with_source else None,
        "colours": colour_runs(texts, page.unit.language) if report.with_source else None,
        "graph": graph
        and {
            "successors": graph.successors,
            "order": graph.order,
            "back": [edge[:2] for edge in graph.back_edges],
            "lines": [sorted(set(lines)) for lines in graph.lines],
        },
        "history": past and history_phrase(past),
        "commits": [
            [touch.commit.id[:10], day_of(touch.commit.time), printable(touch.commit.subject[:200]), touch.is_fix]
            for touch in (past.touches[:_COMMITS_SHOWN] if past else ())
        ],
    }
