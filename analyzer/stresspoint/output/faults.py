"""Faults per unit as a table, CSV or JSON."""

import csv
import io
from collections.abc import Sequence

from stresspoint.api.faults import FaultCounts
from stresspoint.api.history import day_of
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.output.documents import json_document, unit_fields
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, csv_text, number
from stresspoint.prediction.faults import Fault, UnitFaults


def faults_json(counts: FaultCounts, diagnostics: Sequence[Diagnostic]) -> str:
    units = [
        unit_fields(entry.unit)
        | {"faults": entry.faults, "severity": entry.severity, "records": list(map(_record_fields, entry.records))}
        for entry in counts.units
    ]
    return json_document(
        {
            "source": counts.source,
            "commits": counts.commits,
            "distinct_faults": counts.distinct,
            "units": units,
            "diagnostics": diagnostics,
        }
    )


def _record_fields(fault: Fault) -> dict[str, object]:
    return {
        "count": fault.count,
        "severity": fault.severity,
        "ticket": fault.ticket or None,
        "summary": fault.summary or None,
        "commits": fault.commits,
        "date": None if fault.time is None else day_of(fault.time),
    }


def faults_csv(counts: FaultCounts) -> str:
    """A table that `--from` reads back."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("id", "faults", "severity"))
    writer.writerows((csv_text(entry.unit.id), entry.faults, entry.severity) for entry in counts.units)
    return text.getvalue()


def faults_table(counts: FaultCounts, screen: Screen, most: int | None) -> str:
    """Shows the `most` faulty units, or all that have a fault."""
    faulty = sorted((entry for entry in counts.units if entry.faults), key=lambda e: (-e.faults, e.severity or 4))
    origin = counts.source if counts.commits is None else f"{counts.source} ({counted(counts.commits, 'commit')})"
    heading = (
        f"{counted(counts.distinct, 'fault')} in {len(faulty):,} of {counted(len(counts.units), 'unit')}, from {origin}"
    )
    lines = [screen.styled(line, "bold") for line in screen.paragraph(heading)]
    if faulty:
        header = ("faults", "worst", "severity 1", "last fix", "unit")
        lines += ["", *screen.table(header, map(_row, faulty[:most]), ">>><<")]
    if most is not None and len(faulty) > most:
        lines += ["", f"{len(faulty) - most:,} more are not shown; --all lists them."]
    return joined(lines)


def _row(entry: UnitFaults) -> list[str]:
    last = max((fault.time for fault in entry.records if fault.time is not None), default=None)
    numbers = (entry.faults, entry.severity, entry.of_severity(1))
    return [*map(number, numbers), "-" if last is None else day_of(last), entry.unit.id]
