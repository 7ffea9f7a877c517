"""Resolves a file's names as far as the file alone allows, by Python's rules of scope."""

import builtins
from collections.abc import Callable, Iterable

from stresspoint.frontends.python.drafts import NO_VALUE, Binding, CallSite, ClassDraft, Namespace, UnitDraft
from stresspoint.frontends.python.symbols import CALL, RECEIVER, SUPER, VARIABLE, ClassSymbols, Symbols
from stresspoint.model.facts import Call

# Bounds on following one variable to another, and on how long a reference may grow on the way.
_MOST_ALIASES = 30
_LONGEST_REFERENCE = 300
_MOST_QUALIFIERS = 8
_BUILT_IN = frozenset(dir(builtins)) - {"_", "copyright", "credits", "exit", "help", "license", "quit"}


class Names:
    def __init__(self, module: Namespace, classes: list[ClassDraft], star_imports: list[str]) -> None:
        self._module = module
        self._classes = classes
        self._star_imports = star_imports
        self._aliases = 0
        self._members: list[dict[str, str]] = [self._members_of(draft) for draft in classes]

    def _find(self, namespace: Namespace, name: str) -> tuple[Namespace, Binding | None]:
        """A class's names are not seen from inside its functions."""
        binding = namespace.bindings.get(name)
        while binding is None:
            outer = namespace.borrowed.get(name, namespace.parent) if namespace.borrowed else namespace.parent
            while outer is not None and outer.kind == "class":
                outer = outer.parent
            if outer is None:
                break
            namespace = outer
            binding = namespace.bindings.get(name)
        return namespace, binding

    def reference(self, namespace: Namespace, chain: str) -> str:
        head, dot, steps = chain.partition(".")
        binding = self._find(namespace, head)[1]
        if binding is None:
            return self._unbound(namespace, head, chain)
        settled = binding.settled
        return _extended(self._settle(binding) if settled is None else settled, dot + steps)

    def _unbound(self, namespace: Namespace, head: str, chain: str) -> str:
        if namespace.class_index >= 0:
            if chain.startswith(f"super.{CALL}."):
                return f"#{namespace.class_index}.{SUPER}{chain.removeprefix(f'super.{CALL}')}"
            if head == RECEIVER:
                return f"#{namespace.class_index}.{CALL}{chain[1:]}"
        return f"*.{chain}" if self._star_imports and head and head not in _BUILT_IN else ""

    def _settle(self, binding: Binding) -> str:
        """A definition outranks an annotation, and that outranks assignments, which count only if they all agree."""
        if binding.settled is not None:
            return binding.settled
        binding.settled = settled = ""
        if binding.receiver:
            settled = binding.receiver
        elif binding.definitions:
            settled = "|".join(binding.definitions)
            if binding.is_property:
                settled = _extended(settled, f".{CALL}")
        elif self._aliases < _MOST_ALIASES:
            self._aliases += 1
            settled = self.reference(*binding.annotation) if binding.annotation else ""
            if not settled and not binding.is_parameter:
                settled = self._agreed(binding.values)
            self._aliases -= 1
        binding.settled = settled
        return settled

    def _agreed(self, values: Iterable[tuple[Namespace, str]]) -> str:
        agreed = ""
        for namespace, chain in values:
            if chain == NO_VALUE:
                continue
            reference = chain and self.reference(namespace, chain)
            if not reference or (agreed and reference != agreed):
                return ""
            agreed = reference
        return agreed

    def _published(self, binding: Binding) -> str:
        settled = self._settle(binding)
        return settled if binding.definitions and not binding.is_property else VARIABLE + settled

    def _members_of(self, draft: ClassDraft) -> dict[str, str]:
        bindings = draft.namespace.bindings
        for name, binding in bindings.items():
            if not binding.definitions and any(chain == name for _, chain in binding.values):
                # `open = open` in a class body means the one outside.
                outer = draft.namespace.parent or self._module
                binding.values = [
                    (outer if chain == name else written_in, chain) for written_in, chain in binding.values
                ]
        merged = draft.attributes | bindings
        for name in draft.attributes.keys() & bindings.keys():
            declared, assigned = bindings[name], draft.attributes[name]
            if not declared.definitions:
                annotation = declared.annotation or assigned.annotation
                merged[name] = Binding(0, values=declared.values + assigned.values, annotation=annotation)
        return {name: self._published(binding) for name, binding in merged.items()}

    def symbols(self, exported: list[str] | None) -> Symbols:
        """All but the units' results."""
        classes = []
        for draft, members in zip(self._classes, self._members, strict=True):
            outer = draft.namespace.parent or self._module
            classes.append(ClassSymbols([self.reference(outer, base) for base in draft.bases], members))
        names = {name: self._published(binding) for name, binding in self._module.bindings.items()}
        return Symbols(names, self._star_imports, exported, classes)

    def result(self, unit: UnitDraft) -> str:
        if not unit.returned and not unit.promised:
            return ""
        namespace = unit.namespaces[0]
        returned = self._agreed([(namespace, chain) for chain in unit.returned])
        if unit.promised == RECEIVER or (
            unit.kind == "method"
            and returned == f"#{namespace.class_index}.{CALL}"
            and unit.returned[0] in ("self", f"cls.{CALL}")
        ):
            return RECEIVER
        return (unit.promised and self.reference(namespace.parent or namespace, unit.promised)) or returned

    def calls(self, unit: UnitDraft, line_at: Callable[[int], int]) -> list[Call]:
        return [
            Call(*self._callee(site), line_at(site.position), site.arguments, site.result_used) for site in unit.calls
        ]

    def _callee(self, site: CallSite) -> tuple[str, str]:
        """Its name for the I/O list, and its reference."""
        chain = site.chain
        head, dot, steps = chain.partition(".")
        binding = self._find(site.namespace, head)[1]
        if binding is None:
            target = self._unbound(site.namespace, head, chain)
            if not dot:
                return chain, target
        else:
            settled = binding.settled
            target = _extended(self._settle(binding) if settled is None else settled, dot + steps)
        if not target:
            return "." + chain.rpartition(".")[2], ""
        if target[0] == "#":
            target = self._own_member(target)
        elif ":" in target and "(" not in target and "[" not in target and "<" not in target:
            return target.partition("|")[0].replace(":", "").removeprefix("builtins.").lstrip("."), target
        return "." + chain.rpartition(".")[2] if dot else chain, target

    def _own_member(self, target: str) -> str:
        """Answers now what the class's own body decides, which spares the linker most questions."""
        owner, _, rest = target.partition(f".{CALL}.")
        if not rest or not owner[1:].isdigit():
            return target
        name, dot, _ = rest.partition(".")
        member = self._members[int(owner[1:])].get(name)
        if member == VARIABLE:
            return ""
        return member if member and member[0] == "@" and not dot else target

    def reads(self, unit: UnitDraft) -> dict[str, int]:
        """The first position of each outside variable that is read."""
        reads: dict[str, int] = {}
        own = unit.namespaces[0]
        for namespace in unit.namespaces:
            for dotted, position in namespace.reads.items():
                if namespace is own and dotted in own.bindings:
                    continue
                for name in self._outside_variables(namespace, dotted, own):
                    if position < reads.setdefault(name, position):
                        reads[name] = position
        return reads

    def writes(self, unit: UnitDraft) -> tuple[dict[str, int], dict[str, int]]:
        """The first position of each outside variable that is written, and of each parameter written through."""
        writes: dict[str, int] = {}
        parameters: dict[str, int] = {}
        own = unit.namespaces[0]
        for namespace in unit.namespaces:
            for dotted, position in namespace.writes.items():
                head = dotted.partition(".")[0]
                owner, binding = self._find(namespace, head)
                if owner is own and binding and binding.is_parameter and not (binding.receiver and head != dotted):
                    parameters.setdefault(head, position)
                for name in self._outside_variables(namespace, dotted, own):
                    writes.setdefault(name, position)
        return writes, parameters

    def _outside_variables(self, namespace: Namespace, dotted: str, own: Namespace) -> Iterable[str]:
        """Where the variable in `a.b.c` ends may depend on other files; then each candidate is given."""
        head, _, steps = dotted.partition(".")
        owner, binding = self._find(namespace, head)
        if binding is None:
            return _candidates(f"*:.{head}", steps) if self._star_imports and head not in _BUILT_IN else ()
        if binding.receiver:
            return self._attribute(binding.receiver.partition(".")[0], head, steps)
        if not binding.definitions:
            return () if owner is own or owner.kind in ("class", "inline") else (head,)
        definition = binding.definitions[0]
        if definition[0] == "#":
            name = steps.partition(".")[0]
            return self._attribute(definition, head, steps) if name in self._members[int(definition[1:])] else ()
        return () if definition[0] == "@" else _candidates(definition, steps)

    def _attribute(self, class_reference: str, head: str, steps: str) -> tuple[str, ...]:
        name = steps.partition(".")[0]
        if not name or name == "__class__":
            return ()
        is_data = self._members[int(class_reference[1:])].get(name, VARIABLE)[0] == VARIABLE
        return (f"{head}.{name}",) if is_data else ()


def _extended(reference: str, steps: str) -> str:
    if not reference or len(reference) > _LONGEST_REFERENCE:
        return ""
    return reference.replace("|", steps + "|") + steps


def _candidates(imported: str, steps: str) -> list[str]:
    """`conf:.settings` and `DEBUG` give `conf:settings` and `conf:settings.DEBUG`."""
    name = imported.replace(":.", ":")
    candidates = [] if name[-1] == ":" else [name]
    if steps:
        for step in steps.split(".", _MOST_QUALIFIERS)[:_MOST_QUALIFIERS]:
            name = name + step if name[-1] == ":" else f"{name}.{step}"
            candidates.append(name)
    return candidates
