"""The review file: a line for each decision, in the order of their ids."""

from collections import Counter
from collections.abc import Iterable

from msgspec import Struct

from stresspoint.gate.decisions import Decision
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.stored.files import read_stored, write_stored

KIND, VERSION = "review", 1


class _ReviewFile(Struct):
    decisions: list[Decision]


def read_decisions(path: FilePath) -> list[Decision]:
    decisions = read_stored(path, KIND, VERSION, _ReviewFile).decisions
    for unit, count in Counter(decision.id for decision in decisions).items():
        if count > 1:
            raise InputError(f"{path}: {unit} has {count} decisions, as after a merge; delete all but one")
    return decisions


def write_decisions(path: FilePath, decisions: Iterable[Decision]) -> None:
    write_stored(path, KIND, VERSION, {"decisions": sorted(decisions, key=lambda decision: decision.id)})
