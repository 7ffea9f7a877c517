import pytest

from tests.frontends.ada.reading import callees

NOTHING = "is begin null; end;"


def package(name, *headings):
    """A specification and a body, in which the nth subprogram stands on line n + 1."""
    stem = name.lower().replace(".", "-")
    declarations = "".join(f"{heading};\n" for heading in headings)
    bodies = "".join(f"{heading} {NOTHING}\n" for heading in headings)
    return {
        f"{stem}.ads": f"package {name} is\n{declarations}end;",
        f"{stem}.adb": f"package body {name} is\n{bodies}end;",
    }


def main(context, statements, declarations=""):
    return {"main.adb": f"{context} procedure Main is {declarations} begin {statements} end;"}


@pytest.mark.parametrize(
    ("context", "statements", "expected"),
    [
        ("with A;", "Go;", []),
        ("", "A.Go;", []),
        ("with A; use A;", "GO;", ["a.adb:2"]),
        ("with A, B; use A;", "b.go; Go;", ["b.adb:2", "a.adb:2"]),
        ("with A.C; use A;", "C.Go; Standard.A.Go;", ["a-c.adb:2", "a.adb:2"]),
    ],
)
def test_with_and_use(context, statements, expected):
    packages = package("A", "procedure Go") | package("B", "procedure Go") | package("A.C", "procedure Go")
    assert callees(packages | main(context, statements), "Main") == expected


@pytest.mark.parametrize(
    ("call", "line"),
    [("Put;", 2), ("Put (1);", 3), ('Put ("a");', 4), ("Put (Text => X);", 4), ("Put (X, X);", 3), ("Put (X);", None)],
)
def test_overloads(call, line):
    files = package(
        "A", "procedure Put", "procedure Put (N : Integer; W : Integer := 0)", "procedure Put (Text : String)"
    )
    assert callees(files | main("with A; use A;", call), "Main") == ([f"a.adb:{line}"] if line else [])


def test_an_inner_declaration_hides_from_where_it_stands():
    text = f"""with A; use A; package body P is
       procedure Early is begin Go; end;
       procedure Go {NOTHING}
       procedure Late is begin Go; end;
       procedure Hidden (Go : access procedure) is begin Go.all; end;
    end;"""
    files = package("A", "procedure Go") | {"p.adb": text}
    assert [callees(files, f"P.{name}") for name in ("Early", "Late", "Hidden")] == [["a.adb:2"], ["p.adb:3"], []]


def test_renamings_and_instances():
    files = package("G", "procedure Go")
    files["g.ads"] = "generic " + files["g.ads"]
    declarations = "package I is new G; package R renames I; procedure Run renames R.Go;"
    assert callees(files | main("with G;", "I.Go; Run;", declarations), "Main") == ["g.adb:2"] * 2


def test_a_library_s_operation_is_not_taken_for_the_project_s():
    files = package("A", "type T is null record; procedure Append (X : T; S : String)")
    context = "with A, Ada.Strings.Unbounded; use A, Ada.Strings.Unbounded;"
    statements = 'Append (U, "a"); Append (Unknown, "a"); Append (X, "a");'
    files["a.adb"] = files["a.adb"].replace("type T is null record;", "")
    assert callees(files | main(context, statements, "U : Unbounded_String; X : T;"), "Main") == ["a.adb:2"]


def test_of_two_bodies_the_nearer_is_taken_and_of_two_as_near_neither():
    files = package("A", "procedure Go")
    body = files.pop("a.adb")
    files |= {"unix/a.adb": body, "windows/a.adb": body}
    caller = main("with A;", "A.Go;")["main.adb"]
    assert callees(files | {"unix/main.adb": caller}, "Main") == ["unix/a.adb:2"]
    assert callees(files | {"main.adb": caller}, "Main") == []


def test_circular_declarations_end():
    files = {
        "a.ads": "with B; package A renames B;",
        "b.ads": "with A; package B renames A;",
        "c.ads": "with D; package C is subtype T is D.T; procedure Go (X : T) renames D.Go; end;",
        "d.ads": "with C; package D is type T is new C.T; procedure Go (X : T) renames C.Go; end;",
    }
    assert callees(files | main("with A, C; use A;", "A.Go; C.Go (X); X.Go;", "X : C.T;"), "Main") == []
