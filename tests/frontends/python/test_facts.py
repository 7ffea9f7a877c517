import pytest

from stresspoint.frontends.python import FRONTEND


def test_units_are_named_and_placed_as_written(parse):
    units = parse("""
        class Outer:
            class Inner:
                @property
                def size(self):
                    def check(): pass
                    return 1
                # after the body

        async def fetch(
            url,
        ): ...
    """).units
    assert [(unit.name, unit.kind, unit.start_line, unit.end_line) for unit in units] == [
        ("<module>", "module", 1, 11),
        ("Outer.Inner.size", "method", 4, 6),
        ("Outer.Inner.size.check", "function", 5, 5),
        ("fetch", "function", 9, 11),
    ]
    assert [list(unit.code_lines) for unit in units] == [[1, 2, 3], [4, 6], [5], [9, 10, 11]]
    assert list(units[0].comment_lines) == [7]


def test_units_in_a_try_statement_come_in_source_order(parse):
    units = parse("try: pass\nexcept A:\n def first(): pass\nelse:\n def second(): pass").units
    assert [unit.name for unit in units] == ["<module>", "first", "second"]


def test_a_line_of_only_a_backslash(function):
    unit = function("def f(a):\n    \\\n  b = a or \\\n \\\n      1\n    return b")
    assert (list(unit.statements), unit.end_line) == ([3, 6], 6)


def test_a_file_without_code_has_no_units(parse):
    facts = parse('"""About\nnothing."""\n# really\n')
    assert (facts.units, facts.outer_comment_lines) == ([], 3)
    assert parse("").units == []


def test_decorators_and_defaults_run_in_the_unit_around(parse):
    module, unit = parse("@route(1)\ndef view(db=connect()): pass").units
    assert [call.name for call in module.calls] == ["route", "connect"]
    assert unit.calls == []


def test_halstead_tokens(function):
    unit = function("""
        def area(self, scale: list[int] = 1.5e-3) -> float:
            "Not an operand."
            global total
            total **= self.side[0] ** scale  # nor this
            return f"{total!r} m" if 'm' "2" != "m2" else None
    """)
    assert unit.operators == {
        **dict.fromkeys([b"(", b",", b"=", b":", b"**=", b".", b"[", b"**", b"return", b"{", b"if", b"!=", b"else"], 1)
    }
    names = {token: count for token, count in unit.operands.items() if not token.startswith(b"$")}
    assert names == {b"area": 1, b"self": 2, b"scale": 2, b"1.5e-3": 1, b"total": 3, b"side": 1, b"0": 1, b"None": 1}
    assert sorted(count for token, count in unit.operands.items() if token.startswith(b"$")) == [1, 2]


def test_soft_keywords_are_operators_only_where_they_are_keywords(function):
    unit = function("def f(match):\n match match:\n  case 1: pass")
    assert (unit.operators[b"match"], unit.operators[b"case"]) == (1, 1)
    assert unit.operands == {b"f": 1, b"match": 2, b"1": 1}


def test_data_structures_count_container_levels(function):
    unit = function("""
        def f(a, b: "dict[str, list[int]] | None", c=(), *d, e: Optional[Pool], **g: list[int]):
            h = [[0] for hidden in a]
            i, (j, k) = a
            m = collections.deque()
            with a as n: pass
    """)
    assert [(each.name, each.levels) for each in unit.parameters] == list(
        zip("abcdeg", (0, 2, 1, 1, 0, 2), strict=True)
    )
    assert [(each.name, each.levels) for each in unit.locals] == list(zip("hijkmn", (2, 0, 0, 0, 1, 0), strict=True))


def test_reads_and_writes(function):
    unit = function("""
        LIMIT = seen = count = shadowed = 0
        def tool(): pass
        class A:
            def other(self): pass
            def method(self, out, kept, shadowed):
                global count
                count += LIMIT + shadowed + len([seen for seen in kept])
                self.total = self.parts.size + tool() + self.other()
                self.cache[kept] = out.field = 1
                self.log.append(self.other)
                kept = None
                yield 1
    """)
    assert unit.reads == {"count": 7, "LIMIT": 7, "self.parts": 8}
    assert unit.writes == {"count": 7, "self.total": 8, "self.cache": 9, "self.log": 10}
    assert (unit.written_parameters, unit.result_line) == ({"out": 9}, 12)


