"""The parts that `reliability design` judges: measured from source, or read from a table."""

from stresspoint.api.project import Project
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.readers.design_tables import read_parts
from stresspoint.readers.tables import TableOptions, read_table
from stresspoint.reliability.design import Part


def measured_parts(
    project: Project,
    rev: str | None = None,
    *,
    with_faults: bool = False,
    source: FilePath | None = None,
    since: str | None = None,
    options: TableOptions | None = None,
) -> tuple[list[Part], list[Diagnostic]]:
    """`source` and `since` are as for `count_faults`."""
    # The curve takes the mean D(G) of a file's units, and the result has both levels.
    project = project.within(project.named, "unit")
    build = project.build(rev)
    if not build.units:
        raise InputError("the source holds no units, so there is no design to judge")
    notes = list(build.diagnostics)
    faults: dict[str, int] = {}
    tests: set[str] = set()
    if with_faults:
        from stresspoint.api.faults import count_faults
        from stresspoint.api.risk import paths_of_tests

        counts = count_faults(project, build, source, since=since, options=options)
        faults = {entry.unit.id: entry.faults for entry in counts.units}
        notes += counts.diagnostics
        # No faults are counted in tests, so they would drag the curve down.
        if tests := paths_of_tests(project, build):
            notes.append(Diagnostic("", None, "note", f"files of tests are left out of the fit: {len(tests):,}"))
    units = (unit for unit in build.units if unit.path not in tests)
    return [
        Part(unit.id, unit.path, unit.metrics["dg"], unit.metrics["loc"], faults.get(unit.id)) for unit in units
    ], notes


def tabled_parts(
    path: FilePath, *, with_faults: bool = False, options: TableOptions | None = None
) -> tuple[list[Part], list[Diagnostic]]:
    table = read_table(path, options)
    return read_parts(table, with_faults=with_faults), list(table.diagnostics)
