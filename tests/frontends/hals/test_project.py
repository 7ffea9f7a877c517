"""Includes, templates and calls between files."""

import subprocess
import sys

import pytest

CHECK = b' REPLACE CHECK(X) BY "IF X THEN RETURN";\n'


def using(*cards, name="P"):
    return "\n".join([f" {name}: PROGRAM;", *cards, " CLOSE;"]).encode()


def edges(workspace, graph, *words):
    outcome = workspace.run("graph", graph, "--format", "json", *words)
    return sorted((edge["from"], edge["to"]) for edge in outcome.json["edges"])


def test_a_member_gives_its_macros_and_is_measured_in_its_own_file(workspace):
    member = CHECK + b" DECLARE G;\n IF G > 0 THEN G = 0;\n HELP: PROCEDURE; CLOSE;\n"
    files = {"appl/p.hal": using("D INCLUDE PARTS", " CHECK(G (1) > 1); CALL HELP;"), "incl80/parts.HAL": member}
    measured = workspace.metrics(files, "--strict")
    assert {unit: (found["cyclomatic"], found["statements"], found["calls"]) for unit, found in measured.items()} == {
        "appl/p.hal::P": (2, 5, 1),
        "incl80/parts.HAL::<module>": (2, 4, 0),
        "incl80/parts.HAL::HELP": (1, 2, 0),
    }
    assert edges(workspace, "calls") == [("appl/p.hal::P", "incl80/parts.HAL::HELP")]
    assert edges(workspace, "includes") == [("appl/p.hal", "incl80/parts.HAL")]


def test_a_member_knows_the_macros_and_names_of_the_files_that_include_it(workspace):
    files = {
        "p.hal": using("D INCLUDE MACROS", " DECLARE G; F: FUNCTION; CLOSE;", "D INCLUDE OUTER"),
        "MACROS.hal": CHECK,
        "OUTER.hal": b' REPLACE N BY "1";\nD INCLUDE INNER\n',
        "INNER.hal": b" CHECK(G (N) > F);\n",
    }
    found = workspace.metrics(files, "--strict")["INNER.hal::<module>"]
    assert [found[key] for key in ("cyclomatic", "calls", "inflows", "fan_out")] == [2, 1, 1, 0]


def test_a_member_may_be_part_of_a_statement(workspace):
    files = {"p.hal": using(" DECLARE T ARRAY(2) INITIAL(", "D INCLUDE VALUES", " );"), "VALUES": b" 1, 2\n"}
    assert workspace.metrics(files, "--strict")["p.hal::P"]["statements"] == 3


def test_a_changed_member_is_not_answered_from_the_cache(workspace):
    files = {"p.hal": using("D INCLUDE M", " CHECK(A);"), "M.hal": CHECK}
    assert workspace.metrics(files)["p.hal::P"]["cyclomatic"] == 2
    assert workspace.metrics({"M.hal": CHECK.replace(b"IF X", b"IF X OR Y")})["p.hal::P"]["cyclomatic"] == 3


@pytest.mark.parametrize("name", ["NAV_DATA_POOL", "NAVDAT", "pool"])
def test_a_compool_template_gives_variables_constants_and_macros(workspace, name):
    pool = b"C NOTE: PROGRAM DATA\n NAV_DATA_POOL:\nC\n COMPOOL;\n" + CHECK + b" DECLARE V, K CONSTANT(2);\n CLOSE;\n"
    user = f"D INCLUDE TEMPLATE {name}\n".encode() + using(" CHECK(V (K + 1) > 0);")
    found = workspace.metrics({"pool.hal": pool, "p.hal": user}, "--strict")["p.hal::P"]
    assert (found["cyclomatic"], found["inflows"], found["calls"]) == (2, 1, 0)
    assert edges(workspace, "includes") == [("p.hal", "pool.hal")]


def test_a_template_may_be_kept_as_a_file_of_its_own(workspace):
    files = {
        "POOL.hal": b" POOL: EXTERNAL COMPOOL; DECLARE V; CLOSE;",
        "p.hal": using("D INCLUDE TEMPLATE POOL", " X = V (2);"),
    }
    assert workspace.metrics(files, "--strict")["p.hal::P"]["calls"] == 0


