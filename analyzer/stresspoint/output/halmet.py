"""HALMet's files: fields set apart by white space, with no header."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from stresspoint.api.halmet import MetricDump
from stresspoint.api.inclusion import InclusionTree
from stresspoint.api.join import JOINED_COLUMNS, Joined
from stresspoint.model.build import Number
from stresspoint.output.documents import json_document
from stresspoint.output.terminal import joined
from stresspoint.output.text import csv_text, printable
from stresspoint.stored.encoding import unlimited_digits


def dump_text(dump: MetricDump) -> str:
    return joined(_lines([(module.name, module.values.values()) for module in dump.modules]))


def tree_text(tree: InclusionTree) -> str:
    """As `read_tree` prints it: type, level and path."""
    entries = (entry for root in tree.roots() for entry in tree.subtree(root))
    return joined(f"{entry.type}!{entry.level}!{printable(entry.path)}" for entry in entries)


def joined_text(result: Joined) -> str:
    """A relative complexity that is not known is 0. The last line is the total functional complexity."""
    rows = [
        (
            unit.id,
            [*unit.metrics.values(), unit.rho or 0.0, unit.operational_profile, unit.functional_complexity or 0.0],
        )
        for unit in result.units
    ]
    return joined([*_lines(rows), _field(result.functional_complexity)])


def joined_csv(result: Joined) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["id", *JOINED_COLUMNS, "rho", "operational_profile", "functional_complexity"])
    with unlimited_digits():
        writer.writerows(
            [csv_text(unit.id), *unit.metrics.values(), unit.rho, unit.operational_profile, unit.functional_complexity]
            for unit in result.units
        )
    return text.getvalue()


def joined_json(result: Joined) -> str:
    return json_document(
        {
            "units": result.units,
            "functional_complexity": result.functional_complexity,
            "diagnostics": result.diagnostics,
        }
    )


def _lines(rows: Sequence[tuple[str, Iterable[Number]]]) -> list[str]:
    names = [_name_field(name) for name, _ in rows]
    width = max(map(len, names), default=0)
    with unlimited_digits():
        return [
            " ".join([name.ljust(width), *map(_field, values)]) for name, (_, values) in zip(names, rows, strict=True)
        ]


def _name_field(name: str) -> str:
    """A reader would take a leading `#` for a comment, and a quote for the start of a longer name."""
    return ("./" if name.startswith(("#", '"')) else "") + re.sub(r"\s", "_", printable(name))


def _field(value: Number) -> str:
    return str(value) if isinstance(value, int) else f"{value:z.6f}"
