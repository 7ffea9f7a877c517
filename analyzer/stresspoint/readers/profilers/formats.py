"""Tells from a file's content which profiler wrote it."""

from collections.abc import Callable, Sequence

from stresspoint.model.errors import InputError
from stresspoint.model.frames import CallGraph, Stacks
from stresspoint.readers.profilers import callgrind, cprofile, folded, gprof
from stresspoint.readers.tables.decoding import decode_table
from stresspoint.readers.tables.delimited import split_lines

_UNREADABLE = {
    b"gmon": "gprof's raw data; import what 'gprof PROGRAM gmon.out' prints",
    b"PERFILE2": "perf's raw data; import what 'perf script report stackcollapse' prints",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\x80\x04\x95": "a pickle, which is never opened; write the profile with 'python -m cProfile -o FILE'",
    b"\x80\x05\x95": "a pickle, which is never opened; write the profile with 'python -m cProfile -o FILE'",
}
_Lines = Sequence[str]
_TEXT_FORMATS: dict[str, tuple[Callable[[_Lines], bool], Callable[[_Lines, str], CallGraph | Stacks]]] = {
    "callgrind": (callgrind.is_callgrind, callgrind.parse_callgrind),
    "gprof": (gprof.is_gprof, gprof.parse_gprof),
    "folded": (folded.is_folded, folded.parse_folded),
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def parse_profiler_file(content: bytes, name: str, kind: str | None, encoding: str | None) -> CallGraph | Stacks | None:
    """None for what may be a plain table."""
    for start, problem in _UNREADABLE.items():
        if content.startswith(start):
            raise InputError(f"{name}: this is {problem}")
    if kind == "cprofile" or (kind is None and cprofile.is_cprofile(content)):
        return cprofile.parse_cprofile(content, name)
    if kind == "table" or content.startswith(_WORKBOOKS):
        return None
    lines = split_lines(decode_table(content, name, encoding)[0])
    for known, (recognises, parse) in _TEXT_FORMATS.items():
        if kind == known or (kind is None and recognises(lines)):
            return parse(lines, name)
    return None
