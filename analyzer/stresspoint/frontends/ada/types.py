"""As much of Ada's types as choosing among overloads and finding a prefixed call's package needs."""

from msgspec import Struct

from stresspoint.frontends.ada.library import Entity
from stresspoint.frontends.ada.symbols import TYPES, Form
from stresspoint.frontends.ada.visibility import END, MOST_LINKS, Visibility

_PREDEFINED: dict[str, tuple[str, Form]] = {
    "integer": ("integer", "numeric"),
    "natural": ("integer", "numeric"),
    "positive": ("integer", "numeric"),
    "float": ("float", "numeric"),
    "long_float": ("long_float", "numeric"),
    "long_integer": ("long_integer", "numeric"),
    "long_long_integer": ("long_long_integer", "numeric"),
    "duration": ("duration", "numeric"),
    "boolean": ("boolean", "enumeration"),
    "character": ("character", "enumeration"),
    "string": ("string", "array"),
    "wide_string": ("wide_string", "array"),
    "unbounded_string": ("unbounded_string", "record"),
}
_LIBRARY_RECORDS = ("controlled", "limited_controlled", "cursor", "list", "vector", "map", "set", "file_type", "time")
# Each stands for whatever its generic was given.
_LIBRARY_FORMALS = ("element_type", "key_type", "index_type", "reference_type", "constant_reference_type")


class Type(Struct, frozen=True, gc=False):
    """A type of the project has an `entity`. One of a library has only its name, and a literal's has only a form."""

    name: str = ""
    form: Form = ""
    entity: Entity | None = None
    # For an anonymous array: the declaration of the object, whose `type` is that of the elements.
    holder: Entity | None = None

    @property
    def key(self) -> object:
        return (self.entity.place, self.name) if self.entity else self.name


UNKNOWN = Type()
STRING, BOOLEAN = Type("string", "array"), Type("boolean", "enumeration")
LITERALS = {
    "#numeric": Type(form="numeric"),
    "#string": Type(form="array"),
    "#character": Type("character", "enumeration"),
    "#boolean": BOOLEAN,
    "#array": Type("#array"),
    "'length": Type(form="numeric"),
    "'pos": Type(form="numeric"),
    "'size": Type(form="numeric"),
    "'image": STRING,
    "'img": STRING,
}
# What the standard library's functions of these names return.
LIBRARY_RESULTS = {
    **dict.fromkeys(("to_string", "image", "slice", "argument", "exception_message", "exception_information"), STRING),
    "to_unbounded_string": Type("unbounded_string", "record"),
    "length": Type(form="numeric"),
}


class Types:
    def __init__(self, visibility: Visibility) -> None:
        self._visibility = visibility
        self._named: dict[tuple[tuple[str, int], str], Type] = {}
        self._following = 0

    def named(self, user: Entity, name: str) -> Type:
        """The type that a declaration means by this name. A subtype is its type."""
        if not name or self._following > MOST_LINKS:
            return UNKNOWN
        key = user.key, name
        if key not in self._named:
            self._named[key] = UNKNOWN
            self._following += 1
            visibility = self._visibility
            found = visibility.expanded(visibility.home(user), user.declaration.order, name)
            if not found or found[0].declaration.kind not in TYPES:
                found = visibility.expanded(user.place, END, name)
            self._named[key] = self.of(found[0]) if found else library_type(name)
            self._following -= 1
        return self._named[key]

    def of(self, entity: Entity) -> Type:
        """The type that a declaration defines, or that an object or result has."""
        declaration = entity.declaration
        if declaration.kind == "type":
            full_view = self._visibility.library.declared(entity.place, declaration.name)[-1]
            return Type(declaration.name, full_view.declaration.form, full_view)
        if declaration.form == "array":
            return Type(form="array", holder=entity)
        return self.named(entity, declaration.type)

    def lineage(self, start: Type) -> list[Type]:
        """A type, then those that it is derived from or designates."""
        line = [start]
        while len(line) < MOST_LINKS and (entity := line[-1].entity) and entity.declaration.type:
            if entity.declaration.form == "array":
                break
            line.append(self.named(entity, entity.declaration.type))
        return line

    def element(self, array: Type) -> Type:
        last = self.lineage(array)[-1]
        if last.name == "string":
            return LITERALS["#character"]
        holder = last.holder or last.entity
        return self.named(holder, holder.declaration.type) if holder and last.form == "array" else UNKNOWN

    def fit(self, actual: Type, formal: Type) -> int | None:
        """None if a value of one cannot be passed as the other; else from 0, not known, to `MOST_LINKS`, the same."""
        actuals, formals = self.lineage(actual), self.lineage(formal)
        if actual.name == "#array":
            return None if formals[-1].form in ("numeric", "enumeration") else int(formals[-1].form == "array")
        keys = [each.key for each in actuals]
        if formal.name and formal.key in keys:
            return MOST_LINKS - keys.index(formal.key)
        ours, theirs = actuals[-1], formals[-1]
        if {"formal", "interface"} & {ours.form, theirs.form}:
            return 0
        if not actual.name or not formal.name:
            return _fit_of_forms(ours.form, theirs.form)
        designated = next((each for each in formals if each.form != "access"), formal)
        if designated.key in keys:
            return 1
        return None if designated.entity or (_is_definite(ours) and _is_definite(theirs)) else 0


def library_type(name: str) -> Type:
    last = name.rpartition(".")[2]
    if last in _LIBRARY_FORMALS:
        return UNKNOWN
    return Type(*_PREDEFINED.get(last, (last, "record" if last in _LIBRARY_RECORDS else "")))


def _fit_of_forms(actual: Form, formal: Form) -> int | None:
    if not actual or not formal:
        return 0
    return 1 if actual == formal else None


def _is_definite(root: Type) -> bool:
    """A library's type of unknown form may be a subtype of any other."""
    return bool(root.form or root.entity)
