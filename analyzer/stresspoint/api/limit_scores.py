"""The scores that a limit can name beside the metrics: `rho` and the severity filter's `posterior`."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace

from stresspoint.api.project import Project
from stresspoint.metrics.catalog import LINKED_KEYS
from stresspoint.model.build import Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.locations import FilePath
from stresspoint.sources.trees import Tree

if TYPE_CHECKING:
    from stresspoint.prediction.severity.model import SeverityModel
    from stresspoint.scoring.baseline import Baseline


def _load_model(project: Project, file: FilePath | None) -> "SeverityModel":
    from stresspoint.api.severity_scores import severity_model

    return severity_model(project, file)


class LimitScores:
    """Loads only what `keys` need. With no baseline file, one is fitted on the first of `trees` that allows it."""

    def __init__(
        self,
        project: Project,
        keys: Collection[str],
        trees: Sequence[Tree],
        baseline_file: FilePath | None,
        model_file: FilePath | None,
    ) -> None:
        self._project = project
        self._model = _load_model(project, model_file) if "posterior" in keys or model_file else None
        self.diagnostics: list[Diagnostic] = []
        self.baseline = self._find_baseline(trees, baseline_file) if "rho" in keys or baseline_file else None
        needed = {*keys, *(self.baseline.metrics if self.baseline else ())}
        needed.update(term.metric for term in (self._model.terms if self._model else ()))
        self.linked = not needed.isdisjoint(LINKED_KEYS)

    @property
    def needs_more(self) -> bool:
        """Whether an unlinked build's own metrics fall short."""
        return self.linked or self.baseline is not None or self._model is not None

    def _find_baseline(self, trees: Sequence[Tree], file: FilePath | None) -> "Baseline | None":
        from stresspoint.api.baselines import project_baseline
        from stresspoint.scoring.baseline import UnfitError

        for tree in trees:
            try:
                chosen = project_baseline(self._project, partial(self._project.build_of, tree, linked=False), file)
            except UnfitError:
                continue
            self.diagnostics.extend(chosen.diagnostics)
            return chosen.baseline
        message = "the limits on rho are not applied: there is no baseline file, and too few units to fit one"
        self.diagnostics.append(Diagnostic("", None, "note", message))
        return None

    def add_to(self, units: Sequence[Unit]) -> list[Unit]:
        columns: dict[str, Sequence[float]] = {}
        if self.baseline:
            columns["rho"] = [self.baseline.rho(unit.metrics) for unit in units]
        if self._model:
            columns["posterior"] = [self._model.posterior(unit.metrics) for unit in units]
        return [
            replace(unit, metrics={**unit.metrics, **{key: column[index] for key, column in columns.items()}})
            for index, unit in enumerate(units)
        ]
