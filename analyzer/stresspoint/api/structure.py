"""`reliability markov` and `reliability functional`: the system's reliability from that of its modules."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from msgspec import Struct

from stresspoint.api.profiles import Opened, examples, gather_runs, open_profiles, product_runs
from stresspoint.api.project import Project
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.profile import OUTSIDE, Run
from stresspoint.model.spelling import suggestion
from stresspoint.model.structure import Evidence, Module, Transfers
from stresspoint.readers import structure_tables
from stresspoint.readers.tables import Table, TableOptions, read_table
from stresspoint.reliability.functional import Calls, FunctionalReliability, assess, carry_over, observe
from stresspoint.reliability.markov import SystemReliability, chain_reliability, recorded_reliability
from stresspoint.stored.evidence import read_evidence, write_evidence

# What tables call a start or an end that is no module, and so cannot fail.
_NO_MODULES = frozenset({"start", "entry", "begin", "end", "exit", "done", "stop"})
# DRAT's name for the operating system.
_OPERATING_SYSTEM = "FCOS"


class MarkovReport(Struct, frozen=True):
    """`runs` is the number of recorded runs, or None for a table of transfers."""

    system: SystemReliability
    runs: int | None
    confidence: float
    diagnostics: list[Diagnostic]


class FunctionalReport(Struct, frozen=True, kw_only=True):
    """`evidence` is what the next build starts from. `added` and `removed` are modules, against the prior."""

    reliability: FunctionalReliability
    evidence: Evidence
    added: list[str]
    removed: list[str]
    confidence: float
    diagnostics: list[Diagnostic]


def markov_reliability(
    project: Project,
    file: FilePath | None = None,
    modules: FilePath | None = None,
    *,
    reliability: float | None = None,
    entry: str | None = None,
    exits: Sequence[str] = (),
    confidence: float = 0.95,
    options: TableOptions | None = None,
) -> MarkovReport:
    """`file` is a table of transfers or a profile. `reliability` is that of each module which `modules` leaves out.

    With neither, a profile's own failed tests give the reliabilities.
    """
    [opened] = open_profiles(project, [] if file is None else [file], options)
    table = opened.content
    listing = read_table(modules, options) if modules is not None else None
    diagnostics = list(listing.diagnostics) if listing else []
    if isinstance(table, Table) and structure_tables.holds_transfers(table):
        transfers, notes = structure_tables.read_transfers(table, entry, exits)
        listing = table if listing is None and structure_tables.holds_modules(table) else listing
        known = _modules(transfers.modules, listing, reliability, _ends(transfers), opened.name, diagnostics)
        system = chain_reliability(transfers, known, confidence)
        return MarkovReport(system, None, confidence, [*table.diagnostics, *notes, *diagnostics])
    if entry is not None or exits:
        raise InputError("--entry and --exit are for a table of transfers; a recorded run has its own")
    runs, notes = _counted_runs(project, opened)
    executions = [_executions(run) for run in runs]
    totals = _summed(executions)
    if listing is None and reliability is None:
        failures = _shared_failures(runs, opened.name, notes)
        known = {name: Module(max(1 - failures[name] / count, 0.0), count) for name, count in totals.items()}
    else:
        known = _modules(list(totals), listing, reliability, {}, opened.name, diagnostics)
    return MarkovReport(
        recorded_reliability(executions, known, confidence), len(runs), confidence, [*notes, *diagnostics]
    )


def functional_reliability(
    project: Project,
    files: Sequence[FilePath] = (),
    modules: FilePath | None = None,
    *,
    prior: FilePath | None = None,
    usage: FilePath | None = None,
    add_returns: bool = True,
    prior_failures: float = 1.0,
    confidence: float = 0.95,
    options: TableOptions | None = None,
) -> FunctionalReport:
    """Each of `files` is a call file of one function, or a profile whose suites are the functions.

    `modules` lists the build's modules with all their failures so far. Without it, every module that has been seen
    stays, and a profile's failed tests add to the failures.
    """
    earlier = read_evidence(prior) if prior is not None else Evidence()
    opened = open_profiles(project, files, options) if files or prior is None else []
    diagnostics: list[Diagnostic] = []
    observations, recorded = _observations(project, opened, diagnostics, count_failures=modules is None)
    called = {name for _, calls in observations for pair in calls for name in pair} - {OUTSIDE}
    if modules is not None:
        failures = _listed_failures(read_table(modules, options), called, diagnostics)
    else:
        names = (called - {_OPERATING_SYSTEM}).union(earlier.failures)
        failures = {name: earlier.failures.get(name, 0) + recorded[name] for name in sorted(names)}
    evidence = observe(carry_over(earlier, failures), observations, add_returns)
    if not evidence.transitions:
        raise InputError(f"{opened[0].name if opened else prior}: holds no call of a listed module; check the names")
    shares = None
    if usage is not None:
        table = read_table(usage, options)
        shares, diagnostics = structure_tables.read_usage(table, evidence.functions), [*diagnostics, *table.diagnostics]
    return FunctionalReport(
        reliability=assess(evidence, confidence, prior_failures, shares),
        evidence=evidence,
        added=sorted(failures.keys() - earlier.failures.keys()) if prior is not None else [],
        removed=sorted(earlier.failures.keys() - failures.keys()),
        confidence=confidence,
        diagnostics=diagnostics,
    )


def save_prior(report: FunctionalReport, path: FilePath) -> None:
    write_evidence(path, report.evidence)


def _ends(transfers: Transfers) -> dict[str, Module]:
    ends = (name for name in transfers.modules if name == transfers.entry or name not in transfers.rows)
    return {name: Module(1.0) for name in ends if name.lower() in _NO_MODULES}


def _summed(counts: Sequence[Mapping[str, int]]) -> Counter[str]:
    total: Counter[str] = Counter()
    for part in counts:
        total.update(part)
    return total


def _counted_runs(project: Project, opened: Opened) -> tuple[list[Run], list[Diagnostic]]:
    every_run, notes = gather_runs([opened], None)
    runs = product_runs(project, every_run)
    if not any(count for run in runs for count in run.calls.values()):
        raise InputError(f"{opened.name}: has no call counts; record it, or import cProfile, callgrind or gprof")
    if uncounted := [run.id for run in runs if not run.calls]:
        notes.append(Diagnostic(opened.name, None, "note", f"left out runs that call no unit: {examples(uncounted)}"))
    return [run for run in runs if run.calls], notes


def _executions(run: Run) -> Counter[str]:
    """A caller that nothing is seen to call, such as a table's `main`, ran once."""
    counts: Counter[str] = Counter()
    for (_, callee), count in run.calls.items():
        counts[callee] += count
    return +counts + Counter({caller: 1 for caller, _ in run.calls if caller != OUTSIDE and not counts[caller]})


