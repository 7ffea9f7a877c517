"""Follows references across files. It reads only the files' symbols, and needs no parser."""

from collections.abc import Mapping, Sequence
from typing import Literal

import msgspec
from msgspec import Struct

from stresspoint.frontends.interface import UnitKey
from stresspoint.frontends.python.modules import Modules, child_of, parent_of
from stresspoint.frontends.python.symbols import (
    CALL,
    COLLECTION,
    ELEMENT,
    ITEM,
    MAPPING,
    RECEIVER,
    SUPER,
    VARIABLE,
    Symbols,
)
from stresspoint.model.measurement import FileMeasurement

# How many references may wait on one another: re-exports, base classes, results of calls.
_MOST_PENDING = 120
_DECODER = msgspec.msgpack.Decoder(Symbols)

ClassKey = tuple[str, int]


class _Value(Struct, gc=False):
    """`key` is a class, or for a module its stem. `inner` is a method's receiver, or a container's element."""

    kind: Literal["module", "class", "instance", "super", "function", "collection", "mapping", "accessor"]
    key: ClassKey = ("", 0)
    units: tuple[UnitKey, ...] = ()
    inner: "_Value | None" = None


# The file in which a name is bound, and the reference that it is bound to.
_Bound = tuple[str, str]


class PythonScope:
    def __init__(self, files: Mapping[str, FileMeasurement]) -> None:
        self._files = {path: file for path, file in files.items() if file.language == "python"}
        self._modules = Modules(self._files)
        self._symbols: dict[str, Symbols] = {}
        self._values: dict[tuple[str, str], _Value | None] = {}
        self._variables: dict[tuple[str, str], bool] = {}
        self._orders: dict[ClassKey, list[ClassKey]] = {}
        self._pending = 0

    def callees(self, path: str, target: str) -> Sequence[UnitKey]:
        if target[:1] == "@" and target[1:].isdigit():
            return ((path, int(target[1:])),)
        value = self._evaluate(path, target)
        if value is None:
            return ()
        if value.kind == "class":
            initializer = self._method(value, "__init__") or self._method(value, "__post_init__")
            return self._method(value, "__new__") + initializer
        return self._method(value, "__call__") if value.kind == "instance" else value.units

    def is_variable(self, path: str, name: str) -> bool:
        if ":" not in name:
            return True
        key = self._context(path, name), name
        answer = self._variables.get(key)
        if answer is None:
            self._variables[key] = False
            answer = self._variables[key] = self._names_variable(path, name.replace(":", ":.").replace("*:", "*"))
        return answer

    def included_path(self, path: str, name: str) -> str | None:
        module, _, member = name.partition(":")
        stem = self._modules.find(path, module)
        if stem is None:
            return None
        paths = self._modules.paths
        found = paths.get(child_of(stem, member)) or paths.get(stem)
        return None if found == path else found

    def _names_variable(self, path: str, reference: str) -> bool:
        """Whether its last step, and no earlier one, is a variable of a module or a class."""
        for _ in range(_MOST_PENDING):
            owner_reference, _, name = reference.rpartition(".")
            if owner_reference == "*":
                bound = self._star_imported(path, name, set())
            elif (owner := self._evaluate(path, owner_reference)) is None:
                return False
            elif owner.kind == "module":
                bound = self._module_member(owner.key[0], name)
            else:
                bound = self._class_member(self._order(owner.key), name) if owner.kind == "class" else None
            if bound is None:
                return False
            path, reference = bound[0], bound[1].partition("|")[0]
            if reference[0] == VARIABLE or ":." not in reference:
                return reference[0] == VARIABLE
        return False

    def _context(self, path: str, reference: str) -> str:
        """What the meaning of a reference depends on, so that files can share answers."""
        first = reference[0]
        if first in "@#*" or "|" in reference:
            return path
        return parent_of(path) if first == "." else self._modules.own_root(path)

    def _symbols_of(self, path: str) -> Symbols:
        symbols = self._symbols.get(path)
        if symbols is None:
            try:
                symbols = _DECODER.decode(self._files[path].symbols)
            except msgspec.DecodeError:
                symbols = Symbols()
            self._symbols[path] = symbols
        return symbols

    def _evaluate(self, path: str, reference: str) -> _Value | None:
        if not reference:
            return None
        key = self._context(path, reference), reference
        values = self._values
        if key in values:
            return values[key]
        if self._pending >= _MOST_PENDING:
            return None
        # A reference that leads back to itself finds this.
        values[key] = None
        self._pending += 1
        value = values[key] = self._work_out(path, reference)
        self._pending -= 1
        return value

    def _work_out(self, path: str, reference: str) -> _Value | None:
        if "|" in reference:
            values = [value for each in reference.split("|") if (value := self._evaluate(path, each))]
            if values and values[0].kind == "function":
                return _Value("function", units=tuple(dict.fromkeys(unit for value in values for unit in value.units)))
            return values[0] if values else None
        if reference[-1] == ":":
            stem = self._modules.find(path, reference[:-1])
            return None if stem is None else _Value("module", (stem, 0))
        before, _, step = reference.rpartition(".")
        if not before:
            key = path, int(step[1:])
            return _Value("function", units=(key,)) if step[0] == "@" else _Value("class", key)
        if before == "*":
            return self._bound_value(self._star_imported(path, step, set()))
        value = self._evaluate(path, before)
        return value and self._step(value, step)

    def _bound_value(self, bound: _Bound | None) -> _Value | None:
        return self._evaluate(bound[0], bound[1].removeprefix(VARIABLE)) if bound else None

    def _step(self, value: _Value, step: str) -> _Value | None:
        if step == CALL:
            return self._result(value)
        if step in (COLLECTION, MAPPING):
            return _Value("collection" if step == COLLECTION else "mapping", inner=value)
        if step == SUPER:
            return _Value("super", value.key)
        if value.kind == "module":
            return self._module_attribute(value.key[0], step)
        if value.kind in ("collection", "mapping"):
            return _container_step(value, step)
        if value.kind == "class" and step == ELEMENT:
            return value
        if value.kind == "instance" and step == "__class__":
            return _Value("class", value.key)
        return self._attribute(value, step) if value.kind in ("class", "instance", "super") else None

    def _result(self, callee: _Value) -> _Value | None:
        if callee.kind == "class":
            return _Value("instance", callee.key)
        if callee.kind == "accessor":
            return callee.inner
        if len(callee.units) != 1:
            return None
        path, index = callee.units[0]
        result = self._symbols_of(path).results.get(index, "")
        if result == RECEIVER:
            return callee.inner and _Value("instance", callee.inner.key)
        return self._evaluate(path, result)

    def _attribute(self, owner: _Value, name: str) -> _Value | None:
        order = self._order(owner.key)
        value = self._bound_value(self._class_member(order[1:] if owner.kind == "super" else order, name))
        return _Value("function", units=value.units, inner=owner) if value and value.kind == "function" else value

    def _method(self, owner: _Value, name: str) -> tuple[UnitKey, ...]:
        value = self._bound_value(self._class_member(self._order(owner.key), name))
        return value.units if value else ()

    def _class_member(self, order: Sequence[ClassKey], name: str) -> _Bound | None:
        for path, index in order:
            member = self._symbols_of(path).classes[index].members.get(name)
            if member is not None:
                return path, member
        return None

    def _order(self, key: ClassKey) -> list[ClassKey]:
        """The method resolution order, over the bases that are in the project."""
        order = self._orders.get(key)
        if order is None:
            order = [key]
            if self._pending < _MOST_PENDING:
                self._orders[key] = order
                self._pending += 1
                values = [self._evaluate(key[0], base) for base in self._symbols_of(key[0]).classes[key[1]].bases]
                bases = [value.key for value in values if value and value.kind == "class" and value.key != key]
                order = self._orders[key] = [key, *_linearize([*map(self._order, bases), bases])][:_MOST_PENDING]
                self._pending -= 1
        return order

    def _module_attribute(self, stem: str, name: str) -> _Value | None:
        bound = self._module_member(stem, name)
        value = self._bound_value(bound)
        submodule = child_of(stem, name)
        if value is None and self._modules.exists(submodule) and not (bound and bound[1][0] == VARIABLE):
            return _Value("module", (submodule, 0))
        return value

    def _module_member(self, stem: str, name: str, seen: set[str] | None = None) -> _Bound | None:
        path = self._modules.paths.get(stem)
        if path is None:
            return None
        symbols = self._symbols_of(path)
        if name in symbols.names:
            return path, symbols.names[name]
        return self._star_imported(path, name, seen or set()) if symbols.star_imports else None

    def _star_imported(self, path: str, name: str, seen: set[str]) -> _Bound | None:
        if path in seen or len(seen) > _MOST_PENDING:
            return None
        seen.add(path)
        for reference in reversed(self._symbols_of(path).star_imports):
            module = self._evaluate(path, reference)
            source = module and self._modules.paths.get(module.key[0])
            if not module or not source:
                continue
            exported = self._symbols_of(source).exported
            is_offered = name[:1] != "_" if exported is None else name in exported
            if is_offered and (bound := self._module_member(module.key[0], name, seen)):
                return bound
        return None


def _container_step(container: _Value, step: str) -> _Value | None:
    is_mapping = container.kind == "mapping"
    if step == ELEMENT or (step == ITEM and not is_mapping):
        return container.inner
    if step in ("get", "pop", "popleft", "setdefault"):
        return _Value("accessor", inner=container.inner)
    if step == "values" and is_mapping:
        return _Value("accessor", inner=_Value("collection", inner=container.inner))
    return None


def _linearize(orders: list[list[ClassKey]]) -> list[ClassKey]:
    """Python's C3 merge. Where the bases contradict each other, the leftmost goes first."""
    if len(orders) <= 2:
        return orders[0]
    merged: list[ClassKey] = []
    while (orders := [order for order in orders if order]) and len(merged) < _MOST_PENDING:
        later = {key for order in orders for key in order[1:]}
        chosen = next((order[0] for order in orders if order[0] not in later), orders[0][0])
        merged.append(chosen)
        orders = [[key for key in order if key != chosen] for order in orders]
    return merged
