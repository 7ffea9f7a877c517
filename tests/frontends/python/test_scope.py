"""Each case is a project in one string. `# -> a b` lists all the units that the calls on its line reach."""

import re
import textwrap

import pytest

from stresspoint.frontends import SourceFile
from stresspoint.frontends.python import FRONTEND
from stresspoint.metrics.measuring import measure_file

CASES = {
    "imports": """
        == pkg/__init__.py
        from .tools import tool
        from .tool2 import tool2
        == pkg/tools.py
        def tool(): pass
        == pkg/tool2.py
        def tool2(): pass
        == pkg/sub/__init__.py
        == pkg/sub/user.py
        import pkg.tools, pkg.tools as alias
        from .. import tools, tool as again, tool2
        from ....outside import tool as lost
        pkg.tools.tool()  # -> tool
        alias.tool()  # -> tool
        tools.tool()  # -> tool
        again()  # -> tool
        tool2()  # -> tool2
        lost(), tool()
        def local():
            from pkg.tools import tool
            tool()  # -> tool
    """,
    "star imports": """
        == listed.py
        __all__ = ["shown"]
        __all__ += ["_added"]
        def shown(): pass
        def _added(): pass
        def hidden(): pass
        == plain.py
        from listed import *
        from user import *
        def public(): pass
        def _private(): pass
        == user.py
        from plain import *
        from listed import *
        shown(), public(), _added()  # -> shown public _added
        hidden(), _private(), missing()
    """,
    "layouts": """
        == one/src/space/first.py
        def first(): pass
        == two/src/space/second.py
        def second(): pass
        == tools/json.py
        def dumps(): pass
        == tools/sibling.py
        def near(): pass
        == tools/run.py
        import sibling, json
        sibling.near(), json.dumps()  # -> near dumps
        == tests/test_it.py
        import json, sibling
        from space.first import first
        from space.second import second
        first(), second()  # -> first second
        json.dumps(), sibling.near()
    """,
    "the root is a package": """
        == __init__.py
        == db.py
        def connect(): pass
        == app.py
        from product.db import connect
        connect()  # -> connect
    """,
    "shadowing": """
        == a.py
        def f(): pass
        def parameter(f): f()
        def assigned():
            f()
            f = None
        def looped(a): [f() for f in a], lambda f: f()
        def after(a): [f for f in a], f()  # -> f
        def nested():
            def f(): pass
            def g(): f()  # -> nested.f
        class A:
            def f(self): f()  # -> f
            def g(self): g()
    """,
    "inheritance": """
        == base.py
        class Root:
            def __init__(self): pass
            def run(self): pass
            @classmethod
            def make(cls): return cls()  # -> Root.__init__
        class Left(Root): pass
        class Right(Root):
            def run(self): pass
        == a.py
        import base
        from base import Left
        class Both(base.Left, base.Right[int]):
            def own(this): this.run()  # -> Right.run
            def run2(self): super().run()  # -> Right.run
            def __call__(self): self.__class__()  # -> Root.__init__
            @staticmethod
            def plain(self): self.own()
        class Left(Left):
            def run(self): super().run()  # -> Root.run
        Both.make().own()  # -> Root.make Both.own
        Both()()  # -> Root.__init__ Both.__call__
    """,
    "receivers": """
        == db.py
        class Pool:
            def get(self): pass
            def __enter__(self): return self
        class Other:
            def get(self): pass
        shared = Pool()
        def make() -> "Pool | None": pass
        == a.py
        from db import Other, Pool, make, shared
        class User:
            declared: Pool
            def __init__(self, given: Optional["Pool"], unknown):
                self.given, self.lost = given, unknown
                self.kept = given
                self.late = None
            def start(self): self.late = Pool()
            @property
            def viewed(self) -> Other: pass
            def use(self, pools: list[Pool], named: dict[str, Other]):
                self.kept.get()  # -> Pool.get
                self.late.get()  # -> Pool.get
                self.declared.get()  # -> Pool.get
                self.viewed.get()  # -> Other.get
                self.lost.get(), pools.get(), named.get(1)
                for pool in pools: pool.get()  # -> Pool.get
                for key in named: key.get()
                named[1].get()  # -> Other.get
                shared.get()  # -> Pool.get
                make().get()  # -> make Pool.get
                with Pool() as entered: entered.get()  # -> Pool.get
                either = Pool()
                either = Other()
                either.get()
    """,
    "repeated names": """
        == a.py
        @overload
        def f(a: int): ...
        @overload
        def f(a: str): ...
        def f(a): pass
        f(1)  # -> f#3
        class B:
            def m(self): pass
        class A:
            @property
            def p(self) -> B: pass
            @p.setter
            def p(self, value): self.p.m()  # -> B.m
        if windows:
            def g(): pass
        else:
            def g(): pass
        g()  # -> g g#2
        try:
            from _speedups import h
        except ImportError:
            def h(): pass
        h()  # -> h
    """,
    "circles": """
        == a.py
        from b import x, B
        class A(B): pass
        y = z
        z = y
        def again(): return again()  # -> again
        x(), y(), A().m()
        == b.py
        from a import x, A
        class B(A): pass
    """,
}


def link(project):
    pieces = re.split(r"(?m)^== (\S+)\n", textwrap.dedent(project))[1:]
    texts = dict(zip(pieces[::2], pieces[1::2], strict=True))
    facts = {path: FRONTEND.parse(SourceFile(path, text)) for path, text in texts.items()}
    files = {path: measure_file(each, "python", 1) for path, each in facts.items()}
    return texts, facts, files, FRONTEND.scope(files, None)


@pytest.mark.parametrize("case", CASES)
def test_calls_reach_what_is_stated_and_nothing_else(case):
    texts, facts, files, scope = link(CASES[case])
    wanted = {
        (path, number, name)
        for path, text in texts.items()
        for number, line in enumerate(text.splitlines(), 1)
        for name in line.partition("# ->")[2].split()
    }
    found = {
        (path, call.line, files[callee_path].units[index].name)
        for path in texts
        for unit in facts[path].units
        for call in unit.calls
        for callee_path, index in scope.callees(path, call.target)
    }
    assert found == wanted


def test_only_variables_are_data_and_each_counts_once():
    _, facts, _, scope = link("""
        == conf/__init__.py
        from .values import settings
        == conf/values.py
        settings = object()
        LIMIT = 3
        def tool(): pass
        class Kind:
            count = 0
        == a.py
        import os
        from conf import settings, values
        def f(): return settings.A, settings.B, values.LIMIT.real, values.tool, values.Kind, values.Kind.count, os.sep
    """)
    assert [name for name in facts["a.py"].units[1].reads if scope.is_variable("a.py", name)] == [
        "conf:settings",
        "conf:values.LIMIT",
        "conf:values.Kind.count",
    ]


def test_an_import_includes_the_submodule_or_else_the_package():
    _, facts, _, scope = link("== p/__init__.py\nx = 1\n== p/m.py\n== a.py\nfrom p import m, x\nimport os\n")
    assert [scope.included_path("a.py", name) for name, _ in facts["a.py"].includes] == [
        "p/m.py",
        "p/__init__.py",
        None,
    ]
