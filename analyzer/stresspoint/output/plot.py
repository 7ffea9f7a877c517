"""Small charts as SVG: lines, steps, points and bands on two axes, or bars with intervals.

A drawing has no script, style sheet or id, so any number of them can stand in one page. Inlined, its text takes the
page's colour, and the palette has a contrast of 3:1 or more on both white and near-black.
"""

import textwrap
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from msgspec import Struct

from stresspoint.output.plot_scales import Axis, Scale, fit_scale
from stresspoint.output.terminal import display_width
from stresspoint.output.text import printable

__all__ = ["INK", "Axis", "Band", "Bar", "BarChart", "Chart", "Line", "Points", "Rule", "svg"]

INK = -1
"""As a colour: that of the text, for what was observed. The others are 0 to 5."""
# After Okabe and Ito's colours for colour-blind readers, moved to middle lightness.
_PALETTE = ("#1f83c9", "#d55e00", "#009e73", "#c46a9c", "#b58900", "#808891")
_DASH = ' stroke-dasharray="6 4"'
_WIDTH, _MARGIN, _PLOT_HEIGHT, _ROW = 720, 16, 280, 24
_LETTER = 6.8
_LONGEST_LABEL = 44

Values = Sequence[float | None]


class Series(Struct, frozen=True):
    """One without a label stays out of the legend. A value that is None, NaN or infinite is a gap."""

    label: str
    x: Values
    y: Values


class Line(Series, frozen=True):
    colour: int = 0
    dashed: bool = False
    steps: bool = False


class Points(Series, frozen=True):
    colour: int = 0
    names: Sequence[str] = ()
    """What hovering over each point shows."""


class Band(Series, frozen=True):
    """The area from `y` up to `high`."""

    high: Values
    colour: int = 0


class Rule(Struct, frozen=True):
    """A labelled line across the chart, at `x` or at `y`."""

    label: str
    x: float | None = None
    y: float | None = None


class Chart(Struct, frozen=True):
    """Marks are drawn in order, bands first. `caption` says in words what the chart shows."""

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Line | Points | Band | Rule]
    caption: str = ""


class Bar(Struct, frozen=True):
    label: str
    value: float | None
    low: float | None = None
    high: float | None = None
    text: str = ""
    """The value as it is printed beside the bar."""
    colour: int = 0


class BarChart(Struct, frozen=True):
    """A row a bar. With `dots`, each value is a dot and the axis need not start at 0, as for reliabilities near 1."""

    title: str
    axis: Axis
    bars: Sequence[Bar]
    caption: str = ""
    dots: bool = False
    rules: Sequence[Rule] = ()


class _Frame(Struct, frozen=True):
    left: float
    right: float
    top: float
    bottom: float
    across: Scale
    up: Scale

    def x(self, value: float) -> float:
        return self.left + self.across.share(value) * (self.right - self.left)

    def y(self, value: float) -> float:
        return self.bottom - self.up.share(value) * (self.bottom - self.top)


def svg(chart: Chart | BarChart, *, inline: bool = False) -> str:
    """A file on its own white ground, or with `inline` an element for an HTML page that is light or dark."""
    parts, top = _heading(chart)
    body, bottom = _chart(chart, top) if isinstance(chart, Chart) else _bar_chart(chart, top)
    height = round(bottom + _MARGIN)
    ground = "" if inline else f' xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" color="#1f2328"'
    opening = [
        f'<svg{ground} class="plot" viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{_safe(chart.title)}" '
        'font-family="system-ui, Segoe UI, Helvetica, Arial, sans-serif" font-size="12" fill="currentColor">',
        f"<desc>{_safe(chart.caption or chart.title)}</desc>",
        *([] if inline else ['<rect width="100%" height="100%" fill="#fff"/>']),
    ]
    return "\n".join([*opening, *parts, *body, "</svg>\n"])


def _heading(chart: Chart | BarChart) -> tuple[list[str], float]:
    parts, y = [], float(_MARGIN - 6)
    for line in textwrap.wrap(chart.title, 76):
        y += 20
        parts.append(_text(_MARGIN, y, line, extra=' font-size="15" font-weight="600"'))
    for line in textwrap.wrap(chart.caption, 104):
        y += 18
        parts.append(_text(_MARGIN, y, line, extra=' opacity=".75"'))
    return parts, y + 8


