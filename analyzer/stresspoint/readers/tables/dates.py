"""Dates as people spell them. A time with a zone is turned into UTC; no result carries a zone."""

import re
import warnings
from datetime import UTC, datetime, timedelta

_NUMERIC = re.compile(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?(?:(?:T|,? +)([0-9].*))?", re.DOTALL)
_WORD = re.compile(r"([^\W\d_]{3,})\.?")
_MONTHS = {
    "jan": "january januar jänner janvier janv enero ene",
    "feb": "february februar février févr febrero",
    "mar": "march märz mär mrz mars marzo",
    "apr": "april avril avr abril abr",
    "may": "mai mayo",
    "jun": "june juni juin junio",
    "jul": "july juli juillet juil julio",
    "aug": "august août agosto ago",
    "sep": "september sept septembre septiembre",
    "oct": "october oktober okt octobre octubre",
    "nov": "november novembre noviembre",
    "dec": "december dezember dez décembre déc diciembre dic",
}
_ENGLISH = {name: month for month, names in _MONTHS.items() for name in (month, *names.split())}
_ZONE_HOURS = {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_ZONES = {name: hours * 3600 for name, hours in (_ZONE_HOURS | {"CET": 1, "CEST": 2, "JST": 9}).items()}
_LONGEST_DATE = 64
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def possible_orders(text: str) -> set[str]:
    """Which of `dmy` and `mdy` this could be written in; both if it is not such a date, or the order is moot."""
    match = _NUMERIC.fullmatch(text)
    if not match or len(match[1]) > 2 or (int(match[1]) > 12) == (int(match[3]) > 12):
        return {"dmy", "mdy"}
    return {"dmy"} if int(match[1]) > 12 else {"mdy"}


def needs_order(text: str) -> bool:
    """Whether day and month could be swapped. With points between them, the day comes first everywhere."""
    match = _NUMERIC.fullmatch(text)
    if not match or len(match[1]) > 2 or match[2] == ".":
        return False
    return int(match[1]) != int(match[3]) and max(int(match[1]), int(match[3])) <= 12


def is_date(text: str) -> bool:
    return (parse_date(text, "dmy") or parse_date(text, "mdy")) is not None


def parse_date(text: str, order: str) -> datetime | None:
    if len(text) > _LONGEST_DATE:
        return None
    try:
        moment = _numeric_date(match, order) if (match := _NUMERIC.fullmatch(text)) else _worded_date(text)
        return moment.astimezone(UTC).replace(tzinfo=None) if moment and moment.tzinfo else moment
    except (ValueError, ArithmeticError):
        return None


def numbered_date(value: float) -> datetime | None:
    """`20240131`, a spreadsheet's day number, or Unix time in seconds or milliseconds."""
    if 20_000 <= value < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(value * 86400))
    if 19_000_101 <= value < 22_000_101 and value == int(value):
        digits = str(int(value))
        return parse_date(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}", "dmy")
    for per_second in (1, 1000):
        if 10**8 * per_second <= value < 5 * 10**9 * per_second:
            return datetime(1970, 1, 1) + timedelta(seconds=value / per_second)
    return None


def _numeric_date(match: re.Match[str], order: str) -> datetime | None:
    first, _, second, third, time = match.groups()
    if len(first) == 4:
        year, month, day = first, second, third
    else:
        year, month, day = (third, second, first) if order == "dmy" else (third, first, second)
    if len(year) == 2:
        year = ("19" if year >= "69" else "20") + year
    if len(year) != 4:
        return None
    midnight = datetime(int(year), int(month), int(day))
    if not time:
        return midnight
    if ":" not in time:
        return None
    try:
        return datetime.fromisoformat(f"{midnight.date()}T{time}")
    except ValueError:
        return _parse(f"{midnight.date()} {time}", midnight)


def _worded_date(text: str) -> datetime | None:
    if not any(word.lower() in _ENGLISH for word in _WORD.findall(text)) or not re.search("[0-9]{2}", text):
        return None
    english = _WORD.sub(lambda word: _ENGLISH.get(word[1].lower(), word[0]), text.replace(" de ", " "))
    moment = _parse(english, datetime(2000, 1, 1))
    # A part that the text lacks is filled from the default, so a whole date is the same under two defaults.
    return moment if moment == _parse(english, datetime(2004, 3, 3)) else None


def _parse(text: str, default: datetime) -> datetime | None:
    from dateutil import parser

    with warnings.catch_warnings():
        warnings.simplefilter("error", parser.UnknownTimezoneWarning)
        try:
            return parser.parse(text, default=default, tzinfos=_ZONES)
        except parser.UnknownTimezoneWarning:
            return None