def _recorded_failures(runs: Sequence[Run], name: str, diagnostics: list[Diagnostic]) -> Counter[str]:
    if untraced := [run.id for run in runs if run.outcome == "failed" and run.failed_in is None]:
        message = f"failures that were raised in no unit are not counted: {examples(untraced)}; list them in --modules"
        diagnostics.append(Diagnostic(name, None, "warning", message))
    return Counter(run.failed_in for run in runs if run.failed_in)


def _shared_failures(runs: Sequence[Run], name: str, diagnostics: list[Diagnostic]) -> defaultdict[str, float]:
    """A failed assertion is raised in no unit, yet the run failed: the units that it entered share that failure."""
    failures = defaultdict[str, float](float, Counter(run.failed_in for run in runs if run.failed_in))
    untraced = [run for run in runs if run.outcome == "failed" and run.failed_in is None]
    for executions in map(_executions, untraced):
        total = executions.total()
        for unit, count in executions.items():
            failures[unit] += count / total
    if untraced:
        tests = examples([run.id for run in untraced])
        message = f"failures that were raised in no unit are shared among the units that ran: {tests}"
        diagnostics.append(Diagnostic(name, None, "note", message))
    return failures


def _modules(
    names: Sequence[str],
    listing: Table | None,
    default: float | None,
    ends: Mapping[str, Module],
    source: str,
    diagnostics: list[Diagnostic],
) -> dict[str, Module]:
    listed = structure_tables.read_modules(listing) if listing else {}
    spare = sorted(listed.keys() - set(names))
    if default is None and (missing := [name for name in names if name not in listed and name not in ends]):
        hint = suggestion(missing[0], spare) or "; list it in --modules FILE, or give --reliability for all the rest"
        raise InputError(f"{listing.name if listing else source}: no reliability for {examples(missing)}{hint}")
    if listing and spare:
        diagnostics.append(Diagnostic(listing.name, None, "warning", f"never run in {source}: {examples(spare)}"))
    return {name: listed.get(name) or ends.get(name) or Module(default or 0.0) for name in names}


def _observations(
    project: Project, opened: Sequence[Opened], diagnostics: list[Diagnostic], *, count_failures: bool
) -> tuple[list[tuple[str, Calls]], Counter[str]]:
    observations: list[tuple[str, Calls]] = []
    failures: Counter[str] = Counter()
    for file in opened:
        if isinstance(file.content, Table):
            functions = structure_tables.read_calls(file.content, PurePath(file.name).stem)
            observations += functions.items()
            diagnostics += file.diagnostics
            if not any(calls.total() for calls in functions.values()):
                diagnostics.append(Diagnostic(file.name, None, "warning", "nothing ran, so it adds no evidence"))
            continue
        runs, notes = _counted_runs(project, file)
        observations += ((run.suite, run.calls) for run in runs)
        failures.update(_recorded_failures(runs, file.name, notes) if count_failures else ())
        diagnostics += notes
    return observations, failures


def _listed_failures(table: Table, called: set[str], diagnostics: list[Diagnostic]) -> dict[str, int]:
    failures = structure_tables.read_failures(table)
    diagnostics += table.diagnostics
    if unlisted := sorted(called - failures.keys() - {_OPERATING_SYSTEM}):
        message = f"does not list {examples(unlisted)}, taken as outside the system{suggestion(unlisted[0], failures)}"
        diagnostics.append(Diagnostic(table.name, None, "warning", message))
    return failures