def test_calls_resolve_by_scope(workspace):
    workspace.write(
        {
            "a.hal": b"D INCLUDE TEMPLATE FAR\n B: EXTERNAL PROGRAM; CLOSE;\n"
            + using(
                " ONE: PROCEDURE; CALL HELP; HELP: PROCEDURE; CLOSE; CLOSE;",
                " TWO: PROCEDURE; CALL HELP; CALL HIDDEN; X = FAR; CLOSE;",
                " THREE: PROCEDURE; DECLARE FAR; X = FAR (1); CLOSE;",
                " HELP: PROCEDURE; CLOSE;",
                " SCHEDULE B PRIORITY(1);",
                name="A",
            ),
            "b.hal": using(" HIDDEN: PROCEDURE; CLOSE;", name="B"),
            "far.hal": b" FAR: FUNCTION; RETURN 1; CLOSE;",
        }
    )
    assert edges(workspace, "calls") == [
        ("a.hal::A", "b.hal::B"),
        ("a.hal::A.ONE", "a.hal::A.ONE.HELP"),
        ("a.hal::A.TWO", "a.hal::A.HELP"),
        ("a.hal::A.TWO", "far.hal::FAR"),
    ]
    assert workspace.metrics(None, "far.hal")["far.hal::FAR"]["fan_in"] == 1


def test_builds_side_by_side_keep_to_their_own_files(workspace):
    for build in ("old", "new"):
        files = {
            "appl/p.hal": using("D INCLUDE M", " CALL Q;"),
            "incl/M.hal": CHECK,
            "ss/q.hal": b" Q: PROCEDURE; CLOSE;",
        }
        workspace.write({f"{build}/{path}": text for path, text in files.items()})
    found = edges(workspace, "includes") + edges(workspace, "calls")
    assert [(source[:3], target[:3]) for source, target in found] == [("new", "new"), ("old", "old")] * 2


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({}, "p.hal:2: warning: the included member A was not found"),
        ({"A.inc": b"D INCLUDE B\n", "B.inc": b"D INCLUDE A\n"}, "p.hal:2: warning: circular include: A -> B -> A"),
        ({"A.inc": b"D INCLUDE P\n"}, "p.hal:2: warning: circular include: A -> P"),
        ({"A.inc": b"\n\n X = ;\n"}, "p.hal:2: warning: syntax error in the included member A"),
        (
            {"A.inc": b"D INCLUDE M0\n"}
            | {f"M{n}.inc": f"D INCLUDE M{n + 1}\n".encode() * 2 for n in range(60)}
            | {"M60.inc": b"C\n"},
            "p.hal:2: warning: the includes bring in more than",
        ),
    ],
)
def test_a_bad_include_is_one_warning_and_the_file_is_still_measured(workspace, files, words):
    workspace.write({"p.hal": using("D INCLUDE A", " IF X THEN;"), **files})
    outcome = workspace.run("metrics", "--format", "json")
    assert outcome.err.startswith(words)
    assert (outcome.err.count("\n"), outcome.json["units"][0]["metrics"]["cyclomatic"]) == (1, 2)


def test_an_include_cannot_leave_the_project_or_the_configured_folders(workspace):
    outside = workspace.root.parent / "OUT.hal"
    outside.write_bytes(CHECK)
    names = ["../../OUT", "../../OUT.hal", str(outside), "OUT", "../private/OTHER", "OTHER", "LINK"]
    workspace.write(
        {
            "stresspoint.toml": 'hals.include_paths = ["incl", ".."]',
            "appl/p.hal": using("D INCLUDE FINE", *(f"D INCLUDE {name}" for name in names)),
            "incl/FINE.hal": CHECK,
            "private/OTHER.hal": CHECK,
        }
    )
    if sys.platform != "win32":
        (workspace.root / "incl" / "LINK.hal").symlink_to(outside)
    found = workspace.run("metrics", "--format", "json").json["diagnostics"]
    assert [entry["line"] for entry in found if "was not found" in entry["message"]] == list(range(3, 10))


@pytest.mark.parametrize(
    "settings", [{"x_list.txt": "OLD.HAL\n"}, {"stresspoint.toml": 'hals.exceptions = "x"', "x": "old"}]
)
def test_excepted_modules_are_left_out_but_can_be_included(workspace, settings):
    workspace.write({"appl/OLD.hal": CHECK, "appl/p.hal": using("D INCLUDE OLD", " CHECK(A);"), **settings})
    result = workspace.run("metrics", "--format", "json", "--strict").json
    assert ([unit["id"] for unit in result["units"]], result["left_out"]) == (["appl/p.hal::P"], {"excepted": 1})


def test_an_exceptions_list_that_is_not_there_is_reported(workspace):
    workspace.write({"p.hal": using(), "stresspoint.toml": 'hals.exceptions = "gone.txt"'})
    assert "the exceptions list gone.txt is not in the project" in workspace.run("metrics").err


@pytest.mark.parametrize("files", [{"a.c": "int f(void) { return 1; }"}, {"p.hal": using()}])
def test_a_scan_never_builds_the_grammar(workspace, files):
    workspace.write(files)
    script = "import sys; from stresspoint.cli.main import main; sys.exit(main(['scan']) or 'lark' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
