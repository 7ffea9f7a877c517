"""What is counted on a unit's tokens alone: Halstead's counts and the digest."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator

from stresspoint.flow import FlowBuilder
from stresspoint.frontends.ada.lexing import Span, Text, Tokens
from stresspoint.frontends.interface import token_digest

_OPERATOR_WORDS = (
    b"abort abs accept and begin case declare delay delta else elsif exception exit for goto if in loop mod new not or "
    b"others parallel pragma raise range rem requeue return reverse select some terminate until when while xor all "
    b"( [ , ; : := => . .. ' | & + - * / ** = /= < <= > >= << <>"
)
_OPERATORS = frozenset((*_OPERATOR_WORDS.split(), b"and then", b"or else"))
_SILENT_WORDS = (
    b"abstract access aliased array at body constant digits do end entry function generic interface is limited of out "
    b"overriding package private procedure protected record renames separate subtype synchronized tagged task then "
    b"type use with ) ] >>"
)
_SILENT = frozenset(_SILENT_WORDS.split())
_SHORT_CIRCUITS = {(b"and", b"then"), (b"or", b"else")}


def indexes_within(tokens: Tokens, spans: Iterable[Span]) -> list[int]:
    starts = tokens.starts
    return [index for start, end in spans for index in range(bisect_left(starts, start), bisect_left(starts, end))]


def significant_words(tokens: Tokens, indexes: Iterable[int], left_out: Iterable[Span]) -> list[bytes]:
    """Without what is optional (the name after `end`, the mode `in`), and with `and then` and `or else` as one word."""
    skipped = set(indexes_within(tokens, left_out))
    words: list[bytes] = []
    last = b""
    for index in indexes:
        word = tokens.words[index]
        if index in skipped or (last == b"end" and word != b";"):
            continue
        if (last, word) in _SHORT_CIRCUITS:
            words[-1] += b" " + word
        elif word != b"in" or last != b":":
            words.append(word)
        last = word
    return words


def halstead_counts(words: Iterable[bytes]) -> tuple[dict[bytes, int], dict[bytes, int]]:
    counts = Counter(words)
    operators = {word: count for word, count in counts.items() if word in _OPERATORS}
    return operators, {word: count for word, count in counts.items() if word not in _OPERATORS and word not in _SILENT}


def digest_of(words: Iterable[bytes]) -> str:
    return token_digest(word.replace(b"_", b"") if word[:1].isdigit() else word for word in words)


def rough_flow(text: Text, tokens: Tokens, indexes: list[int], line: int) -> FlowBuilder:
    """For a body that does not parse: one plain decision after another, for each word that makes one."""
    flow = FlowBuilder(line)
    for index in _deciding(tokens.words, indexes):
        at = text.line(tokens.starts[index])
        otherwise = flow.branch(at, "if")
        flow.nest(at, "if")
        flow.step(at)
        flow.unnest()
        flow.join(otherwise)
    return flow


def _deciding(words: list[bytes], indexes: list[int]) -> Iterator[int]:
    for before, index, after in zip(indexes, indexes[1:], indexes[2:], strict=False):
        word = words[index]
        if (word, words[after]) in _SHORT_CIRCUITS or (
            word in (b"if", b"elsif", b"loop", b"when") and words[before] != b"end" and words[after] != b"others"
        ):
            yield index
