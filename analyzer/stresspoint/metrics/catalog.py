"""One declaration a metric. Columns, `--by` and `--max` keys, help and the manual's table all follow from it."""

from typing import Literal

from msgspec import Struct

# Raised whenever a definition changes so that stored numbers can no longer be compared with new ones.
DEFINITIONS_VERSION = 1


class Metric(Struct, frozen=True):
    """`over_file` says how a file's value follows from its units'. A `linked` metric needs the other files."""

    key: str
    title: str
    meaning: str
    symbol: str = ""
    over_file: Literal["sum", "max", "again"] = "sum"
    linked: bool = False


METRICS = (
    Metric("unique_operators", "distinct operators", "Halstead's count of distinct operators", "η1", "again"),
    Metric("unique_operands", "distinct operands", "Halstead's count of distinct operands", "η2", "again"),
    Metric("operators", "operators", "all occurrences of operators", "N1"),
    Metric("operands", "operands", "all occurrences of operands", "N2"),
    Metric("volume", "Halstead volume", "(N1 + N2) · log2(η1 + η2)", "", "again"),
    Metric("difficulty", "Halstead difficulty", "η1 / 2 · N2 / η2", "", "again"),
    Metric("effort", "Halstead effort", "difficulty · volume", "", "again"),
    Metric("statements", "statements", "statements, declarations among them", "Stmt"),
    Metric("loc", "lines of code", "lines that hold code", "LOC"),
    Metric("comments", "comment lines", "lines that hold a comment or docstring", "Comm"),
    Metric("parameters", "parameters", "declared parameters"),
    Metric(
        "data_structures",
        "data structure complexity",
        "1 for each parameter and local, and 1 more for each pointer level, dimension or container level",
        "DataStruc",
    ),
    Metric("nodes", "flow graph nodes", "reachable basic blocks, the exit among them", "Nodes"),
    Metric("edges", "flow graph edges", "edges between those blocks", "Edges"),
    Metric("cyclomatic", "cyclomatic complexity", "1 + the decisions; edges − nodes + 2", "V(g)"),
    Metric("cycles", "loops", "distinct targets of back edges", "Cycles"),
    Metric("paths", "paths", "paths from entry to exit that take each loop at most once", "Paths"),
    Metric("log_paths", "log2 of paths", "log2 of `paths`", "", "again"),
    Metric("max_path", "longest path", "the longest of those paths, in edges", "MaxP", "max"),
    Metric("mean_path", "mean path length", "their mean length, in edges", "AveP", "again"),
    Metric("nesting", "nesting depth", "the deepest nesting of control structures", "", "max"),
    Metric("cognitive", "cognitive complexity", "Campbell's cognitive complexity"),
    Metric("fan_in", "callers", "distinct other analysed units that call it", "", "again", linked=True),
    Metric("fan_out", "callees", "distinct other analysed units that it calls", "", "again", linked=True),
    Metric(
        "inflows",
        "inflows",
        "parameters, distinct globals and attributes of `self` read, and analysed callees whose result is used",
        "",
        "again",
        linked=True,
    ),
    Metric(
        "outflows",
        "outflows",
        "a result, distinct globals, attributes of `self` and parameters written, and arguments to analysed callees",
        "",
        "again",
        linked=True,
    ),
    Metric("calls", "call sites", "call sites, whatever they call", "CC"),
    Metric("data_references", "data references", "subscripts, member accesses and dereferences", "DSM"),
    Metric(
        "io", "I/O operations", "calls and statements that reach a device, file, socket or process", "I/O", linked=True
    ),
    Metric(
        "de",
        "external design complexity",
        "e1 · inflows · outflows + e2 · fan_in · fan_out",
        "De",
        "again",
        linked=True,
    ),
    Metric(
        "di", "internal design complexity", "i1 · calls + i2 · data_references + i3 · io", "Di", "again", linked=True
    ),
    Metric("dg", "design complexity", "de + di", "D(G)", "again", linked=True),
    Metric("sets", "SET statements", "SET statements (HAL/S)", "Sets"),
    Metric("resets", "RESET statements", "RESET statements (HAL/S)", "Resets"),
    Metric("signals", "SIGNAL statements", "SIGNAL statements (HAL/S)", "Signals"),
    Metric("cancels", "CANCEL statements", "CANCEL statements (HAL/S)", "Cans"),
    Metric("terminates", "TERMINATE statements", "TERMINATE statements (HAL/S)", "Terms"),
    Metric("set_args", "SET arguments", "the most arguments in one SET", "SetA", "max"),
    Metric("reset_args", "RESET arguments", "the most arguments in one RESET", "ResA", "max"),
    Metric("signal_args", "SIGNAL arguments", "the most arguments in one SIGNAL", "SigA", "max"),
    Metric("cancel_args", "CANCEL arguments", "the most arguments in one CANCEL", "CanA", "max"),
    Metric("terminate_args", "TERMINATE arguments", "the most arguments in one TERMINATE", "TermA", "max"),
)

BY_KEY = {metric.key: metric for metric in METRICS}
KEYS = tuple(BY_KEY)
LOCAL_KEYS = tuple(metric.key for metric in METRICS if not metric.linked)
LINKED_KEYS = tuple(metric.key for metric in METRICS if metric.linked)
