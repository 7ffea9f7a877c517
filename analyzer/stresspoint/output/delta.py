"""What changed between two builds. The changed, added and removed units are always shown apart."""

import csv
import io
from collections.abc import Sequence

from stresspoint.api.delta import Delta, Side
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


def delta_json(delta: Delta) -> str:
    return json_document(
        {
            "old": _side_fields(delta.old),
            "new": _side_fields(delta.new),
            "baseline": scale_fields(delta.baseline, delta.baseline_file),
            **changes_fields(delta.changes),
            "changed_percent": delta.changes.changed_percent,
            "units": list(map(_change_fields, delta.changes.units)),
            "diagnostics": delta.diagnostics,
        }
    )


def _side_fields(side: Side) -> dict[str, object]:
    build = side.build
    return {"name": side.name, "revision": build.revision, "units": len(build.units), "system_rho": side.system_rho}


def _change_fields(change: UnitDelta) -> dict[str, object]:
    keys = ("status", "old_id", "old_rho", "new_rho", "delta", "percent", "effect", "moves")
    return measured_fields(change.unit) | {key: getattr(change, key) for key in keys}


def delta_csv(delta: Delta) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["id", "status", "old_id", "old_rho", "new_rho", "delta", "effect", "moves"])
    with unlimited_digits():
        for change in delta.changes.units:
            moves = "; ".join(f"{move.key} {move.old} -> {move.new}" for move in change.moves)
            names = csv_text(change.id), change.status, csv_text(change.old_id or "")
            writer.writerow([*names, change.old_rho, change.new_rho, change.delta, change.effect, csv_text(moves)])
    return text.getvalue()


def delta_table(delta: Delta, top: int | None, screen: Screen) -> str:
    """The `top` of each part; without `top` every unit, and every metric that moved."""
    changes = delta.changes
    if not changes.units:
        return joined(screen.paragraph(f"No unit's metrics differ between {delta.old.name} and {delta.new.name}."))
    sections: dict[str, list[UnitDelta]] = {status: [] for status in _SECTIONS}
    for change in changes.units:
        edited = change.status == "moved" and change.effect != "none"
        sections["changed" if edited else change.status].append(change)
    lines: list[str] = []
    for status, units in sections.items():
        if shown := units[:top]:
            rows = _changed_rows(shown, top is None, screen) if status == "changed" else _other_rows(shown, screen)
            hidden = [f"  and {number(len(units) - len(shown))} more; --all shows them"] * (len(shown) < len(units))
            lines += [screen.styled(_SECTIONS[status], "bold"), *rows, *hidden, ""]
    return joined([*lines, *_totals(delta, screen)])


def _changed_rows(units: Sequence[UnitDelta], in_full: bool, screen: Screen) -> list[str]:
    deltas = _aligned([signed(change.delta) for change in units])
    olds = _aligned([number(change.old_rho, 2) for change in units])
    news = _aligned([number(change.new_rho, 2) for change in units])
    lines = []
    for change, delta, old, new in zip(units, deltas, olds, news, strict=True):
        coloured = screen.styled(
            delta, "red" if change.effect == "grew" else "green" if change.effect == "shrank" else "dim"
        )
        lines.append(f"  {coloured}  {old} → {new}  {_located(change)}")
        origin = f"was {change.old_id}" if change.status == "moved" else ""
        details = filter(None, (origin, remark(change), moves_text(change.moves, None if in_full else _MOVES_SHOWN)))
        lines += [screen.styled(line, "dim") for line in screen.paragraph("; ".join(details), " " * (len(delta) + 4))]
    return lines


def _other_rows(units: Sequence[UnitDelta], screen: Screen) -> list[str]:
    if units[0].status == "moved":
        return [printable(f"  {change.old_id} → {change.id}") for change in units]
    lines = []
    for change, delta in zip(units, _aligned([signed(change.delta) for change in units]), strict=True):
        metrics = change.unit.metrics
        size = ", ".join(f"{key} {number(metrics[key])}" for key in ("cyclomatic", "loc") if key in metrics)
        lines.append(f"  {delta}  {_located(change)}  {screen.styled(size, 'dim') if size else ''}".rstrip())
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
