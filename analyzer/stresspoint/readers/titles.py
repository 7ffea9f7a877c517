"""The ways in which people title a column of names or of counts."""

from collections.abc import Sequence


def name_titles(*things: str) -> tuple[str, ...]:
    """`module`, and after every such plain title `module name` and `module id`."""
    return (*things, *(f"{thing} {suffix}" for suffix in ("name", "id") for thing in things))


def count_titles(*things: str) -> tuple[str, ...]:
    """For `fault`: `faults`, `fault count`, `number of faults` and the like."""
    forms = ("{}s", "{} count", "number of {}s", "no of {}s", "num {}s", "n {}s", "total {}s")
    return tuple(form.format(thing) for form in forms for thing in things)


FAULT_COUNT_TITLES: Sequence[str] = (*count_titles("fault", "defect", "bug", "error", "dr"), "fixes", "fix count")
