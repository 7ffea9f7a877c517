"""What happened to a unit or file before the analysed commit."""

from collections.abc import Sequence

from msgspec import Struct

DAY = 86400
YEAR = round(365.25 * DAY)


class Commit(Struct, frozen=True, gc=False):
    """`time` is the committer's, in seconds since 1970. `files` counts all that it changed, source or not."""

    id: str
    time: int
    author: str
    subject: str
    files: int
    fix: bool = False
    # From 1, the worst, to 3; None unless it is a fix whose message says.
    severity: int | None = None


class Touch(Struct, frozen=True, gc=False):
    """A commit's work on one unit or file. `lines` counts those removed and those added, white space aside."""

    commit: Commit
    lines: int
    created: bool = False

    @property
    def is_fix(self) -> bool:
        """A function that a fix brought in did not have the fault."""
        return self.commit.fix and not self.created


class UnitHistory(Struct, frozen=True, gc=False):
    """The commits that changed a unit, and those that changed its file, newest first. Merges are not among them."""

    touches: Sequence[Touch] = ()
    file_touches: Sequence[Touch] = ()
    # It differs from the last commit, or is not in it.
    uncommitted: bool = False

    @property
    def changes(self) -> int:
        """The commit that created it does not count."""
        return sum(not touch.created for touch in self.touches)

    @property
    def fixes(self) -> int:
        return sum(touch.is_fix for touch in self.touches)

    @property
    def authors(self) -> int:
        return len({touch.commit.author.casefold() for touch in self.touches})

    @property
    def last_change(self) -> int | None:
        return max((touch.commit.time for touch in self.touches), default=None)
