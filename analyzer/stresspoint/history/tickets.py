"""Finds the commits that a tracker's row stands for."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence

from stresspoint.history.log import LogEntry

_MOST_IN_A_MERGE = 20
_KEY = re.compile(r"(?<![A-Za-z0-9])[A-Za-z][A-Za-z0-9]*(?:[-_]\d+)+(?![A-Za-z0-9])|\b[A-Za-z]+\d+\b")
# A bare number is a ticket only where the message says so; `other/project#12` is not this project's.
_NUMBER = re.compile(
    r"(?:(?<![\w/&])#|\b(?:gh|bz)-|/(?:issues|tickets?|bugs)/|\bid="
    r"|\b(?:issue|ticket|bug|defect|dr|pr)s?[ :#-]{0,3})(\d+)\b(?!\.\d)",
    re.IGNORECASE,
)


class CommitIndex:
    """A merge into the analysed branch stands for the commits that it brought, as a pull request's does."""

    def __init__(self, entries: Sequence[LogEntry], parents: Mapping[str, Sequence[str]]) -> None:
        self._parents = parents
        self._brought = _brought_by_merges(parents)
        self._entries = {entry.id: entry for entry in entries}
        self._ids = sorted(self._entries)
        self._mentions: defaultdict[str, list[str]] = defaultdict(list)
        for entry in entries:
            for ticket in {*map(_plain, _KEY.findall(entry.message)), *map(_plain, _NUMBER.findall(entry.message))}:
                self._mentions[ticket].append(entry.id)

    def mentioning(self, ticket: str) -> list[LogEntry]:
        """Merges are heard only where no other commit speaks of the ticket."""
        found = self._mentions.get(_plain(ticket), [])
        return self._unmerged([commit for commit in found if len(self._parents[commit]) < 2] or found)

    def starting_with(self, prefix: str) -> list[LogEntry]:
        """The one commit with this abbreviated id, or none."""
        place = bisect_left(self._ids, prefix)
        found = [commit for commit in self._ids[place : place + 2] if commit.startswith(prefix)]
        return self._unmerged(found) if len(found) == 1 else []

    def _unmerged(self, commits: Sequence[str]) -> list[LogEntry]:
        ids = (brought for commit in commits for brought in self._brought.get(commit, [commit]))
        return [self._entries[commit] for commit in ids if commit in self._entries]


def _brought_by_merges(parents: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """`parents` begins with the tip. A merge of very many commits is a release, and stands for none of them."""
    mainline, commit = [], next(iter(parents), "")
    while commit in parents:
        mainline.append(commit)
        commit = next(iter(parents[commit]), "")
    seen, brought = set(mainline), {}
    for merge in reversed(mainline):
        found, waiting = [], list(parents[merge][1:])
        while waiting:
            if (commit := waiting.pop()) in parents and commit not in seen:
                seen.add(commit)
                found.append(commit)
                waiting += parents[commit]
        if 0 < len(found) <= _MOST_IN_A_MERGE:
            brought[merge] = found
    return brought


def _plain(ticket: str) -> str:
    """A spreadsheet turns the number 12 into `12.0`, and some trackers pad it to `0000012`."""
    return ticket.casefold().removesuffix(".0").lstrip("0")
