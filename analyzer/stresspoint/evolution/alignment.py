"""Gives two builds the same names for the same things, where they were measured from different places."""

import re
from collections import defaultdict

from msgspec.structs import replace

from stresspoint.model.build import Unit
from stresspoint.scoring.measurements import Measurements


def align_folder(folder: Measurements, other: Measurements, place: str) -> tuple[Measurements, Measurements]:
    """A folder may stand for the whole of the other side or for one of its folders: whichever shares most files.

    `place` is where the folder lies in the project, with a closing slash; empty if it is not inside it.
    """
    own, theirs = {unit.path for unit in folder.build.units}, {unit.path for unit in other.build.units}
    sample = min(theirs, default="")
    above = (sample[: index + 1] for index, char in enumerate(sample) if char == "/")
    prefixes = ["", place, *(prefix for prefix in above if all(path.startswith(prefix) for path in theirs))]
    prefix = max(prefixes, key=lambda prefix: sum(prefix + path in theirs for path in own))
    if not prefix:
        return folder, other
    if prefix == place:
        return _rerooted(folder, "", prefix), _rerooted(other, prefix, prefix)
    return folder, _rerooted(other, prefix, "")


def align_table(table: Measurements, other: Measurements) -> Measurements:
    """A table's row takes the id of the other side's one unit with that name, or with that id but for white space."""
    if table.origin != "table" or other.origin == "table":
        return table
    taken = {unit.id for unit in table.build.units}
    namesakes: defaultdict[str, list[Unit]] = defaultdict(list)
    for unit in other.build.units:
        for spelling in () if unit.id in taken else {unit.name, re.sub(r"\s", "_", unit.id)}:
            namesakes[spelling].append(unit)
    units = []
    for unit in table.build.units:
        found = namesakes[unit.id]
        if len(found) == 1 and found[0].id not in taken:
            taken.add(found[0].id)
            unit = replace(unit, id=found[0].id, path=found[0].path, name=found[0].name)
        units.append(unit)
    return table.with_units(units)


def _rerooted(side: Measurements, old: str, new: str) -> Measurements:
    """The units under the folder `old`, as if they were under `new`."""

    def moved(text: str) -> str:
        return new + text.removeprefix(old)

    def rerooted(unit: Unit) -> Unit:
        name = moved(unit.name) if unit.name == unit.path else unit.name
        return replace(
            unit, id=moved(unit.id), path=moved(unit.path), name=name, callees=tuple(map(moved, unit.callees))
        )

    return side.with_units([rerooted(unit) for unit in side.build.units if unit.path.startswith(old)])
