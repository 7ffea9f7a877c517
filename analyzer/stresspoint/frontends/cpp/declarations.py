"""The names that a declaration outside any function brings into its namespace or class."""

from msgspec import Struct

from stresspoint.frontends.c.tokens import is_word, word_set
from stresspoint.frontends.cpp.declarators import read_declared
from stresspoint.frontends.cpp.heads import Head
from stresspoint.frontends.cpp.signatures import Signature, read_signature
from stresspoint.frontends.cpp.symbols import CONSTRUCTOR, MARKS, POINTER, Kind, Symbol, qualified
from stresspoint.frontends.cpp.words import CLASS_WORDS, decoded, list_items

_DECLARES_NOTHING = word_set("friend static_assert concept template import module")
_VALUE_STARTS = word_set("true false nullptr NULL this new")


class Region(Struct, frozen=True):
    """A file, namespace, class or `extern "C"` block. `title` is for people, and `scope` for the scope rules."""

    title: str = ""
    scope: str = ""
    # None outside a class.
    class_name: str | None = None
    bases: tuple[str, ...] = ()
    # The title and scope of the nearest namespace, to which a friend belongs.
    namespace: tuple[str, str] = ("", "")
    internal: bool = False
    c_linkage: bool = False
    type_parameters: frozenset[bytes] = frozenset()


def known_type(written: str, type_parameters: frozenset[bytes] | set[bytes]) -> str:
    """A template's parameter names no class, whatever else has its name."""
    name = written.lstrip(MARKS)
    return written.removesuffix(name) if name.partition("::")[0].encode() in type_parameters else written


def function_symbol(head: Head, signature: Signature, region: Region) -> Symbol:
    is_friend = b"friend" in signature.specifiers
    scope = qualified(region.namespace[1] if is_friend else region.scope, signature.qualifier)
    owner = signature.qualifier.rpartition("::")[2] or region.class_name
    return Symbol(
        Kind.FUNCTION,
        scope,
        CONSTRUCTOR if signature.name == owner else signature.name,
        known_type(signature.result, region.type_parameters | head.type_parameters),
        internal=region.internal or (b"static" in signature.specifiers and region.class_name is None),
        fewest=signature.fewest,
        most=signature.most,
        overload=signature.overload + (signature.title if head.is_specialization else ""),
        is_template=head.is_template,
        is_redeclaration=bool(signature.qualifier),
    )


def declared_symbols(head: Head, region: Region) -> list[Symbol]:
    words = head.words
    if len(words) < 2 or not _DECLARES_NOTHING.isdisjoint(words):
        return []
    if b"using" in words or b"namespace" in words:
        return _using(head, region)
    if b"typedef" in words:
        return _variables(head, region, Kind.ALIAS)
    signature = read_signature(head, region.class_name or "")
    if signature is not None and signature.macro_arguments is not None:
        return []
    if signature is not None and not _is_annotated_or_initialized(head, signature):
        return [function_symbol(head, signature, region)]
    if words[0] in (b"class", b"enum") or (words[0] in CLASS_WORDS and len(words) < 3):
        return []
    return _variables(head, region, Kind.CONSTANT if _is_constant(words, region) else Kind.VARIABLE)


def _is_constant(words: list[bytes], region: Region) -> bool:
    is_shared = b"static" in words or region.class_name is None
    return b"constexpr" in words or (is_shared and b"const" in words and b"*" not in words and b"[" not in words)


def _is_annotated_or_initialized(head: Head, signature: Signature) -> bool:
    """`int count GUARDED_BY(lock);` and `Logger log("name");` declare no function."""
    if signature.name.isupper() and read_declared(tuple(signature.specifiers)).name:
        return True
    first = head.token(head.position((b"(",)) + 1)
    return bool(signature.specifiers) and (first in _VALUE_STARTS or not (is_word(first) or first in b").::..."))


def _using(head: Head, region: Region) -> list[Symbol]:
    start, size = head.position((b"using", b"namespace")) + 1, len(head.tokens)
    equals = head.position((b"=",))
    if equals < size:
        named = read_declared(head.tokens[equals + 1 :], named=False).type
        named = known_type(named, region.type_parameters | head.type_parameters)
        return [Symbol(Kind.ALIAS, region.scope, decoded(head.token(start)), named, region.internal)]
    names = [head.plain(each) for each in head.names(start, size)]
    if head.token(start) == b"namespace":
        return [Symbol(Kind.DIRECTIVE, region.scope, "", name, True) for name in names]
    return [Symbol(Kind.IMPORT, region.scope, name.rpartition("::")[2], name, True) for name in names]


def _variables(head: Head, region: Region, kind: Kind) -> list[Symbol]:
    symbols = []
    internal = region.internal or (b"static" in head.words and region.class_name is None)
    shared_type = ""
    for number, item in enumerate(list_items(head.tokens, head.ends, head.rest, len(head.tokens))):
        tokens = head.tokens[item.start : item.stop]
        tokens = tokens[: min(tokens.index(sign) if sign in tokens else len(tokens) for sign in (b"=", b":"))]
        declared = read_declared((b"int", *tokens) if number else tokens)
        written = known_type(declared.type + shared_type, region.type_parameters | head.type_parameters)
        shared_type = shared_type if number else written.lstrip(POINTER)
        is_member_definition = declared.name and tokens[tokens.index(declared.name) - 1] == b"::"
        if declared.name and not is_member_definition:
            symbols.append(Symbol(kind, region.scope, decoded(declared.name), written, internal))
    return symbols
