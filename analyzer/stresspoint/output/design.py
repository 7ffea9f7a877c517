"""Expected defects and design significance in words, as JSON and as a chart."""

from collections.abc import Iterator, Sequence
from math import isinf
from typing import TYPE_CHECKING

from msgspec.structs import asdict

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.output.documents import json_document
from stresspoint.output.estimates import estimate_fields, figure, interval_name, span
from stresspoint.output.plot import INK, Axis, Chart, Line, Points, Rule
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, number

if TYPE_CHECKING:
    from stresspoint.reliability.design import Design, Level, Refit

_NUMERALS = ("", "I", "II", "III", "IV", "V")
_WEAK = 0.1


def _answer(design: "Design") -> list[str]:
    return [" ".join(_expectation(design)), " ".join(_trust(design))]


def _expectation(design: "Design") -> Iterator[str]:
    chosen, refit = design.chosen, design.refit
    size = counted(len(design.components), "file") + (
        f" of {counted(round(design.lines), 'line')}" if design.lines else ""
    )
    basis = f"at maturity level {_NUMERALS[chosen.maturity]}" if chosen.maturity else "by the curve"
    if chosen.defects is None:
        yield f"Without lines of code, only the design's part of the defects is known: {figure(design.design_defects)}."
    else:
        fitted = refit and not chosen.maturity
        interval = f" ({interval_name(design.confidence)} {span(refit.defects)})" if refit and fitted else ""
        reliability = "" if chosen.reliability is None else f" That makes R = {chosen.reliability:.4f}."
        yield (
            f"In {size}, expect {figure(chosen.defects)} defects {basis}{interval}, "
            f"{figure(design.design_defects)} of them from the design.{reliability}"
        )
    if isinf(chosen.threshold):
        yield "D(G) adds no defects by this curve, so no unit's design is significant."
    elif not chosen.latent:
        yield "The curve's C is 0, so D(S) needs a --maturity level."
    else:
        yield (
            f"D(S) reaches {figure(design.point)} at D(G) = {figure(chosen.threshold, 4)}, "
            f"as it does in {number(chosen.significant)} of {counted(len(design.parts), 'unit')}."
        )


def _trust(design: "Design") -> Iterator[str]:
    curve = design.curve
    formula = f"{figure(curve.a, 5)}·D² + {figure(curve.b, 5)}·D + {figure(curve.c, 5)} for a file whose mean D(G) is D"
    if design.refit:
        yield f"The curve fitted to your faults is {formula}."
        yield from _skill(design.refit)
    elif curve.published:
        yield (
            f"The curve, {formula}, was fitted to one Ada system and published without error bounds. "
            "It is a default, not a finding about your code: fit your own with --refit."
        )
    else:
        yield f"The curve given is {formula}; it comes without error bounds."


def _skill(refit: "Refit") -> Iterator[str]:
    by_lines = refit.explained_by_lines
    rival = "" if by_lines is None else f", against {max(by_lines, 0):.0%} for lines of code alone"
    yield f"On files left out of the fit it explains {max(refit.explained, 0):.0%} of the variance{rival}."
    if refit.explained < _WEAK:
        yield "So mean D(G) says little about which of your files have faults."


def design_text(design: "Design", top: int, screen: Screen) -> str:
    lines = [line for paragraph in _answer(design) for line in (*screen.paragraph(paragraph), "")]
    header = ["maturity", "C", "defects", "R", f"D(S) = {figure(design.point)} at", "units"]
    lines += screen.table(header, map(_level_row, design.levels), "<>>>>>")
    rows = [[number(score, 2), figure(part.dg), part.id] for part, score in design.parts[:top]]
    return joined([*lines, "", *screen.table(["D(S)", "D(G)", "unit"], rows, ">><")])


def _level_row(level: "Level") -> list[str]:
    return [
        _NUMERALS[level.maturity] if level.maturity else "the curve's",
        number(level.latent, 2),
        number(level.defects),
        number(level.reliability, 4),
        "-" if isinf(level.threshold) or not level.latent else f"D(G) {figure(level.threshold, 4)}",
        number(level.significant if level.latent else None),
    ]


def design_json(design: "Design", diagnostics: Sequence[Diagnostic]) -> str:
    refit, fitted = design.refit, None
    if refit:
        fitted = {"explained": refit.explained, "explained_by_lines": refit.explained_by_lines} | {
            key: value
            for name in ("a", "b", "c", "defects", "reliability")
            for key, value in estimate_fields(name, getattr(refit, name)).items()
        }
    return json_document(
        {
            "answer": " ".join(_answer(design)),
            "curve": design.curve,
            "refit": fitted,
            "confidence": design.confidence,
            "lines": design.lines,
            "design_defects": design.design_defects,
            **asdict(design.chosen),
            "levels": design.levels,
            "files": [asdict(component) | {"defects": defects} for component, defects in design.components],
            "units": [asdict(part) | {"ds": score} for part, score in design.parts],
            "diagnostics": diagnostics,
        }
    )


def design_chart(design: "Design") -> Chart:
    curve, files = design.curve, [component for component, _ in design.components]
    names, means = [file.name for file in files], [file.dg for file in files]
    reach = [max(*means, 1) * step / 60 for step in range(61)]
    expected = Line("the curve", reach, [curve.design_part(dg) + curve.c for dg in reach])
    if design.refit:
        points = Points("a file's faults", means, [file.faults for file in files], INK, names)
    else:
        points = Points("a file, placed on it", means, [curve.design_part(dg) + curve.c for dg in means], INK, names)
    marks: list[Line | Points | Rule] = [expected, points]
    if design.chosen.threshold <= reach[-1]:
        marks.append(Rule(f"D(S) = {figure(design.point)}", x=design.chosen.threshold))
    across, up = Axis("mean D(G) of a file's units", low=0), Axis("defects", low=0)
    return Chart("Defects by design complexity", across, up, marks, " ".join(_trust(design)))
