"""Counts the discrepancy reports and change requests that a module's prologue lists."""

import re
from collections import Counter
from collections.abc import Iterable

_CARD_WIDTH = 80
_NUMBER = r"[0-9]+[A-Z]?(?![\w/]|[-.][0-9])"
# `DR 101234`, `DR#101234`, `CR-89990A`, `PCRS: 501, 502`. A short number after a comma may be a date.
_REPORTS = re.compile(
    rf"(?<![\w.])(DR|CR|PCR)(?:'?S)?(?:[ \t#:=-]|NO\b\.?|'S)*+({_NUMBER}(?: *(?:,|&|AND) *#?[0-9]{{2}}{_NUMBER})*)"
)
_SEVERITY = re.compile(r"\bSEV(?:ERITY)?[ \t.:=#-]*([1-5])(?![0-9])")


def count_reports(comments: Iterable[str]) -> dict[str, int]:
    """Distinct numbers under `dr`, `cr` and `pcr`, and under `dr_severity_N` the DRs whose line states a severity."""
    numbers: dict[str, set[str]] = {"dr": set(), "cr": set(), "pcr": set()}
    severities: dict[str, str] = {}
    for comment in map(str.upper, comments):
        stated_first = _SEVERITY.search(comment)
        for match in _REPORTS.finditer(comment):
            listed = [number.lstrip("0") for number in re.findall("[0-9]+[A-Z]?", match[2].replace("AND", ","))]
            numbers[match[1].lower()].update(listed)
            if match[1] == "DR" and stated_first:
                stated = _SEVERITY.search(comment, match.end(), match.end() + _CARD_WIDTH) or stated_first
                for number in listed:
                    severities[number] = min(stated[1], severities.get(number, stated[1]))
    by_severity = Counter(f"dr_severity_{severity}" for severity in sorted(severities.values()))
    return {kind: len(found) for kind, found in numbers.items()} | by_severity
