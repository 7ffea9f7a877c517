"""The file of a risk model."""

from math import isfinite
from pathlib import Path

from msgspec.structs import asdict

from stresspoint.metrics.catalog import KEYS
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.spelling import suggestion
from stresspoint.prediction.risk import RiskModel
from stresspoint.prediction.risk_factors import HISTORY_FACTORS
from stresspoint.stored.files import read_stored, write_stored

_KIND, _VERSION = "risk-model", 1
_MOST_YEARS = 100
_LARGEST_COEFFICIENT = 1e6


def built_in_path(level: str) -> Path:
    return Path(__file__).with_name(f"default-risk-{level}.json")


def read_risk_model(path: FilePath) -> RiskModel:
    model = read_stored(path, _KIND, _VERSION, RiskModel)
    # A count of paths can be too large for a float; `log_paths` stands for it.
    code = [key for key in KEYS if key != "paths"]
    for formula, known in ((model.code, code), (model.history, [*code, *HISTORY_FACTORS])):
        for key in formula.coefficients:
            if key not in known:
                raise InputError(
                    f"{path}: '{key}' cannot be a factor there{suggestion(key, known) or '; refit the model'}"
                )
        numbers = (formula.intercept, *formula.coefficients.values())
        if not all(isfinite(number) and abs(number) <= _LARGEST_COEFFICIENT for number in numbers):
            raise InputError(f"{path}: damaged {_KIND}: a coefficient is out of range; refit the model")
    if not 0 < model.years <= _MOST_YEARS:
        raise InputError(f"{path}: damaged {_KIND}: years must be from above 0 to {_MOST_YEARS}")
    return model


def write_risk_model(path: FilePath, model: RiskModel) -> None:
    write_stored(path, _KIND, _VERSION, asdict(model))
