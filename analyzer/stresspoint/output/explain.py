"""One unit's scores, its source with what each line adds, and its remedies."""

from collections.abc import Iterator, Sequence

from stresspoint.api.dossier import Dossier
from stresspoint.api.explain import ExplainedLine
from stresspoint.model.build import Number
from stresspoint.output.documents import json_document
from stresspoint.output.reasons import reasons
from stresspoint.output.scan import ranked_fields, score_text
from stresspoint.output.standings import standing_text
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, number, printable

LINE_COLUMNS = {
    "cyclomatic": ("cyc", "cyclomatic"),
    "cognitive": ("cog", "cognitive"),
    "inflows": ("in", "inflows"),
    "outflows": ("out", "outflows"),
    "fan_out": ("fan", "a new callee"),
    "calls": ("call", "call sites"),
    "data_references": ("data", "data references"),
    "io": ("io", "I/O"),
}
_LABEL = 12
_NEIGHBOURS_SHOWN = 12
_PARTS_SHOWN = 3


def explain_json(dossier: Dossier) -> str:
    explanation, risk = dossier.explanation, dossier.ranking.risk
    own_risk = risk.of(dossier.entry.index) if risk else None
    return json_document(
        ranked_fields(dossier.ranking, dossier.entry)
        | {
            "by": dossier.ranking.by,
            "risk": own_risk and own_risk.score,
            "risk_factors": own_risk.factors if own_risk else [],
            "rho": dossier.rho,
            "rho_parts": dossier.rho_parts,
            "posterior": dossier.posterior,
            "callers": explanation.callers,
            "callees": explanation.callees,
            "lines": explanation.lines,
            "remedies": explanation.remedies,
            "diagnostics": dossier.diagnostics,
        }
    )


def explain_text(dossier: Dossier, screen: Screen) -> str:
    explanation, unit = dossier.explanation, dossier.entry.unit
    place = printable(f"{unit.path}:{unit.start_line}-{unit.end_line}")
    lines = [f"{screen.styled(printable(unit.name), 'bold')}  {screen.styled(place, 'cyan')}", ""]
    lines += [*_source(explanation.lines, screen), ""]
    for label, phrases in _facts(dossier):
        rows = screen.phrases(phrases, " " * _LABEL)
        lines += [screen.styled(label.ljust(_LABEL), "bold") + rows[0][_LABEL:], *rows[1:]]
    lines += ["", screen.styled("Remedies", "bold")]
    for remedy in explanation.remedies:
        lines += screen.paragraph(remedy.advice, f"  {remedy.kind + ':':<13}")
    return joined(lines if explanation.remedies else [*lines, "  None is called for."])


def _source(lines: Sequence[ExplainedLine], screen: Screen) -> Iterator[str]:
    keys = [key for key in LINE_COLUMNS if any(key in line.adds for line in lines)]
    header = [*(LINE_COLUMNS[key][0] for key in keys), "line"]
    rows = [[*(f"+{line.adds[key]}" if key in line.adds else "" for key in keys), str(line.line)] for line in lines]
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    room = max(screen.width - sum(widths) - len(widths) - 1, 20)
    yield screen.styled(" ".join(map(str.rjust, header, widths)), "bold")
    for row, code in zip(rows, _fitted(lines, room), strict=True):
        *adds, line_number = map(str.rjust, row, widths)
        yield f"{screen.styled(' '.join([*adds, '']), 'yellow')}{screen.styled(line_number, 'dim')}  {code}".rstrip()
    legend = ", ".join(" = ".join(LINE_COLUMNS[key]) for key in keys)
    yield from (screen.styled(line, "dim") for line in screen.paragraph(f"({legend})" if keys else ""))


def _fitted(lines: Sequence[ExplainedLine], room: int) -> list[str]:
    """Without the indentation that all share, and cut to the room there is."""
    texts = [printable(line.text.expandtabs(4)).rstrip() for line in lines]
    margin = min((len(text) - len(text.lstrip()) for text in texts if text), default=0)
    return [text[margin:] if len(text) - margin <= room else f"{text[margin : margin + room - 3]}..." for text in texts]


def _facts(dossier: Dossier) -> Iterator[tuple[str, list[str]]]:
    entry, ranking, metrics = dossier.entry, dossier.ranking, dossier.entry.unit.metrics
    place = f"{entry.rank:,} of {len(ranking.units):,} by {ranking.by} ({score_text(entry.score, ranking.by)})"
    yield "rank", [place, "a stress point" if entry.stress_point else "not a stress point"]
    yield "in brief", reasons(ranking, entry)
    if entry.standing:
        yield "review", [standing_text(entry.standing)]
    if entry.unit.damaged:
        yield "caution", ["it was only partly parsed, so its numbers may be off"]
    yield from _risk(dossier)
    yield "D(G)", [f"{number(metrics['dg'])} = De {number(metrics['de'])} + Di {number(metrics['di'])}"]
    yield from _design_sums(dossier)
    flow = [f"cyclomatic {number(metrics['cyclomatic'])}", f"cognitive {number(metrics['cognitive'])}"]
    flow += [counted(metrics["paths"], "path"), counted(metrics["cycles"], "loop"), f"nested {metrics['nesting']} deep"]
    yield "control", flow
    if dossier.rho is not None:
        parts = sorted(dossier.rho_parts.items(), key=lambda part: -abs(part[1]))[:_PARTS_SHOWN]
        most = ", ".join(f"{key} {share:+.1f}" for key, share in parts)
        yield "rho", [f"{dossier.rho:.1f}, where the baseline's mean is 50", f"most from {most}"]
    if dossier.posterior is not None:
        yield "severity", [f"a severe fault has probability {dossier.posterior:.2f}"]
    for label, ids in (("called from", dossier.explanation.callers), ("calls", dossier.explanation.callees)):
        if ids:
            more = [f"and {len(ids) - _NEIGHBOURS_SHOWN:,} more"] if len(ids) > _NEIGHBOURS_SHOWN else []
            yield label, [*(other.removeprefix(f"{entry.unit.path}::") for other in ids[:_NEIGHBOURS_SHOWN]), *more]


def _risk(dossier: Dossier) -> Iterator[tuple[str, list[str]]]:
    if dossier.ranking.risk is None:
        return
    from stresspoint.output.risk import history_phrase

    risk = dossier.ranking.risk.of(dossier.entry.index)
    if risk.factors:
        yield "risk", [f"raised most by {', '.join(factor.key.replace('_', ' ') for factor in risk.factors)}"]
    if risk.history:
        yield "history", [history_phrase(risk.history)]


def _design_sums(dossier: Dossier) -> Iterator[tuple[str, list[str]]]:
    weights, metrics = dossier.weights, dossier.entry.unit.metrics

    def term(weight: Number, *keys: str) -> str:
        factors = [f"{number(metrics[key])} {key.replace('_', '-' if key.startswith('fan') else ' ')}" for key in keys]
        return " × ".join(factors if weight == 1 else [f"{weight:g}", *factors])

    yield "  De", [f"{term(weights.e1, 'inflows', 'outflows')} + {term(weights.e2, 'fan_in', 'fan_out')}"]
    yield "  Di", [f"{term(weights.i1, 'calls')} + {term(weights.i2, 'data_references')} + {term(weights.i3, 'io')}"]
