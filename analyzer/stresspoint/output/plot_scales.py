"""From values to pixels, with ticks at round numbers or on the calendar."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from math import ceil, floor, isfinite, log10

from msgspec import Struct

Tick = tuple[float, str]
_SLACK = 1e-9
_DAYS_A_MONTH = 30.44


class Axis(Struct, frozen=True):
    """How one direction of a chart is drawn. The range follows the data, except where `low` or `high` fixes it."""

    label: str = ""
    low: float | None = None
    high: float | None = None
    log: bool = False
    percent: bool = False
    whole: bool = False
    """Ticks only at whole numbers."""
    epoch: datetime | None = None
    """The values are days since this moment, and the ticks are dates."""
    names: tuple[str, ...] = ()
    """The values are 0, 1, 2..., and these name them, such as the tags of builds."""

    def holds(self, value: float | None) -> bool:
        return value is not None and isfinite(value) and (value > 0 or not self.log)


class Scale(Struct, frozen=True):
    low: float
    high: float
    log: bool
    ticks: list[Tick]

    def share(self, value: float) -> float:
        """0 at the low end and 1 at the high end."""
        if self.log:
            return (log10(value) - log10(self.low)) / (log10(self.high) - log10(self.low))
        return (value - self.low) / (self.high - self.low)


def fit_scale(axis: Axis, values: Iterable[float | None], most: int, *, snug: bool = False) -> Scale:
    """A scale with at most about `most` ticks. Unless `snug`, its free ends move out to the next tick."""
    shown = [value for value in values if value is not None and axis.holds(value)] or [1.0]
    low = min(shown) if axis.low is None else axis.low
    high = max(shown) if axis.high is None else axis.high
    if axis.log:
        return _log_scale(axis, low, max(high, low), most)
    low, high = _opened(axis, low, high)
    if axis.names:
        stride = ceil(len(axis.names) / most)
        return Scale(low, high, False, [(float(at), name) for at, name in enumerate(axis.names)][::-stride][::-1])
    if axis.epoch is not None:
        return Scale(low, high, False, _date_ticks(axis.epoch, low, high, most))
    return _linear_scale(axis, low, high, most, snug)


def _opened(axis: Axis, low: float, high: float) -> tuple[float, float]:
    """Gives a single value some room."""
    if high - low > max(_SLACK * abs(low), 1e-300):
        return low, high
    room = 1.0 if axis.whole or axis.names or axis.epoch or abs(low) < 1e-290 else abs(low) / 10
    return (low - room if axis.low is None else low), (low if axis.high == low and axis.low is None else low + room)


def _linear_scale(axis: Axis, low: float, high: float, most: int, snug: bool) -> Scale:
    step = _round_step((high - low) / most)
    step = max(step, 1.0) if axis.whole else step
    if not snug:
        low = floor(low / step + _SLACK) * step if axis.low is None else low
        high = ceil(high / step - _SLACK) * step if axis.high is None else high
    marks = [index * step for index in range(ceil(low / step - _SLACK), floor(high / step + _SLACK) + 1)]
    return Scale(low, high, False, [(mark, _tick_text(mark, step, axis.percent)) for mark in marks])


def _round_step(least: float) -> float:
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - _SLACK))


def _tick_text(value: float, step: float, percent: bool) -> str:
    if percent:
        return _tick_text(value * 100, step * 100, False) + "%"
    if value == 0:
        return "0"
    place = floor(log10(step) + _SLACK)
    if step >= 1e6 and abs(value) < 1e9:
        return f"{value / 1e6:.0f}M".replace("-", "−")
    if 1e-5 <= abs(value) < 1e9:
        return f"{value:,.{max(0, -place)}f}".replace("-", "−")
    mantissa, exponent = f"{value:.{max(0, floor(log10(abs(value))) - place)}e}".split("e")
    return f"{mantissa}e{int(exponent)}".replace("-", "−")


def _log_scale(axis: Axis, low: float, high: float, most: int) -> Scale:
    first = floor(log10(low) + _SLACK)
    last = max(ceil(log10(high) - _SLACK), first + 1)
    factors = (1, 2, 5) if 3 * (last - first) <= most + 3 else (1,)
    powers = [10.0**exponent for exponent in range(first, last + 1, ceil((last - first) / most))]
    low = 10.0**first if axis.low is None else low
    high = 10.0**last if axis.high is None or high <= low else high
    marks = [(factor * power, power) for power in powers for factor in factors]
    inside = [(mark, power) for mark, power in marks if low * (1 - _SLACK) <= mark <= high * (1 + _SLACK)]
    return Scale(low, high, True, [(mark, _tick_text(mark, power, axis.percent)) for mark, power in inside])


def _date_ticks(epoch: datetime, low: float, high: float, most: int) -> list[Tick]:
    day = timedelta(days=1)
    high = min(high, (datetime.max.replace(tzinfo=epoch.tzinfo) - epoch).days)
    start = (epoch + low * day).replace(hour=0, minute=0, second=0, microsecond=0)
    least = max((high - low) / most, _SLACK)
    if least <= 14:
        days = next(days for days in (1, 2, 7, 14) if days >= least)
        moments, layout = [start + index * days * day for index in range(most + 2)], "%Y-%m-%d"
    else:
        wanted = least / _DAYS_A_MONTH
        months = next((months for months in (1, 2, 3, 6, 12) if months >= wanted), 12 * round(_round_step(wanted / 12)))
        first = (start.year * 12 + start.month - 1) // months * months
        places = [divmod(first + index * months, 12) for index in range(most + 2)]
        moments = [start.replace(year=year, month=month + 1, day=1) for year, month in places if 1 <= year <= 9999]
        layout = "%Y" if months >= 12 else "%Y-%m"
    ticks = [((moment - epoch) / day, moment.strftime(layout)) for moment in moments]
    return [tick for tick in ticks if low <= tick[0] <= high] or [(low, start.strftime("%Y-%m-%d"))]
