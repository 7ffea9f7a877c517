"""How long work tells whoever is watching."""

from collections.abc import Callable

# Called with what is being done, how many pieces are finished, and how many there are; at the end the two are equal.
Progress = Callable[[str, int, int], None]


def no_progress(task: str, done: int, total: int) -> None:
    """Shows nothing."""