def _chart(chart: Chart, top: float) -> tuple[list[str], float]:
    series = [mark for mark in chart.marks if isinstance(mark, Series)]
    rules = [mark for mark in chart.marks if isinstance(mark, Rule)]
    across, up = _scales(chart, series, rules)
    parts, top = _legend(series, top)
    top += 8 if any(rule.x is not None for rule in rules) else 0
    left = _MARGIN + 28 + max((_width(text) for _, text in up.ticks), default=0)
    right = _WIDTH - _MARGIN - max([8, *(_width(text) / 2 for _, text in across.ticks)])
    frame = _Frame(left, right, top + 14, top + 14 + _PLOT_HEIGHT, across, up)
    for value, text in up.ticks:
        parts.append(_stroke(left, frame.y(value), right, frame.y(value), ' opacity=".13"'))
        parts.append(_text(left - 8, frame.y(value) + 4, text, "end", ' opacity=".75"'))
    parts.append(
        _text(-(frame.top + frame.bottom) / 2, _MARGIN + 10, chart.y.label, "middle", ' transform="rotate(-90)"')
    )
    parts += _bottom_axis(frame, chart.x.label)
    # A nested svg clips without needing an id.
    box = (left - 4, frame.top - 4, right - left + 8, _PLOT_HEIGHT + 8)
    parts.append(
        '<svg x="{0:.1f}" y="{1:.1f}" width="{2:.1f}" height="{3}" viewBox="{0:.1f} {1:.1f} {2:.1f} {3}">'.format(*box)
    )
    for mark in sorted(series, key=lambda mark: not isinstance(mark, Band)):
        parts += _series(mark, chart, frame)
    parts.append("</svg>")
    for rule in rules:
        parts += _rule(rule, frame)
    return parts, frame.bottom + 40


