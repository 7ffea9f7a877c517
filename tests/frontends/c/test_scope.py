import subprocess
import sys

from msgspec.structs import replace

from stresspoint.frontends.c.scope import CScope
from stresspoint.metrics.measuring import measure_file
from tests.frontends.c.reading import parse


def measured(sources):
    return {path: measure_file(parse(text, path), "c", 0) for path, text in sources.items()}


def edges(sources):
    files = measured(sources)
    scope = CScope(files)
    return {
        f"{unit.name} -> {other}::{files[other].units[index].name}"
        for path, file in files.items()
        for unit in file.units
        for call in unit.calls
        for other, index in scope.callees(path, call.target)
    }


def test_a_weak_definition_yields():
    sources = {"a.c": "void f(void) { g(); }", "b.c": "__attribute__((weak)) void g(void) {}", "c.c": "void g(void) {}"}
    assert edges(sources) == {"f -> c.c::g"}


def test_the_file_whose_header_is_included_wins():
    sources = {
        "app/a.c": '#include "fast.h"\nvoid f(void) { g(); }',
        "app/slow.c": "void g(void) {}",
        "lib/fast.c": "void g(void) {}",
        "lib/fast.h": "void g(void);",
    }
    assert edges(sources) == {"f -> lib/fast.c::g"}


def test_a_call_means_the_definition_in_its_own_arm():
    text = "#if A\nvoid g(void) {}\n#else\nvoid g(void) {}\nvoid in(void) { g(); }\n#endif\nvoid out(void) { g(); }"
    assert edges({"a.c": text}) == {"in -> a.c::g#2", "out -> a.c::g"}


def test_macros_that_name_each_other_end():
    text = "#define A(x) B(x)\n#define B(x) A(x) + g(x) + x->h()\n"
    text += "void g(int x) {}\nvoid h(void) {}\nvoid f(void) { A(1); }"
    assert edges({"a.c": text}) == {"f -> a.c::g"}


def test_a_macro_for_static_hides_a_function():
    assert not edges({"a.c": "#define local static\nlocal void g(void) {}", "b.c": "void f(void) { g(); }"})


def test_another_language_is_reached_by_link_name_alone():
    files = measured({"a.c": "void f(void) { start(); }", "b.adb": "void start(void) {}"})
    unit = replace(files["b.adb"].units[0], name="Engine.Start")
    files["b.adb"] = replace(files["b.adb"], language="ada", units=[unit], symbols=b"not ours")
    scope = CScope(files)
    assert list(scope.callees("a.c", "start")) == [("b.adb", 0)]
    assert not scope.callees("a.c", "Engine.Start")


def test_only_variables_are_data():
    header = """
        extern int plain, *pointer, table[SIZE];
        API void (*hook)(int);
        struct point { int member; } origin = { 0 };
        EXPORT count_t counter ALIGNED(8);
        typedef int number;
        enum { CONSTANT };
        int prototype(int parameter);
        struct forward;
    """
    scope = CScope(measured({"a.h": header, "a.c": "static int hidden;", "b.c": ""}))
    data = ["plain", "pointer", "table", "hook", "origin", "counter"]
    others = ["SIZE", "member", "point", "count_t", "number", "CONSTANT", "prototype", "parameter", "forward", "hidden"]
    assert [name for name in data + others if scope.is_variable("b.c", name)] == data
    assert scope.is_variable("a.c", "hidden")


def test_an_include_is_the_file_beside_or_the_nearest():
    scope = CScope(measured(dict.fromkeys(["x/a.c", "x/inc/log.h", "y/log.h", "y/b.c", "z/c.c", "y/time.h"], "")))
    assert scope.included_path("y/b.c", "log.h") == "y/log.h"
    assert scope.included_path("x/a.c", "log.h") == "x/inc/log.h"
    assert scope.included_path("x/a.c", "../y/log.h") == "y/log.h"
    assert scope.included_path("z/c.c", "log.h") is None
    assert scope.included_path("z/c.c", "time.h") is None


def test_linking_imports_no_parser():
    code = "import sys, stresspoint.frontends.c.scope; sys.exit('tree_sitter' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
