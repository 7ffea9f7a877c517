"""Writes files atomically, and opens stored ones by their kind and format version."""

import os
import stat
from collections.abc import Mapping
from contextlib import suppress
from math import isinf
from typing import Any, TypeVar

import msgspec

from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.stored.encoding import encode_json, unlimited_digits

T = TypeVar("T")


def write_atomically(path: FilePath, content: bytes) -> None:
    """Leaves the old file whole unless the new one is. Keeps its permissions, and writes through a symlink."""
    try:
        mode = os.stat(path).st_mode if os.path.exists(path) else None
        if mode is not None and not stat.S_ISREG(mode):
            # A device or pipe, such as /dev/stdout, must not be replaced.
            with open(path, "wb") as stream:
                stream.write(content)
        else:
            _replace(os.path.realpath(path), content, mode)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror}") from error


def _replace(target: str, content: bytes, mode: int | None) -> None:
    folder, name = os.path.split(target)
    os.makedirs(folder, exist_ok=True)
    draft = os.path.join(folder, f".{name[:100]}.{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if mode is not None:
            os.chmod(draft, stat.S_IMODE(mode))
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def read_bytes(path: FilePath) -> bytes:
    try:
        with open(path, "rb") as stream:
            return stream.read()
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be read: {error.strerror}") from error


def write_stored(path: FilePath, kind: str, version: int, fields: Mapping[str, object]) -> None:
    write_atomically(path, encode_json({"format_version": version, "kind": kind, **fields}))


def read_stored(path: FilePath, kind: str, version: int, schema: type[T]) -> T:
    """Opens a file of this `kind` whose format is `version` or older, and checks it against `schema`."""
    return decode_stored(read_bytes(path), os.fspath(path), kind, version, schema)


def decode_stored(content: bytes, name: str, kind: str, version: int, schema: type[T]) -> T:
    document = parse_json(content, name)
    if not isinstance(document, dict) or type(document.get("format_version")) is not int:
        raise InputError(f"{name}: not a stresspoint {kind}: it has no format_version")
    if not 0 < document["format_version"] < 10**6:
        raise InputError(f"{name}: damaged {kind}: its format_version is out of range")
    if document["format_version"] > version:
        raise InputError(
            f"{name}: format version {document['format_version']} is newer than this release reads ({version}); "
            "upgrade stresspoint"
        )
    if document.get("kind") != kind:
        found = document.get("kind")
        raise InputError(f"{name}: not a stresspoint {kind}" + (f" but a {found}" if isinstance(found, str) else ""))
    try:
        return msgspec.convert(document, schema)
    except (msgspec.ValidationError, OverflowError, UnicodeError) as error:
        raise InputError(f"{name}: damaged {kind}: {error}") from error


def parse_json(content: bytes, name: str) -> Any:
    try:
        return msgspec.json.decode(content)
    except (msgspec.DecodeError, ValueError, RecursionError):
        pass
    # Slower, but it knows byte-order marks, UTF-16 and integers of any length, and its errors name the line.
    import json

    def refuse(constant: str) -> None:
        raise ValueError(f"{constant} is not a number")

    def finite(text: str) -> float:
        if isinf(value := float(text)):
            raise ValueError(f"{text[:40]} is too large a number")
        return value

    try:
        with unlimited_digits():
            return json.loads(content, parse_constant=refuse, parse_float=finite)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}:{error.lineno}: cut short or not JSON: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: not JSON: {error}") from error
