"""Follows a call's route through the project's classes and namespaces to the one function that it can mean."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from stresspoint.frontends.c.includes import Includes, best, is_test_code, nearest
from stresspoint.frontends.c.scope import CScope
from stresspoint.frontends.cpp import symbols
from stresspoint.frontends.cpp.lookup import Entry, Names
from stresspoint.frontends.cpp.symbols import (
    CONSTRUCTOR,
    MAP,
    MARKS,
    PAIR,
    POINTER,
    SEQUENCE,
    SMART_POINTER,
    Kind,
    Symbol,
    decode_symbols,
)
from stresspoint.frontends.interface import UnitKey
from stresspoint.model.measurement import FileMeasurement

# What the library's wrappers give: for a mark and a step or member, the marks that take its place.
_UNWRAPPED = {
    **{(mark, step): "" for mark in (POINTER, SMART_POINTER) for step in (symbols.DEREFERENCE, symbols.INDEX)},
    **{(SEQUENCE, step): "" for step in (symbols.INDEX, "at", "front", "back", "top")},
    **{(SEQUENCE, step): SMART_POINTER for step in ("begin", "cbegin", "rbegin", "find")},
    **{(MAP, step): "" for step in (symbols.INDEX, "at")},
    **{(MAP, step): SMART_POINTER + PAIR for step in ("begin", "cbegin", "find")},
    **{(SMART_POINTER, step): POINTER for step in ("get", "release")},
    (SMART_POINTER, "value"): "",
    (POINTER, symbols.ELEMENT): "",
    (SEQUENCE, symbols.ELEMENT): "",
    (MAP, symbols.ELEMENT): PAIR,
    (PAIR, "second"): "",
}
_OPERATORS = {symbols.DEREFERENCE: "operator->", symbols.INDEX: "operator[]"}
_DATA = (Kind.VARIABLE, Kind.CONSTANT)


class CppScope:
    def __init__(self, files: Mapping[str, FileMeasurement]) -> None:
        self._files = files
        self._includes = Includes(files)
        own = {
            path: decode_symbols(file.symbols)
            for path, file in files.items()
            if file.language == "cpp" and file.symbols
        }
        self._names = Names({path: each.declared for path, each in own.items()}, self._includes)
        self._macros: dict[str, dict[str, list[str]]] = {}
        for path, each in own.items():
            for name, called in each.macros.items():
                self._macros.setdefault(name, {})[path] = called

    @cached_property
    def _c(self) -> CScope:
        return CScope(self._files)

    def included_path(self, path: str, name: str) -> str | None:
        return self._includes.resolve(path, name)

    def is_variable(self, path: str, name: str) -> bool:
        names = self._names.view_from(path)
        name, _, scope = name.partition(symbols.USED_IN)
        if found := names.lookup(names.scope_of(scope), name):
            return any(entry.symbol.kind == Kind.VARIABLE for entry in found)
        return self._c.is_variable(path, name.removeprefix("::"))

    def callees(self, path: str, target: str) -> Sequence[UnitKey]:
        names = self._names.view_from(path)
        written, *route, last = target.split(symbols.STEP_SEPARATOR)
        scope, (name, count) = names.scope_of(written), _call(last)
        if last[0] == symbols.CALL:
            return self._through_macros(path, scope, name, count)
        receiver = self._follow(scope, route) if last[0] == symbols.METHOD else None
        return self._definition(path, self._methods(scope, receiver, name), count) if receiver else ()

    def _through_macros(self, path: str, scope: str, name: str, count: int | None) -> Sequence[UnitKey]:
        found: list[UnitKey] = []
        pending, seen = [name], {name}
        for each in pending:
            holders = [holder for holder in self._macros.get(each, ()) if holder in self._names.visible]
            called = self._macros[each][min(holders, key=self._names.visible.__getitem__)] if holders else [each]
            if each in called:
                found += self._named(path, scope, each, count if each == name else None)
            pending += [callee for callee in called if callee not in seen]
            seen.update(called)
        return found

    def _named(self, path: str, scope: str, name: str, count: int | None) -> Sequence[UnitKey]:
        entries = self._names.lookup(scope, name)
        found = self._definition(path, self._callable(scope, entries), count)
        is_global = all(entry.symbol.kind == Kind.FUNCTION and entry.symbol.unit is None for entry in entries)
        if found or not is_global or any(self._names.is_class(entry.scope) for entry in entries):
            return found
        # It may be C's, or be declared in a header that reads as C.
        name = name.removeprefix("::")
        if found := self._c.callees(path, name):
            return [key for key in found if self._files[key[0]].language == "c" or self._takes(key, name, count)]
        unseen = [entry for entry in self._names.all_named("", name) if not entry.symbol.internal]
        return self._definition(path, unseen, count) if self._includes.direct(path) else ()

    def _takes(self, key: UnitKey, name: str, count: int | None) -> bool:
        own = [each.symbol for each in self._names.all_named("", name) if (each.path, each.symbol.unit) == key]
        return count is None or all(each.fewest <= count <= each.most for each in own)

    def _callable(self, scope: str, entries: Sequence[Entry]) -> Sequence[Entry]:
        """The functions that calling a name may run: itself, a class's constructors, or an object's `operator()`."""
        if functions := [entry for entry in entries if entry.symbol.kind == Kind.FUNCTION]:
            return functions
        if made := self._names.named_type(entries):
            return self._methods(scope, made, CONSTRUCTOR)
        held = self._type_of(entries, _DATA)
        return self._methods(scope, held, "operator()") if held else ()

    def _methods(self, scope: str, receiver: str, name: str) -> Sequence[Entry]:
        if name == CONSTRUCTOR:
            return self._names.declared(receiver, name)
        if "::" in name:
            return self._names.lookup(receiver, name) or self._names.lookup(scope, name)
        return self._names.member(receiver, name)

    # Types along a route

    def _follow(self, scope: str, route: Sequence[str]) -> str | None:
        reached = self._start(scope, route[0]) if route else None
        for step in route[1:]:
            reached = self._step(scope, reached, step) if reached else None
        return reached

    def _start(self, scope: str, step: str) -> str | None:
        names = self._names
        if step[0] == symbols.THIS:
            return POINTER + scope
        if step[0] == symbols.TYPE:
            return names.type(scope, step[1:])
        if step[0] == symbols.NAME:
            return self._type_of(names.lookup(scope, step[1:]), _DATA)
        name, count = _call(step)
        entries = names.lookup(scope, name)
        return self._type_of(_viable(entries, count), (Kind.FUNCTION,)) or names.named_type(entries)

    def _step(self, scope: str, reached: str, step: str) -> str | None:
        name, count = _call(step) if step[0] == symbols.METHOD else (step[1:] or step, None)
        if step == symbols.ADDRESS:
            return POINTER + reached
        if reached[0] in MARKS:
            marks = _UNWRAPPED.get((reached[0], name))
            return None if marks is None else marks + reached[1:]
        if step[0] == symbols.MEMBER:
            return self._type_of(self._names.member(reached, name), _DATA)
        methods = _viable(self._methods(scope, reached, _OPERATORS.get(step, name)), count)
        result = self._type_of(methods, (Kind.FUNCTION,))
        return result.removeprefix(POINTER) if result and step == symbols.DEREFERENCE else result

    def _type_of(self, entries: Sequence[Entry], kinds: Sequence[Kind]) -> str | None:
        """The type on which all of them agree."""
        entries = [entry for entry in entries if entry.symbol.kind in kinds]
        types = {self._names.type(entry.scope, entry.symbol.type) for entry in entries}
        return types.pop() if len(types) == 1 else None

    # From declarations to a definition

    def _definition(self, path: str, entries: Sequence[Entry], count: int | None) -> Sequence[UnitKey]:
        viable = _viable(entries, count)
        # A definition outside its class may spell its parameters' types differently from its declaration.
        declared = [entry for entry in viable if not entry.symbol.is_redeclaration] or viable
        if len({_overload(entry) for entry in declared}) != 1:
            return ()
        chosen = declared[0]
        return self._choose(path, chosen, self._definitions_of(chosen))

    def _definitions_of(self, chosen: Entry) -> list[Entry]:
        visible = self._names.visible
        named = self._names.all_named(chosen.scope, chosen.symbol.name)
        linked = [entry for entry in named if entry.path in visible or not entry.symbol.internal]
        defined = [entry for entry in linked if entry.symbol.unit is not None]
        if same := [entry for entry in defined if entry.symbol.overload == chosen.symbol.overload]:
            return same
        others = {entry.symbol.overload for entry in linked if entry.symbol.unit is None}
        return [entry for entry in defined if _may_define(entry.symbol, chosen.symbol, others)]

    def _choose(self, path: str, declaration: Entry, definitions: Sequence[Entry]) -> Sequence[UnitKey]:
        paths = self._likeliest_files(path, declaration, list({entry.path: None for entry in definitions}))
        left = [entry.symbol for entry in definitions if entry.path in paths]
        # Templates with the same parameters differ by their constraints; other twins are in arms of an `#if`.
        if len(paths) != 1 or (len(left) > 1 and left[0].is_template) or left[0].unit is None:
            return ()
        return ((paths[0], left[0].unit),)

    def _likeliest_files(self, path: str, declaration: Entry, paths: Sequence[str]) -> Sequence[str]:
        """Among the files that define a function, those most likely linked with `path`."""
        if seen := [each for each in paths if each in self._names.visible]:
            return [min(seen, key=self._names.visible.__getitem__)]
        if declaration.symbol.internal:
            return ()
        paths = [each for each in paths if is_test_code(path) or not is_test_code(each)]
        paths = best(paths, lambda each: declaration.path in self._includes.direct(each))
        return nearest(path, best(paths, lambda each: _stem(each) == _stem(declaration.path)))


def _may_define(definition: Symbol, declaration: Symbol, declared_overloads: set[str]) -> bool:
    is_unmatched = definition.is_redeclaration and definition.overload not in declared_overloads
    return is_unmatched and definition.most == declaration.most


def _call(step: str) -> tuple[str, int | None]:
    name, _, count = step[1:].rpartition("/")
    return name, int(count) if count.isdecimal() else None


def _viable(entries: Sequence[Entry], count: int | None) -> list[Entry]:
    functions = [entry for entry in entries if entry.symbol.kind == Kind.FUNCTION]
    return [entry for entry in functions if count is None or entry.symbol.fewest <= count <= entry.symbol.most]


def _overload(entry: Entry) -> tuple[str, str]:
    return entry.scope, entry.symbol.overload


def _stem(path: str) -> str:
    return path.rpartition("/")[2].partition(".")[0]
