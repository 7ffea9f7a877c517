"""Tells from a commit's message and size whether it fixed a fault, and how severe that was."""

import re

from stresspoint.history.log import LogEntry
from stresspoint.model.errors import InputError
from stresspoint.prediction.past import Commit
from stresspoint.settings.faults import FaultSettings

_NEVER = "(?!)"


class FixRule:
    def __init__(self, settings: FaultSettings) -> None:
        self._max_files = settings.max_files
        self._fix, self._not_fix = _pattern(settings, "fix"), _pattern(settings, "not_fix")
        self._advisory = _pattern(settings, "advisory")
        self._severities = {level: _pattern(settings, f"severity_{level}") for level in (1, 2, 3)}

    def judged(self, entry: LogEntry) -> Commit:
        subject, files = entry.subject, len(entry.changes)
        is_fix = bool(self._fix.search(subject)) and self.may_repair(entry)
        return Commit(
            entry.id, entry.time, entry.author, subject, files, is_fix, self.severity(entry) if is_fix else None
        )

    def may_repair(self, entry: LogEntry) -> bool:
        """False for a bulk change, and for work on documentation, tests or format."""
        return len(entry.changes) <= self._max_files and not self._not_fix.search(entry.subject)

    def severity(self, entry: LogEntry) -> int | None:
        if self._advisory.search(entry.message):
            return 1
        return next((level for level, pattern in self._severities.items() if pattern.search(entry.subject)), None)


def _pattern(settings: FaultSettings, key: str) -> re.Pattern[str]:
    """An empty pattern matches nothing."""
    try:
        return re.compile(getattr(settings, key) or _NEVER, re.IGNORECASE)
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"the setting faults.{key} is not a regular expression: {error}") from error
