"""Reads the card format: column 1 says what a line is, and the last columns may hold a sequence number."""

import re
from typing import Literal

from msgspec import Struct

from stresspoint.frontends.hals.folding import fold, misplaced_column
from stresspoint.frontends.hals.settings import card_meanings
from stresspoint.frontends.hals.syntax import Problem

# Stands in a deck's text for a directive that includes or defines.
DIRECTIVE_MARK = "\0"

_CARD_WIDTH = 80
_NUMBERED_WIDTH = 72
# Digits with a revision level, such as 001200AB, or after a deck's name, such as NAV00120.
_SEQUENCE_NUMBER = re.compile(r" *(?:[0-9]{1,8}|[0-9]{4,8}[A-Z0-9]{1,2}|[A-Z#@$][A-Z0-9]{0,4}[0-9]{3,7})")
_LONE_SEQUENCE_NUMBER = re.compile(r"(?<=  )(?:[0-9]{6}[A-Z0-9]{2}|[A-Z]{1,4}[0-9]{4,7})")
_DIRECTIVE = re.compile(r"\s*(INCLUDE|DEFINE|CLOSE)\b\s*(?:(TEMPLATE|SDF)\s+)?([^\s,:;]*)")
_STATEMENT_IN_COLUMN_1 = re.compile(r"(?:CALL|CANCEL|CLOSE|DECLARE|DO)\b.*;")
_SMALL_HEADER = re.compile(r"\s*\w+\s*:\s*(program|procedure|function|compool)\b")
_WORD = re.compile(r"[\w.]+")


class Directive(Struct, frozen=True):
    """`template` includes what another compilation unit exports; `include` includes a member's text."""

    kind: Literal["include", "template", "define", "close"]
    name: str


class Deck(Struct, frozen=True):
    """`text` has one line for each card: the main cards with their exponents and subscripts, and the rest empty."""

    text: str
    # For each line that was folded, the column that each character came from.
    columns: dict[int, list[int]]
    directives: dict[int, Directive]
    comments: dict[int, str]
    # Directive, exponent and subscript cards that are not blank: lines of code on which no token stands.
    other_code: set[int]
    problems: list[Problem]


def read_directive(card: str) -> Directive | None:
    """`card` is without its first column. The other directives, such as EJECT, change nothing that is measured."""
    match = _DIRECTIVE.match(card)
    if match is None:
        return None
    verb, qualifier, name = match.groups()
    if verb == "INCLUDE":
        return Directive("template" if qualifier else "include", name)
    return Directive("define" if verb == "DEFINE" else "close", name)


def read_deck(text: str, card_types: str, sequence_numbers: bool | None) -> Deck:
    cards = [
        card.rstrip()
        for card in text.removesuffix("\n").replace("\f", "").replace("\x1a", "").expandtabs(8).split("\n")
    ]
    cards, width = _without_sequence_numbers(cards, sequence_numbers)
    meanings = card_meanings(card_types)
    kinds = "".join([meanings.get(card[:1] or " ", "?") for card in cards])
    rows = [f" {card[1:]}" if kind == "M" and card else "" for kind, card in zip(kinds, cards, strict=True)]
    deck = Deck("", {}, {}, {}, set(), [])
    for match in re.finditer("[^M]", kinds):
        _note_card(deck, match[0], cards[match.start()], match.end())
    if "?" in kinds:
        deck.problems.append(_unknown_letters(cards, kinds))
    _note_small_letters(deck, rows)
    _fold_groups(deck, cards, kinds, rows)
    if max(map(len, cards)) == width:
        _join_split_words(deck, rows, width)
    for line in deck.directives:
        rows[line - 1] = DIRECTIVE_MARK
    return Deck("\n".join(rows), deck.columns, deck.directives, deck.comments, deck.other_code, deck.problems)


def _without_sequence_numbers(cards: list[str], numbered: bool | None) -> tuple[list[str], int]:
    """The cards' text, and the last column that it may fill."""
    if numbered:
        return [card[:_NUMBERED_WIDTH].rstrip() for card in cards], _NUMBERED_WIDTH
    if numbered is not None:
        return cards, _CARD_WIDTH
    if width := _usual_margin(cards):
        return [card[:width].rstrip() if _may_be_number(card[width:]) else card for card in cards], width
    return [_without_lone_number(card) if len(card) == _CARD_WIDTH else card for card in cards], _CARD_WIDTH


