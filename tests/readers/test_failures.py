from datetime import datetime

import pytest

from stresspoint.model.errors import InputError
from stresspoint.readers.failures.reading import FailureOptions, read_failures
from stresspoint.readers.tables import parse_table


def read(text, **options):
    return read_failures(parse_table(text.replace("|", "\n").encode(), "f.csv", None), FailureOptions(**options))


@pytest.mark.parametrize(
    ("text", "options", "edges", "counts"),
    [
        ("hour,failures|1,5|2,0|3,1", {}, [0, 1, 2, 3], [5, 0, 1]),
        ("T,FC,CFC|2,5,5|4,0,5|8,1,6", {}, [0, 2, 4, 8], [5, 0, 1]),
        ("T,CFC|0,0|2,5|4,5|8,6", {}, [0, 2, 4, 8], [5, 0, 1]),
        ("Defects found|5|0|1", {}, [0, 1, 2, 3], [5, 0, 1]),
        ("day,bugs|0,5|1,0|2,1", {}, [0, 1, 2, 3], [5, 0, 1]),
        ("week,bugs|14,5|15,0|16,1", {}, [0, 1, 2, 3], [5, 0, 1]),
        ("week,bugs|14,5|15,0|16,1", {"start": "14", "end": "18"}, [0, 1, 2, 3, 4], [0, 1, 0, 0]),
        ("week,length,failures|1,8,5|2,0,0|3,4,1", {}, [0, 8, 12], [5, 1]),
        ("week,hours,failures|1,8,5|2,2,0|3,4,1", {}, [0, 8, 10, 14], [5, 0, 1]),
        ("5|0|1", {"kind": "counts"}, [0, 1, 2, 3], [5, 0, 1]),
        ("10,5|20,0|30,1", {"kind": "counts"}, [0, 10, 20, 30], [5, 0, 1]),
        ("hour,failures|1,5|2,0|3,1", {"end": "2"}, [0, 1, 2], [5, 0]),
        ("date,failures|2024-01-15,0|2024-01-08,5|2024-01-22,1", {}, [0, 7, 14, 21], [5, 0, 1]),
        ("month,failures|2024-01-01,5|2024-02-01,0|2024-03-01,1", {}, [0, 31, 60, 91], [5, 0, 1]),
        ("date,failures|2024-01-01,5|2024-01-02,2|2024-01-09,1", {}, [0, 1, 2, 9], [5, 2, 1]),
        ("id,created|7,2024-01-04|8,2024-01-01|9,2024-01-01", {}, [0, 1, 2, 3, 4], [2, 0, 0, 1]),
        (
            "id,created|7,2024-01-08|8,2024-01-07",
            {"start": "2024-01-01", "end": "2024-01-21", "period": "week"},
            [0, 7, 14, 21],
            [1, 1, 0],
        ),
        ("time|1|2|2.5|5", {"period": "2"}, [0, 2, 4, 5], [2, 1, 1]),
    ],
)
def test_counts(text, options, edges, counts):
    data = read(text, **options).data
    assert (data.kind, data.edges.tolist(), data.counts.tolist()) == ("counts", edges, counts)


@pytest.mark.parametrize(
    ("text", "options", "times", "end"),
    [
        ("interval,failed|3,1|0,1|4,1|5,0", {}, [3, 3, 7], 12),
        ("interval,failed|1,no|2,yes|4,yes", {}, [3, 7], 7),
        ("FN,IF,FT|1,3,3|2,0,3|3,4,7", {}, [3, 3, 7], 7),
        ("failure,time|1,3|2,3|3,7", {"end": "12"}, [3, 3, 7], 12),
        ("time,censored|3,0|7,0|12,1", {}, [3, 7], 12),
        ("time|3|3|7|9", {"start": "2", "end": "8"}, [1, 1, 5], 6),
        ("3|0|4", {"kind": "intervals"}, [3, 3, 7], 7),
        ("3,1|0,1|4,1|5,0", {"kind": "intervals"}, [3, 3, 7], 12),
        ("1,3|2,0|3,4", {"kind": "intervals"}, [3, 3, 7], 7),
        ("a,b|3,9|3,8|7,2", {"kind": "times", "column": "a"}, [3, 3, 7], 7),
        ("Resolved,Created|2024-02-01,2024-01-02 12:00|2024-02-01,2024-01-01 06:00", {}, [0.25, 1.5], 1.5),
    ],
)
def test_times(text, options, times, end):
    data = read(text, **options).data
    assert (data.kind, data.times.tolist(), data.end) == ("times", times, end)


def test_units_faults_and_missing_dates():
    assert read("Interval (h)|3|4").unit == "hour"
    assert read("time,fault|1,A|2,B|3,A").data.faults == ("A", "B", "A")
    log = read("id,opened|1,2024-03-05|2,|3,2024-03-06")
    assert (log.epoch, log.data.failures) == (datetime(2024, 3, 5), 2)
    assert [(note.line, note.level) for note in log.diagnostics] == [(3, "warning"), (None, "note")]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("day,failures|1,5|2,-1", {}, "f.csv:3: column 'failures': '-1' is not a count"),
        ("day,failures|1,5|2,1e308", {}, "f.csv:3: column 'failures': '1e308' is too large a count"),
        ("day,failures|1,5|3,1|2,1", {}, "f.csv:4: column 'day': '2' is earlier"),
        ("day,failures|1,5|2,1|2,1", {}, "f.csv:4: column 'day': '2' leaves no time"),
        ("interval|3|-2", {}, "f.csv:3: column 'interval': '-2' is negative"),
        ("time|3|2", {}, "f.csv:3: .* --kind intervals"),
        ("cumulative|3|2", {}, "f.csv:3: .* cannot fall"),
        ("3|5|9", {}, "give --kind"),
        ("a,b|3,9|3,8", {"kind": "times"}, "choose one with --column"),
        ("interval|0|0", {}, "no test time"),
        ("interval|3|4", {"end": "soon"}, "--end: 'soon' is not a number"),
        ("interval|3|4", {"period": "week"}, "needs dates"),
        ("created|2024-01-05", {"end": "01/02/2024"}, "not a clear date"),
        ("created|2024-01-05", {"start": "2025-01-01"}, "no failure is dated"),
    ],
)
def test_bad_input_is_named(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