def _scales(chart: Chart, series: Sequence[Series], rules: Sequence[Rule]) -> tuple[Scale, Scale]:
    xs = [x for mark in series for x in mark.x] + [rule.x for rule in rules]
    ys = [y for mark in series for y in (*mark.y, *getattr(mark, "high", ()))] + [rule.y for rule in rules]
    longest = max(map(_width, chart.x.names), default=0)
    return fit_scale(chart.x, xs, max(2, int(560 // max(longest + 12, 70))), snug=True), fit_scale(chart.y, ys, 7)


def _legend(series: Sequence[Line | Points | Band], top: float) -> tuple[list[str], float]:
    parts: list[str] = []
    x, y = float(_MARGIN), top + 14
    for mark in (mark for mark in series if mark.label):
        label = _shortened(mark.label)
        if x + 26 + _width(label) > _WIDTH - _MARGIN:
            x, y = _MARGIN, y + 18
        if isinstance(mark, Line):
            parts.append(_line(mark, f"M{x:.1f} {y - 4:.1f}h18"))
        elif isinstance(mark, Band):
            parts.append(_area(mark, f"M{x:.1f} {y - 10:.1f}h18v12h-18z"))
        else:
            parts.append(_dot(x + 9, y - 4, mark.colour))
        parts.append(_text(x + 24, y, label))
        x += 38 + _width(label)
    return parts, y + 6 if parts else top


def _bottom_axis(frame: _Frame, label: str) -> Iterator[str]:
    yield _stroke(frame.left, frame.bottom, frame.right, frame.bottom, ' opacity=".5"')
    for value, text in frame.across.ticks:
        yield _stroke(frame.x(value), frame.bottom, frame.x(value), frame.bottom + 4, ' opacity=".5"')
        yield _text(frame.x(value), frame.bottom + 18, text, "middle", ' opacity=".75"')
    yield _text((frame.left + frame.right) / 2, frame.bottom + 38, label, "middle")


def _pixels(mark: Series, chart: Chart, frame: _Frame) -> Iterator[tuple[float, float, float] | None]:
    """Each value's x, y and upper y; None for a gap."""
    for x, y, high in zip(mark.x, mark.y, mark.high if isinstance(mark, Band) else mark.y, strict=True):
        shown = chart.x.holds(x) and chart.y.holds(y) and chart.y.holds(high)
        yield (frame.x(x or 0), frame.y(y or 0), frame.y(high or 0)) if shown else None


def _series(mark: Line | Points | Band, chart: Chart, frame: _Frame) -> Iterator[str]:
    pixels = list(_pixels(mark, chart, frame))
    if isinstance(mark, Points):
        names = mark.names or [""] * len(pixels)
        dots = (_dot(at[0], at[1], mark.colour, name) for at, name in zip(pixels, names, strict=True) if at)
        yield from dict.fromkeys(dots)
        return
    for run in filter(None, ([at for at in group if at] for _, group in groupby(pixels, bool))):
        along = [(x, y) for x, y, _ in run]
        if isinstance(mark, Band):
            yield _area(mark, _path(along + [(x, high) for x, _, high in reversed(run)]) + "z")
        else:
            yield _line(mark, _path(along, mark.steps)) if len(run) > 1 else _dot(*along[0], mark.colour)


def _path(pixels: Sequence[tuple[float, float]], steps: bool = False) -> str:
    first, *rest = (at for at, _ in groupby((round(x, 1), round(y, 1)) for x, y in pixels))
    return f"M{first[0]:g} {first[1]:g}" + "".join(f"H{x:g}V{y:g}" if steps else f"L{x:g} {y:g}" for x, y in rest)


def _rule(rule: Rule, frame: _Frame) -> Iterator[str]:
    dotted = ' opacity=".6" stroke-dasharray="2 3"'
    if rule.x is not None and frame.across.low <= rule.x <= frame.across.high:
        x = frame.x(rule.x)
        fits = x + 6 + _width(rule.label) < _WIDTH - _MARGIN
        yield _stroke(x, frame.top - 12, x, frame.bottom, dotted)
        yield _text(x + (5 if fits else -5), frame.top - 4, rule.label, "start" if fits else "end", ' opacity=".75"')
    if rule.y is not None and frame.up.low <= rule.y <= frame.up.high:
        yield _stroke(frame.left, frame.y(rule.y), frame.right, frame.y(rule.y), dotted)
        yield _text(frame.left + 5, frame.y(rule.y) - 5, rule.label, extra=' opacity=".75"')


def _bar_chart(chart: BarChart, top: float) -> tuple[list[str], float]:
    values = [value for bar in chart.bars for value in (bar.value, bar.low, bar.high)]
    values += [rule.x for rule in chart.rules] + ([] if chart.dots else [0.0])
    across = fit_scale(chart.axis, values, 6)
    left = _MARGIN + 12 + max((_width(_shortened(bar.label)) for bar in chart.bars), default=0)
    right = _WIDTH - _MARGIN - 16 - max((_width(bar.text) for bar in chart.bars), default=0)
    top += 20 if chart.rules else 8
    frame = _Frame(left, right, top, top + _ROW * len(chart.bars) + 4, across, across)
    parts = [_stroke(frame.x(value), top, frame.x(value), frame.bottom, ' opacity=".13"') for value, _ in across.ticks]
    for row, bar in enumerate(chart.bars):
        y = top + _ROW * (row + 0.5)
        parts.append(f"<g><title>{_safe(f'{bar.label}: {bar.text}' if bar.text else bar.label)}</title>")
        parts.append(_text(left - 10, y + 4, _shortened(bar.label), "end"))
        parts += _bar(bar, y, chart.dots or across.log, frame)
        parts.append(_text(_WIDTH - _MARGIN, y + 4, bar.text, "end", ' opacity=".75"') + "</g>")
    parts += _bottom_axis(frame, chart.axis.label)
    for rule in chart.rules:
        parts += _rule(rule, frame)
    return parts, frame.bottom + 40


def _bar(bar: Bar, y: float, dots: bool, frame: _Frame) -> Iterator[str]:
    def clamped(value: float | None) -> float | None:
        return (
            None if value is None or value != value else frame.x(min(max(value, frame.across.low), frame.across.high))
        )

    x, low, high, zero = clamped(bar.value), clamped(bar.low), clamped(bar.high), clamped(0.0)
    if x is not None and not dots:
        yield f'<path d="M{zero:.1f} {y - 7:.1f}H{x:.1f}v14H{zero:.1f}z" fill="{_colour(bar.colour)}"/>'
    if low is not None and high is not None:
        # An interval that runs off the axis has no cap there.
        ends = [(low, bar.low), (high, bar.high)]
        caps = "".join(
            f"M{at:.1f} {y - 4:.1f}v8" for at, end in ends if frame.across.low <= (end or 0) <= frame.across.high
        )
        yield f'<path d="M{low:.1f} {y:.1f}H{high:.1f}{caps}" stroke="currentColor" stroke-width="1.3" opacity=".8"/>'
    if x is not None and dots:
        yield _dot(x, y, bar.colour, radius=4.5)


def _colour(index: int) -> str:
    return "currentColor" if index == INK else _PALETTE[index % len(_PALETTE)]


def _line(mark: Line, path: str) -> str:
    look = f'stroke="{_colour(mark.colour)}" stroke-width="{1.5 if mark.steps or mark.dashed else 2}"'
    return f'<path d="{path}" fill="none" {look} stroke-linejoin="round"{_DASH if mark.dashed else ""}/>'


def _area(mark: Band, path: str) -> str:
    return f'<path d="{path}" fill="{_colour(mark.colour)}" opacity=".2"/>'


def _dot(x: float, y: float, colour: int, name: str = "", radius: float = 3) -> str:
    opening = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{_colour(colour)}"'
    return f"{opening}><title>{_safe(name)}</title></circle>" if name else f"{opening}/>"


def _stroke(x1: float, y1: float, x2: float, y2: float, extra: str) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="currentColor"{extra}/>'


def _text(x: float, y: float, text: str, anchor: str = "start", extra: str = "") -> str:
    aligned = "" if anchor == "start" else f' text-anchor="{anchor}"'
    return f'<text x="{x:.1f}" y="{y:.1f}"{aligned}{extra}>{_safe(text)}</text>' if text else ""


def _safe(text: str) -> str:
    # XML has no way to write the last two.
    return escape(printable(text).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd"))


def _shortened(label: str) -> str:
    """Keeps the end, which is where a unit's id has its name."""
    label = printable(label)
    return label if len(label) <= _LONGEST_LABEL else "…" + label[1 - _LONGEST_LABEL :]


def _width(text: str) -> float:
    return _LETTER * display_width(text)
