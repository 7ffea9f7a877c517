import pytest


@pytest.mark.parametrize(
    "broken", ["int a( { if ( }", "int a(int x { }", "static char *a(int x, { return 0 }", "@@@ ???"]
)
def test_nonsense_before_a_function_is_reported_and_the_function_measured(workspace, broken):
    workspace.write({"a.c": f"{broken}\nint z(void) {{ return 0; }}\n"})
    document = workspace.run("metrics", "--format", "json").json
    assert [unit["name"] for unit in document["units"]] == ["z"]
    assert [(entry["line"], entry["level"]) for entry in document["diagnostics"]] == [(1, "warning")]
