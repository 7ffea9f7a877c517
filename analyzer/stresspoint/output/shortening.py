"""A table cut to its first rows."""

from collections.abc import Sequence

from stresspoint.output.terminal import Screen


def top_rows(screen: Screen, header: Sequence[str], rows: Sequence[Sequence[str]], align: str, top: int) -> list[str]:
    rest = [screen.styled(f"and {len(rows) - top:,} more", "dim")] if len(rows) > top else []
    return [*screen.table(header, rows[:top], align), *rest]
