"""HALMet's metric dump and its roll-up (TP-3634, Appendix B)."""

from collections.abc import Mapping, Sequence
from typing import Literal

from msgspec import Struct

from stresspoint.api.inclusion import InclusionTree, inclusion_tree, is_compool
from stresspoint.api.module_matching import sum_by_module
from stresspoint.api.project import Project
from stresspoint.metrics.measuring import local_metrics
from stresspoint.model.build import Number
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.locations import FilePath
from stresspoint.readers.metric_tables import HALMET_COLUMNS
from stresspoint.readers.module_tables import (
    ModuleTable,
    read_major_actions,
)
from stresspoint.readers.tables import TableOptions

DEFAULT_MAJOR_ACTIONS = "maj_act_table"
_MEASURED = HALMET_COLUMNS[:-6]


class Module(Struct, frozen=True):
    """`values` are by `HALMET_COLUMNS`."""

    name: str
    values: Mapping[str, Number]


class MetricDump(Struct, frozen=True):
    modules: Sequence[Module]
    diagnostics: Sequence[Diagnostic]


def metric_dump(
    project: Project,
    rev: str | None = None,
    *,
    major_actions: FilePath | None = None,
    roll_up: Literal["all", "roots"] | None = None,
    compools: bool = True,
    options: TableOptions | None = None,
) -> MetricDump:
    """A prologue's counts go to the file's first unit. `roll_up` gives files, each with what it includes added in."""
    table = _major_actions(project, major_actions, options)
    tree = inclusion_tree(project, rev, whole_project=roll_up is not None)
    by_file = roll_up is not None or tree.build.level == "file"
    modules = _files(tree, asked_only=roll_up is None) if by_file else _units(tree)
    # The table is the whole project's, so it may well name modules beyond a folder that was asked for.
    actions, strangers = sum_by_module(table, [module.name for module in modules], _block_names(tree, by_file))
    rows = {module.name: with_major_actions(module.values, actions.get(module.name, 0)) for module in modules}
    if roll_up:
        rows = _roll_up(tree, rows, roots_only=roll_up == "roots")
    kept = [Module(name, values) for name, values in rows.items() if compools or not _is_in_compool(tree, name)]
    return MetricDump(kept, [*tree.build.diagnostics, *(strangers if "" in project.named else ())])


def _major_actions(project: Project, path: FilePath | None, options: TableOptions | None) -> ModuleTable | None:
    configured = getattr(project.settings.languages.get("hals"), "major_actions", None)
    if path is None and configured:
        path = project.root / configured
    if path is None:
        folders = [*(project.named if len(project.named) == 1 else ()), ""]
        tables = [project.root / folder / DEFAULT_MAJOR_ACTIONS for folder in folders]
        path = next((table for table in tables if table.is_file()), None)
    return None if path is None else read_major_actions(path, options)


def _files(tree: InclusionTree, *, asked_only: bool) -> list[Module]:
    paths = [file.path for file in tree.build.files] if asked_only else tree.files
    return [Module(path, _row(local_metrics(tree.files[path].values), tree.files[path].tallies)) for path in paths]


def _units(tree: InclusionTree) -> list[Module]:
    tallies = {file.path: file.tallies for file in tree.build.files}
    return [Module(unit.id, _row(unit.metrics, tallies.pop(unit.path, {}))) for unit in tree.build.units]


def _block_names(tree: InclusionTree, by_file: bool) -> dict[str, str]:
    """HALMet also calls a file by the first word of its code."""
    return {path: file.units[0].name for path, file in tree.files.items() if file.units} if by_file else {}


def _is_in_compool(tree: InclusionTree, name: str) -> bool:
    return is_compool(tree.files[name if name in tree.files else name.rpartition("::")[0]])


def _row(metrics: Mapping[str, Number], tallies: Mapping[str, int]) -> dict[str, Number]:
    reports, changes, program_changes = (tallies.get(key, 0) for key in ("dr", "cr", "pcr"))
    quality = (reports, 0, reports, changes, program_changes, changes + program_changes)
    return dict(zip(HALMET_COLUMNS, [*(metrics[key] for key in _MEASURED), *quality], strict=True))


def with_major_actions(values: Mapping[str, Number], actions: Number) -> dict[str, Number]:
    return {**values, "maj_acts": actions, "total_drs": values.get("dis_count", 0) + actions}


def _roll_up(
    tree: InclusionTree, rows: Mapping[str, Mapping[str, Number]], *, roots_only: bool
) -> dict[str, dict[str, Number]]:
    """As in `dump_summed`, every column is added, maxima and means too."""
    summed = {}
    for path in tree.roots() if roots_only else [file.path for file in tree.build.files]:
        parts = [rows[entry.path] for entry in tree.subtree(path)]
        summed[path] = {key: sum([part[key] for part in parts]) for key in HALMET_COLUMNS}
    return summed
