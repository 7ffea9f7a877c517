"""Every metric of every unit."""

import csv
import io

from stresspoint.metrics.catalog import KEYS
from stresspoint.model.build import Build
from stresspoint.output.documents import json_document, unit_fields
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import csv_text, number
from stresspoint.stored.encoding import unlimited_digits


def metrics_json(build: Build) -> str:
    return json_document(
        {"units": list(map(unit_fields, build.units)), "left_out": build.left_out, "diagnostics": build.diagnostics}
    )


def metrics_csv(build: Build) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["id", "path", "name", "language", "start_line", "end_line", *KEYS])
    with unlimited_digits():
        writer.writerows(
            [*map(csv_text, (unit.id, unit.path, unit.name, unit.language)), unit.start_line, unit.end_line]
            + [unit.metrics[key] for key in KEYS]
            for unit in build.units
        )
    return text.getvalue()


def metrics_table(build: Build, screen: Screen) -> str:
    """The real-time columns appear only where some unit has a use for them."""
    real_time = KEYS[KEYS.index("sets") :]
    in_use = any(unit.metrics[key] for unit in build.units for key in real_time)
    keys = [key for key in KEYS if in_use or key not in real_time]
    rows = ([unit.id, str(unit.start_line), *(number(unit.metrics[key]) for key in keys)] for unit in build.units)
    return joined(screen.table(["unit", "line", *keys], rows, "<>" + ">" * len(keys)))
