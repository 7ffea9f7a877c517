"""Tables and counts for front ends that work on bytes with `translate`, which is far faster than a pattern."""

DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


def all_but(kept: bytes) -> bytes:
    """What `translate` must delete to leave only these."""
    return bytes(range(256)).translate(None, kept)


class SignCounter:
    """Counts signs of one byte each."""

    def __init__(self, signs: bytes) -> None:
        self._signs = [bytes([sign]) for sign in signs]
        self._others = all_but(signs)

    def count(self, code: bytes) -> dict[bytes, int]:
        """Only those that occur."""
        found = code.translate(None, self._others)
        return {sign: number for sign in self._signs if (number := found.count(sign))}
