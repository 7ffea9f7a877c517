"""C++'s name lookup over the symbols of all files: outward through scopes, into bases, and along `using`s."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from stresspoint.frontends.c.includes import Includes, nearest
from stresspoint.frontends.cpp.symbols import MARKS, Kind, Symbol, qualified

_SCOPES = (Kind.NAMESPACE, Kind.CLASS, Kind.ALIAS)
# Aliases and bases may be circular, in broken code or because a template's arguments are not kept.
_LONGEST_DETOUR = 40


class Entry(Struct, gc=False):
    """`scope` is the symbol's, with a qualifier resolved."""

    path: str
    scope: str
    symbol: Symbol


class Names:
    """Answers as one file sees the project; `view_from` says which."""

    def __init__(self, declared: Mapping[str, Sequence[Symbol]], includes: Includes) -> None:
        self.visible: Mapping[str, int] = {}
        self._includes = includes
        self._path = ""
        self._entries: dict[tuple[str, str], list[Entry]] = {}
        self._classes: dict[str, list[Entry]] = {}
        self._scopes = {""}
        self._members: dict[tuple[str, str, bool], Sequence[Entry]] = {}
        self._types: dict[tuple[str, str], str | None] = {}
        self._detour = 0
        for symbols in declared.values():
            self._scopes.update(qualified(each.scope, each.name) for each in symbols if each.kind <= Kind.CLASS)
        misplaced = []
        for path, symbols in declared.items():
            for symbol in symbols:
                if symbol.scope in self._scopes:
                    self._add(Entry(path, symbol.scope, symbol))
                else:
                    misplaced.append((path, symbol))
        # `void Pool::drain()` after `using namespace net;`
        for entry in [Entry(path, self.view_from(path).scope_of(each.scope), each) for path, each in misplaced]:
            self._add(entry)
        self._path = ""

    def _add(self, entry: Entry) -> None:
        self._entries.setdefault((entry.scope, entry.symbol.name), []).append(entry)
        if entry.symbol.kind == Kind.CLASS:
            self._classes.setdefault(qualified(entry.symbol.scope, entry.symbol.name), []).append(entry)

    def view_from(self, path: str) -> "Names":
        # Questions come file by file, so keeping the last file's answers is enough.
        if path != self._path:
            self._path, self.visible = path, self._includes.reached_from(path)
            self._members, self._types = {}, {}
        return self

    def is_class(self, scope: str) -> bool:
        return scope in self._classes

    def all_named(self, scope: str, name: str) -> Sequence[Entry]:
        """Whether this file can see them or not."""
        return self._entries.get((scope, name), ())

    def scope_of(self, written: str) -> str:
        """The scope that a definition stands in, from its namespaces and its qualifier as written."""
        if written in self._scopes:
            return written
        outer = written
        while outer not in self._scopes:
            outer = outer.rpartition("::")[0]
        return self.type(outer, written[len(outer) :].removeprefix("::")) or written

    def lookup(self, scope: str, name: str, *, only_scopes: bool = False) -> Sequence[Entry]:
        """What a name, qualified or not, means in a scope."""
        qualifier, colons, last = name.rpartition("::")
        if colons:
            holder = self.type(scope, qualifier) if qualifier else ""
            return () if holder is None else self.member(holder, last, only_scopes)
        while not (found := self.member(scope, name, only_scopes)) and scope:
            scope = scope.rpartition("::")[0]
        return found

    def type(self, scope: str, written: str) -> str | None:
        """A type or namespace under its full name, with aliases undone."""
        name = written.lstrip(MARKS)
        if name in ("", "::"):
            return "" if name else None
        if (scope, name) not in self._types and self._detour < _LONGEST_DETOUR:
            self._types[scope, name] = None
            self._detour += 1
            self._types[scope, name] = self.named_type(self.lookup(scope, name, only_scopes=True))
            self._detour -= 1
        found = self._types.get((scope, name))
        return None if found is None else written.removesuffix(name) + found

    def named_type(self, entries: Sequence[Entry]) -> str | None:
        real = [each for each in entries if each.symbol.kind <= Kind.CLASS]
        if real:
            return qualified(real[0].symbol.scope, real[0].symbol.name)
        meanings = {self.type(each.scope, each.symbol.type) for each in entries if each.symbol.kind == Kind.ALIAS}
        return meanings.pop() if len(meanings) == 1 else None

    def member(self, scope: str, name: str, only_scopes: bool = False) -> Sequence[Entry]:
        """What a class or namespace itself has of this name, or else inherits or imports."""
        key = scope, name, only_scopes
        if key not in self._members and self._detour < _LONGEST_DETOUR:
            self._members[key] = ()
            self._detour += 1
            self._members[key] = self._search(scope, name, only_scopes)
            self._detour -= 1
        return self._members.get(key, ())

    def _search(self, scope: str, name: str, only_scopes: bool) -> Sequence[Entry]:
        if self.is_class(scope) and scope.rpartition("::")[2].partition("<")[0] == name:
            # A class holds its own name, so a derived one need not qualify it.
            return self._seen(self._classes[scope], True)
        found: list[Entry] = []
        for entry in self.declared(scope, name):
            if entry.symbol.kind == Kind.IMPORT:
                found += self.lookup(scope, entry.symbol.type, only_scopes=only_scopes)
            elif not only_scopes or entry.symbol.kind in _SCOPES:
                found.append(entry)
        if found and self.is_class(scope):
            return found
        for other in self._opened_by(scope):
            found += self.member(other, name, only_scopes)
        return list({id(entry): entry for entry in found}.values())

    def declared(self, scope: str, name: str) -> Sequence[Entry]:
        """Types and members count even where the `#include` that brings them was not found."""
        entries = self._entries.get((scope, name))
        return self._seen(entries, self.is_class(scope)) if entries else ()

    def _seen(self, entries: Sequence[Entry], in_class: bool) -> Sequence[Entry]:
        if seen := [entry for entry in entries if entry.path in self.visible]:
            return seen
        public = [each for each in entries if not each.symbol.internal and (in_class or each.symbol.kind in _SCOPES)]
        paths = nearest(self._path, list({entry.path: None for entry in public if entry.symbol.unit is None}))
        return [entry for entry in public if not paths or entry.path in paths]

    def _opened_by(self, scope: str) -> list[str]:
        """A class's bases, or the namespaces that a namespace uses."""
        outer = scope.rpartition("::")[0]
        classes = self._seen(self._classes.get(scope, ()), True)
        bases = [self.type(outer, base) for entry in classes for base in entry.symbol.bases]
        directives = [each.symbol for each in self.all_named(scope, "") if each.path in self.visible]
        used = [self._used_namespace(scope, each.type) for each in directives if each.kind == Kind.DIRECTIVE]
        return [each for each in dict.fromkeys(bases + used) if each is not None and each != scope]

    def _used_namespace(self, scope: str, name: str) -> str | None:
        """Found without `lookup`, which would ask for this answer again."""
        if name.startswith("::"):
            scope, name = "", name[2:]
        while qualified(scope, name) not in self._scopes and scope:
            scope = scope.rpartition("::")[0]
        return qualified(scope, name) if qualified(scope, name) in self._scopes else None
