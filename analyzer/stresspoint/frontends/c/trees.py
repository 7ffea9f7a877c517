"""Hands a function's body to tree-sitter, within limits that keep bad input from taking quadratic time."""

from itertools import accumulate
from time import monotonic, thread_time

from tree_sitter import Node, Parser

from stresspoint.frontends.bytewise import all_but

_ALL_BUT_BRACKETS = all_but(b"([{}])")
_BRACKETS_TO_STEPS = bytes.maketrans(b"([{}])", b"\x01\x01\x01\xff\xff\xff")
# Even the worst text of this size is parsed in a moment.
_SMALL = 2048
_CHUNK = 512
# Sound code needs under a fiftieth of this.
_SECONDS, _SECONDS_PER_BYTE = 0.5, 2e-5


def bracket_depth_exceeds(code: bytes, limit: int) -> bool:
    """A check that is quick enough to make before the parser spends its time."""
    if len(code) <= limit:
        return False
    steps = code.translate(_BRACKETS_TO_STEPS, _ALL_BUT_BRACKETS)
    return len(steps) > limit and max(accumulate(memoryview(steps).cast("b"))) > limit


def parse_or_give_up(parser: Parser, code: bytes) -> Node | None:
    """None for a long run of nonsense, over which the parser's error recovery is quadratic.

    The parser is stopped by running out of text, since a progress callback crashes tree-sitter 0.25. Nodes have no
    `text`; slice `code` instead.
    """
    if len(code) <= _SMALL:
        return parser.parse(code).root_node
    started, cpu_at_start = monotonic(), thread_time()
    gave_up = False

    def read(offset: int, _: object) -> bytes:
        nonlocal gave_up
        allowed = _SECONDS + _SECONDS_PER_BYTE * offset
        # Only CPU time counts, so a busy machine changes nothing; the wall clock is just far cheaper to read.
        gave_up = gave_up or (monotonic() - started > allowed and thread_time() - cpu_at_start > allowed)
        return b"" if gave_up else code[offset : offset + _CHUNK]

    root = parser.parse(read).root_node
    return None if gave_up else root
