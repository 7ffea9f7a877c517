"""Keeps the open declarative regions, and tells what each name in an expression does: call, index, read or write."""

from collections.abc import Mapping
from typing import Literal

from tree_sitter import Node

from stresspoint.flow import FlowBuilder
from stresspoint.frontends.ada.drafts import Draft
from stresspoint.frontends.ada.grammar import first_name, flatten
from stresspoint.frontends.ada.io_calls import STREAM_ATTRIBUTES, operations_of
from stresspoint.frontends.ada.lexing import Text, folded
from stresspoint.frontends.ada.specifications import USES, Hint, read_hints
from stresspoint.frontends.ada.symbols import (
    OBJECTS,
    TYPES,
    Arguments,
    Declaration,
    Region,
    Steps,
    Symbols,
    Target,
    dotted_name,
    encode_target,
)
from stresspoint.model.facts import Call

Role = Literal["read", "write", "statement"]
# What the steps of a name so far stand for. An `unknown` is an object or anything else that takes no arguments.
Meaning = Literal["package", "subprogram", "type", "object", "unknown", "attribute", "value"]

# A longer name is not resolved, which keeps the work on a chain of calls linear.
_MOST_STEPS = 24
_LIBRARY_TYPE_WORDS = (
    "boolean character duration float integer long_float long_integer long_long_float long_long_integer natural "
    "positive short_float short_integer string wide_character wide_string wide_wide_character wide_wide_string "
    "count_type hash_type int long short unsigned unsigned_char unsigned_long unsigned_short size_t double c_float "
    "integer_8 integer_16 integer_32 integer_64 unsigned_8 unsigned_16 unsigned_32 unsigned_64 integer_address "
    "stream_element stream_element_count stream_element_offset storage_count storage_offset positive_count"
)
_LIBRARY_PREFIXED_WORDS = "length is_empty first_element last_element first_index last_index iterate"
_LIBRARY_BARE_WORDS = "clock argument_count command_name current_directory get_line end_of_file end_of_line"
_LIBRARY_HINTS = {
    **dict.fromkeys(_LIBRARY_TYPE_WORDS.split(), int(Hint.TYPE)),
    **dict.fromkeys(_LIBRARY_PREFIXED_WORDS.split(), int(Hint.FUNCTION | Hint.PREFIXED)),
    **dict.fromkeys(_LIBRARY_BARE_WORDS.split(), int(Hint.FUNCTION | Hint.BARE)),
    **dict.fromkeys(("ascii", "standard"), int(Hint.PACKAGE)),
}
# Plain integers, since arithmetic on flags is slow.
_FUNCTION, _BARE, _PREFIXED, _TYPE, _PACKAGE, _OBJECT, _OWN_OBJECT = map(int, Hint)


