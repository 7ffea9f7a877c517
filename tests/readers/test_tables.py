import contextlib
import csv
import io
import sys
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stresspoint.model.errors import InputError
from stresspoint.readers.tables import TableOptions, parse_table, read_table

PLAIN = "module,hours,count\nopen,1.5,1204\ncafé,12.25,3\nflush,1250.75,17\n"


def table(content, **options):
    return parse_table(content if isinstance(content, bytes) else content.encode(), "t.csv", TableOptions(**options))


def column(*cells, separator=",", **options):
    rows = (f'r{index}{separator}"{cell}"' for index, cell in enumerate(cells))
    return table("\n".join([f"name{separator}value", *rows]), **options).require("value")


def refusal(read):
    with pytest.raises(InputError) as caught:
        read()
    return str(caught.value)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


ROWS = [["module", "hours", "count"], ["open", 1.5, 1204], ["café", 12.25, 3], ["flush", 1250.75, 17]]
SAVED = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "cp1252": PLAIN.encode("cp1252"),
    "windows lines": PLAIN.replace("\n", "\r\n") + "\x1a",
    "old mac lines": PLAIN.replace("\n", "\r"),
    "doubled returns": PLAIN.replace("\n", "\r\r\n"),
    "german": "Module;Hours;Count\nopen;1,5;1.204\ncafé;12,25;3\nflush;1.250,75;17\n",
    "french": "module;hours;count\nopen;1,5;1\u202f204\ncafé;12,25;3\nflush;1\u00a0250,75;17\n",
    "grouped": 'module,hours,count\nopen,1.5,"1,204"\ncafé,12.25,3\nflush,"1,250.75",17\n',
    "declared separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "spaces after commas": PLAIN.replace(",", ", "),
    "white space": PLAIN.replace(",", "   "),
    "white space and decimal commas": PLAIN.replace(",", " ").replace(".", ","),
    "tabs and spaces": PLAIN.replace(",", " \t", 3).replace(",", "  "),
    "header in a comment": "# made by hand\n# " + PLAIN.replace(",", " "),
    "titles": "Quarterly report,,\nExported:,2024-01-31,\n,,\n" + PLAIN,
    "title of many words": "Hours spent on each module in 2024\n" + PLAIN.replace(",", " "),
    "empty rows and columns": "\n\n" + "".join(f",{line},,\n,,,,\n" for line in PLAIN.splitlines()),
    "totals": PLAIN + "Total,1264.5,1224\n",
    "totals in capitals": PLAIN + "TOTAL,1264.5,1224\n",
    "total and mean": PLAIN + "sum,1264.5,1224\nmean,421.5,408\n",
    "footnote": PLAIN + "\nSource: the tracker\n",
    "header again": PLAIN.replace("flush", "module,hours,count\nflush"),
    "units": PLAIN.replace("count\n", "count\n-,(h),-\n"),
    "other spellings": PLAIN.replace("module,hours,count", " MODULE ,Hours (CPU),count [n]"),
    "units without a space": PLAIN.replace("hours,count", "hours（CPU）,count(n)"),
    "markdown": "```\n" + "".join(f"| {line.replace(',', ' | ')} |\n" for line in PLAIN.splitlines()) + "```\n",
    "arff": "% x\n@RELATION r\n@attribute module string\n@ATTRIBUTE 'hours' real\n@attribute count integer\n@data\n"
    "'open',1.5,1204 % y\n\"café\", 12.25, 3, {2}\n{0 flush, 1 1250.75, 2 17}\n",
    "xlsx": workbook(data=ROWS),
    "xlsx with a cover": workbook(about=[["Read me"], ["Made by the test team"]], data=[["Report"], [], *ROWS]),
}


@pytest.mark.parametrize("how", SAVED)
def test_one_table_however_it_was_saved(how):
    read = table(SAVED[how])
    assert read.require("unit", "module").texts() == ["open", "café", "flush"]
    assert read.require("hours").numbers() == [1.5, 12.25, 1250.75]
    assert read.require("count").counts() == [1204, 3, 17]


def test_what_is_left_out_or_guessed_is_said():
    notes = table(("Report\n" + PLAIN + "#old,1,2\nTotal,1264.5,1224\n").encode("cp1252")).diagnostics
    assert [note.line for note in notes] == [None, None, 1, 7]
    assert "cp1252" in notes[0].message
    assert "line 6" in notes[1].message


def test_a_stray_byte_does_not_spoil_utf8():
    assert table("name,n\nÅsé,1\n".encode() + b"caf\xe9,2\n").columns[0].texts() == ["Åsé", "café"]


def test_a_named_encoding_is_obeyed():
    assert table("имя,n\nда,1\n".encode("koi8-r"), encoding="koi8-r").require("ИМЯ").texts() == ["да"]


@pytest.mark.parametrize("name", ["sum", "TOTAL", "mean"])
def test_a_function_may_be_called_like_a_total(name):
    assert table(f"open 1 2\nclose 3 4\n{name} 9 1\n").columns[0].texts() == ["open", "close", name]


