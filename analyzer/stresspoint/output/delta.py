"""What changed between two builds. The changed, added and removed units are always shown apart."""

import csv
import io
from collections.abc import Iterator, Sequence

from stresspoint.api.delta import Delta, Side
from stresspoint.api.delta_severity import DeltaSeverity, PosteriorChange
from stresspoint.evolution.deltas import Changes, MetricMove, UnitDelta
from stresspoint.output.documents import json_document
from stresspoint.output.rho import measured_fields, scale_fields, signed
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, csv_text, number, printable
from stresspoint.stored.encoding import unlimited_digits

# The metrics that a reviewer can picture come first; the rest follow by their part in the delta.
_TOLD_FIRST = ("cyclomatic", "cognitive", "nesting", "loc")
_MOVES_SHOWN = 4
_SECTIONS = {"changed": "Changed", "moved": "Moved or renamed", "added": "Added", "removed": "Removed"}


def changes_fields(changes: Changes | None) -> dict[str, object]:
    """The totals; all null where there is nothing to compare with."""
    return {key: getattr(changes, key, None) for key in ("net", "churn", "changed", "added", "removed")}


def moves_text(moves: Sequence[MetricMove], most: int | None = _MOVES_SHOWN) -> str:
    """Such as `cyclomatic 4→6, loc 20→31, 9 more`."""
    ordered = sorted(moves, key=lambda move: (*_TOLD_FIRST, move.key).index(move.key))
    told = [f"{move.key} {_value(move.old, move)}→{_value(move.new, move)}" for move in ordered[:most]]
    return ", ".join(told + [f"{len(moves) - len(told)} more"] * (len(moves) > len(told)))


def _value(value: float, move: MetricMove) -> str:
    if abs(value) < 10**12 and value == int(value):
        return number(int(value))
    return number(value, 3 if number(move.old) == number(move.new) else 1)


def remark(change: UnitDelta) -> str:
    """What the delta alone would hide."""
    if change.unit.damaged or (change.old and change.old.damaged):
        return "only partly parsed, so the numbers may be off"
    if change.misleading:
        return "grew, though rho fell through a negative weight"
    return "comments or layout only" if change.effect == "cosmetic" else ""


def _listed(delta: Delta, severity: DeltaSeverity | None) -> Sequence[PosteriorChange]:
    return severity.units if severity else [PosteriorChange(change, None, None) for change in delta.changes.units]


def delta_json(delta: Delta, severity: DeltaSeverity | None = None) -> str:
    return json_document(
        {
            "old": _side_fields(delta.old),
            "new": _side_fields(delta.new),
            "baseline": scale_fields(delta.baseline, delta.baseline_file),
            **changes_fields(delta.changes),
            "changed_percent": delta.changes.changed_percent,
            "units": list(map(_change_fields, _listed(delta, severity))),
            "severity": severity and _severity_fields(severity),
            "violations": list(_violations(severity)) if severity else [],
            "diagnostics": delta.diagnostics,
        }
    )


def _side_fields(side: Side) -> dict[str, object]:
    build = side.build
    return {"name": side.name, "revision": build.revision, "units": len(build.units), "system_rho": side.system_rho}


def _change_fields(entry: PosteriorChange) -> dict[str, object]:
    keys = ("status", "old_id", "old_rho", "new_rho", "delta", "percent", "effect", "moves")
    fields = measured_fields(entry.change.unit) | {key: getattr(entry.change, key) for key in keys}
    return fields | {"old_posterior": entry.old, "new_posterior": entry.new}


def _severity_fields(severity: DeltaSeverity) -> dict[str, object]:
    return {"threshold": severity.threshold, "min_posterior": severity.minimum, "max_posterior": severity.maximum}


def _violations(severity: DeltaSeverity) -> Iterator[dict[str, object]]:
    """With the fields that those of `check` have."""
    for entry in severity.violations:
        unit = entry.change.unit
        message = f"{unit.name}: {_posterior_text(entry)}, over the limit of {severity.maximum:g}"
        yield {
            "id": unit.id,
            "path": unit.path,
            "line": unit.start_line or None,
            "rule": "posterior",
            "message": message,
        }


def _posterior_text(entry: PosteriorChange) -> str:
    values = [number(value, 3) for value in (entry.old, entry.new) if value is not None]
    return f"posterior {'→'.join(values)}" if values else ""


def delta_csv(delta: Delta, severity: DeltaSeverity | None = None) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    titles = ["id", "status", "old_id", "old_rho", "new_rho", "delta", "effect", "moves"]
    writer.writerow(titles + ["old_posterior", "new_posterior"] * bool(severity))
    with unlimited_digits():
        for entry in _listed(delta, severity):
            change = entry.change
            moves = "; ".join(f"{move.key} {move.old} -> {move.new}" for move in change.moves)
            names = csv_text(change.id), change.status, csv_text(change.old_id or "")
            row = [*names, change.old_rho, change.new_rho, change.delta, change.effect, csv_text(moves)]
            writer.writerow([*row, entry.old, entry.new] if severity else row)
    return text.getvalue()