def _usual_margin(cards: list[str]) -> int | None:
    """The column after which most cards have a sequence number."""
    long_cards = [card for card in cards if len(card) > _NUMBERED_WIDTH]
    filled = len(cards) - cards.count("")
    for width in (_NUMBERED_WIDTH, _CARD_WIDTH):
        if 2 * sum(1 for card in long_cards if _SEQUENCE_NUMBER.fullmatch(card, width)) > filled:
            return width
    return None


def _without_lone_number(card: str) -> str:
    return card[:_NUMBERED_WIDTH].rstrip() if _LONE_SEQUENCE_NUMBER.fullmatch(card, _NUMBERED_WIDTH) else card


def _may_be_number(tail: str) -> bool:
    """A card that was added to a numbered deck by an editor may run on into the last columns."""
    return tail.strip().isalnum() or bool(_SEQUENCE_NUMBER.fullmatch(tail))


def _note_card(deck: Deck, kind: str, card: str, line: int) -> None:
    if kind in "C?":
        deck.comments[line] = card[1:]
    elif len(card) > 1:
        deck.other_code.add(line)
        if kind == "D" and (directive := read_directive(card[1:])):
            deck.directives[line] = directive
    if _STATEMENT_IN_COLUMN_1.fullmatch(card):
        message = f"this looks like a statement, but the {card[0]} in column 1 is its card type; start it in column 2"
        deck.problems.append(Problem(line, message))


def _note_small_letters(deck: Deck, rows: list[str]) -> None:
    """The syntax errors that follow would not say why."""
    first = next(filter(None, rows), "")
    if header := _SMALL_HEADER.match(first):
        message = f"'{header[1]}' is a name in small letters; write HAL/S keywords in capitals"
        deck.problems.append(Problem(rows.index(first) + 1, message))


def _unknown_letters(cards: list[str], kinds: str) -> Problem:
    letters = list(dict.fromkeys(card[0] for card, kind in zip(cards, kinds, strict=True) if kind == "?"))
    shown = ", ".join(map(repr, letters[:8])) + (" and others" if len(letters) > 8 else "")
    return Problem(
        kinds.index("?") + 1,
        f"cards with {shown} in column 1 are read as comments; start code in column 2, "
        f'or say what the letter means, as in hals.card_types = "{letters[0]}M"',
        damages=False,
    )


def _fold_groups(deck: Deck, cards: list[str], kinds: str, rows: list[str]) -> None:
    for group in re.finditer("(?<!E)(E*+)M(S*)|E+|S+", kinds) if "E" in kinds or "S" in kinds else ():
        start, end = group.span()
        if group[1] is None:
            if any(len(card) > 1 for card in cards[start:end]):
                message = f"this {group[0][0]} card has no main card beside it and is ignored; check column 1"
                deck.problems.append(Problem(start + 1, message))
        elif end - start > 1:
            main = group.end(1)
            exponents = [f" {card[1:]}" for card in reversed(cards[start:main])]
            subscripts = [f" {card[1:]}" for card in cards[main + 1 : end]]
            if column := misplaced_column(rows[main], subscripts):
                message = f"the subscript in column {column} is not under a blank; line it up after its name"
                deck.problems.append(Problem(main + 2, message))
            folded, deck.columns[main + 1] = fold(rows[main], exponents, subscripts)
            rows[main] = folded.rstrip()


def _join_split_words(deck: Deck, rows: list[str], width: int) -> None:
    """A card's last column is followed directly by the next card's second, so a name or number can be cut in two."""
    for at in range(len(rows) - 1):
        if len(rows[at]) >= width and at + 1 not in deck.columns and _WORD.match(rows[at], len(rows[at]) - 1):
            following = rows[at + 1]
            if rest := _WORD.match(following, 1):
                rows[at] += rest[0]
                rows[at + 1] = " " * rest.end() + following[rest.end() :]
