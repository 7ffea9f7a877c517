"""Reads `stresspoint.toml`, or `[tool.stresspoint]` of `pyproject.toml`."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct, inspect

from stresspoint.model.errors import InputError
from stresspoint.model.spelling import suggestion
from stresspoint.settings.schema import Settings

LanguageSchemas = Mapping[str, type[Struct] | None]


def load_settings(root: Path, languages: LanguageSchemas, config: str | os.PathLike[str] | None = None) -> Settings:
    """`languages` gives each installed front end's settings type. `stresspoint.toml` wins over `pyproject.toml`."""
    for path in [Path(config)] if config else [root / "stresspoint.toml", root / "pyproject.toml"]:
        if config or path.is_file():
            name = os.fspath(config) if config else path.name
            text = _read(path, name)
            # Another tool's file is not parsed, let alone complained of, unless it speaks of us.
            if path.name != "pyproject.toml" or "stresspoint" in text:
                return _convert(_our_table(text, name, path.name == "pyproject.toml"), languages, name, text)
    return Settings(languages={language: schema() for language, schema in languages.items() if schema})


def _read(path: Path, name: str) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from error
    encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    try:
        return re.sub("\r+\n?", "\n", content.decode(encoding))
    except UnicodeDecodeError as error:
        if path.name == "pyproject.toml" and b"stresspoint" not in content:
            return ""
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}:{line}: not UTF-8; save the file as UTF-8") from error


def _our_table(text: str, name: str, shared_file: bool) -> dict[str, Any]:
    import tomllib

    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: not valid TOML: {error}") from error
    tools = document.get("tool")
    if isinstance(tools, dict) and "stresspoint" in tools and (shared_file or len(document) == 1):
        if not isinstance(tools["stresspoint"], dict):
            raise InputError(f"{name}: tool.stresspoint must be a table")
        return tools["stresspoint"]
    return {} if shared_file else document


def _convert(table: dict[str, Any], languages: LanguageSchemas, name: str, text: str) -> Settings:
    if not table:
        return Settings(languages={language: schema() for language, schema in languages.items() if schema})
    schemas = {language: schema for language, schema in languages.items() if schema}
    known = {key: kind for key, kind in _fields(inspect.type_info(Settings)).items() if key != "languages"}
    known |= {language: inspect.type_info(schema) for language, schema in schemas.items()}
    if problems := list(_unknown_keys(table, known, "")):
        raise InputError("; ".join(f"{name}{_line_of(key, text)}: {problem}" for key, problem in problems))
    per_language = {
        language: _typed(table.pop(language, {}), schema, name, text, f".{language}")
        for language, schema in schemas.items()
    }
    settings = _typed(table, Settings, name, text, "")
    for suffix, language in settings.suffixes.items():
        if language not in languages or not suffix.startswith("."):
            raise InputError(
                f"{name}{_line_of(suffix, text)}: suffixes: '{suffix}' = '{language}' must give a suffix with its dot "
                f"and one of {', '.join(languages)}"
            )
    typed: Settings = msgspec.structs.replace(settings, languages=per_language)
    return typed


def _typed(table: object, schema: type[Struct], name: str, text: str, prefix: str) -> Any:
    try:
        return msgspec.convert(table, schema)
    except msgspec.ValidationError as error:
        problem, _, place = str(error).partition(" - at `$")
        key = (prefix + place.rstrip("`")).lstrip(".")
        line = _line_of(re.sub(r"\[.*?\]", "", key).rpartition(".")[2], text) if key else ""
        raise InputError(f"{name}{line}: {key or 'settings'}: {problem[:1].lower()}{problem[1:]}") from error


def _fields(kind: inspect.Type) -> dict[str, inspect.Type]:
    return {field.encode_name: field.type for field in kind.fields} if isinstance(kind, inspect.StructType) else {}


def _unknown_keys(table: dict[str, Any], known: Mapping[str, inspect.Type], prefix: str) -> Iterator[tuple[str, str]]:
    """Yields each unknown key with its message, and respells the known ones with `_` for `-`."""
    for written in list(table):
        key = written if written in known else written.replace("-", "_")
        if key in known:
            table[key] = table.pop(written)
            yield from _unknown_keys_within(table[key], known[key], f"{prefix}{key}.")
        else:
            in_tables = [f"{name}.{key}" for name, kind in known.items() if key in _fields(kind)]
            yield written, f"unknown key '{prefix}{written}'{suggestion(key, in_tables or known, cutoff=0)}"


def _unknown_keys_within(value: object, kind: inspect.Type, prefix: str) -> Iterator[tuple[str, str]]:
    if isinstance(kind, inspect.UnionType):
        for option in kind.types:
            yield from _unknown_keys_within(value, option, prefix)
    elif isinstance(kind, inspect.StructType) and isinstance(value, dict):
        yield from _unknown_keys(value, _fields(kind), prefix)
    elif isinstance(kind, inspect.DictType) and isinstance(value, dict):
        for key, entry in value.items():
            yield from _unknown_keys_within(entry, kind.value_type, f"{prefix}{key}.")
    elif isinstance(kind, inspect.CollectionType) and isinstance(value, list):
        for entry in value:
            yield from _unknown_keys_within(entry, kind.item_type, prefix)


def _line_of(key: str, text: str) -> str:
    """`:LINE` where the key is set; TOML parsers do not keep places."""
    spelling = re.sub(r"_|\\-", "[-_]", re.escape(key))
    start = max(text.find("[tool.stresspoint"), 0)
    match = re.compile(rf"""(?<![\w-]){spelling}["']?\s*[=.\]]""").search(text, start)
    return f":{text.count(chr(10), 0, match.start()) + 1}" if match else ""
