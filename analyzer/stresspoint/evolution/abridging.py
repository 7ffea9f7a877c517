"""The hashes of a unit's code cut short, as a baseline keeps them: just enough to follow the unit."""

from math import isqrt

from msgspec.structs import replace

from stresspoint.model.build import Unit

DIGEST_LENGTH = 8


def short_hash(operand: int) -> int:
    """12 bits for 32, in the same order. The root favours small hashes, which fill a large unit's sketch."""
    return isqrt(operand) >> 4


def widened_hash(short: int) -> int:
    """The least hash with this short form."""
    return (short << 4) ** 2


def abridged(unit: Unit) -> Unit:
    sketch = tuple(widened_hash(short_hash(operand)) for operand in unit.sketch)
    return replace(unit, digest=unit.digest[:DIGEST_LENGTH], sketch=sketch)


def is_abridged(unit: Unit) -> bool:
    return len(unit.digest) == DIGEST_LENGTH
