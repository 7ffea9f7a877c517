"""The keys of `[tool.stresspoint.c]`."""

from typing import Annotated

from msgspec import Meta, Struct

Name = Annotated[str, Meta(pattern=r"^[A-Za-z_$][\w$]*$")]
Definition = Annotated[str, Meta(pattern=r"^[A-Za-z_$][\w$]*(=.*)?$")]


class CSettings(Struct, frozen=True):
    # As a compiler's -D and -U: `NAME` or `NAME=VALUE`. They only decide which arms of an `#if` are live.
    defined: tuple[Definition, ...] = ()
    undefined: tuple[Name, ...] = ()
    # Macros that head a loop, where neither their definition, their name nor a brace after them shows it.
    loop_macros: tuple[Name, ...] = ()