def delta_table(delta: Delta, top: int | None, screen: Screen, severity: DeltaSeverity | None = None) -> str:
    """The `top` of each part; without `top` every unit, and every metric that moved."""
    if not delta.changes.units:
        return joined(screen.paragraph(f"No unit's metrics differ between {delta.old.name} and {delta.new.name}."))
    sections: dict[str, list[PosteriorChange]] = {status: [] for status in _SECTIONS}
    for entry in _listed(delta, severity):
        edited = entry.change.status == "moved" and entry.change.effect != "none"
        sections["changed" if edited else entry.change.status].append(entry)
    lines: list[str] = []
    for status, units in sections.items():
        if shown := units[:top]:
            rows = _changed_rows(shown, top is None, screen) if status == "changed" else _other_rows(shown, screen)
            hidden = [f"  and {number(len(units) - len(shown))} more; --all shows them"] * (len(shown) < len(units))
            lines += [screen.styled(_SECTIONS[status], "bold"), *rows, *hidden, ""]
    return joined([*lines, *_totals(delta, screen), *(_verdict(delta, severity, screen) if severity else ())])


def _verdict(delta: Delta, severity: DeltaSeverity, screen: Screen) -> Iterator[str]:
    if severity.minimum is not None:
        yield from screen.paragraph(
            f"Listed: {number(len(severity.units))} of {counted(len(delta.changes.units), 'unit')}, by a posterior "
            f"above {severity.minimum:.3g}. The totals count all."
        )
    if severity.maximum is None:
        return
    yield ""
    if not severity.violations:
        yield f"Passed: no unit's posterior rose to over {severity.maximum:g}."
        return
    yield screen.styled(
        f"Failed: the posterior of {counted(len(severity.violations), 'unit')} rose to over {severity.maximum:g}.",
        "red",
    )
    yield from (f"  {_located(entry.change)}  {_posterior_text(entry)}" for entry in severity.violations)


def _changed_rows(entries: Sequence[PosteriorChange], in_full: bool, screen: Screen) -> list[str]:
    deltas = _aligned([signed(entry.change.delta) for entry in entries])
    olds = _aligned([number(entry.change.old_rho, 2) for entry in entries])
    news = _aligned([number(entry.change.new_rho, 2) for entry in entries])
    lines = []
    for entry, delta, old, new in zip(entries, deltas, olds, news, strict=True):
        change = entry.change
        coloured = screen.styled(
            delta, "red" if change.effect == "grew" else "green" if change.effect == "shrank" else "dim"
        )
        lines.append(f"  {coloured}  {old} → {new}  {_located(change)}")
        origin = f"was {change.old_id}" if change.status == "moved" else ""
        moves = moves_text(change.moves, None if in_full else _MOVES_SHOWN)
        details = filter(None, (origin, remark(change), _posterior_text(entry), moves))
        lines += [screen.styled(line, "dim") for line in screen.paragraph("; ".join(details), " " * (len(delta) + 4))]
    return lines


def _other_rows(entries: Sequence[PosteriorChange], screen: Screen) -> list[str]:
    lines = []
    for entry, delta in zip(entries, _aligned([signed(entry.change.delta) for entry in entries]), strict=True):
        change, metrics = entry.change, entry.change.unit.metrics
        if change.status == "moved":
            start, size = printable(f"{change.old_id} → {change.id}"), []
        else:
            start = f"{delta}  {_located(change)}"
            size = [f"{key} {number(metrics[key])}" for key in ("cyclomatic", "loc") if key in metrics]
        details = ", ".join(filter(None, (_posterior_text(entry), *size)))
        lines.append(f"  {start}  {screen.styled(details, 'dim') if details else ''}".rstrip())
    return lines


def _located(change: UnitDelta) -> str:
    unit = change.unit
    has_line = unit.start_line and unit.kind != "file" and change.status != "removed"
    return printable(unit.id) + (f" (line {unit.start_line})" if has_line else "")


def _aligned(cells: list[str]) -> list[str]:
    width = max(map(len, cells))
    return [cell.rjust(width) for cell in cells]


def _totals(delta: Delta, screen: Screen) -> list[str]:
    changes = delta.changes
    parts = {"changed or moved": changes.changed, "added": changes.added, "removed": changes.removed}
    rows = [[name, number(part.units), signed(part.net), number(part.churn, 2)] for name, part in parts.items()]
    rows.append(["all", number(len(changes.units)), signed(changes.net), number(changes.churn, 2)])
    summary = (
        f"System rho {number(delta.old.system_rho, 2)} → {number(delta.new.system_rho, 2)}, from {delta.old.name} "
        f"({counted(len(delta.old.build.units), delta.baseline.level)}) to {delta.new.name} "
        f"({number(len(delta.new.build.units))})."
    )
    if changes.added.units and changes.changed.net < 0:
        summary += " Even a trivial unit adds most of 50, so splitting one raises the net: read the parts apart."
    if grown := sum(change.misleading for change in changes.units):
        summary += f" The net counts {counted(grown, 'unit')} whose rho fell through a negative weight, but which grew."
    return [*screen.table(["", "units", "net", "churn"], rows, "<>>>"), "", *screen.paragraph(summary)]
