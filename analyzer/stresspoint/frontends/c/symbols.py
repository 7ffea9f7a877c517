"""What the scope rules need to know of one file, as it is stored with the file's measurement."""

from msgspec import Struct, msgpack


class Symbols(Struct, array_like=True, gc=False):
    # Variables at file level, with external and with internal linkage.
    variables: list[str] = []
    static_variables: list[str] = []
    # Each macro with the names that calling it calls in turn.
    macros: dict[str, list[str]] = {}
    # Functions that yield to any other definition when they are linked.
    weak_functions: list[str] = []


encode_symbols = msgpack.Encoder().encode
decode_symbols = msgpack.Decoder(Symbols).decode
