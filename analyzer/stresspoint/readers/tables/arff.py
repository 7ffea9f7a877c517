"""Weka's ARFF, dense or sparse, in which the public defect data sets come."""

import re

from stresspoint.model.errors import InputError
from stresspoint.readers.tables.delimited import split_lines
from stresspoint.readers.tables.grid import Grid, Row

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_TOKEN = re.compile(rf"{_QUOTED}|%.*|,|[^\s,]+")
_DECLARATION = re.compile(r"(?:^|\r)[ \t]*@attribute\s", re.IGNORECASE | re.MULTILINE)


def is_arff(text: str) -> bool:
    return _DECLARATION.search(text) is not None


def arff_grid(text: str, name: str) -> Grid:
    titles: list[str] = []
    defaults: list[str] = []
    rows: list[Row] = []
    in_data = False
    for number, line in enumerate(map(str.strip, split_lines(text)), 1):
        if not line or line.startswith("%"):
            continue
        if in_data:
            place = f"{name}:{number}"
            cells = _sparse(line, defaults, place) if line.startswith("{") else _dense(line)
            if len(cells) != len(titles):
                raise InputError(
                    f"{place}: {len(cells)} values for {len(titles)} attributes; write ? for a missing one"
                )
            rows.append(Row(number, tuple(cells)))
        elif attribute := _ATTRIBUTE.match(line):
            titles.append(_unquoted(attribute[1]))
            # A sparse row leaves out zeros, and a nominal attribute's zero is its first value.
            nominal = _dense(attribute[2].strip("{} ")) if attribute[2].startswith("{") else []
            defaults.append(nominal[0] if nominal else "0")
        else:
            in_data = line.lower().startswith("@data")
    if not in_data:
        raise InputError(f"{name}: an ARFF file without @data; it may be cut short")
    return Grid(rows=rows, header=tuple(titles))


def _dense(line: str) -> list[str]:
    tokens = [token for token in _TOKEN.findall(line) if not token.startswith("%") and token != ","]
    if tokens and re.fullmatch(r"\{[0-9.]+\}", tokens[-1]):
        # The row's weight.
        tokens.pop()
    return [_unquoted(token) for token in tokens]


def _sparse(line: str, defaults: list[str], place: str) -> list[str]:
    cells = list(defaults)
    tokens = _dense(line[1:].rsplit("}", 1)[0])
    indexes = {str(index): index for index in range(len(cells))}
    if len(tokens) % 2 or not indexes.keys() >= set(tokens[::2]):
        raise InputError(f"{place}: a sparse row holds pairs of an attribute's index, from 0, and its value")
    for index, value in zip(tokens[::2], tokens[1::2], strict=True):
        cells[indexes[index]] = value
    return cells


def _unquoted(token: str) -> str:
    if len(token) > 1 and token[0] == token[-1] and token[0] in "'\"":
        return re.sub(r"\\(.)", r"\1", token[1:-1])
    return token
