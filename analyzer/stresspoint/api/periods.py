"""A build at a cut with what came before and after it: what backtests are scored on and risk models fitted to."""

import re
from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.history import History, day_of, future_of, parse_date, past_of
from stresspoint.api.project import Project
from stresspoint.api.risk import paths_of_tests
from stresspoint.history.log import commit_at, commit_time
from stresspoint.model.build import Build
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.prediction.past import DAY, YEAR
from stresspoint.prediction.risk import HORIZON_YEARS, RiskModel
from stresspoint.prediction.risk_factors import Evidence, factor_values
from stresspoint.prediction.risk_fit import Sample, fit_formula

_PURPOSE = "a backtest"
FEWEST_TO_FIT = 20
# About how far one repository's coefficients lie from those of many.
_PRIOR_DEVIATION = 0.15
_SHORTEST_YEARS = 1 / 12


class Period(Struct, frozen=True, kw_only=True):
    """`ranked` are the indexes of the build's units that take part: all but test code and `<module>`s."""

    build: Build
    past: History
    future: History
    end: int
    ranked: Sequence[int]

    @property
    def fixes(self) -> list[int]:
        return [self.future.units[index].fixes for index in self.ranked]

    @property
    def fix_commits(self) -> int:
        return len({t.commit.id for index in self.ranked for t in self.future.units[index].touches if t.is_fix})

    @property
    def diagnostics(self) -> Iterator[Diagnostic]:
        yield from self.build.diagnostics
        yield from self.past.diagnostics

    def among_ranked(self, values: Sequence[float]) -> list[float]:
        return [values[index] for index in self.ranked]

    def sample(self, keys: Iterable[str], weight: float = 1) -> Sample:
        evidence = Evidence(self.build.units, self.past.units, self.past.time)
        factors = {key: self.among_ranked(factor_values(key, evidence)) for key in keys}
        years = max((self.end - self.past.time) / YEAR, _SHORTEST_YEARS)
        return Sample(factors, list(map(bool, self.fixes)), years, weight)


def span_of(project: Project, cut: str, until: str | None, rev: str | None = None) -> tuple[str, str]:
    """The two commits that a user's revisions or dates name. Dates are looked up in the history of `rev`."""
    repository = project.require_repository(_PURPOSE)
    if rev is None and until is None and not repository.find_commit("HEAD"):
        raise InputError(f"{_PURPOSE} needs commits, and this branch has none yet")
    head = repository.resolve(rev or "HEAD")
    end = head if until is None else _commit_named(project, until, head)
    start = _commit_named(project, cut, end)
    if not repository.run("rev-list", "-1", end, f"^{start}", "--"):
        raise InputError(
            f"{cut}: no commit comes after this cut{f' and by {until}' if until else ''}; give an earlier one"
        )
    return start, end


def _commit_named(project: Project, name: str, tip: str) -> str:
    """A day names the last commit by its end."""
    repository = project.require_repository(_PURPOSE)
    if commit := repository.find_commit(name):
        return commit
    is_day = not re.search(r":|\d[T ]\d\d(?:\d\d)*Z?$", name)
    if commit := commit_at(repository, tip, parse_date(project, name) + (DAY if is_day else 1)):
        return commit
    advice = "this clone is shallow, so run git fetch --unshallow" if repository.is_shallow() else "give a later date"
    raise InputError(f"{name}: no commit is that old; {advice}")


def observe(project: Project, cut: str, until: str, years: float) -> Period:
    """The build at the commit `cut`, the `years` before it, and the commits after it up to the commit `until`."""
    build = project.build(cut)
    if not build.units:
        raise InputError(f"there are no units to rank at {cut:.12}; give a later cut")
    tests = paths_of_tests(project, build)
    ranked = [index for index, unit in enumerate(build.units) if unit.path not in tests and unit.kind != "module"]
    return Period(
        build=build,
        past=past_of(project, build, years=years),
        future=future_of(project, build, until),
        end=commit_time(project.require_repository(_PURPOSE), until),
        ranked=ranked or range(len(build.units)),
    )


def period_before(project: Project, period: Period, years: float) -> Period | None:
    """The one that ends at this one's cut: two years long, or one in a young project. None if there was no source."""
    repository = project.require_repository(_PURPOSE)
    for length in (HORIZON_YEARS, HORIZON_YEARS / 2):
        cut = commit_at(repository, period.past.commit, period.past.time - round(length * YEAR))
        if cut and project.build_of(project.tree(cut), linked=False).units:
            try:
                return observe(project, cut, period.past.commit, years)
            except InputError:
                # One of the named paths did not exist yet.
                continue
    return None


def refit_model(prior: RiskModel, periods: Sequence[Period]) -> RiskModel:
    """Moves the `prior`'s coefficients as far as the fixes of these periods give reason to."""
    samples = [period.sample({*prior.code.coefficients, *prior.history.coefficients}) for period in periods]
    fixed = sum(sum(sample.fixed) for sample in samples)
    spared = sum(len(sample.fixed) for sample in samples) - fixed
    if min(fixed, spared) < FEWEST_TO_FIT:
        raise InputError(
            f"too few to refit on: {fixed} units were fixed and {spared} were not, and it takes {FEWEST_TO_FIT} of "
            "each; keep the built-in model, or try an earlier cut"
        )
    days = f"{day_of(periods[0].past.time)} to {day_of(periods[-1].end)}"
    return replace(
        prior,
        code=fit_formula(samples, prior.code, _PRIOR_DEVIATION),
        history=fit_formula(samples, prior.history, _PRIOR_DEVIATION),
        fitted_on=f"{fixed:,} fixed units of {fixed + spared:,}, {days}",
        fitted_until=periods[-1].end,
    )
