import pytest

from stresspoint.frontends.cpp.scope import CppScope
from stresspoint.metrics.measuring import measure_file
from tests.frontends.cpp.reading import parse

LIBRARY = """
namespace lib {
struct Part { Part(int) {} void run() {} void operator()() {} static Part *make() { return 0; } };
struct Other { void run() {} };
struct Handle { Part *operator->() { return 0; } };
using Parts = std::vector<std::unique_ptr<Part>>;
void start() {}
inline namespace v2 { void stop() {} }
}
void start() {}
#define LAUNCH() lib::start()
"""


def callees(files, caller="f"):
    measured = {path: measure_file(parse(text, path), "cpp", 0) for path, text in files.items()}
    scope = CppScope(measured)
    path, unit = next(
        (path, unit) for path, file in measured.items() for unit in file.units if unit.name.endswith(caller)
    )
    found = [key for call in unit.calls if call.target for key in scope.callees(path, call.target)]
    return sorted(measured[other].units[index].name for other, index in found)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("void f() { start(); }", ["start"]),
        ("namespace lib { void f() { start(); } }", ["lib::start"]),
        ("namespace lib { void f() { ::start(); } }", ["start"]),
        ("namespace l = lib; void f() { l::stop(); }", ["lib::v2::stop"]),
        ("void f() { using lib::stop; stop(); }", ["lib::v2::stop"]),
        ("void f() { stop(); std::start(); }", []),
        ("void f(void (*start)()) { start(); }", []),
        ("void f() { LAUNCH(); }", ["lib::start"]),
        ("void f(lib::Parts &all) { all[0]->run(); }", ["lib::Part::run"]),
        ("void f(std::map<int, lib::Other> &all) { all.find(1)->second.run(); }", ["lib::Other::run"]),
        ("void f(lib::Handle handle) { handle->run(); }", ["lib::Part::run"]),
        ("void f(lib::Part part) { part(); }", ["lib::Part::operator()"]),
        ("void f(void *p) { static_cast<lib::Other *>(p)->run(); }", ["lib::Other::run"]),
        ("void f() { auto p = lib::Part::make(); p->run(); }", ["lib::Part::make", "lib::Part::run"]),
        ("void f() { auto p = std::make_unique<lib::Part>(1); p->run(); }", ["lib::Part::Part", "lib::Part::run"]),
        ("void f(lib::Other x) { { lib::Part &x = get(); } x.run(); }", ["lib::Other::run"]),
        ("void f() { each([](lib::Other &o) { o.run(); }); }", ["lib::Other::run"]),
        ("void f() { STRAY\n each([](lib::Other &o) { o.run(); }); }", ["lib::Other::run"]),
        (
            "struct D : lib::Part { void run() {} void f() { this->run(); Part::run(); } };",
            ["D::run", "lib::Part::run"],
        ),
        ("struct D : lib::Part { void run(int) {} void f() { run(); } };", []),
        ("struct D : lib::Other { virtual void run() = 0; void f() { run(); } };", []),
        ("struct T : lib::Other {}; TEST_F(T, f) { run(); }", ["lib::Other::run"]),
        ("struct A : B {}; struct B : A {}; using C = D; using D = C; void f(A a, C c) { a.run(); c.run(); }", []),
    ],
)
def test_calls_are_resolved_by_scope(code, expected):
    assert (
        callees({"a.cpp": f'#include "lib.h"\n{code}', "lib.h": LIBRARY}, "f)" if "TEST" in code else "f") == expected
    )


def test_a_class_in_another_source_file_is_not_seen():
    assert callees({"a.cpp": "void f(Job &job) { job.run(); }", "b.cpp": "struct Job { void run() {} };"}) == []


def test_a_definition_may_spell_its_types_differently():
    files = {
        "a.cpp": '#include "job.h"\nvoid f(Job &job) { job.run(1); }',
        "job.h": "struct Job { void run(size_t count); void run(); };",
        "job.cpp": '#include "job.h"\nvoid Job::run() {}\nvoid Job::run(unsigned long) {}',
    }
    assert callees(files) == ["Job::run#2"]
