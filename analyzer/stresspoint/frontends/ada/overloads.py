"""Follows a name step by step to the subprogram that it calls, and from there to its body."""

from collections.abc import Iterator

from stresspoint.frontends.ada.library import Entity, Library, Place
from stresspoint.frontends.ada.symbols import OBJECTS, OVERLOADABLE, TYPES, Declaration, Steps, Target, dotted_name
from stresspoint.frontends.ada.types import BOOLEAN, LIBRARY_RESULTS, LITERALS, UNKNOWN, Type, Types, library_type
from stresspoint.frontends.ada.visibility import MOST_LINKS, Visibility
from stresspoint.frontends.interface import UnitKey

# Each argument's formal, if it is named, and its type.
Actuals = list[tuple[str, Type]]

_LIBRARY_WORDS = (
    "append clear close contains create delete element find first free get has_element image include index insert "
    "is_empty key last length next open prepend previous put put_line read replace slice to_string trim write"
)
_LIBRARY_OPERATIONS = frozenset(_LIBRARY_WORDS.split())


class Resolver:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.visibility = Visibility(library)
        self._types = Types(self.visibility)
        self._aliased: dict[tuple[str, int], Type] = {}
        self._following = 0

    def callee(self, path: str, target: Target) -> UnitKey | str | None:
        """The unit that is called, or the link name of an imported subprogram."""
        called = self._follow((path, target.region), target.order, target.steps, target.is_statement)[1]
        for _ in range(MOST_LINKS):
            if called is None:
                break
            declaration = called.declaration
            if declaration.unit is not None:
                return called.place[0], declaration.unit
            if declaration.imported:
                return declaration.imported
            called = self._origin(called) if declaration.alias else self._completion(called, path)
        return None

    # Names

    def _follow(self, place: Place, order: int, steps: Steps, is_statement: bool = False) -> tuple[Type, Entity | None]:
        """The type of a name, and the subprogram that its last steps call."""
        if not steps:
            return UNKNOWN, None
        found, index = self._head(place, order, steps)
        value = _library_value(steps[:index], steps[index:]) if not found else UNKNOWN
        receiver: Actuals = []
        called = None
        index += not found and _has_arguments(steps, index)
        while found or index < len(steps):
            if found:
                value, called, index = self._apply(place, order, found, receiver, steps, index, is_statement)
                found = []
                continue
            step, called = steps[index], None
            index += 1
            if isinstance(step, str) and step[0] not in "'#" and step != "all":
                found, receiver = self._selected(value, step, place)
                value = UNKNOWN
            else:
                value = self._part(value, step)
                index += step[:1] == "'" and _has_arguments(steps, index)
        return value, called

    def _head(self, place: Place, order: int, steps: Steps) -> tuple[list[Entity], int]:
        """What a name's leading packages and next identifier mean, and how many steps those are."""
        visibility = self.visibility
        index = 2 if steps[0] == "standard" and len(steps) > 1 and isinstance(steps[1], str) else 1
        found = visibility.lookup(place, order, steps[index - 1])
        while index < len(steps) and isinstance(word := steps[index], str) and word[0] not in "'#":
            if not found:
                found = visibility.expanded(place, order, dotted_name(steps[: index + 1]))
            elif package := self._prefix(found, place):
                found = visibility.members(package, word, place)
            elif found[0].declaration.kind == "package":
                found = []
            else:
                break
            index += 1
        return found, index

    def _prefix(self, found: list[Entity], place: Place) -> Place | None:
        if found[0].declaration.kind == "package":
            return self.visibility.inside(found[0])
        enclosing = self.library.enclosing(place)
        return next((each.inside for each in found if each.inside in enclosing), None)

    def _apply(
        self,
        place: Place,
        order: int,
        found: list[Entity],
        receiver: Actuals,
        steps: Steps,
        index: int,
        is_statement: bool,
    ) -> tuple[Type, Entity | None, int]:
        """The type of what was found with its arguments, the subprogram if it is one, and the next step."""
        first = found[0]
        has_arguments = _has_arguments(steps, index)
        if first.declaration.kind in OBJECTS:
            return self._type_of_object(first), None, index
        if first.declaration.kind in TYPES:
            index += steps[index : index + 1] == ["'class"]
            return self._types.of(first), None, index + _has_arguments(steps, index)
        arguments = steps[index] if has_arguments else []
        actuals = receiver + [(formal, self._follow(place, order, value)[0]) for formal, value in arguments]
        is_last = index + has_arguments == len(steps)
        candidates = [each for each in found if (each.declaration.kind == "procedure") == (is_statement and is_last)]
        chosen = self._choose([*candidates, *self._inherited(found, actuals)], actuals)
        if chosen is None and has_arguments and (indexed := self._choose(candidates, receiver)):
            # `F (3)` may be an element of what a parameterless `F` returns.
            value = self._types.of(indexed)
            if self._types.lineage(value)[-1].form == "array":
                return self._part(value, arguments), indexed, index + 1
        if chosen is None:
            return self._shared_result(candidates, actuals), None, index + has_arguments
        if index == 1 and self._is_guess(chosen, actuals, place):
            return UNKNOWN, None, index + has_arguments
        return self._types.of(chosen), chosen, index + has_arguments

    def _is_guess(self, chosen: Entity, actuals: Actuals, place: Place) -> bool:
        """Whether nothing but its arity speaks for it, against a library's namesake that cannot be seen."""
        if not actuals or chosen.declaration.name not in _LIBRARY_OPERATIONS:
            return False
        return self.visibility.uses_library(place) and not self._fit(chosen, actuals[:1], partly=True)

    def _shared_result(self, candidates: list[Entity], actuals: Actuals) -> Type:
        """The type of a call that is not resolved, if all that it may call agree."""
        results = [self._types.of(each) for each in candidates if self._fit(each, actuals) is not None]
        if not results and candidates:
            return LIBRARY_RESULTS.get(candidates[0].declaration.name, UNKNOWN)
        return results[0] if len({each.key for each in results}) == 1 else UNKNOWN

    def _inherited(self, found: list[Entity], actuals: Actuals) -> Iterator[Entity]:
        """A derived type declares its ancestors' operations again, unwritten, beside itself."""
        first = found[0].declaration
        if actuals and (own := actuals[0][1].entity) and own.place == found[0].place:
            for ancestor in self._types.lineage(actuals[0][1])[1:]:
                if ancestor.entity and ancestor.entity.place != own.place:
                    operations = self.library.declared(ancestor.entity.place, first.name)
                    yield from (each for each in operations if each.declaration.kind == first.kind)

    def _type_of_object(self, entity: Entity) -> Type:
        declaration = entity.declaration
        if declaration.type or not declaration.alias:
            return self._types.of(entity)
        if entity.key not in self._aliased and self._following < MOST_LINKS:
            self._following += 1
            self._aliased[entity.key] = self._follow(entity.place, declaration.order, declaration.alias)[0]
            self._following -= 1
        return self._aliased.get(entity.key, UNKNOWN)

    def _part(self, value: Type, step: object) -> Type:
        if step == "all":
            return next((each for each in self._types.lineage(value) if each.form != "access"), UNKNOWN)
        if step in ("'class", []):
            return value
        if isinstance(step, str) and step != "#element":
            return LITERALS.get(step, UNKNOWN)
        return self._types.element(value)

    def _selected(self, value: Type, name: str, place: Place) -> tuple[list[Entity], Actuals]:
        """A component or protected operation, else the operations that `value` can be the prefix of."""
        owners = [each.entity for each in self._types.lineage(value) if each.entity]
        operations = [
            entity
            for package in dict.fromkeys(owner.place for owner in owners)
            for entity in self.visibility.members(package, name, place)
            if entity.declaration.kind in OVERLOADABLE and entity.declaration.parameters
        ]
        for owner in owners:
            members = self.library.declared(owner.inside, name) if owner.inside else []
            if members and not (operations and self._is_hidden(owner, place)):
                return members, []
        return operations, [("", value)]

    def _is_hidden(self, full_view: Entity, place: Place) -> bool:
        is_private = len(self.library.declared(full_view.place, full_view.declaration.name)) > 1
        return is_private and full_view.place not in self.library.enclosing(place)

    # Overloads

    def _choose(self, candidates: list[Entity], actuals: Actuals) -> Entity | None:
        """The one that the arguments fit best. Of declarations with one profile, the innermost hides the rest."""
        fits: dict[object, tuple[int, Entity]] = {}
        for candidate in candidates:
            if candidate.declaration.kind in OVERLOADABLE and (fit := self._fit(candidate, actuals)) is not None:
                fits.setdefault(self._profile(candidate), (fit, candidate))
        best = max((fit for fit, _ in fits.values()), default=0)
        chosen = [candidate for fit, candidate in fits.values() if fit == best]
        return chosen[0] if len(chosen) == 1 else None

    def _fit(self, candidate: Entity, actuals: Actuals, *, partly: bool = False) -> int | None:
        if candidate.declaration.is_instance:
            generic = self._origin(candidate)
            if generic is None or generic.declaration.is_instance:
                return 0 if actuals else None
            candidate = generic
        parameters = candidate.declaration.parameters
        if len(actuals) > len(parameters):
            return None
        given = {formal or parameters[index].name: value for index, (formal, value) in enumerate(actuals)}
        total = 0
        for parameter in parameters:
            if parameter.name in given:
                fit = self._types.fit(given.pop(parameter.name), self._types.named(candidate, parameter.type))
                if fit is None:
                    return None
                total += fit
            elif not (parameter.optional or partly):
                return None
        return None if given else total

    def _profile(self, entity: Entity) -> object:
        declaration = entity.declaration
        if declaration.is_instance:
            return (self._origin(entity) or entity).key
        names = [*[parameter.type for parameter in declaration.parameters], declaration.type]
        return tuple(self._types.named(entity, name).key for name in names)

    # From a declaration to its body

    def _origin(self, entity: Entity) -> Entity | None:
        """The subprogram that this one renames or is an instance of."""
        declaration = entity.declaration
        found = self.visibility.expanded(entity.place, declaration.order, dotted_name(declaration.alias))
        found = [each for each in found if each.declaration.kind == declaration.kind]
        if declaration.is_instance:
            return next((each for each in found if each.declaration.region is not None), None)
        actuals = [("", self._types.named(entity, parameter.type)) for parameter in declaration.parameters]
        return self._choose([each for each in found if not _conforms(each, entity)], actuals)

    def _completion(self, entity: Entity, caller: str) -> Entity | None:
        """The next declaration of the same subprogram: its body, a stub for that, or a renaming."""
        declaration = entity.declaration
        later = self.library.successors(entity, caller)
        matching = [each for each in later if _outline(each.declaration) == _outline(declaration)]
        spelled_alike = [each for each in matching if _type_names(each.declaration) == _type_names(declaration)]
        if len(spelled_alike) == 1:
            return spelled_alike[0]
        same = [each for each in matching if self._profile(each) == self._profile(entity)]
        return next(iter(same or spelled_alike), None)


def _has_arguments(steps: Steps, index: int) -> bool:
    return index < len(steps) and not isinstance(steps[index], str)


def _library_value(name: Steps, rest: Steps) -> Type:
    """The type of a literal, or of a conversion to a predefined type."""
    if name in (["true"], ["false"]):
        return BOOLEAN
    if rest and not isinstance(rest[0], str) and (converted := library_type(name[-1])).form != "record":
        return converted if converted.form else LIBRARY_RESULTS.get(name[-1], UNKNOWN)
    return LITERALS.get(name[-1], UNKNOWN)


def _outline(declaration: Declaration) -> tuple[str, ...]:
    return declaration.kind, *[parameter.name for parameter in declaration.parameters]


def _type_names(declaration: Declaration) -> list[str]:
    names = [*[parameter.type for parameter in declaration.parameters], declaration.type]
    return [name.rpartition(".")[2] for name in names]


def _conforms(candidate: Entity, renaming: Entity) -> bool:
    """Whether a candidate for what is renamed is just an earlier declaration of the renaming itself."""
    ours, theirs = candidate.declaration, renaming.declaration
    return "." not in dotted_name(theirs.alias) and ours.name == theirs.name and candidate.place == renaming.place
