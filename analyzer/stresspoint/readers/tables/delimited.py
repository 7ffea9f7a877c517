"""Splits text into cells, at whichever separator it uses."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from stresspoint.model.errors import InputError
from stresspoint.readers.tables.dates import is_date
from stresspoint.readers.tables.grid import Grid, Row, TableOptions, trimmed
from stresspoint.readers.tables.numbers import parse_number

# In order of preference, where two split a file equally well.
_SEPARATORS = "\t;|, "
_ONE_COLUMN = "\0"
_SAMPLE_LINES = 200
# `#12` is a ticket's number, `#,` a column's title, and `#DIV/0!` a formula that failed.
_COMMENT = re.compile(r"[ \t]*(#(?![0-9,;\t|]|N/A|[A-Z/0]+[!?]|#+[,;\t])|// |```)")
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_FIELD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\n])|([^ \t\n]+)')
_PARTING_COMMA = re.compile(r"[^0-9],|,[^0-9]")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9.]+(,[0-9]+)?([eE][-+]?[0-9]+)?")


def split_lines(text: str) -> list[str]:
    return re.split(r"\r*\n|\r", text)


def delimited_grid(text: str, name: str, options: TableOptions) -> Grid:
    lines = split_lines(text)
    declared = _DECLARED.fullmatch(lines[0])
    if declared:
        lines[0] = ""
    sample = [line for line in lines[: 5 * _SAMPLE_LINES] if line.strip() and not _is_decoration(line)]
    separator = declared[1] if declared else _separator(sample[:_SAMPLE_LINES], options)
    rows: list[Row] = []
    after_gap = False
    for line, cells in _records(lines, separator, name):
        if row := trimmed(cells):
            rows.append(Row(line, row, after_gap))
        after_gap = not row
    if not rows:
        return Grid(rows=rows)
    comment = _last_comment(lines[: rows[0].line - 1], separator)
    return Grid(rows=rows, separator=separator, comment=comment, notes=_rows_commented_out(lines, rows[0].line))


def _last_comment(lines: Sequence[str], separator: str) -> tuple[str, ...]:
    comments = [line.lstrip("#/ \t") for line in lines if _COMMENT.match(line)]
    return next((trimmed(cells) for _, cells in _records(comments[-1:], separator, "")), ())


def _rows_commented_out(lines: Sequence[str], first_row: int) -> tuple[str, ...]:
    below = enumerate(lines[first_row:], first_row + 1)
    numbers = [str(number) for number, line in below if _COMMENT.match(line) and re.search("[0-9]", line)]
    return (f"not read, as # starts a comment: line {', '.join(numbers[:10])}",) if numbers else ()


def _is_decoration(line: str) -> bool:
    return bool(_COMMENT.match(line) or (("---" in line or "===" in line) and not line.strip("-=+|:,; \t")))


def _records(lines: Sequence[str], separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with its first line. Without a `name` to blame, a broken quotation is not an error."""
    position = 0
    while position < len(lines):
        line = lines[position]
        position += 1
        if _is_decoration(line):
            continue
        if separator == " ":
            yield position, [quoted.replace('""', '"').strip() or bare.strip() for quoted, bare in _FIELD.findall(line)]
        elif '"' not in line:
            yield position, [cell.strip() for cell in line.split(separator)]
        else:
            cells, used = _quoted_record(lines, position - 1, separator)
            if name and position + used > len(lines) + 1:
                raise InputError(f"{name}:{position}: a quotation mark is never closed; close it, or double it")
            yield position, [cell.strip() for cell in cells]
            position += used - 1


def _quoted_record(lines: Sequence[str], start: int, separator: str) -> tuple[list[str], int]:
    """The cells, and how many lines they take: more than there are, if a quotation does not end."""
    following = (lines[index] + "\n" if index < len(lines) else "\n" for index in range(start, len(lines) + 1))
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return [], len(lines) + 1


def _separator(sample: Sequence[str], options: TableOptions) -> str:
    if _is_one_column(sample, options):
        return _ONE_COLUMN
    fits = {separator: _fit(sample, separator) for separator in _SEPARATORS}
    parted_words = sum(bool(_PARTING_COMMA.search(line)) for line in sample) > len(sample) / 2
    if parted_words and fits[","][0] >= 0.9 * fits[" "][0] and fits[","][1] >= fits[" "][1] - 0.5:
        del fits[" "]
    best = max(regularity for regularity, _ in fits.values())
    if not best:
        return _ONE_COLUMN
    # Text with spaces in it, and decimal commas, also split evenly; but only the true separator leaves whole values.
    close = [separator for separator, (regularity, _) in fits.items() if regularity >= 0.6 * best]
    marked = [separator for separator in close if separator in "\t;|" and fits[separator][0] >= 0.9 * best]
    return max(marked or close, key=lambda separator: (fits[separator][1], fits[separator][0]))


def _fit(sample: Sequence[str], separator: str) -> tuple[float, float]:
    """The share of rows with the usual number of cells, and the share of cells that are numbers."""
    records = [cells for _, cells in _records(sample, separator, "")]
    widths = Counter(len(cells) for cells in records)
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    if width < 2:
        return 0, 0
    cells = [cell for record in records[-20:] for cell in record if cell]
    numbers = sum(parse_number(cell) is not None for cell in cells) / max(len(cells), 1)
    return widths[width] / len(records), numbers


def _is_one_column(sample: Sequence[str], options: TableOptions) -> bool:
    """Whether the lines are single values that only look like two: `1,5` or `2024-01-31 14:00`."""
    body = [line.strip() for line in sample[1:]]
    if not body:
        return False
    if all(is_date(line) for line in body) and not re.search("[,;\t|]", sample[0]):
        return not all(re.search("[,;\t|] ?[0-9]{1,3}$", line) for line in body)
    if not all(_DECIMAL_COMMA.fullmatch(line) for line in body):
        return False
    if options.decimal == "comma":
        return True
    counts_up = [line.split(",")[0] for line in body] == [str(index + 1) for index in range(len(body))]
    return "," not in sample[0] and not (counts_up and all("," in line for line in body))
