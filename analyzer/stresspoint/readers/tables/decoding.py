"""A table's bytes as text."""

import codecs
import re

from stresspoint.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western text has accented letters among plain ones; other scripts fill whole words with high bytes.
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_INVISIBLE = re.compile("[\ufeff\u200b]|\x1b\\[[0-9;]*m")


def decode_table(content: bytes, name: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding had to be guessed."""
    certain = encoding or _evident_encoding(content)
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(certain or "utf-8")
    except LookupError as error:
        raise InputError(f"no encoding is called '{encoding}'; try utf-8, cp1252 or utf-16") from error
    except UnicodeError as error:
        if certain:
            raise InputError(f"{name}: not {certain} text, or cut short; name its encoding with --encoding") from error
        text, guess = _guessed(content)
        notes = (f"not UTF-8, so read as {guess}; if names look wrong, give --encoding",)
    # DOS programs end a file with Ctrl-Z, joined files have marks in the middle, and captured output has colours.
    text = _INVISIBLE.sub("", text.rstrip("\x1a\0"))
    if "\0" in text:
        raise InputError(f"{name}: not a table but a binary file; give CSV, TSV, ARFF or xlsx")
    return text, notes


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guessed(content: bytes) -> tuple[str, str]:
    mixed = content.decode(errors="surrogateescape")
    stray = len(_STRAY_BYTE.findall(mixed))
    if sum(not char.isascii() for char in mixed) >= 2 * stray:
        # UTF-8, into which someone pasted a line from an older file.
        repaired = _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
        return repaired, "UTF-8 mixed with cp1252"
    if _FOREIGN_WORD.search(content):
        from charset_normalizer import from_bytes

        if best := from_bytes(content).best():
            return str(best), best.encoding
    return content.decode("cp1252", errors="replace"), "cp1252"
