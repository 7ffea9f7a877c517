"""Walks compilation units, packages and bodies, and opens a draft for each body that holds code."""

from collections.abc import Mapping

from tree_sitter import Node

from stresspoint.flow import FlowBuilder
from stresspoint.frontends.ada.declarations import DeclarationWalker
from stresspoint.frontends.ada.drafts import Draft
from stresspoint.frontends.ada.grammar import SPECIFICATIONS, after, child, children, first_name, flatten
from stresspoint.frontends.ada.io_calls import operations_of
from stresspoint.frontends.ada.lexing import Span, Text
from stresspoint.frontends.ada.specifications import Hint
from stresspoint.frontends.ada.symbols import Declaration, Kind, dotted_name
from stresspoint.model.facts import Variable

_NAME_LISTS = ("identifier", "selected_component")
_BODY = ("non_empty_declarative_part", "handled_sequence_of_statements")


class FileWalker(DeclarationWalker):
    def __init__(self, text: Text, gathered: Mapping[str, str]) -> None:
        super().__init__(text, gathered)
        self.units: list[Draft] = []
        self.includes: list[tuple[str, int]] = []
        # The full names, as written, of what encloses the walk.
        self._enclosing = [""]
        self._is_subunit = False

    def spelling(self, name: list[Node]) -> str:
        parts = (self.text.original[part.start_byte : part.end_byte] for part in flatten(name))
        return b".".join(parts).decode(errors="replace")

    def _enter(self, name: list[Node], *, is_body: bool) -> int:
        self._enclosing.append(".".join(filter(None, (self._enclosing[-1], self.spelling(name)))))
        region = self.open_region(self._enclosing[-1].casefold(), is_body=is_body)
        self.regions[region].is_subunit, self._is_subunit = self._is_subunit, False
        return region

    def _leave(self) -> None:
        self._enclosing.pop()
        self.close_region()

    # Context

    def visit_with_clause(self, node: Node) -> None:
        for name in children(node, *_NAME_LISTS):
            self.includes.append((self.spelling([name]), self.line(name)))
            self.symbols.withs.append(self.dotted([name]))
            for part in self.symbols.withs[-1].split("."):
                self.hint(part, Hint.PACKAGE)

    def visit_use_clause(self, node: Node) -> None:
        if child(node, "type") and not child(node, "all"):
            return
        for name in children(node, *_NAME_LISTS):
            used = self.dotted([name])
            self.regions[self.region].uses.append(used)
            package = self.visible(used)[1]
            origin = dotted_name(package.alias) if package and package.alias else used
            if operations_of(origin) and origin not in self.used_packages:
                self.used_packages.append(origin)

    def visit_subunit(self, node: Node) -> None:
        self._enclosing.append(self.spelling(first_name(node.children)))
        self._is_subunit = True
        self.walk(after(node, ")"))
        self._enclosing.pop()

    # Packages, tasks and protected units

    def visit_package_declaration(self, node: Node, formals: Node | None = None) -> None:
        self._container(node, "package", formals)

    def visit_generic_package_declaration(self, node: Node) -> None:
        for package in children(node, "package_declaration"):
            self.visit_package_declaration(package, child(node, "generic_formal_part"))

    def visit_task_type_declaration(self, node: Node) -> None:
        self._container(node, "type")

    visit_protected_type_declaration = visit_task_type_declaration

    def visit_single_task_declaration(self, node: Node) -> None:
        self._container(node, "package")

    visit_single_protected_declaration = visit_single_task_declaration

    def _container(self, node: Node, kind: Kind, formals: Node | None = None) -> None:
        name = first_name(node.children)
        declaration = self.declare(Declaration(kind, self.dotted(name)))
        self.hint(declaration.name, Hint.PACKAGE if kind == "package" else Hint.TYPE)
        self.descend(node)
        declaration.region = self._enter(name, is_body=False)
        self.walk(formals.children if formals else [])
        for part in node.named_children:
            if part.type in ("task_definition", "protected_definition"):
                self.walk([each for each in part.named_children if each.type not in _NAME_LISTS])
            elif part.type not in _NAME_LISTS:
                self.walk([part])
        self._leave()
        self.ascend()

    def visit_generic_subprogram_declaration(self, node: Node) -> None:
        declaration = self.declare(self.profile(node)[0])
        heading = child(node, *SPECIFICATIONS) or node
        declaration.region = self._enter(first_name(heading.children), is_body=False)
        self.walk(children(node, "generic_formal_part"))
        self._leave()

    def visit_generic_instantiation(self, node: Node) -> None:
        if not child(node, "package"):
            self.visit_subprogram_declaration(node)
            return
        self.begin_statement(node)
        name = self.dotted(first_name(node.children))
        self.declare(Declaration("package", name, alias=self.renamed(node), is_instance=bool(child(node, "new"))))
        self.hint(name, Hint.PACKAGE)

    visit_package_renaming_declaration = visit_generic_renaming_declaration = visit_generic_instantiation
    visit_formal_package_declaration = visit_generic_instantiation

    def visit_package_body_stub(self, node: Node) -> None:
        self.begin_statement(node)

    visit_task_body_stub = visit_protected_body_stub = visit_package_body_stub

    def visit_package_body(self, node: Node) -> None:
        self.descend(node)
        self._enter(first_name(node.children), is_body=True)
        skipped = (*_NAME_LISTS, "handled_sequence_of_statements")
        self.walk([part for part in node.named_children if part.type not in skipped])
        if begin := child(node, "begin"):
            outer = self._begin_unit("package", (begin.start_byte, node.end_byte), self.open_region())
            self.walk(children(node, "handled_sequence_of_statements"))
            self.close_region()
            self.unit = outer
        self._leave()
        self.ascend()

    visit_protected_body = visit_package_body

    # Bodies

    def _begin_unit(self, kind: str, span: Span, region: int) -> Draft:
        """Returns the unit around it."""
        outer = self.unit
        outer.nested.append(span)
        self.unit = Draft(self._enclosing[-1], kind, span, FlowBuilder(self.text.line(span[0])), region)
        self.units.append(self.unit)
        return outer

    def visit_subprogram_body(self, node: Node) -> None:
        known_types = len(self.unit.type_names)
        declaration, name = self.profile(node)
        if name is None:
            return
        kind = {"task_body": "task", "entry_body": "entry"}.get(node.type, declaration.kind)
        if kind != "task":
            self.declare(declaration)
        self.note_aspects(node, declaration)
        self.descend(node)
        declaration.unit, declaration.region = len(self.units), self._enter([name], is_body=True)
        outer = self._begin_unit(kind, node.byte_range, self.region)
        self.unit.declaration = declaration
        self.unit.own_names.append(name.byte_range)
        self.unit.type_names = outer.type_names[known_types:]
        del outer.type_names[known_types:]
        self._parameters(child(node, *SPECIFICATIONS) or node)
        self._code(node)
        self.unit = outer
        self._leave()
        self.ascend()

    visit_expression_function_declaration = visit_task_body = visit_entry_body = visit_subprogram_body

    def _parameters(self, heading: Node) -> None:
        for parameter in children(child(heading, "formal_part"), "parameter_specification"):
            type_name, form, levels = self.type_of(after(parameter, ":"))
            for name in self.defined_names(parameter):
                word, line = self.word(name), self.line(name)
                self.declare(Declaration("variable", word, type=type_name, form=form))
                self.unit.parameters.append(Variable(word, line, levels))
                if self.is_written(parameter):
                    self.unit.written_parameters[word] = line
        for index in children(child(heading, "entry_index_specification"), "identifier")[:1]:
            self.declare_local(Declaration("constant", self.word(index)), index, 0)

    def _code(self, node: Node) -> None:
        if node.type != "expression_function_declaration":
            self.walk(children(node, "entry_barrier", *_BODY, "ERROR"))
        elif value := [part for part in after(node, "is") if part.is_named][:1]:
            self.simple_statement(value[0])
            self.note_result(value[0])
            self.walk(value)
