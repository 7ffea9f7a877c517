"""A violation in words, as every format of `check` gives it."""

from collections.abc import Sequence
from hashlib import sha256

from stresspoint.gate.limits import TITLES, score_of
from stresspoint.gate.ratchet import ResponsibleLine, Violation
from stresspoint.model.build import Number
from stresspoint.output.text import number

LINES_SHOWN = 5


def statement(violation: Violation) -> str:
    """What happened to the score, such as `cognitive complexity 28 -> 33, over the limit of 30`."""
    decimals = _decimals(violation)
    after, limit = number(violation.after, decimals), limit_text(violation.limit)
    values = after if violation.before is None else f"{number(violation.before, decimals)} -> {after}"
    verdict = {
        "new": f" in a new unit, over the limit of {limit}",
        "crossed": f", now over the limit of {limit}",
        "worsened": f", further over the limit of {limit}",
        "rose": f", a rise of {number(violation.rise, decimals)} where {limit} is allowed",
        "redesign": ", though it is to be redesigned",
    }[violation.cause]
    key, standing = score_of(violation.rule), violation.standing
    if standing and standing.status == "degraded" and key in standing.decision.scores:
        verdict += f"; accepted at {number(standing.decision.scores[key])}"
    return f"{key} {values}{verdict}"


def subject(violation: Violation) -> str:
    unit = violation.unit
    return unit.name if violation.old_id in (None, unit.id) else f"{unit.name} (was {violation.old_id})"


def message(violation: Violation) -> str:
    lines = [str(line.line) for line in weightiest(violation.lines)]
    more = f" and {len(violation.lines) - len(lines)} more" if len(violation.lines) > len(lines) else ""
    blame = f"; see line{'s' if len(lines) > 1 else ''} {', '.join(lines)}{more}" if lines else ""
    return f"{subject(violation)}: {statement(violation)}{blame}"


def weightiest(lines: Sequence[ResponsibleLine]) -> list[ResponsibleLine]:
    """The few that are worth showing, in the file's order."""
    return sorted(lines[:LINES_SHOWN], key=lambda line: line.line)


def rule_title(rule: str) -> str:
    title = TITLES[score_of(rule)]
    return f"Limit on {title}" if rule in TITLES else f"Limit on the rise in {title}"


def fingerprint(*parts: str) -> str:
    """Made of no line number and no score, so a finding keeps it while the code around it, or in it, changes."""
    return sha256("\0".join(parts).encode(errors="backslashreplace")).hexdigest()[:32]


def limit_text(limit: Number) -> str:
    return number(limit) if isinstance(limit, int) else f"{limit:g}"


def _decimals(violation: Violation) -> int:
    """As many as it takes for a small step to show."""
    fewest = 2 if score_of(violation.rule) == "posterior" else 1
    others = [value for value in (violation.before, violation.limit) if value is not None and value != violation.after]
    for decimals in range(fewest, 6):
        if all(round(value, decimals) != round(violation.after, decimals) for value in others):
            return decimals
    return 6
