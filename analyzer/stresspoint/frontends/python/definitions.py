"""Walks the statements that bind names for good: `def`, `class`, `import` and their like."""

from collections.abc import Sequence

from tree_sitter import Node

from stresspoint.flow import FlowBuilder
from stresspoint.frontends.python import symbols
from stresspoint.frontends.python.control import ControlWalker
from stresspoint.frontends.python.drafts import Binding, CallSite, ClassDraft, Namespace, UnitDraft
from stresspoint.frontends.python.grammar import IDENTIFIER, KEYWORD_ARGUMENT, kind
from stresspoint.frontends.python.masking import Outline
from stresspoint.frontends.python.statements import Handler

_ALIASED_IMPORT, _PARAMETERS = kind("aliased_import"), kind("parameters")
_IMPLICIT_CLASS_METHODS = ("__new__", "__init_subclass__", "__class_getitem__")
_ACCESSORS = frozenset({"setter", "deleter", "getter"})
_MOST_ALTERNATIVES = 4


class FileWalker(ControlWalker):
    def __init__(self, outline: Outline) -> None:
        super().__init__(outline, _HANDLERS)
        self.units = [self.unit]
        self.includes: list[tuple[str, int]] = []
        self.star_imports: list[str] = []

    def _define(self, name: str, reference: str, position: int) -> Binding:
        """A definition replaces those before it, unless it may not run."""
        binding = self.bind(self.namespace, name, position)
        if not self.conditions:
            binding.definitions = (reference,)
        elif len(binding.definitions) < _MOST_ALTERNATIVES and reference not in binding.definitions:
            binding.definitions += (reference,)
        return binding

    def _name(self, node: Node) -> str:
        name = self.text[node.start_byte : node.end_byte]
        if "." in name:
            self.malformed_lines.append(self.line(node.start_byte))
        return name

    def decorated_definition(self, statement: Node) -> None:
        *decorators, definition = statement.named_children
        self.flow.step(self.line(statement.start_byte), self.line(definition.start_byte))
        expressions = [decorator.named_children[0] for decorator in decorators]
        names = []
        for expression in expressions:
            chain = self.chain(expression)
            names.append(chain.rpartition(".")[2])
            self.evaluate([expression])
        if definition.type == "class_definition":
            self.unit.statements.append(self.line(definition.start_byte))
            self.class_definition(definition, statement)
        else:
            self.function_definition(definition, names, statement)

    def function_definition(self, node: Node, decorators: Sequence[str] = (), whole: Node | None = None) -> None:
        identifier, *signature, _ = node.named_children
        # Taken afresh, so that the body's nodes are freed with it rather than kept by `node`.
        name, body = self._name(identifier), node.child(node.child_count - 1)
        outer, outer_unit, outer_conditions = self.namespace, self.unit, self.conditions
        first, last = self._header(node, body)
        header_start = self.line(whole.start_byte) if whole else first
        self.flow.step(header_start, last)

        namespace = Namespace("function", outer, f"{outer.prefix}{name}.", class_index=outer.class_index)
        is_method = outer.kind == "class"
        kind_of_unit = "method" if is_method else "function"
        unit = UnitDraft(
            outer.prefix + name, kind_of_unit, node.start_byte, node.end_byte, FlowBuilder(first), [namespace]
        )
        self._define_function(name, decorators, unit.start)
        self.units.append(unit)
        outer_unit.nested.append((unit.start, unit.end))
        if signature[0].kind_id != _PARAMETERS:
            self._type_parameters(signature.pop(0))
        self.branched = False
        self._parameters(signature[0], namespace)
        if self.branched:
            self.flow.step(header_start, last)
        if is_method and "staticmethod" not in decorators:
            _mark_receiver(namespace, "classmethod" in decorators or name in _IMPLICIT_CLASS_METHODS)
        if len(signature) > 1:
            unit.promised = self.annotation(node.children[-4], signature[1])[0]

        self.namespace, self.unit, self.flow, self.conditions = namespace, unit, unit.flow, 0
        self.block(body)
        self.namespace, self.unit, self.flow, self.conditions = outer, outer_unit, outer_unit.flow, outer_conditions

    def _define_function(self, name: str, decorators: Sequence[str], position: int) -> None:
        if decorators and ("overload" in decorators or _ACCESSORS.intersection(decorators)):
            return
        binding = self._define(name, f"@{len(self.units)}", position)
        binding.is_property = any(decorator.lower().endswith("property") for decorator in decorators)

    def _type_parameters(self, node: Node | None) -> None:
        if node is not None:
            self.annotations.append((node.start_byte, node.end_byte))

    def _parameters(self, node: Node, namespace: Namespace) -> None:
        """Binds them in the function's namespace. Their defaults run where the `def` does."""
        for parameter in node.named_children:
            binding = Binding(parameter.start_byte, is_parameter=True)
            name = parameter if parameter.kind_id == IDENTIFIER else self._parameter(parameter, binding)
            if name is not None:
                namespace.bindings[self._name(name)] = binding

    def _parameter(self, parameter: Node, binding: Binding) -> Node | None:
        form = parameter.type
        if form.endswith("separator"):
            return None
        parts = [parameter] if form.endswith("pattern") else parameter.children
        name = parts[0]
        chain = ""
        if form.startswith("typed"):
            chain, binding.levels = self.annotation(parts[1], parts[2])
        if form.endswith("default_parameter"):
            self.evaluate([parts[-1]])
            binding.levels = max(binding.levels, self.levels_of(parts[-1]))
        if name.type == "tuple_pattern":
            self.python2_lines.append(self.line(name.start_byte))
        elif name.kind_id != IDENTIFIER:
            step = symbols.COLLECTION if name.type == "list_splat_pattern" else symbols.MAPPING
            chain = chain and f"{chain}.{step}"
            binding.levels += 1
            name = name.named_children[0]
        if chain:
            binding.annotation = (self.namespace, chain)
        return name

    def class_definition(self, node: Node, whole: Node | None = None) -> None:
        parts = {part.type: part for part in node.children}
        name, body = self._name(parts["identifier"]), parts["block"]
        outer, outer_conditions = self.namespace, self.conditions
        header = self.line((whole or node).start_byte), self._header(node, body)[1]
        self.flow.step(*header)
        self._type_parameters(parts.get("type_parameter"))
        arguments = parts["argument_list"].named_children if "argument_list" in parts else []
        self.evaluate(arguments[::-1])
        bases = [
            self.chain(base).removesuffix(f".{symbols.ELEMENT}")
            for base in arguments
            if base.kind_id != KEYWORD_ARGUMENT
        ]
        index = len(self.classes)
        namespace = Namespace("class", outer, f"{outer.prefix}{name}.", class_index=index)
        shadowed = outer.bindings.get(name)
        if shadowed is not None and shadowed.definitions and name in bases:
            # `class Pool(Pool)` extends the one that it replaces.
            bases[bases.index(name)] = hidden = f"{name} {index}"
            outer.bindings[hidden] = Binding(0, shadowed.definitions)
        self.classes.append(ClassDraft(namespace, bases))
        self.unit.namespaces.append(namespace)
        self.namespace, self.conditions = namespace, 0
        self.block(body)
        self.namespace, self.conditions = outer, outer_conditions
        self.flow.step(*header)
        self._define(name, f"#{index}", node.start_byte)

    def _imported(self, node: Node) -> tuple[str, str]:
        """The name, and its alias if it has one."""
        if node.kind_id != _ALIASED_IMPORT:
            return "".join(self.spelling(node).split()), ""
        name, alias = node.named_children
        return "".join(self.spelling(name).split()), self.spelling(alias)

    def import_statement(self, statement: Node) -> None:
        position = statement.start_byte
        for module, alias in map(self._imported, statement.named_children):
            self.includes.append((module, self.line(position)))
            package = module.partition(".")[0]
            self._define(alias or package, f"{module if alias else package}:", position)

    def import_from_statement(self, statement: Node) -> None:
        position = statement.start_byte
        line = self.line(position)
        (module, _), *imported = map(self._imported, statement.named_children)
        for name, alias in imported:
            if name == "*":
                self.includes.append((module, line))
                self.star_imports.append(f"{module}:")
            else:
                self.includes.append((f"{module}:{name}", line))
                self._define(alias or name, f"{module}:.{name}", position)

    def global_statement(self, statement: Node) -> None:
        if self.namespace is not self.module:
            for name in statement.named_children:
                self.namespace.borrowed[self.spelling(name)] = self.module

    def nonlocal_statement(self, statement: Node) -> None:
        for name in map(self.spelling, statement.named_children):
            functions = []
            outer = self.namespace.parent
            while outer is not None:
                functions += [outer] * (outer.kind == "function")
                outer = outer.parent
            if functions:
                owner = next((function for function in functions if name in function.bindings), functions[0])
                self.namespace.borrowed[name] = owner

    def type_alias_statement(self, statement: Node) -> None:
        left, right = statement.named_children
        if self.code[left.start_byte] not in b"([":
            self.annotations.append((statement.start_byte, statement.end_byte))
            return
        # The grammar takes `type(a).b = c` for an alias.
        self.unit.calls.append(CallSite(self.namespace, "type", left.start_byte, 1, True))
        self.evaluate([right, left])


