"""HALMet's small tables, each a module's name and a number: major actions, relative complexity, operational profile."""

import os

from msgspec import Struct

from stresspoint.model.build import Number
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.readers.profile_tables import MODULE_TITLES
from stresspoint.readers.tables import Column, Table, TableOptions, parse_table, read_content

_ACTION_TITLES = ("major actions", "maj acts", "faults", "fault count", "defects", "count", "drs")
_RHO_TITLES = ("rho", "rcm", "rel comp", "relative complexity")
_SHARE_TITLES = ("op", "operational profile", "profile", "share", "probability", "p")


class ModuleValue(Struct, frozen=True):
    line: int
    module: str
    value: Number


class ModuleTable(Struct, frozen=True):
    name: str
    rows: list[ModuleValue]
    diagnostics: list[Diagnostic]


def read_major_actions(path: str | os.PathLike[str], options: TableOptions | None = None) -> ModuleTable:
    """The file may be empty, as HALMet's often was."""
    content, name = read_content(path)
    if not content.strip():
        return ModuleTable(name, [], [])
    table = parse_table(content, name, options)
    return _with_names(table, list(_value_column(table, _ACTION_TITLES).counts()))


def read_relative_complexities(table: Table) -> ModuleTable:
    """As PCA-RCM writes it: the domain scores come between the name and the relative complexity."""
    return _with_names(table, list(_value_column(table, _RHO_TITLES).numbers()))


def read_operational_profile(table: Table) -> ModuleTable:
    """A module may have several rows."""
    column = _value_column(table, _SHARE_TITLES)
    shares = column.numbers()
    for row, share in enumerate(shares):
        if share < 0:
            raise column.error(row, "is negative; write a share from 0 up")
    return _with_names(table, list(shares))


def _value_column(table: Table, titles: tuple[str, ...]) -> Column:
    if len(table.columns) < 2:
        raise InputError(f"{table.name}: it has one column; write a module's name and a number on each line")
    if table.has_header and len(table.columns) > 2:
        return table.require(*titles)
    return table.columns[-1]


def _with_names(table: Table, values: list[Number]) -> ModuleTable:
    names = (table.find(*MODULE_TITLES, "path", "file") or table.columns[0]).texts()
    return ModuleTable(table.name, list(map(ModuleValue, table.lines, names, values)), list(table.diagnostics))
