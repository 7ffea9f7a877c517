"""JSON that is stable under diff: a line for each field, and a line for each row of a list of rows."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import msgspec


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise NotImplementedError(f"cannot write a {type(value).__name__} as JSON")


_ENCODER = msgspec.json.Encoder(enc_hook=_plain)


@contextmanager
def unlimited_digits() -> Iterator[None]:
    """Lets a path count of any length be written and read; Python refuses past 4,300 digits."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def encode_json(fields: Mapping[str, object]) -> bytes:
    try:
        with unlimited_digits():
            members = [b" %b: %b" % (_ENCODER.encode(key), _member(value)) for key, value in fields.items()]
    except UnicodeEncodeError:
        return encode_json(_without_surrogates(msgspec.to_builtins(fields, enc_hook=_plain)))
    return b"{\n%b\n}\n" % b",\n".join(members)


def _without_surrogates(value: Any) -> Any:
    """A name that was not UTF-8 holds lone surrogates, which JSON cannot."""
    if isinstance(value, str):
        return value.encode(errors="backslashreplace").decode()
    if isinstance(value, dict):
        return {_without_surrogates(key): _without_surrogates(entry) for key, entry in value.items()}
    return list(map(_without_surrogates, value)) if isinstance(value, list | tuple) else value


def _member(value: object) -> bytes:
    if isinstance(value, list | tuple) and value and not isinstance(value[0], str | int | float | None):
        return b"[\n  %b\n ]" % b",\n  ".join(map(_ENCODER.encode, value))
    return _ENCODER.encode(value)
