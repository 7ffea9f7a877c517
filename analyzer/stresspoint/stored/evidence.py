"""What `reliability functional` has seen so far: one build's posterior, and the next one's prior."""

from typing import Annotated

from msgspec import Meta, Struct

from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.profile import OUTSIDE
from stresspoint.model.structure import Evidence
from stresspoint.stored.files import read_stored, write_stored

KIND, VERSION = "reliability-prior", 1
_Count = Annotated[int, Meta(ge=0, le=2**63 - 1)]


class _Module(Struct):
    name: str
    failures: _Count


class _Function(Struct):
    name: str
    modules: dict[str, _Count]


class _Stored(Struct):
    """A transition to null leaves the system."""

    modules: list[_Module]
    transitions: list[tuple[str, str | None, _Count]]
    functions: list[_Function]


def write_evidence(path: FilePath, evidence: Evidence) -> None:
    fields = {
        "modules": [_Module(*entry) for entry in sorted(evidence.failures.items())],
        "transitions": [(start, end or None, count) for (start, end), count in sorted(evidence.transitions.items())],
        "functions": [
            _Function(name, dict(sorted(evidence.functions[name].items()))) for name in sorted(evidence.functions)
        ],
    }
    write_stored(path, KIND, VERSION, fields)


def read_evidence(path: FilePath) -> Evidence:
    stored = read_stored(path, KIND, VERSION, _Stored)
    failures = {module.name: module.failures for module in stored.modules}
    if OUTSIDE in failures or any(source not in failures for source, _, _ in stored.transitions):
        raise InputError(f"{path}: damaged {KIND}: a transition starts at a module that the file does not list")
    return Evidence(
        failures=failures,
        transitions={(source, target or OUTSIDE): count for source, target, count in stored.transitions},
        functions={function.name: function.modules for function in stored.functions},
    )
