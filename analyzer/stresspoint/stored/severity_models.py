"""The severity model's file."""

import os
from collections.abc import Mapping

from msgspec.structs import asdict

from stresspoint.metrics.catalog import DEFINITIONS_VERSION
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.prediction.severity.model import SeverityModel
from stresspoint.stored.files import read_stored, write_stored

_KIND = "severity model"
_VERSION = 1
_LARGEST_COEFFICIENT = 1e150


def write_severity_model(path: FilePath, model: SeverityModel, evidence: Mapping[str, object]) -> None:
    """`evidence` is kept for the people who read the file; nothing is computed from it."""
    write_stored(path, _KIND, _VERSION, {**asdict(model), "cross_validation": evidence})


def read_severity_model(path: FilePath) -> SeverityModel:
    model = read_stored(path, _KIND, _VERSION, SeverityModel)
    name = os.fspath(path)
    if model.definitions_version not in (None, DEFINITIONS_VERSION):
        raise InputError(f"{name}: trained under other metric definitions; run 'stresspoint severity train' again")
    numbers = [model.intercept, model.step]
    for term in model.terms:
        numbers += [term.typical, term.weight, *(number for bend in term.bends for number in bend)]
    if not all(abs(number) < _LARGEST_COEFFICIENT for number in numbers):
        raise InputError(f"{name}: damaged {_KIND}: a coefficient is out of range")
    return model