def test_captured_variables_flow_in_and_out(function):
    unit = function("def f(a):\n b = 0\n def g():\n  nonlocal b\n  b = a\n  return None")
    assert (unit.reads, unit.writes, unit.locals, unit.result_line) == ({"a": 5}, {"b": 5}, [], None)


def test_calls_have_arguments_and_uses(function):
    unit = function("async def f(a):\n await g(a, *a, k=1)\n return h(x for x in a)")
    assert [(call.name, call.line, call.arguments, call.result_used) for call in unit.calls] == [
        ("g", 2, 3, False),
        ("h", 3, 1, True),
    ]


def test_io_follows_aliases_and_not_namesakes(workspace):
    source = """
        import os.path as paths, subprocess
        from os import remove as delete
        def real(stream): delete("a"), paths.exists("a"), subprocess.run([]), print(), stream.write("")
        class Buffer:
            def write(self, input): input(), self.write(""), paths.join("a"), [].remove(1)
    """
    metrics = workspace.metrics({"a.py": source})
    assert (metrics["a.py::real"]["io"], metrics["a.py::Buffer.write"]["io"]) == (5, 0)


def test_imports_and_directives(parse):
    facts = parse('import a.b as c\nfrom ..d import e, f  # stresspoint: ok\ng = "# stresspoint: text"')
    assert facts.includes == [("a.b", 1), ("..d:e", 2), ("..d:f", 2)]
    assert [(text.lstrip("# "), line) for text, line in facts.directives] == [("stresspoint: ok", 2)]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("def f(a): return f(a)", "def renamed(a): return renamed(a)"),
        ("def f(a): return 'it\\'s', U'x'", 'def f(\n    a,\n):\n    """Doc."""\n    return ("it\'s", "x")  # why'),
        ("def f(a):\n if(a and\n  a.b): g(a,[1,2]);h()", "def f(a):\n if a and a.b:\n  g(\n a,\n [1, 2,],\n)\n  h()"),
        ("def f(a): return ('x '\n f'{a+1}' '.')", 'def f(a): return f"x {a + 1}."'),
        ("def f(): return 0XAB, 1E+5, 1., .5, 2J", "def f(): return 0xab, 1e5, 1.0, 0.5, 2j"),
        ("def f(a):\n with a as b, \\\n  a as c: pass", "def f(a):\n with (\n a as b,\n a as c,\n):\n  pass"),
    ],
)
def test_digest_survives_renaming_and_formatting(function, before, after):
    assert function(before).digest == function(after).digest


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("return (a + b) * c", "return a + b * c"),
        ("return a - (b - c)", "return a - b - c"),
        ("return (a or b) and c", "return a or b and c"),
        ("if a:\n  b()\n  c()", "if a:\n  b()\n c()"),
        ("return a(b(c), 1)", "return a(b(c, 1))"),
        ("return 'a'", "return 'A'"),
        ("return a", "return A"),
        ("return 1", "return 1.0"),
    ],
)
def test_digest_tells_different_code_apart(function, before, after):
    assert function(f"def f():\n {before}").digest != function(f"def f():\n {after}").digest


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (b"# -*- coding: latin-1 -*-\n", "latin-1"),
        (b"#!/usr/bin/python\r\n# vim: set fileencoding=koi8-r :\r\n", "koi8-r"),
        (b"# coding: utf-8-unix\n", "utf-8"),
        (b"x = 1\n# coding: latin-1\n", None),
        (b"\n\n# coding: latin-1\n", None),
        (b"x = '# coding: latin-1'\n", None),
    ],
)
def test_coding_lines(content, encoding):
    assert FRONTEND.declared_encoding(content) == encoding