class NameWalker:
    def __init__(self, text: Text, gathered: Mapping[str, str]) -> None:
        self.text = text
        self.symbols = Symbols([Region(None)])
        self.regions = self.symbols.regions
        self.region = 0
        self.order = 0
        # Stands for the code that is in no unit, and is thrown away.
        self.unit = self.outside = Draft("", "", (0, 0), FlowBuilder(1), 0)
        self.hints = read_hints(gathered)
        self.used_packages = gathered.get(USES, "").split()
        # For each name, the open regions that declare it, the innermost last.
        self._holders: dict[str, list[int]] = {}

    def line(self, node: Node) -> int:
        return self.text.line(node.start_byte)

    def word(self, node: Node) -> str:
        return folded(self.text.code[node.start_byte : node.end_byte]) or "?"

    def dotted(self, name: list[Node]) -> str:
        """A name up to its first attribute or argument."""
        words = []
        for part in flatten(name):
            if part.type not in ("identifier", "string_literal"):
                break
            words.append(self.word(part))
        return ".".join(words)

    # Regions

    def open_region(self, name: str = "", *, is_body: bool = False) -> int:
        self.regions.append(Region(self.region, name, is_body))
        self.region = len(self.regions) - 1
        return self.region

    def close_region(self) -> None:
        region = self.regions[self.region]
        for name in region.names:
            self._holders[name].pop()
        self.region = region.parent or 0

    def declare(self, declaration: Declaration) -> Declaration:
        declaration.order = self.order
        self.order += 1
        namesakes = self.regions[self.region].names.setdefault(declaration.name, [])
        if not namesakes:
            self._holders.setdefault(declaration.name, []).append(self.region)
        namesakes.append(declaration)
        return declaration

    def hint(self, name: str, hint: int) -> None:
        """Notes what a name is for where it is used outside its region, or after a prefix."""
        self.hints[name] = self.hints.get(name, 0) | int(hint)

    def visible(self, name: str) -> tuple[int, Declaration | None]:
        holders = self._holders.get(name)
        return (holders[-1], self.regions[holders[-1]].names[name][-1]) if holders else (0, None)

    # Names as steps

    def steps(self, parts: list[Node], depth: int = 2) -> Steps:
        steps: Steps = []
        for part in parts:
            kind = part.type
            if kind in ("identifier", "string_literal", "gnatprep_identifier", "target_name"):
                steps.append(self.word(part))
            elif kind == "attribute_designator":
                steps.append("'" + self.word(part))
            elif kind == "actual_parameter_part":
                steps.append([self._argument(each, depth) for each in part.named_children])
            elif kind != "tick":
                # A slice, or what a type qualifies.
                steps.append([])
        return steps

    def _argument(self, association: Node, depth: int) -> tuple[str, Steps]:
        parts = association.named_children
        if association.type != "parameter_association" or not parts:
            return "", []
        formal = self.word(parts[0]) if parts[0].type == "component_choice_list" else ""
        return formal, self.value_steps(parts[-1], depth - 1) if depth else []

    def value_steps(self, expression: Node, depth: int) -> Steps:
        """What tells the type of an expression."""
        terms = expression.children
        if len(terms) != 1:
            kinds = {term.type for term in terms}
            if "relational_operator" in kinds:
                return ["#boolean"]
            is_text = "binary_adding_operator" in kinds and any(self.word(term) == "&" for term in terms[1::2])
            return ["#array"] if is_text else []
        parts = terms[0].children
        if len(parts) == 1 and parts[0].type.endswith("_literal"):
            return ["#" + parts[0].type.partition("_")[0]]
        if not parts or len(first_name(parts)) != len(parts):
            return []
        flat = flatten(parts)
        return self.steps(flat, depth) if len(flat) <= _MOST_STEPS else []

    # What a name does

    def use_name(self, parts: list[Node], role: Role) -> None:
        """Records the calls, data references and data flow of a flattened name, but not those of its arguments."""
        parts = [part for part in parts if part.type != "tick"]
        steps = self.steps(parts)
        if not steps or not isinstance(steps[0], str):
            return
        last_word = max(index for index, step in enumerate(steps) if isinstance(step, str))
        meaning: Meaning = "package"
        for index, step in enumerate(steps):
            before, line = meaning, self.line(parts[index])
            own_role = role if index == last_word else "read"
            meaning = self._meaning(steps, index, before, own_role) if isinstance(step, str) else "value"
            if meaning == "subprogram":
                self._call(parts, steps, index, own_role == "statement")
            if before == "package" and meaning in ("object", "unknown"):
                self._touch(steps, index, role, line)
            elif _is_data_reference(step, before, meaning):
                self.unit.data_references.append(line)

    def _meaning(self, steps: Steps, index: int, before: Meaning, role: Role) -> Meaning:
        word = steps[index]
        following = steps[index + 1] if index + 1 < len(steps) else None
        if word[0] == "'":
            return "subprogram" if word in STREAM_ATTRIBUTES else "attribute"
        if role == "statement" or (word[0] == '"' and isinstance(following, list)):
            return "subprogram"
        if following in ("'access", "'unchecked_access", "'unrestricted_access", "'address") or role == "write":
            return "object"
        hint = self.hints.get(word) or _LIBRARY_HINTS.get(word, 0)
        if before != "package":
            return self._selected_meaning(steps, index, hint, bool(following) and isinstance(following, list))
        declaration = self.visible(word)[1] if index == 0 else None
        if declaration is not None:
            return self._declared_meaning(declaration, following, hint)
        return _hinted_meaning(hint, following)

    def _declared_meaning(self, declaration: Declaration, following: str | Arguments | None, hint: int) -> Meaning:
        if declaration.kind in OBJECTS:
            return "object"
        if declaration.kind in TYPES:
            return "type"
        if declaration.kind == "package":
            return "package"
        if isinstance(following, list):
            return "subprogram"
        # `Outer.Count` names a local of the subprogram `Outer`.
        if declaration.region is not None and following in self.regions[declaration.region].names:
            return "package"
        return "subprogram" if hint & _BARE and declaration.kind != "literal" else "value"

    def _selected_meaning(self, steps: Steps, index: int, hint: int, has_arguments: bool) -> Meaning:
        """After an object: a component, or a call in prefixed form."""
        if steps[index] == "all":
            return "subprogram" if has_arguments and not self._may_be_array(steps[index - 1]) else "value"
        if not hint & (_FUNCTION if has_arguments else _PREFIXED | _BARE):
            return "subprogram" if has_arguments and not hint & _OBJECT else "object"
        if not hint & _OWN_OBJECT:
            return "subprogram"
        # Both a component here and a function: a type of another package is taken to be private.
        owner = self.visible(steps[0])[1] if index == 1 else None
        return "object" if index == 1 and (owner is None or "." not in owner.type) else "subprogram"

    def _may_be_array(self, step: object) -> bool:
        pointer = self.visible(step)[1] if isinstance(step, str) else None
        return pointer is None or not self._points_to_subprogram(pointer)

    def _points_to_subprogram(self, variable: Declaration) -> bool:
        if variable.form == "access":
            return not variable.type
        of_type = self.visible(variable.type)[1]
        return of_type is not None and of_type.form == "access" and not of_type.type

    def _call(self, parts: list[Node], steps: Steps, index: int, is_statement: bool) -> None:
        following = steps[index + 1] if index + 1 < len(steps) else None
        end = index + 2 if isinstance(following, list) else index + 1
        target = Target(self.region, self.order, is_statement, steps[:end] if end <= _MOST_STEPS else [])
        name, has_receiver = self._call_name(steps[max(index - _MOST_STEPS, 0) : index + 1])
        arguments = (len(following) if isinstance(following, list) else 0) + has_receiver
        encoded = encode_target(target) if target.steps else ""
        self.unit.calls.append(Call(name, encoded, self.line(parts[index]), arguments, not is_statement))
        if self.unit.declaration and self.unit.declaration.name == steps[index]:
            self.unit.namesakes.append((target, parts[index].byte_range))

    def _call_name(self, steps: Steps) -> tuple[str, bool]:
        """As the I/O list spells it, and whether it is in prefixed form."""
        *prefix, word = steps
        if word[0] == "'":
            return word, False
        if not prefix:
            package = next((each for each in self.used_packages if word in operations_of(each)), "")
            return f"{package}.{word}" if package and not self.visible(word)[1] else word, False
        if not all(isinstance(step, str) for step in prefix):
            return f".{word}", True
        head = self.visible(prefix[0])[1]
        if head.kind in OBJECTS if head else self.hints.get(prefix[-1], 0) & (_OBJECT | _PACKAGE) == _OBJECT:
            return f".{word}", True
        if head and head.kind == "package" and head.alias:
            prefix[0] = dotted_name(head.alias)
        return ".".join((*prefix, word)), False

    def _touch(self, steps: Steps, index: int, role: Role, line: int) -> None:
        """The object at `index` is read, or it or a part of it is written."""
        unit = self.unit
        holder, declaration = self.visible(steps[0])
        if index == 0 and declaration is not None:
            self._note_indirect_call(declaration, steps[1:2], line)
            if holder >= unit.first_region:
                if role == "write":
                    self._write_own(declaration, holder, line)
                return
            if declaration.kind == "constant" and role != "write":
                return
        name = ".".join(steps[: index + 1])
        (unit.writes if role == "write" else unit.reads).setdefault(name, line)
        self.symbols.data.setdefault(name, None if index == 0 and declaration else self.region)

    def _note_indirect_call(self, pointer: Declaration, following: Steps, line: int) -> None:
        if following and isinstance(following[0], list) and self._points_to_subprogram(pointer):
            self.unit.calls.append(Call(pointer.name, "", line, len(following[0]), result_used=True))

    def _write_own(self, declaration: Declaration, holder: int, line: int) -> None:
        if declaration.alias and declaration.kind == "variable":
            self._touch_renamed(declaration, line)
        elif holder == self.unit.first_region and self._is_parameter(declaration):
            self.unit.written_parameters.setdefault(declaration.name, line)

    def _touch_renamed(self, renaming: Declaration, line: int) -> None:
        renamed = self.visible(renaming.alias[0])[1]
        if renamed is None or (renamed.order < renaming.order and renamed.kind in OBJECTS and not renamed.alias):
            self._touch(renaming.alias[:1], 0, "write", line)

    def _is_parameter(self, declaration: Declaration) -> bool:
        own = self.unit.declaration
        return own is not None and any(parameter.name == declaration.name for parameter in own.parameters)


def _is_data_reference(step: str | Arguments, before: Meaning, meaning: Meaning) -> bool:
    if isinstance(step, str):
        return meaning == "object" or step == "all"
    return before in ("object", "unknown", "value")


def _hinted_meaning(hint: int, following: str | Arguments | None) -> Meaning:
    """Of a name that no open region of the file declares."""
    if isinstance(following, list):
        if following and hint & _FUNCTION:
            return "subprogram"
        if hint & _TYPE:
            return "type"
        if hint & _OBJECT:
            return "object"
        return "subprogram" if following or hint & _BARE else "unknown"
    if following is not None and following[0] != "'" and hint & _PACKAGE:
        return "package"
    if hint & _BARE:
        return "subprogram"
    return "type" if hint & _TYPE and not hint & _OBJECT else "unknown"
