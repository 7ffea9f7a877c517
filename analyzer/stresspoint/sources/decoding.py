"""Source bytes to text with `\\n` line ends."""

import codecs
import re
from collections.abc import Callable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4096
# Their second bytes can be a backslash, so read as Latin-1 they would end a string in the wrong place.
_MULTIBYTE = ["cp932", "big5", "gb18030"]


class NotText(Exception):
    pass


def decode_source(content: bytes, declared_encoding: Callable[[bytes], str | None] | None = None) -> str:
    """Trusts a byte-order mark, then the file's own declaration, then UTF-8, then a legacy code page.

    Which single-byte code page is guessed changes no count, only how a string or comment is shown.
    """
    text = _decode(content, declared_encoding).removeprefix("\ufeff")
    if "\0" in text:
        raise NotText
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # DOS editors end a file with Ctrl-Z.
    return text.removesuffix("\x1a")


def _decode(content: bytes, declared_encoding: Callable[[bytes], str | None] | None) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    if wide := _unmarked_utf16(content[:_SAMPLE]):
        return content.decode(wide, "replace")
    for candidate in (declared_encoding(content) if declared_encoding else None, "utf-8"):
        try:
            if candidate:
                text = content.decode(candidate)
                # Some codecs can yield lone surrogates, which no parser takes.
                return text if candidate == "utf-8" else text.encode(errors="replace").decode()
        except (ValueError, LookupError):
            continue
    if b"\0" in content:
        raise NotText
    return _decode_legacy(content)


def _unmarked_utf16(sample: bytes) -> str | None:
    if b"\0" not in sample:
        return None
    pairs = len(sample) // 2
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if odd > 0.6 * pairs and even <= 0.05 * pairs:
        return "utf-16-le"
    if even > 0.6 * pairs and odd <= 0.05 * pairs:
        return "utf-16-be"
    return None


def _decode_legacy(content: bytes) -> str:
    if re.search(rb"[\x80-\xff]\\", content):
        from charset_normalizer import from_bytes

        foreign_lines = b"\n".join(line for line in content.split(b"\n") if not line.isascii())
        guess = from_bytes(foreign_lines, cp_isolation=[*_MULTIBYTE, "cp1252"]).best()
        if guess is not None and guess.encoding in _MULTIBYTE:
            return content.decode(guess.encoding, "replace")
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return content.decode("latin-1")
