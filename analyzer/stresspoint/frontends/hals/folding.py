"""Folds exponent and subscript cards into their main card.

    E         2
    M    Y = X  + A  ;        becomes        Y = X**(2) + A$(I) ;
    S              I

Under or over a run of blanks on the main card, each card further out is one level deeper. An exponent card's marks
directly over a name only annotate its type, and are dropped.
"""

import re
from collections.abc import Sequence

_BLANKS = re.compile(" +")


def fold(main: str, exponents: Sequence[str], subscripts: Sequence[str]) -> tuple[str, list[int]]:
    """The single line, and the column that each of its characters came from. Nearest cards come first."""
    width = max(map(len, (main, *exponents, *subscripts))) + 1
    main = main.ljust(width)
    text: list[str] = []
    columns: list[int] = []
    done = 0
    for gap in _BLANKS.finditer(main):
        start, end = gap.span()
        text += main[done:start]
        columns += range(done + 1, start + 1)
        scripts = [*_script(subscripts, start, end, "$("), *_script(exponents, start, end, "**(")]
        for characters, column in scripts or [(gap[0], start + 1)]:
            text += characters
            columns += [column] * len(characters)
        done = end
    return "".join(text), columns


def misplaced_column(main: str, subscripts: Sequence[str]) -> int | None:
    """The first column where a subscript stands under a character of the main card, and so belongs to nothing."""
    for card in subscripts:
        for column, (above, below) in enumerate(zip(main, card, strict=False), 1):
            if above != " " and below != " ":
                return column
    return None


def _script(cards: Sequence[str], start: int, end: int, opening: str) -> list[tuple[str, int]]:
    marks = sorted(
        (place, level, character)
        for level, card in enumerate(cards, 1)
        for place, character in enumerate(card[start:end], start)
        if character != " "
    )
    pieces = []
    depth, previous = 0, start
    for place, level, character in marks:
        before = opening * (level - depth) + ")" * (depth - level) + " " * (place > previous + 1)
        pieces.append((before + character, place + 1))
        depth, previous = level, place
    return [*pieces, (")" * depth + " ", previous + 1)] if pieces else []
