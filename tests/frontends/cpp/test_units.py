import pytest

from stresspoint.frontends.cpp import FRONTEND
from tests.frontends.cpp.reading import names, parse


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("struct A { explicit operator bool() const { return true; } };", ["A::operator bool"]),
        ("A::operator const char *() const { return s; }", ["A::operator const char*"]),
        ("void *A::operator new[](size_t n) { return 0; }", ["A::operator new[]"]),
        ("bool operator<(A a, A b) { return 1; } A operator>>(A a, int) { return a; }", ["operator<", "operator>>"]),
        (
            "struct A { auto operator<=>(const A &) const { return 0; } A *operator->() { return 0; } };",
            ["A::operator<=>", "A::operator->"],
        ),
        (
            "struct A { A &operator=(A &&) noexcept { return *this; } int operator[](int) { return 0; } };",
            ["A::operator=", "A::operator[]"],
        ),
        ('long double operator""_km(long double x) { return x; }', ['operator""_km']),
        ("template <class T> A<T>::~A() {}", ["A::~A"]),
        ("struct A { A() = default; virtual void f() = 0; void g() = delete; };", []),
        ("namespace a { inline namespace v1 { namespace { void f() {} } } }", ["a::v1::f"]),
        ("namespace std _VISIBILITY(default) { void f() {} }", ["std::f"]),
        ("class [[nodiscard]] alignas(8) API(x) A final : B<1>, C { void f() {} };", ["A::f"]),
        ("struct A::B { void f() {} };", ["A::B::f"]),
        ("typedef struct { int f() { return 1; } } A;", ["A::f"]),
        ("struct stat *find(struct node *n) { return 0; }", ["find"]),
        ("void f(Options o = {}, int n = int{1}) {}", ["f"]),
        ("enum class E : int { a, b }; int t[] = {1}; A a{1}, b{2}; void f() {}", ["f"]),
        ("template <int N, bool B = N < 3>\nvoid f() {}", ["f"]),
        ("enum Sign UNDERLYING(unsigned char) { minus }; enum Sign sign(int a) { return minus; }", ["sign"]),
        ("int (max)(int a, int b) { return a; }", ["max"]),
        ("std::function<void(int)> make() { return {}; }", ["make"]),
        ("decltype(auto) f() throw() {}", ["f"]),
        ("export module m; export namespace a { export void f() {} }", ["a::f"]),
        ("struct A { ~A() UNLOCKS() {} void F() LOCKS(m) {} };", ["A::~A", "A::F"]),
        ("void f() { struct L : B { L() : B([](int) {}, 1) {} }; }", ["f", "f::L::L"]),
        ("#if A\nclass X : B {\n#else\nclass X : C {\n#endif\nvoid f() {}\n};", ["X::f"]),
    ],
)
def test_units_are_named_as_cpp_writes_them(code, expected):
    assert names(code) == expected


def test_only_what_c_can_call_has_a_link_name():
    code = """
        extern "C" { void a() {} static void b() {} }
        namespace n { extern "C" void c() {} void d() {} }
        extern "C" void e();
        void e() {}
        void f() {}
    """
    assert [unit.link_name for unit in parse(code).units] == ["a", "", "c", "", "e", ""]


def test_types_are_neither_operators_nor_operands():
    (unit,) = parse("void f(const Row &row) { auto *n = new Node(row); delete n; }").units
    assert dict(unit.operands) == {b"f": 1, b"row": 2, b"n": 2}
    assert set(unit.operators) == {b"(", b"{", b";", b"&", b"*", b"=", b"new", b"delete"}


@pytest.mark.parametrize("stray", ["", "STRAY_MACRO\n"])
@pytest.mark.parametrize(
    ("code", "decisions", "calls"),
    [
        ("keep(new Node(size()), a and not b);", 1, 3),
        ("check(a < b, static_cast<T>(a), static_cast<T>(b));", 0, 1),
        ('Point p = {1, 2}; show("x"_a = 1, L"y"_a = 2);', 0, 1),
        ('VERIFIES(100.1.1, "a requirement");', 0, 1),
        ("LIB_TRY { run(); } LIB_CATCH(place) stop();", 1, 2),
        ("LIB_WARNING(suppress : 6102) run();", 0, 2),
        ("ready && fire();", 1, 1),
        ("std::map<int, int> m{{1, first()}};", 0, 2),
        ("auto [a, b] = both(); for (auto &[k, v] : m) use(k);", 1, 2),
        ("Options o{.a = 1}; return {o, size()};", 0, 2),
        ("try { run(); } catch (const std::exception &e) { e.what(); } catch (...) {}", 2, 2),
        ("switch (a) { case A::B: run(); break; }", 1, 1),
        ("auto pick = [this]<class T>(T x) { return x ? 1 : 2; };", 1, 0),
        ("Base::operator()(1); p->~T(); (std::min)(a, b); ::new (p) T(1); delete p;", 0, 4),
        ("if consteval { run(); } else { walk(); }", 1, 2),
    ],
)
def test_a_body_reads_the_same_with_and_without_repair(stray, code, decisions, calls):
    (unit,) = parse(f"void f() {{\n{stray}go();\n{code}\n}}").units
    assert (unit.damaged, len(unit.graph.decisions), len(unit.calls) - 1) == (False, decisions, calls)


def test_the_digest_ignores_a_rename_and_layout_but_not_an_initializer():
    first, renamed, changed = parse(
        "A::A(int n) : n_(n) { go(); }\nB::B(int n)\n: n_(n)\n{\ngo();\n}\nA::A(int n) : n_(0) { go(); }"
    ).units
    assert first.digest == renamed.digest != changed.digest


@pytest.mark.parametrize(
    "code",
    [
        "namespace a {\n}",
        "class API A : public B {\n};",
        "template <typename T>\nT f(T a);",
        "inline int A::f() { return 1; }",
        "struct A {\n  int size() const { return 1; }\n};",
        "#include <vector>\nint f();",
        "int f(const std::string &name);",
    ],
)
def test_a_cpp_header_is_claimed(code):
    assert FRONTEND.claims(code)


@pytest.mark.parametrize(
    "code",
    [
        '#ifdef __cplusplus\n#include <cstdio>\nextern "C" {\nclass A;\n#endif\nint f(void);',
        "#if defined(__cplusplus) && __cplusplus >= 201103L\ntemplate <class T> T f(T);\n#endif",
        "/*\nclass A {\nusing namespace std;\n*/\n// see std::vector",
        'const char *text = "std::vector";',
        "struct device {\n struct class *class;\n int private:1;\n char *namespace;\n};",
        'static inline void f(void) { asm volatile(""::"r"(1)); }',
        "#define CAST(x) std::move(x)\n[[gnu::cold]] void f(void);",
    ],
)
def test_a_c_header_is_left_to_c(code):
    assert not FRONTEND.claims(code)
