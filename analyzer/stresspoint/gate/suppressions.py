"""`stresspoint: ignore[KEY]` comments: which unit each one speaks of, and which of them no longer do anything."""

import re
from collections.abc import Iterator, Mapping, Sequence

from msgspec import Struct

from stresspoint.gate.limits import RISE, RULES, score_of, spelled
from stresspoint.model.build import Number, Unit
from stresspoint.model.spelling import suggestion

_DIRECTIVE = re.compile(r"stresspoint:\s*ignore(?P<file>-file)?(?![\w-])\s*(?:\[(?P<keys>[^\]]*)(?P<closed>\])?)?")
# A line that holds no code but a comment, or a decorator.
_PREAMBLE = re.compile(r"\s*(?:#|//|/\*|\*+(?:\s|/|$)|--|@)|C(?:\s|$)")
_EVERY_RULE = "*"


class Suppression(Struct, frozen=True):
    """One key of one comment. `units` are those that it covers."""

    path: str
    line: int
    key: str
    units: Sequence[Unit]

    def covers(self, rule: str) -> bool:
        return self.key in (_EVERY_RULE, rule, score_of(rule))


class StaleSuppression(Struct, frozen=True):
    path: str
    line: int
    key: str
    message: str


def find_suppressions(
    path: str, directives: Sequence[tuple[str, int]], units: Sequence[Unit], lines: Sequence[str]
) -> Iterator[Suppression]:
    """`directives` are the file's comments that hold `stresspoint:`, with their first lines."""
    for comment, first_line in directives:
        last_line = first_line + comment.rstrip().count("\n")
        for match in _DIRECTIVE.finditer(comment):
            covered = units if match["file"] else _subject(units, lines, first_line, last_line)
            line = first_line + comment.count("\n", 0, match.start())
            keys = [_EVERY_RULE] if match["keys"] is None else re.findall(r"[^\s,]+", match["keys"]) or [""]
            for key in keys if match["keys"] is None or match["closed"] else ["["]:
                yield Suppression(path, line, spelled(key), covered)


def _subject(units: Sequence[Unit], lines: Sequence[str], first_line: int, last_line: int) -> list[Unit]:
    """The unit that starts right below the comment, else the innermost one around it."""
    # `<module>` can share its first line with a function, and spans no comment above its first statement.
    named = [unit for unit in units if not unit.name.startswith("<")]
    starts = {unit.start_line: unit for unit in reversed(named)}
    below = [starts[line] for line in _lines_below(lines, first_line, last_line) if line in starts]
    around = [unit for unit in named if unit.start_line <= first_line <= unit.end_line]
    return below[:1] or around[-1:] or [unit for unit in units if unit.name.startswith("<")][:1]


def _lines_below(lines: Sequence[str], first_line: int, last_line: int) -> Iterator[int]:
    """Those after a comment that has its lines to itself, up to the first that is neither comment nor decorator."""
    block_end = _end_of_block_comment(lines, first_line)
    if block_end or (first_line <= len(lines) and _PREAMBLE.match(lines[first_line - 1])):
        for line in range(max(last_line, block_end) + 1, len(lines) + 1):
            yield line
            if not _PREAMBLE.match(lines[line - 1]):
                return


def _end_of_block_comment(lines: Sequence[str], line: int) -> int:
    """The last line of a `/* */` comment that begins a line of its own and holds `line`, else 0."""
    opening = next((at for at in range(min(line, len(lines)), 0, -1) if "/*" in lines[at - 1]), 0)
    if not opening or not lines[opening - 1].lstrip().startswith("/*"):
        return 0
    closing = next((at for at in range(opening, len(lines) + 1) if "*/" in lines[at - 1]), 0)
    return closing if closing >= line and lines[closing - 1].rstrip().endswith("*/") else 0


def stale(suppression: Suppression, limits: Mapping[str, Number]) -> StaleSuppression | None:
    """Says why a suppression can stop no violation under its file's `limits`, if that is so."""
    reason = _why_stale(suppression, {rule: limit for rule, limit in limits.items() if suppression.covers(rule)})
    return StaleSuppression(suppression.path, suppression.line, suppression.key, reason) if reason else None


def _why_stale(suppression: Suppression, limits: Mapping[str, Number]) -> str:
    key, units = suppression.key, suppression.units
    if key in ("", "["):
        return "this suppression names no key; write it as ignore[KEY]"
    written = "ignore" if key == _EVERY_RULE else f"ignore[{key}]"
    if key != _EVERY_RULE and key not in RULES:
        return f"{written} names no metric{suggestion(key, RULES) or '; remove it'}"
    if not units:
        return f"{written} belongs to no unit; put it inside one or on the line above"
    if not limits:
        return f"{written} is stale: no such limit is set; remove it"
    if any(rule.endswith(RISE) or unit.metrics[rule] > limit for rule, limit in limits.items() for unit in units):
        return ""
    subject = units[0].name if len(units) == 1 else "every unit"
    return f"{written} is stale: {subject} is within the limit{'s' if len(limits) > 1 else ''}; remove it"
