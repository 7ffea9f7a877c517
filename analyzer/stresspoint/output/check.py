"""The gate's result for a terminal, and as JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from stresspoint.gate.ratchet import Violation
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.output.documents import json_document
from stresspoint.output.standings import rises_text, standing_fields
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, number, printable
from stresspoint.output.violations import fingerprint, limit_text, message, statement, subject, weightiest

if TYPE_CHECKING:
    from stresspoint.api.check import CheckResult

_WAIVERS = {
    "suppressed": "suppressed",
    "accepted": "accepted in review",
    "split": "split off a worse unit",
    "tolerated": "within the tolerance",
}


def check_json(result: "CheckResult") -> str:
    return json_document(
        {
            "passed": not result.violations,
            "against": result.against,
            "limits": result.limits,
            "units_checked": len(result.touched),
            "violations": list(map(_violation_fields, result.violations)),
            "waived": [_violation_fields(violation) | {"waiver": violation.waiver} for violation in result.waived],
            "stale_suppressions": result.stale,
            "degraded": list(map(standing_fields, result.degraded)),
            "diagnostics": check_diagnostics(result),
        }
    )


def _violation_fields(violation: Violation) -> dict[str, object]:
    unit = violation.unit
    return {
        "id": unit.id,
        "path": unit.path,
        "line": unit.start_line,
        "end_line": unit.end_line,
        "rule": violation.rule,
        "message": message(violation),
        "cause": violation.cause,
        "limit": violation.limit,
        "before": violation.before,
        "after": violation.after,
        "old_id": violation.old_id,
        "lines": sorted(violation.lines, key=lambda line: line.line),
        "fingerprint": fingerprint(violation.rule, unit.id),
    }


def check_diagnostics(result: "CheckResult") -> list[Diagnostic]:
    """With a note for each finding that fails nothing."""
    return [
        *result.diagnostics,
        *(Diagnostic(entry.path, entry.line, "note", entry.message) for entry in result.stale),
        *(
            Diagnostic(unit.path, unit.start_line, "note", f"{unit.name} has degraded since it was accepted: {rises}")
            for unit, rises in ((standing.unit, rises_text(standing)) for standing in result.degraded)
        ),
    ]


def check_table(result: "CheckResult", screen: Screen) -> str:
    lines: list[str] = []
    for _, violations in groupby(result.violations, lambda violation: violation.unit.id):
        lines += [*_unit_lines(list(violations), screen), ""]
    for one in result.waived:
        if one.waiver == "tolerated":
            text = f"{one.unit.path}:{one.unit.start_line}: {subject(one)}: {statement(one)}, but within the tolerance"
            lines.append(screen.styled(printable(text), "dim"))
    lines.append(screen.styled(_summary(result), "red" if result.violations else "green"))
    if result.violations:
        lines += _next_steps(result.violations)
    return joined(lines)


def _next_steps(violations: Sequence[Violation]) -> list[str]:
    """For the first unit, as commands that can be pasted."""
    from shlex import quote

    unit = violations[0].unit
    rules = ",".join(violation.rule for violation in violations if violation.unit is unit)
    return [
        f"To see why:      stresspoint explain {printable(quote(unit.id))}",
        f"To let it pass:  stresspoint review accept {printable(quote(unit.id))} --reason TEXT",
        f"                 or a comment above it, stresspoint: ignore[{rules}]",
    ]


def _unit_lines(violations: Sequence[Violation], screen: Screen) -> Iterator[str]:
    unit = violations[0].unit
    place = screen.styled(printable(f"{unit.path}:{unit.start_line}:"), "bold")
    for violation in violations:
        yield f"{place} {printable(subject(violation))}: {screen.styled(statement(violation), 'red')}"
    yield from _source_lines(max(violations, key=lambda violation: violation.rule == "cognitive"), screen)
    if violations[0].remedy:
        yield from screen.paragraph(violations[0].remedy, "    ")


def _source_lines(violation: Violation, screen: Screen) -> Iterator[str]:
    """One rule's lines stand for the unit's, since several rules mostly blame the same ones."""
    shown = weightiest(violation.lines)
    shares = ["" if line.adds is None else f"{violation.rule} +{number(line.adds)}" for line in shown]
    for line, share in zip(shown, shares, strict=True):
        margin = f"    {line.line:>{len(str(shown[-1].line))}}  {share:<{max(map(len, shares))}}".ljust(6) + " | "
        text, room = printable(line.text.expandtabs(1)), max(screen.width - len(margin), 20)
        yield screen.styled(margin, "dim") + (text if len(text) <= room else f"{text[: room - 3]}...")
    if len(violation.lines) > len(shown):
        yield screen.styled(f"    and {counted(len(violation.lines) - len(shown), 'more line')}", "dim")


def _summary(result: "CheckResult") -> str:
    failed = len({violation.unit.id for violation in result.violations})
    checked = counted(len(result.touched), "changed unit" if result.against else "unit")
    waivers = Counter(waiver for waiver, _ in {(str(one.waiver), one.unit.id) for one in result.waived})
    asides = [f"{waivers[waiver]} {words}" for waiver, words in _WAIVERS.items() if waivers[waiver]]
    asides += [f"{counted(count, f'{reason} file')} left out" for reason, count in result.left_out.items()]
    aside = f" ({', '.join(asides)})" if asides else ""
    if failed:
        return f"Failed: {failed} of {checked}{aside}."
    tables = {", ".join(f"{rule} {limit_text(table[rule])}" for rule in table) for table in result.limits.values()}
    return f"Passed: {checked}{aside}." + (f" Limits: {tables.pop() or 'none'}." if len(tables) == 1 else "")
