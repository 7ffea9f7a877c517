"""Finds the commits that a tracker's row stands for."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence

from stresspoint.history.log import LogEntry

_KEY = re.compile(r"(?<![A-Za-z0-9])[A-Za-z][A-Za-z0-9]*(?:[-_]\d+)+(?![A-Za-z0-9])|\b[A-Za-z]+\d+\b")
# A bare number is a ticket only where the message says so; `other/project#12` is not this project's.
_NUMBER = re.compile(
    r"(?:(?<![\w/&])#|\b(?:gh|bz)-|/(?:issues|tickets?|bugs)/|\bid="
    r"|\b(?:issue|ticket|bug|defect|dr|pr)s?[ :#-]{0,3})(\d+)\b(?!\.\d)",
    re.IGNORECASE,
)


class CommitIndex:
    def __init__(self, entries: Sequence[LogEntry]) -> None:
        self._ids = sorted(entry.id for entry in entries)
        self._mentions: defaultdict[str, list[str]] = defaultdict(list)
        for entry in entries:
            for ticket in {*map(_plain, _KEY.findall(entry.message)), *map(_plain, _NUMBER.findall(entry.message))}:
                self._mentions[ticket].append(entry.id)

    def mentioning(self, ticket: str) -> list[str]:
        return self._mentions.get(_plain(ticket), [])

    def starting_with(self, prefix: str) -> list[str]:
        """The one commit with this abbreviated id, or none."""
        place = bisect_left(self._ids, prefix)
        found = [commit for commit in self._ids[place : place + 2] if commit.startswith(prefix)]
        return found if len(found) == 1 else []


def _plain(ticket: str) -> str:
    """A spreadsheet turns the number 12 into `12.0`, and some trackers pad it to `0000012`."""
    return ticket.casefold().removesuffix(".0").lstrip("0")
