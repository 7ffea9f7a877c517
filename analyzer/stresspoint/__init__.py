"""Stresspoint: which few functions will hurt, why, and whether a change made it worse.

The names here are the public API. Each is imported on first use, so that the command line starts quickly.
"""

# Nothing is imported here: under `python -m`, a `typing.py` in the code under analysis would answer.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from stresspoint.api.conformance import check_conformance
    from stresspoint.api.explain import ExplainedLine, Explanation, explain_units
    from stresspoint.api.project import Project, analyze
    from stresspoint.api.scan import Criteria, RankedUnit, Ranking, rank
    from stresspoint.metrics.catalog import METRICS, Metric
    from stresspoint.model.build import Build, MeasuredFile, Unit
    from stresspoint.model.diagnostic import Diagnostic
    from stresspoint.model.errors import InputError

__version__ = "1.0.0"

_EXPORTS = {
    "api.conformance": ("check_conformance",),
    "api.explain": ("ExplainedLine", "Explanation", "explain_units"),
    "api.project": ("Project", "analyze"),
    "api.scan": ("Criteria", "RankedUnit", "Ranking", "rank"),
    "metrics.catalog": ("METRICS", "Metric"),
    "model.build": ("Build", "MeasuredFile", "Unit"),
    "model.diagnostic": ("Diagnostic",),
    "model.errors": ("InputError",),
}

__all__ = [
    "METRICS",
    "Build",
    "Criteria",
    "Diagnostic",
    "ExplainedLine",
    "Explanation",
    "InputError",
    "MeasuredFile",
    "Metric",
    "Project",
    "RankedUnit",
    "Ranking",
    "Unit",
    "analyze",
    "check_conformance",
    "explain_units",
    "rank",
]

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in _EXPORTS.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
