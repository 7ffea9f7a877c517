"""The keys of `[tool.stresspoint.hals]`."""

from msgspec import Struct

_STANDARD_CARDS = "CDEMS"


class HalsSettings(Struct, frozen=True, kw_only=True):
    """Files and folders are named relative to the project root."""

    # As the compiler's CARDTYPE: pairs of a site's letter and the standard letter that it stands for.
    card_types: str = ""
    # Further pairs for single modules, by file name without the suffix. They win over `card_types`.
    module_card_types: dict[str, str] = {}
    # Whether columns 73 to 80 hold sequence numbers. Unset, each file's own cards decide.
    sequence_numbers: bool | None = None
    # Where members and templates are looked for, beside the including file's folder. Unset, anywhere in the project.
    include_paths: tuple[str, ...] = ()
    # HALMet's list of modules to leave out, and its table of major actions. Unset, its default names are tried.
    exceptions: str | None = None
    major_actions: str | None = None

    def __post_init__(self) -> None:
        for pairs in (self.card_types, *self.module_card_types.values()):
            if len(pairs) % 2 or not set(pairs[1::2]) <= set(_STANDARD_CARDS):
                raise ValueError(
                    f"card types '{pairs}' must be pairs of a letter and one of C, D, E, M and S, such as 'YCZM'"
                )


def card_meanings(pairs: str) -> dict[str, str]:
    """Each letter of column 1 with the standard letter that it acts as. As in the compiler, its first meaning holds."""
    meanings = {" ": "M", **{letter: letter for letter in _STANDARD_CARDS}}
    for letter, meaning in zip(pairs[::2], pairs[1::2], strict=True):
        meanings.setdefault(letter, meaning)
    return meanings