def _mark_receiver(method: Namespace, is_class: bool) -> None:
    for first in method.bindings.values():
        if not first.levels:
            first.receiver = f"#{method.class_index}" if is_class else f"#{method.class_index}.{symbols.CALL}"
        break


def _nothing(walker: FileWalker, statement: Node) -> None:
    pass


_HANDLERS: dict[int, Handler] = {
    kind("assert_statement"): FileWalker.assert_statement,
    kind("break_statement"): FileWalker.loop_jump,
    kind("class_definition"): FileWalker.class_definition,
    kind("continue_statement"): FileWalker.loop_jump,
    kind("decorated_definition"): FileWalker.decorated_definition,
    kind("delete_statement"): FileWalker.delete_statement,
    kind("exec_statement"): FileWalker.python2_statement,
    kind("for_statement"): FileWalker.for_statement,
    kind("function_definition"): FileWalker.function_definition,
    kind("future_import_statement"): _nothing,
    kind("global_statement"): FileWalker.global_statement,
    kind("if_statement"): FileWalker.if_statement,
    kind("import_from_statement"): FileWalker.import_from_statement,
    kind("import_statement"): FileWalker.import_statement,
    kind("match_statement"): FileWalker.match_statement,
    kind("nonlocal_statement"): FileWalker.nonlocal_statement,
    kind("pass_statement"): _nothing,
    kind("print_statement"): FileWalker.python2_statement,
    kind("raise_statement"): FileWalker.raise_statement,
    kind("return_statement"): FileWalker.return_statement,
    kind("try_statement"): FileWalker.try_statement,
    kind("type_alias_statement"): FileWalker.type_alias_statement,
    kind("while_statement"): FileWalker.while_statement,
    kind("with_statement"): FileWalker.with_statement,
}
