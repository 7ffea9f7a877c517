"""Walks the declarations of objects, types and subprograms, which fill the file's symbols."""

from tree_sitter import Node

from stresspoint.frontends.ada.grammar import SPECIFICATIONS, after, child, children, first_name, flatten
from stresspoint.frontends.ada.specifications import Hint, function_hint
from stresspoint.frontends.ada.statements import StatementWalker
from stresspoint.frontends.ada.symbols import Declaration, Form, Kind, Parameter, Steps

_FORMS: dict[str, Form] = {
    "enumeration_type_definition": "enumeration",
    "signed_integer_type_definition": "numeric",
    "modular_type_definition": "numeric",
    "floating_point_definition": "numeric",
    "ordinary_fixed_point_definition": "numeric",
    "decimal_fixed_point_definition": "numeric",
    "array_type_definition": "array",
    "record_type_definition": "record",
    "interface_type_definition": "interface",
    "access_to_object_definition": "access",
    "access_to_subprogram_definition": "access",
    "access_definition": "access",
}
_COMPONENT_HOLDERS = (
    "known_discriminant_part",
    "discriminant_specification_list",
    "record_type_definition",
    "derived_type_definition",
    "record_extension_part",
    "record_definition",
    "component_list",
    "variant_part",
    "variant_list",
    "variant",
)
_RUN = ("expression", "range_constraint", "index_constraint", "discriminant_constraint")


