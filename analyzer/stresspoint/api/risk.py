"""The risk of each unit of a build: the default ranking."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from msgspec import Struct

from stresspoint.api.project import Project
from stresspoint.model.build import Build, Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.prediction.past import UnitHistory
from stresspoint.prediction.risk import Factor, RiskModel, Scorer
from stresspoint.prediction.risk_factors import Evidence
from stresspoint.settings.risk import RiskSettings
from stresspoint.sources.git import GitError
from stresspoint.sources.patterns import path_matcher
from stresspoint.stored.risk_model import built_in_path, read_risk_model

if TYPE_CHECKING:
    from stresspoint.api.history import History

# A `<module>` with fewer decisions than this is mostly imports and declarations, and counts in proportion.
_SCRIPT_DECISIONS = 20
# Enough to keep every order, few enough to be the same on every platform.
_DECIMALS = 1e9


class UnitRisk(Struct, frozen=True, gc=False):
    """`factors` are those that raised the score, the largest first. `history` is None where none was used."""

    unit: Unit
    score: float
    per_line: float
    factors: Sequence[Factor]
    history: UnitHistory | None
    is_test: bool


class Risk(Struct, frozen=True, kw_only=True):
    """`scores` follow the build's units: each is the chance of a fix in two years, less for tests and `<module>`."""

    build: Build
    model: RiskModel
    # The project's own model file, if one was used.
    model_file: str | None
    scores: Sequence[float]
    history: "History | None"
    tests: set[str]
    scorer: Scorer
    diagnostics: Sequence[Diagnostic]

    @property
    def per_line(self) -> list[float]:
        """The order in which to read, when the budget is a number of lines."""
        return list(map(_per_line, self.build.units, self.scores))

    def of(self, index: int) -> UnitRisk:
        unit, score = self.build.units[index], self.scores[index]
        history = self.history.units[index] if self.history else None
        return UnitRisk(
            unit, score, _per_line(unit, score), self.scorer.factors(index), history, unit.path in self.tests
        )


def assess_risk(project: Project, build: Build, *, history: bool = True, model: FilePath | None = None) -> Risk:
    """Scores a linked build. Where there is no history to read, the code alone is judged."""
    diagnostics: list[Diagnostic] = []
    chosen, file = risk_model(project, build.level, model, diagnostics)
    past = _usable_history(project, build, chosen, diagnostics) if history else None
    return risk_by(project, build, chosen, past, file, diagnostics)


def risk_by(
    project: Project,
    build: Build,
    model: RiskModel,
    past: "History | None",
    model_file: str | None = None,
    diagnostics: Sequence[Diagnostic] = (),
) -> Risk:
    if past:
        scorer = Scorer(model.history, Evidence(build.units, past.units, past.time))
    else:
        scorer = Scorer(model.code, Evidence(build.units))
    tests, test_weight = paths_of_tests(project, build), project.settings.risk.test_weight
    scores = scorer.probabilities()
    for index, unit in enumerate(build.units):
        if unit.path in tests:
            scores[index] *= test_weight
        if unit.kind == "module":
            scores[index] *= min(unit.metrics["cyclomatic"] / _SCRIPT_DECISIONS, 1)
    return Risk(
        build=build,
        model=model,
        model_file=model_file,
        scores=[round(score * _DECIMALS) / _DECIMALS for score in scores],
        history=past,
        tests=tests,
        scorer=scorer,
        diagnostics=diagnostics,
    )


def risk_model(
    project: Project, level: str, file: FilePath | None, diagnostics: list[Diagnostic]
) -> tuple[RiskModel, str | None]:
    """The model in `file`, else the project's own, else the built-in one; and the file that it came from."""
    stated = project.settings.risk.model
    if file is None and stated == RiskSettings().model and not (project.root / stated).exists():
        return read_risk_model(built_in_path(level)), None
    name = stated if file is None else os.fspath(file)
    model = read_risk_model(project.root / stated if file is None else file)
    if model.level == level:
        return model, name
    if file is not None:
        raise InputError(f"{name}: this model was fitted at {model.level} level; give --level {model.level}")
    diagnostics.append(Diagnostic(name, None, "note", f"fitted at {model.level} level, so the built-in model is used"))
    return read_risk_model(built_in_path(level)), None


def paths_of_tests(project: Project, build: Build) -> set[str]:
    """The build's files of test code; none if that is all there is, for then the tests are what is being studied."""
    paths = set(filter(path_matcher(project.settings.faults.tests), (file.path for file in build.files)))
    return paths if len(paths) < len(build.files) else set()


def _per_line(unit: Unit, score: float) -> float:
    """No unit is read in less than two lines' time, or one-line stubs would head the list."""
    return score / max(unit.metrics["loc"], 2)


def _usable_history(
    project: Project, build: Build, model: RiskModel, diagnostics: list[Diagnostic]
) -> "History | None":
    if project.repository is None or not (build.revision or project.repository.find_commit("HEAD")):
        return None
    from stresspoint.api.history import past_of

    try:
        past = past_of(project, build, years=model.years)
    except GitError as error:
        diagnostics.append(Diagnostic("", None, "warning", f"{error}; risk is from the code alone"))
        return None
    diagnostics += past.diagnostics
    return past if any(unit.changes for unit in past.units) else None
