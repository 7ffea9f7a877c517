"""The list of stress points."""

from collections import Counter
from collections.abc import Iterator, Sequence

from stresspoint.api.scan import RankedUnit, Ranking
from stresspoint.model.build import Build
from stresspoint.output.documents import json_document, unit_fields
from stresspoint.output.reasons import reasons
from stresspoint.output.terminal import Screen, display_width, joined
from stresspoint.output.text import counted, number, printable, shell_word

_LEFT_OUT = {
    "environment": ("file of an environment", "files of environments"),
    "environment_folders": ("virtual environment", ""),
    "ignored_folders": ("ignored folder", ""),
    "nested_repositories": ("submodule or nested repository", "submodules or nested repositories"),
}


def scan_json(ranking: Ranking) -> str:
    return json_document(
        {
            "by": ranking.by,
            "revision": ranking.build.revision,
            "units": list(map(ranked_fields, ranking.units)),
            "left_out": ranking.build.left_out,
            "diagnostics": ranking.diagnostics,
        }
    )


def ranked_fields(entry: RankedUnit) -> dict[str, object]:
    return unit_fields(entry.unit) | {
        "rank": entry.rank,
        "score": entry.score,
        "stress_point": entry.stress_point,
        "reasons": reasons(entry),
    }


def scan_table(ranking: Ranking, screen: Screen, most: int | None) -> str:
    """Shows the first `most` stress points, or all."""
    points = ranking.stress_points
    shown = points[:most]
    units = counted(len(ranking.units), ranking.build.level)
    heading = f"{counted(len(points), 'stress point')}: the top {ranking.top} of {units}, by {ranking.by}"
    lines = [
        *(screen.styled(line, "bold") for line in screen.paragraph(heading)),
        "",
        *_entries(shown, ranking.by, screen),
        "",
    ]
    if len(shown) < len(points):
        lines += screen.paragraph(f"{len(points) - len(shown):,} more are not shown; --all lists them.")
    lines += screen.paragraph(summary(ranking.build))
    if shown:
        lines += screen.paragraph(f"Next: stresspoint explain {shell_word(shown[0].unit.id)}")
    return joined(lines)


def _entries(entries: Sequence[RankedUnit], by: str, screen: Screen) -> Iterator[str]:
    decimals = 2 if by.startswith(("risk", "posterior")) else 1
    scores = [number(entry.score, decimals) for entry in entries]
    rank_width = len(str(entries[-1].rank)) if entries else 1
    score_width = max(map(len, scores), default=0)
    indent = " " * (rank_width + score_width + 5)
    for entry, score in zip(entries, scores, strict=True):
        unit = entry.unit
        name, place = printable(unit.name), printable(f"{unit.path}:{unit.start_line}")
        head = f"{entry.rank:>{rank_width}}.  {screen.styled(score.rjust(score_width), 'yellow')}  "
        if len(indent) + display_width(f"{name}  {place}") <= screen.width:
            yield f"{head}{screen.styled(name, 'bold')}  {screen.styled(place, 'cyan')}"
        else:
            yield head + screen.styled(name, "bold")
            yield indent + screen.styled(place, "cyan")
        remarks = ["only partly parsed"] if unit.damaged else []
        yield from screen.paragraph("; ".join([*reasons(entry), *remarks]), indent)


def summary(build: Build) -> str:
    languages = Counter(file.language for file in build.files)
    mix = ", ".join(f"{count:,} {language}" for language, count in sorted(languages.items()))
    lines = counted(sum(file.line_count for file in build.files), "line")
    sentences = [f"Measured {lines} in {counted(len(build.files), 'file')} ({mix})."]
    if build.left_out:
        counts = (counted(count, *_LEFT_OUT.get(why, (f"{why} file", ""))) for why, count in build.left_out.items())
        sentences.append(f"Left out: {', '.join(counts)}.")
    if troubled := {entry.path for entry in build.diagnostics if entry.path and entry.level != "note"}:
        sentences.append(f"See the messages about {counted(len(troubled), 'file')}.")
    return " ".join(sentences)
