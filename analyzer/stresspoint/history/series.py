"""Chooses the commits that count as a project's builds."""

from msgspec import Struct

from stresspoint.model.errors import InputError
from stresspoint.sources.git import Repository

_FIELDS = "--format=%H%x00%cI%x00%D%x00%s%x00"
_LOG = ("log", "--no-show-signature", "--encoding=UTF-8", "--decorate=short", "--decorate-refs=refs/tags/", _FIELDS)


class Revision(Struct, frozen=True, kw_only=True):
    """`date` is the commit's, in ISO 8601."""

    commit: str
    date: str
    subject: str
    tags: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.tags[0] if self.tags else self.commit[:10]


def build_series(repository: Repository, span: str | None, *, tags: bool = False, every: int = 1) -> list[Revision]:
    """Oldest first. `A..B` is A, then what leads from it to B; a lone revision is all that leads to it.

    Commits follow first parents, so that a merged branch is one step. Counting `every` starts from the newest, and
    A is always kept. Tags may be on any commit that B descends from.
    """
    first, last = _ends(repository, span or "HEAD")
    order = ("--date-order", "--simplify-by-decoration") if tags else ("--first-parent",)
    newest_first = _log(repository, *order, f"{first}..{last}" if first else last)
    if tags:
        newest_first = [revision for revision in newest_first if revision.tags]
        if not newest_first:
            raise InputError(f"no tags in {span or 'the history of HEAD'}; fetch them, or use --every N")
    return [*(_log(repository, "-1", first) if first else []), *reversed(newest_first[::every])]


def _ends(repository: Repository, span: str) -> tuple[str | None, str]:
    if ".." not in span:
        return None, repository.resolve(span)
    if "..." in span:
        raise InputError(f"{span}: a trend follows one line of commits; write it with two dots")
    start, _, end = span.partition("..")
    first, last = repository.resolve(start) if start else None, repository.resolve(end or "HEAD")
    if first and first != last and not _log(repository, "-1", f"{first}..{last}"):
        raise InputError(f"{span}: {end or 'HEAD'} is older than {start}; write the older one first")
    return first, last


def _log(repository: Repository, *words: str) -> list[Revision]:
    fields = repository.run(*_LOG, *words, "--").decode(errors="replace").split("\0")[:-1]
    return [
        Revision(commit=commit.strip(), date=date, subject=subject, tags=_tags(refs))
        for commit, date, refs, subject in zip(*[iter(fields)] * 4, strict=True)
    ]


def _tags(refs: str) -> tuple[str, ...]:
    return tuple(sorted(ref.removeprefix("tag: ") for ref in refs.split(", ") if ref.startswith("tag: ")))