@pytest.mark.parametrize(
    ("content", "titles", "rows"),
    [
        ("A 1 2\nB 3 4\n", ["", "", ""], 2),
        ("1,27\n2,16\n", ["", ""], 2),
        ("3\n30\n113\n", [""], 3),
        ("Failures of system 1\ninterval\n3\n30\n", ["interval"], 2),
        ("interval\n3,5\n30\n1,25\n", ["interval"], 3),
        ("when\n2024-01-31 14:00\n2024-02-01 09:30\n", ["when"], 2),
        ("when\nJan 31, 2024\nFeb 1, 2024\n", ["when"], 2),
        ("test,unit\nlogs in,a.py::f\nlogs out,a.py::g\n", ["test", "unit"], 2),
        (",1,2\n1,0,1\n2,1,0\n", ["", "1", "2"], 2),
        ("from,1,2\n1,0,1\n2,1,0\n", ["from", "1", "2"], 2),
        ("loc nodes\nA 1 2\nB 3 4\n", ["", "loc", "nodes"], 2),
        ("#,fault\n#12,crash\n#13,leak\n", ["#", "fault"], 2),
        ("Project,Apollo\n\nday,failures\n1,3\n2,4\n", ["day", "failures"], 2),
        ("name,loc\n\nA,oops\n\nB,3\n\nC,4\n", ["name", "loc"], 3),
        ("name,loc\nA,3\n", ["name", "loc"], 1),
        ("id,note\n1,one two three\n2,four five six\n", ["id", "note"], 2),
    ],
)
def test_the_header_is_told_from_the_rows(content, titles, rows):
    read = table(content)
    assert (read.titles, len(read)) == (titles, rows)


def test_an_option_settles_the_header():
    assert table("unit,2023,2024\nA,1,2\nB,3,4\n".replace("unit", "part"), header=True).titles[1] == "2023"
    assert len(table("a,b\nc,d\n", header=False)) == 2


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5D+02", 150),
        ("2.5d-1", 0.25),
        ("0.1E3", 100),
        ("1.0Q0", 1),
        ("0.15-100", 1.5e-101),
        ("0.15+101", 1.5e100),
        ("+.5", 0.5),
        ("7.", 7),
        ("−3", -3),
        ("1,5E2", 150),
        ("0,125", 0.125),
        ("1,234,567", 1234567),
        ("1.234.567,5", 1234567.5),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("12.5%", 0.125),
        ("１２", 12),
        ("1.234", 1.234),
    ],
)
def test_numbers(text, value):
    assert column(text, "1").numbers() == [value, 1]


@pytest.mark.parametrize(
    "text", ["inf", "1e999", "1_000", "2023-001", "1.2.3", "1,23,4", "0x10", "#DIV/0!", "²", "3 4"]
)
def test_what_is_no_number_is_refused_with_its_place(text):
    assert refusal(column("1", text, "2").numbers).startswith(f"t.csv:3: column 'value': '{text}' is not a number")


@pytest.mark.parametrize("damage", ["NaN", "inf", "about 3", "3x", "#REF!"])
def test_a_damaged_first_value_is_not_taken_for_the_header(damage):
    assert "t.csv:2: column 'interval'" in refusal(table(f"interval\n{damage}\n4\n5\n6\n").columns[0].numbers)
    assert "t.csv:2: column 'a'" in refusal(table(f"a,b\n{damage},1\n4,1\n5,1\n").columns[0].numbers)


def test_a_count_of_any_length_stays_exact():
    long = column("1" + "0" * 10_000, "2")
    assert long.exact_numbers() == [10**10_000, 2]
    assert "too large" in refusal(long.numbers)


def test_missing_values_are_allowed_or_refused():
    gaps = column("1", "", "NA", "?", "2")
    assert gaps.optional_numbers() == [1, None, None, None, 2]
    assert refusal(gaps.numbers).startswith("t.csv:3: column 'value': the empty cell is not a number")


def test_an_ambiguous_separator_needs_a_value_or_an_option():
    assert "--decimal" in refusal(column("1,234", "5").numbers)
    assert "--decimal" in refusal(column("1.234", "5", separator=";").numbers)
    assert column("1,234", "0,5").numbers() == [1.234, 0.5]
    assert column("1,234", "0.5").numbers() == [1234, 0.5]
    assert column("1,234", "5", decimal="comma").numbers() == [1.234, 5]
    assert column("1,234", "5").counts() == [1234, 5]
    assert "--decimal" in refusal(column("1,000", "5,000").counts)


def test_a_workbooks_number_is_never_ambiguous():
    assert table(workbook(data=[["a", "b"], [1.234, "0,5"], [2, "1,5"]])).require("a").numbers() == [1.234, 2]


def test_labels():
    assert column("Y", "no", "TRUE", "0", "Ja", "clean").labels() == [True, False, True, False, True, False]
    assert "'maybe' is neither" in refusal(column("yes", "maybe").labels)


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-28", "2024/3/28", "28/03/2024", "3/28/24", "28.03.2024", "28-Mar-24", "March 28th, 2024"),
        *("28. März 2024", "28 de marzo de 2024", "Thu, 28 Mar 2024 01:00:00 +0100", "2024-03-27T19:00:00-05:00"),
        *("20240328", "45379", "1711584000", "28/Mar/24 12:00 AM", "3/27/2024 7:00 PM EST"),
    ],
)
def test_dates(text):
    assert column(text, text).dates() == [datetime(2024, 3, 28)] * 2


