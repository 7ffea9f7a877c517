"""Finds the unit that a user means."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from stresspoint.model.build import Unit
from stresspoint.model.errors import InputError
from stresspoint.model.spelling import suggestion
from stresspoint.sources.location import locate

_CHOICES_SHOWN = 5


def locate_unit(wanted: str, paths: Sequence[str], *, file_alone: bool = False) -> tuple[str, list[str]]:
    """The id spelled from the project root, and the paths to measure: `paths`, else the whole project.

    The id's own file is among them, so it is measured even if it is vendored. `file_alone` asks for no other.
    """
    root = locate(paths).root
    spelled = re.split(r"::|:(?=\d+$)", wanted, maxsplit=1)[0]
    file = next((candidate for candidate in (root / spelled, Path(spelled)) if os.path.isfile(candidate)), None)
    if file is None:
        return wanted, list(paths) or [str(root)]
    location = locate([*paths, file])
    respelled = Path(os.path.realpath(file.parent), file.name).relative_to(location.root).as_posix()
    around = [str(file)] if file_alone else list(paths) or [str(location.root), str(file)]
    return respelled + wanted[len(spelled) :], around


def find_unit(units: Sequence[Unit], wanted: str) -> Unit:
    """By id; by `PATH:LINE`; or by the end of an id, such as a bare name, if only one unit has it."""
    wanted = wanted.removeprefix("./")
    for unit in units:
        if unit.id == wanted:
            return unit
    if place := re.fullmatch(r"(.+):(\d{1,9})", wanted):
        candidates = _innermost(units, place[1].replace("\\", "/"), int(place[2]))
    else:
        candidates = _by_ending(units, wanted)
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        more = f" and {len(candidates) - _CHOICES_SHOWN} more" if len(candidates) > _CHOICES_SHOWN else ""
        choices = ", ".join(unit.id for unit in candidates[:_CHOICES_SHOWN])
        raise InputError(f"{wanted}: could be {choices}{more}; give the whole id")
    raise InputError(f"{wanted}: no such unit{_nearest(units, wanted) or '; an id is PATH::NAME'}")


def _by_ending(units: Sequence[Unit], wanted: str) -> list[Unit]:
    for boundary in ("/", "::", "."):
        if candidates := [unit for unit in units if unit.id.endswith(boundary + wanted)]:
            return candidates
    return []


def _innermost(units: Sequence[Unit], path: str, line: int) -> list[Unit]:
    around = [
        unit for unit in units if unit.start_line <= line <= unit.end_line and f"/{unit.path}".endswith(f"/{path}")
    ]
    exact = [unit for unit in around if unit.path == path]
    # Later units start later, and so lie inside the earlier ones that also hold the line.
    return list({unit.path: unit for unit in exact or around}.values())


def _nearest(units: Sequence[Unit], wanted: str) -> str:
    path, separator, _ = wanted.partition("::")
    if not separator:
        return suggestion(wanted, sorted({unit.name for unit in units}))
    in_file = [unit.id for unit in units if unit.path == path]
    return suggestion(wanted, in_file) if in_file else suggestion(path, sorted({unit.path for unit in units}))
