"""Orders units by a score, and draws the line under the stress points."""

import re
from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from stresspoint.model.build import Number, Unit
from stresspoint.model.errors import InputError


def rank_order(units: Sequence[Unit], scores: Sequence[Number]) -> list[int]:
    """Indices from the highest score down. Of equals the longer comes first, and then the earlier."""
    keys = [(score, unit.metrics["loc"]) for unit, score in zip(units, scores, strict=True)]
    return sorted(range(len(units)), key=keys.__getitem__, reverse=True)


def stress_point_count(top: int | str, units: int) -> int:
    return part_of(units, top, "top")


def within_budget(lines: Sequence[Number], budget: int) -> list[bool]:
    """Takes units in order, passing over any that the lines still left cannot pay for."""
    left: Number = budget
    taken = []
    for cost in lines:
        taken.append(0 < cost <= left)
        left -= cost if taken[-1] else 0
    return taken


def part_of(whole: int, amount: int | str, name: str) -> int:
    """`amount` is a count, or a share such as `12%`, which is rounded up."""
    text = str(amount).strip()
    if re.fullmatch(r"[0-9]{1,12}", text) and int(text):
        return min(int(text), whole)
    if (share := re.fullmatch(r"([0-9]{0,3}\.?[0-9]{1,9}) ?%", text)) and 0 < Fraction(share[1]) <= 100:
        return ceil(Fraction(share[1]) * whole / 100)
    raise InputError(f"{name}: '{text}' is neither a count above 0 nor a share such as 12%")