@pytest.mark.parametrize("text", ["31/02/2024", "March 2024", "28 March", "12", "2024-03-28 14:00 XYZ"])
def test_what_is_no_whole_date_is_refused(text):
    assert "is not a date" in refusal(column("2024-01-01", text).dates)


def test_day_and_month_need_a_value_or_an_option():
    assert "t.csv:2: column 'value': '01/02/2024' may have" in refusal(column("01/02/2024", "03/04/2024").dates)
    assert column("01/02/2024", "13/02/2024").dates()[0] == datetime(2024, 2, 1)
    assert column("01/02/2024", "02/13/2024").dates()[0] == datetime(2024, 1, 2)
    assert column("01/02/2024", "03/04/2024", date_order="mdy").dates()[0] == datetime(2024, 1, 2)
    assert "t.csv:3" in refusal(column("13/02/2024", "02/13/2024").dates)


def test_workbook_dates_sheets_and_rows():
    content = workbook(
        a=[["n"], [1], [2]], b=[[], ["when", "n"], [datetime(2024, 2, 1), 1], [datetime(2024, 2, 2), "x"]]
    )
    second = table(content, sheet="B")
    assert second.require("when").dates() == [datetime(2024, 2, 1), datetime(2024, 2, 2)]
    assert refusal(second.require("n").numbers).startswith("t.csv:4:")
    assert "read sheet 'a' of a, b" in table(content).diagnostics[0].message
    assert "it has a, b" in refusal(lambda: table(content, sheet="c"))


def test_lines_are_counted_through_quoted_line_breaks():
    read = table('name,n\n"two\n# lines",1\nlast,x\n')
    assert read.columns[0].texts() == ["two\n# lines", "last"]
    assert read.lines == (2, 4)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "t.csv: the table has no rows"),
        ("a,b\n", "no rows below its header"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "t.csv:3: 3 values where the header has 2"),
        ("A 1 2\nB 3\nC 5 6\n", "t.csv:2: 2 values where line 1 has 3"),
        ('a,b\n1,2\n"3,4\n5,6\n', "t.csv:3: a quotation mark is never closed"),
        (b"\x7fELF\x02\x01\x01\0\0\0\x03\xfe\xfd", "binary"),
        (b"\xd0\xcf\x11\xe0rest", "save the table as xlsx or CSV"),
        (SAVED["xlsx"][:900], "not a readable xlsx"),
        ("<!DOCTYPE html><p>Sign in", "HTML"),
        ("@attribute a real\n@attribute b real\n@data\n1\n", "t.csv:4: 1 values for 2 attributes"),
        ("@attribute a real\n", "without @data"),
    ],
    ids=lambda value: str(value)[:30] if isinstance(value, str) else "bytes",
)
def test_unusable_files(content, message):
    assert message in refusal(lambda: table(content))


def test_columns_that_are_missing_or_twice_there():
    assert "did you mean 'hours'?" in refusal(lambda: table(PLAIN).require("huors"))
    assert table(PLAIN).require("3").title == "count"
    assert "columns 1 and 2" in refusal(lambda: table("n,n\n1,2\n").find("n"))
    assert table("n1,N1\n1,2\n").require("N1").numbers() == [2]


def test_standard_input_and_a_missing_file(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PLAIN.encode())))
    assert (len(read := read_table("-")), read.name) == (3, "<stdin>")
    assert "cannot be read" in refusal(lambda: read_table(tmp_path / "none.csv"))


def test_the_public_defect_tables(public_data):
    path = public_data / "defects" / "CM1.arff"
    records = [line.split(",") for line in path.read_text().split("@data")[1].split()]
    read = read_table(path)
    assert read.require("defective").labels() == [record[-1] == "Y" for record in records]
    assert read.require("loc blank").numbers() == [float(record[0]) for record in records]


@given(
    st.lists(
        st.tuples(st.from_regex(r'u[a-zé,;"| ]{0,8}x', fullmatch=True), st.integers(0, 10**6), st.floats(-1e9, 1e9)),
        min_size=2,
        max_size=8,
    ),
    st.sampled_from(",;\t"),
)
def test_what_the_csv_module_writes_comes_back(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("name", "count", "value"), *rows])
    names, counts, values = table(text.getvalue(), decimal="point").columns
    assert list(zip(names.texts(), counts.counts(), values.numbers(), strict=True)) == rows


PIECES = [*',;\t |"\n\r#-.:%{}', "1", "2,5", "1.234", "a", "Total", "01/02/03", "Mar 3", "@attribute x real\n@data\n"]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(max_size=60))
def test_any_content_gives_a_table_or_a_message(content):
    with contextlib.suppress(InputError):
        read = table(content)
        for each in read.columns:
            assert len(each.texts()) == len(read) > 0
            for convert in (each.numbers, each.counts, each.labels, each.dates):
                with contextlib.suppress(InputError):
                    assert len(convert()) == len(read)
