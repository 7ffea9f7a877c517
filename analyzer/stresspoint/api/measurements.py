"""The builds that commands score and compare: measured from source, or read from a file. Also `snapshot`."""

import re

from stresspoint.api.baselines import source_measurements
from stresspoint.api.project import Project
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.readers.metric_tables import table_measurements
from stresspoint.readers.tables import TableOptions, parse_table, read_content
from stresspoint.scoring.measurements import Measurements
from stresspoint.stored.files import write_atomically
from stresspoint.stored.snapshots import decode_measurements, encode_snapshot

# An object or a list, after any byte-order mark and in any of JSON's encodings.
_JSON = re.compile(rb'[\xef\xbb\xbf\xff\xfe\0\s]*(\{[\0\s]*("|\}|\Z)|\[[\0\s]*[]{])')


def read_measurements(path: FilePath, options: TableOptions | None = None) -> Measurements:
    """A snapshot, a baseline's own build, the JSON that `metrics` prints, or any table of names and numbers."""
    content, name = read_content(path)
    if _JSON.match(content):
        return decode_measurements(content, name)
    return table_measurements(parse_table(content, name, options))


def source_or_table(
    project: Project, rev: str | None, table: FilePath | None, options: TableOptions | None, *, linked: bool
) -> Measurements:
    if table is None:
        return source_measurements(project, project.build(rev, linked=linked))
    if rev is not None:
        raise InputError("--table and --rev each say what to read; give one of them")
    return read_measurements(table, options)


def take_snapshot(project: Project, rev: str | None = None) -> Measurements:
    return source_measurements(project, project.build(rev))


def save_snapshot(snapshot: Measurements, path: FilePath) -> None:
    write_atomically(path, encode_snapshot(snapshot))
