"""The gate: what a change makes worse."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.comparison import Comparison, Measured
from stresspoint.api.limit_scores import LimitScores
from stresspoint.api.project import Project
from stresspoint.build.assembly import shown_path
from stresspoint.gate.decisions import Standing
from stresspoint.gate.limits import Limits, choose_limits, score_of
from stresspoint.gate.ratchet import Policy, Violation, judge
from stresspoint.gate.suppressions import StaleSuppression, Suppression, find_suppressions, stale
from stresspoint.model.build import Number, Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.settings.check import Limit
from stresspoint.sources.patterns import path_matcher


class CheckResult(Struct, frozen=True, kw_only=True):
    """The change fails if there are `violations`. `degraded` are accepted units that it touched and that have risen."""

    violations: Sequence[Violation]
    waived: Sequence[Violation]
    stale: Sequence[StaleSuppression]
    degraded: Sequence[Standing]
    # For each file that was judged, its limits by rule.
    limits: Mapping[str, Mapping[str, Number]]
    against: Sequence[str]
    touched: Sequence[Unit]
    left_out: Mapping[str, int]
    diagnostics: Sequence[Diagnostic]


def check_change(
    project: Project,
    files: Sequence[FilePath] = (),
    *,
    staged: bool = False,
    rev: str | None = None,
    against: str | None = None,
    limits: Mapping[str, Limit] | None = None,
    ratchet: bool = True,
    baseline: FilePath | None = None,
    model: FilePath | None = None,
) -> CheckResult:
    """Judges the work tree, the index or the commit `rev` against its parents, or against where it left `against`.

    Only units in `files` (default: the whole project) can fail. Without `ratchet`, every unit counts as new.
    """
    if against and ".." in against and rev is None and not staged:
        # Either kind of range means what was done since leaving its start.
        against, rev = (end or "HEAD" for end in re.split(r"\.\.\.?", against, maxsplit=1))
    if staged and rev is not None:
        raise InputError("--staged checks the index and --rev a commit; give one of them")
    if against is not None and not ratchet:
        raise InputError("--all compares with nothing; leave out --against")
    chosen = choose_limits(project.settings.check, limits or {}, path_matcher)
    # The default limits are a function's.
    whole = project.within([""], "unit" if chosen.default else None)
    comparison = Comparison(whole, staged=staged, rev=rev, against=against, ratchet=ratchet)
    paths = comparison.authored(files)
    gate = _Gate(comparison, paths, chosen, baseline, model)
    result, measured = gate.run(paths)
    # Code may have come from a file that was not named: pre-commit splits long lists, and names no deleted file.
    if result.violations and (others := comparison.all_changed() - paths):
        result, measured = gate.run(paths | others)
    return replace(result, violations=_explained(comparison, measured, result.violations))


class _Gate:
    def __init__(
        self,
        comparison: Comparison,
        paths: Collection[str],
        limits: Limits,
        baseline: FilePath | None,
        model: FilePath | None,
    ) -> None:
        self._comparison = comparison
        self._judged = set(map(shown_path, paths))
        keys = {score_of(rule) for path in paths for rule in limits.of(path)}
        self._scores = LimitScores(comparison.project, keys, [*comparison.parents[:1], comparison.new], baseline, model)
        self._limits = limits.without("rho") if "rho" in keys and not self._scores.baseline else limits

    def run(self, paths: Collection[str]) -> tuple[CheckResult, Measured]:
        """Judges the same files whatever `paths` are measured with them."""
        measured = self._measure(paths)
        touched, suppressions = self._touched(measured), list(self._suppressions(measured))
        standings, remarks = self._review(measured)
        growth = self._scores.baseline.growth if self._scores.baseline else None
        found = list(judge(measured.change, touched, Policy(self._limits, standings, _by_unit(suppressions), growth)))
        decided = [standings[unit.id] for unit in touched if unit.id in standings]
        files = [file for file in measured.new.files if file.path in self._judged]
        limits = {file.path: self._limits.of(file.path, file.language) for file in files}
        result = CheckResult(
            violations=[violation for violation in found if not violation.waiver],
            waived=[violation for violation in found if violation.waiver],
            stale=[entry for one in suppressions if (entry := stale(one, limits[one.path]))],
            degraded=[standing for standing in decided if standing.status == "degraded"],
            limits=limits,
            against=self._comparison.ancestry.parents,
            touched=touched,
            left_out=measured.new.left_out,
            diagnostics=[*self._diagnostics(measured), *remarks],
        )
        return result, measured

    def _measure(self, paths: Collection[str]) -> Measured:
        """Links and scores only if a suppression is to be tested or a unit to be compared with its past."""
        scores = self._scores
        measured = self._comparison.compare(paths)
        if scores.needs_more and (self._has_exceptions(measured) or self._may_fail(paths, self._touched(measured))):
            return self._comparison.compare(paths, linked=scores.linked, scorer=scores.add_to)
        return measured

    def _has_exceptions(self, measured: Measured) -> bool:
        project = self._comparison.project
        return any(file.directives for file in measured.new.files) or (project.root / project.settings.review).exists()

    def _may_fail(self, paths: Collection[str], touched: Sequence[Unit]) -> bool:
        """Linking the old side costs as much as the new, and is idle if every unit is within its limits."""
        if not touched:
            return False
        ids = {unit.id for unit in touched}
        build = self._comparison.measure(self._comparison.new, paths, linked=self._scores.linked)
        return any(
            rule != score_of(rule) or unit.metrics[rule] > limit
            for unit in self._scores.add_to([unit for unit in build.units if unit.id in ids])
            for rule, limit in self._limits.of(unit.path, unit.language).items()
        )

    def _touched(self, measured: Measured) -> list[Unit]:
        judged = self._judged.difference(_unknown_pasts(measured))
        return [unit for unit in measured.change.new.units if unit.path in judged and measured.change.is_touched(unit)]

    def _suppressions(self, measured: Measured) -> Iterator[Suppression]:
        side = measured.change.new
        for file in measured.new.files:
            if file.directives and file.path in self._judged:
                units = [unit for unit in side.units if unit.path == file.path]
                yield from find_suppressions(file.path, file.directives, units, side.lines(file.path))

    def _review(self, measured: Measured) -> tuple[Mapping[str, Standing], Sequence[Diagnostic]]:
        project = self._comparison.project
        if not self._judged or not (project.root / project.settings.review).exists():
            return {}, ()
        from stresspoint.api.review import review_of

        review = review_of(project.within(list(self._judged)), measured.new, self._comparison.new)
        return review.standings, review.diagnostics

    def _diagnostics(self, measured: Measured) -> Iterator[Diagnostic]:
        yield from self._comparison.ancestry.diagnostics
        yield from self._scores.diagnostics
        yield from (entry for entry in measured.new.diagnostics if entry.path in self._judged or not entry.path)
        for path, entry in _unknown_pasts(measured).items():
            if path in self._judged and entry not in measured.new.diagnostics:
                yield Diagnostic(
                    path, None, "warning", f"not checked: its old version was not measured: {entry.message}"
                )


def _unknown_pasts(measured: Measured) -> dict[str, Diagnostic]:
    """Files whose old version could not be measured, so that all their units would pass for new."""
    unknown: dict[str, Diagnostic] = {}
    for build in measured.parents:
        known = {file.path for file in build.files}
        unknown |= {one.path: one for one in build.diagnostics if one.level == "error" and one.path not in known}
    return unknown


def _by_unit(suppressions: Sequence[Suppression]) -> dict[str, list[Suppression]]:
    by_unit = defaultdict(list)
    for suppression in suppressions:
        for unit in suppression.units:
            by_unit[unit.id].append(suppression)
    return by_unit


def _explained(comparison: Comparison, measured: Measured, violations: Sequence[Violation]) -> list[Violation]:
    if not violations:
        return []
    from stresspoint.api.explain import explain_units
    from stresspoint.gate.blame import responsible_lines

    units = list({violation.unit.id: violation.unit for violation in violations}.values())
    explanations = {one.unit.id: one for one in explain_units(comparison.project, comparison.new, measured.new, units)}
    changed = {unit.id: measured.change.changed_lines(unit) for unit in units}
    return [
        replace(
            violation,
            lines=responsible_lines(score_of(violation.rule), explanations[unit].lines, changed[unit]),
            remedy=next((remedy.advice for remedy in explanations[unit].remedies if remedy.line), ""),
        )
        for violation in violations
        for unit in [violation.unit.id]
    ]
