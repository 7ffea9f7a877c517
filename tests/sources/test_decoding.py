import codecs

import pytest

SOURCES = {
    "a.c": '/* größe */\nint f(int a)\n{\n    if (a) return puts("é");\n    return 0;\n}\n',
    "a.py": '# größe\ndef f(a):\n    if a:\n        return "é"\n    return 0\n',
}
FORMS = {
    "utf-8 mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_saved_another_way_gives_the_clean_files_numbers(workspace, form):
    workspace.write(SOURCES)
    clean = workspace.run("metrics", "--format", "json").json
    workspace.write({name: FORMS[form](text) for name, text in SOURCES.items()})
    assert workspace.run("metrics", "--format", "json", "--strict").json == clean


def test_a_backslash_inside_a_shift_jis_character_does_not_swallow_the_next_line(workspace):
    text = "int f(int a) {\n    // データを画面に表示する機能\n    if (a) return 1;\n    return 0;\n}\n"
    assert text.encode("cp932").split(b"\n")[1].endswith(b"\\")
    assert workspace.metrics({"a.c": text.encode("cp932")})["a.c::f"]["cyclomatic"] == 2


def test_a_coding_line_that_names_no_text_encoding_does_no_harm(workspace):
    for name in ("rot13", "hex", "no-such-codec"):
        assert "a.py::f" in workspace.metrics({"a.py": f"# coding: {name}\ndef f(): pass\n"})


def test_a_binary_file_is_a_diagnostic_and_the_rest_is_measured(workspace):
    workspace.write({"blob.c": bytes(range(256)) * 8, "a.c": "int f(void) { return 0; }"})
    outcome = workspace.run("metrics", "--format", "json")
    assert (outcome.code, [unit["id"] for unit in outcome.json["units"]]) == (0, ["a.c::f"])
    assert outcome.err == "blob.c: error: not measured: it is a binary file, not text\n"
    assert workspace.run("metrics", "--strict").code == 2
