"""The JSON that commands print."""

from collections.abc import Mapping

from stresspoint.model.build import Unit
from stresspoint.stored.encoding import encode_json

FORMAT_VERSION = 1


def json_document(fields: Mapping[str, object]) -> str:
    """One object with its `format_version`. Structs and numpy values may stand in it; NaN and infinity become null."""
    return encode_json({"format_version": FORMAT_VERSION, **fields}).decode()


def unit_fields(unit: Unit) -> dict[str, object]:
    """A unit as every command prints it; commands add their own fields."""
    return {
        "id": unit.id,
        "path": unit.path,
        "name": unit.name,
        "language": unit.language,
        "kind": unit.kind,
        "start_line": unit.start_line,
        "end_line": unit.end_line,
        "damaged": unit.damaged,
        "metrics": unit.metrics,
    }