class DeclarationWalker(StatementWalker):
    def defined_names(self, node: Node) -> list[Node]:
        names = []
        for part in node.children:
            if part.type in (":", "renames"):
                break
            if part.type == "identifier":
                names.append(part)
        return names

    def type_of(self, parts: list[Node]) -> tuple[str, Form, int]:
        """The type that these nodes name or define: its name or that of what it holds, its form, and its levels."""
        for part in parts:
            if part.type in ("identifier", "selected_component", "slice", "function_call"):
                return self._named_type(parts)
            if part.type in ("component_definition", "derived_type_definition", "formal_derived_type_definition"):
                return self.type_of(part.children)
            if form := _FORMS.get(part.type):
                return self._defined_type(part, form)
            if part.type in (":=", "renames"):
                break
        return "", "", 0

    def _named_type(self, parts: list[Node]) -> tuple[str, Form, int]:
        name = first_name(parts)
        dimensions = int(name[0].type == "slice")
        for part in flatten(name):
            if part.type in ("identifier", "attribute_designator"):
                self.unit.type_names.append(part.byte_range)
            elif part.type in ("range_g", "actual_parameter_part"):
                self.walk([part])
        dimensions += sum(len(children(part, ",")) + 1 for part in parts if part.type == "index_constraint")
        return self.dotted(name), "", dimensions

    def _defined_type(self, definition: Node, form: Form) -> tuple[str, Form, int]:
        if form == "array":
            self.walk(children(definition, "range_g"))
            element, _, levels = self.type_of(after(definition, "of"))
            return element, form, levels + len(children(definition, ",")) + 1
        if form == "access":
            is_subprogram = child(definition, "procedure", "function")
            return "" if is_subprogram else self.type_of(definition.children)[0], form, 1
        return "", form, 0

    def renamed(self, node: Node) -> Steps:
        return self.steps(flatten(first_name(after(node, "renames", "new"))))

    # Objects

    def visit_object_declaration(self, node: Node) -> None:
        if single := children(node, "single_task_declaration", "single_protected_declaration"):
            self.walk(single)
            return
        self.simple_statement(node)
        self.walk(children(node, *_RUN))
        self._declare_objects(node, "constant" if child(node, "constant") else "variable", [])

    visit_number_declaration = visit_extended_return_object_declaration = visit_object_declaration

    def visit_object_renaming_declaration(self, node: Node) -> None:
        self.simple_statement(node)
        self.walk(first_name(after(node, "renames")))
        self._declare_objects(node, "variable", self.renamed(node))

    def visit_formal_object_declaration(self, node: Node) -> None:
        self._declare_objects(node, "variable" if self.is_written(node) else "constant", [])

    def visit_parameter_specification(self, node: Node) -> None:
        """Of an `accept`: the task's locals."""
        self._declare_objects(node, "variable", [])

    def is_written(self, parameter: Node) -> bool:
        mode = child(parameter, "non_empty_mode")
        return mode is not None and child(mode, "out") is not None

    def _declare_objects(self, node: Node, kind: Kind, alias: Steps) -> None:
        type_name, form, levels = self.type_of(after(node, ":"))
        for name in self.defined_names(node):
            declaration = Declaration(kind, self.word(name), type=type_name, form=form, alias=alias)
            self.declare_local(declaration, name, levels)
            if self.unit is self.outside:
                self.hint(declaration.name, Hint.OBJECT)

    def visit_exception_declaration(self, node: Node) -> None:
        self.begin_statement(node)

    visit_exception_renaming_declaration = visit_exception_declaration

    def visit_record_representation_clause(self, node: Node) -> None:
        """Representation clauses run nothing."""

    visit_attribute_definition_clause = visit_enumeration_representation_clause = visit_record_representation_clause
    visit_at_clause = visit_record_representation_clause

    # Types

    def visit_full_type_declaration(self, node: Node) -> None:
        name = child(node, "identifier")
        if name is None:
            self.walk(node.children)
            return
        self.begin_statement(node)
        kind: Kind = "subtype" if node.type == "subtype_declaration" else "type"
        parent, form, _ = self.type_of(after(node, "is"))
        if node.type.startswith("formal") and not parent:
            form = "formal"
        self.walk(children(node, *_RUN))
        declaration = self.declare(Declaration(kind, self.word(name), type=parent, form=form))
        self.hint(declaration.name, Hint.TYPE)
        for literal in children(child(node, "enumeration_type_definition"), "identifier"):
            self.declare(Declaration("literal", self.word(literal), type=declaration.name))
        if pending := children(node, *_COMPONENT_HOLDERS):
            declaration.region = self.open_region()
            for holder in pending:
                pending += children(holder, *_COMPONENT_HOLDERS)
                self.walk(children(holder, "component_declaration", "discriminant_specification"))
            self.close_region()

    visit_subtype_declaration = visit_private_type_declaration = visit_full_type_declaration
    visit_private_extension_declaration = visit_incomplete_type_declaration = visit_full_type_declaration
    visit_formal_complete_type_declaration = visit_formal_incomplete_type_declaration = visit_full_type_declaration

    def visit_component_declaration(self, node: Node) -> None:
        type_name, form, _ = self.type_of(after(node, ":"))
        for name in self.defined_names(node):
            self.declare(Declaration("variable", self.word(name), type=type_name, form=form))
            self.hint(self.word(name), Hint.OBJECT | Hint.OWN_OBJECT)

    visit_discriminant_specification = visit_component_declaration

    # Subprograms

    def profile(self, node: Node) -> tuple[Declaration, Node | None]:
        """What a subprogram's or entry's heading declares, and the node of its name."""
        heading = child(node, *SPECIFICATIONS) or node
        names = first_name(heading.children)
        result = child(heading, "result_profile")
        declaration = Declaration("function" if child(heading, "function") else "procedure", self.dotted(names))
        if result:
            declaration.type, declaration.form, _ = self.type_of(result.children)
        for parameter in children(child(heading, "formal_part"), "parameter_specification"):
            type_name, optional = self.type_of(after(parameter, ":"))[0], child(parameter, ":=") is not None
            declaration.parameters += [
                Parameter(self.word(name), type_name, optional) for name in self.defined_names(parameter)
            ]
        if declaration.kind == "function":
            required = [not parameter.optional for parameter in declaration.parameters]
            self.hint(declaration.name.rpartition(".")[2], function_hint(required))
        return declaration, names[0] if names else None

    def visit_subprogram_declaration(self, node: Node) -> None:
        self.begin_statement(node)
        declaration, _ = self.profile(node)
        declaration.alias = self.renamed(node)
        declaration.is_instance = node.type == "generic_instantiation"
        self.declare(declaration)
        self.note_aspects(node, declaration)

    visit_subprogram_renaming_declaration = visit_null_procedure_declaration = visit_subprogram_declaration
    visit_subprogram_body_stub = visit_entry_declaration = visit_subprogram_declaration
    visit_formal_concrete_subprogram_declaration = visit_subprogram_declaration
    visit_formal_abstract_subprogram_declaration = visit_subprogram_declaration

    # Link names

    def note_aspects(self, node: Node, declaration: Declaration) -> None:
        aspects = child(node, "aspect_specification")
        associations = children(aspects and child(aspects, "aspect_mark_list"), "aspect_association")
        values = {self.word(each.children[0]): child(each, "expression") for each in associations}
        for way in ("import", "export"):
            if way in values:
                self._link(declaration, way, [values.get("external_name"), values.get("link_name")])

    def visit_pragma_g(self, node: Node) -> None:
        pragma = self.dotted(children(node, "identifier"))
        arguments = [child(each, "expression") for each in children(node, "pragma_argument_association")]
        if pragma in ("import", "export", "interface") and len(arguments) > 1 and arguments[1]:
            holder, declaration = self.visible(self.word(arguments[1]))
            if declaration is not None and holder == self.region:
                self._link(declaration, pragma, arguments[2:])

    def _link(self, declaration: Declaration, way: str, spellings: list[Node | None]) -> None:
        written = [self.text.original[each.start_byte : each.end_byte] for each in spellings if each]
        name = written[-1].strip(b'"').decode(errors="replace") if written else declaration.name
        if way == "export":
            declaration.exported = name
        else:
            declaration.imported = name
