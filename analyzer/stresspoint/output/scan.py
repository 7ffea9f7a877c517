"""The list of stress points."""

from collections import Counter
from collections.abc import Iterator, Sequence

from stresspoint.api.scan import RankedUnit, Ranking
from stresspoint.model.build import Build, Number
from stresspoint.output.documents import json_document, unit_fields
from stresspoint.output.reasons import reasons
from stresspoint.output.standings import standing_fields, standing_text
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
            "history": bool(ranking.risk and ranking.risk.history),
            "revision": ranking.build.revision,
            "units": [ranked_fields(ranking, entry) for entry in ranking.units],
            "left_out": ranking.build.left_out,
            "diagnostics": ranking.diagnostics,
        }
    )


def ranked_fields(ranking: Ranking, entry: RankedUnit) -> dict[str, object]:
    fields = unit_fields(entry.unit) | {
        "rank": entry.rank,
        "score": entry.score,
        "stress_point": entry.stress_point,
        "reasons": reasons(ranking, entry),
        "review": entry.standing and standing_fields(entry.standing),
    }
    if entry.posterior is not None:
        fields["posterior"] = entry.posterior
    if ranking.risk and ranking.risk.history:
        from stresspoint.output.risk import history_fields

        fields["history"] = history_fields(ranking.risk.history.units[entry.index])
    return fields


def scan_table(ranking: Ranking, screen: Screen, most: int | None) -> str:
    """Shows the first `most` stress points, or all."""
    points = ranking.stress_points
    shown = points[:most]
    lines = [screen.styled(line, "bold") for line in screen.paragraph(_heading(ranking, len(points)))]
    lines += ["", *_entries(ranking, shown, screen), ""] if shown else []
    if len(shown) < len(points):
        lines += screen.paragraph(f"{len(points) - len(shown):,} more are not shown; --all lists them.")
    if accepted := sum(entry.accepted for entry in ranking.units):
        lines += screen.paragraph(f"Accepted in review, and so not listed: {counted(accepted, ranking.build.level)}.")
    lines += screen.paragraph(summary(ranking.build))
    if shown:
        lines.append(printable(_next_step(ranking, shown[0])))
    return joined(lines)


def _heading(ranking: Ranking, count: int) -> str:
    units = counted(len(ranking.units), ranking.build.level)
    if ranking.budget is not None:
        part = f"{counted(ranking.budget, 'line')} to read, from {units}"
    elif ranking.min_posterior is not None:
        part = f"those of {units} with a posterior above {ranking.min_posterior:.3g}"
    else:
        part = f"the top {ranking.top} of {units}"
    evidence = "" if not ranking.risk else " (from code and history)" if ranking.risk.history else " (from code alone)"
    return f"{counted(count, 'stress point')}: {part}, by {ranking.by}{evidence}"


def _next_step(ranking: Ranking, entry: RankedUnit) -> str:
    """The same paths and revision, so that `explain` shows the same numbers."""
    words = [entry.unit.id, *ranking.paths]
    words += ["--level", "file"] if ranking.build.level == "file" else []
    words += ["--rev", ranking.build.revision[:12]] if ranking.build.revision else []
    return f"Next: stresspoint explain {' '.join(map(shell_word, words))}"


def score_text(score: Number, by: str) -> str:
    return number(score, {"risk": 2, "posterior": 2, "risk_per_line": 4}.get(by, 1))


def _entries(ranking: Ranking, entries: Sequence[RankedUnit], screen: Screen) -> Iterator[str]:
    scores = [score_text(entry.score, ranking.by) for entry in entries]
    rank_width, score_width = len(str(entries[-1].rank)), max(map(len, scores))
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
        remarks += [standing_text(entry.standing)] if entry.standing else []
        yield from screen.phrases([*reasons(ranking, entry), *remarks], indent)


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
