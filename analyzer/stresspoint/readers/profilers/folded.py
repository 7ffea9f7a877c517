"""Folded stacks, `main;climb;drag 921`, as perf's stackcollapse, py-spy and other flame-graph tools write them."""

import re
from collections.abc import Sequence
from functools import cache

from stresspoint.model.errors import InputError
from stresspoint.model.frames import Frame, Stacks

_COUNT = re.compile(r"[0-9]{1,19}(?:\.[0-9]{1,19})?")
# py-spy's `name (file.py:12)` and `name (file.py)`.
_PLACE = re.compile(r" \(([^()]+\.\w{1,4}|<[^()]+>)(?::([0-9]{1,9}))?\)$")
# Marks of inlined, kernel and compiled frames, and an offset into the function.
_DECORATION = re.compile(r"(?:_\[[ijkw01]\]|\+0x[0-9a-f]+)$")


def is_folded(lines: Sequence[str]) -> bool:
    """A table may have semicolons too, but the last cell of its rows is not a name, a space and a number."""
    rows = [line.strip().rpartition(" ") for line in lines[:1000] if _is_row(line)]
    fitting = [stack for stack, _, count in rows if _COUNT.fullmatch(count) and stack.rstrip()[-1:] not in ";,"]
    return len(fitting) >= len(rows) - 1 and any(";" in stack for stack in fitting)


def parse_folded(lines: Sequence[str], name: str) -> Stacks:
    samples = []
    frame = cache(_frame)
    for number, line in enumerate(lines, 1):
        if not _is_row(line):
            continue
        stack, _, count = line.strip().rpartition(" ")
        if not _COUNT.fullmatch(count):
            raise InputError(f"{name}:{number}: does not end in a count; write each stack as 'outer;inner COUNT'")
        samples.append(([frame(text.strip()) for text in stack.split(";") if text.strip()], float(count)))
    if not samples:
        raise InputError(f"{name}: holds no stack; let the profiler run for longer")
    return Stacks(samples)


def _is_row(line: str) -> bool:
    return bool(line.strip()) and not line.startswith("#")


def _frame(text: str) -> Frame:
    # DTrace and bpftrace put the object before a backquote.
    text = _DECORATION.sub("", text).rpartition("`")[2]
    place = _PLACE.search(text)
    return Frame(text[: place.start()], place[1], int(place[2]) if place[2] else None) if place else Frame(text)
