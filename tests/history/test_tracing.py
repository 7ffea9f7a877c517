import random
import sys
from datetime import date, timedelta

import pytest

from stresspoint.api.history import future_of, past_of
from stresspoint.api.project import Project
from tests.history.scenes import body, import_history, python_function, source, subjects

BOTH = pytest.mark.parametrize("suffix", ["py", "c"])


@BOTH
def test_a_change_goes_to_its_function_however_the_lines_shift(workspace, suffix):
    name = f"a.{suffix}"
    workspace.commit("start", {name: source(suffix, f=body("f"), g=body("g"))})
    workspace.commit("edit g", {name: source(suffix, f=body("f"), g=body("g", 0))})
    workspace.commit("add e", {name: source(suffix, e=body("e"), f=body("f"), g=body("g", 0))})
    workspace.commit("shorten f", {name: source(suffix, e=body("e"), f=body("f", size=3), g=body("g", 0))})
    assert subjects() == {
        f"{name}::e": ["add e"],
        f"{name}::f": ["start", "shorten f"],
        f"{name}::g": ["start", "edit g"],
    }


@BOTH
def test_the_past_of_a_deleted_function_falls_on_nobody(workspace, suffix):
    name = f"a.{suffix}"
    workspace.commit("start", {name: source(suffix, f=body("f"), gone=body("x"), g=body("g"))})
    workspace.commit("edit", {name: source(suffix, f=body("f"), gone=body("x", 0, 5), g=body("g"))})
    workspace.commit("delete", {name: source(suffix, f=body("f"), g=body("g"))})
    project = Project()
    assert [past.changes for past in past_of(project, project.build()).units if past.changes] == []


@BOTH
def test_history_follows_a_rename_a_move_and_a_renamed_file(workspace, suffix):
    a, b, c = (f"{stem}.{suffix}" for stem in ("a", "b", "lib/c"))
    workspace.commit("start", {a: source(suffix, f=body("f"), g=body("g")), b: source(suffix, h=body("h"))})
    workspace.commit("edit", {a: source(suffix, f=body("f", 1), g=body("g"))})
    workspace.commit("rename", {a: source(suffix, k=body("f", 1), g=body("g"))})
    workspace.commit("move", {a: source(suffix, g=body("g")), b: source(suffix, h=body("h"), k=body("f", 1))})
    (workspace.root / b).unlink()
    workspace.commit("rename file", {c: source(suffix, h=body("h", 2), k=body("f", 1))})
    expected = {f"{c}::h": ["start", "rename file"], f"{c}::k": ["start", "edit", "rename"]}
    assert subjects() == expected | {f"{a}::g": ["start"]}
    assert subjects(paths="lib") == expected


@BOTH
def test_a_function_split_off_starts_afresh(workspace, suffix):
    name = f"a.{suffix}"
    workspace.commit("start", {name: source(suffix, f=body("f") | body("g"))})
    workspace.commit("edit the tail", {name: source(suffix, f=body("f") | body("g", 3))})
    workspace.commit("split", {name: source(suffix, f=body("f"), g=body("g", 3))})
    assert subjects() == {f"{name}::f": ["start", "edit the tail", "split"], f"{name}::g": ["split"]}


def test_white_space_is_no_change(workspace):
    workspace.commit("start", {"a.c": "int f(int a)\n{\n  return g(a, 1);\n}\n"})
    workspace.commit("indent", {"a.c": "int f(int a)\n{\n\n\treturn g(a,1);\n}\n"})
    workspace.commit("wrap", {"a.c": "int f(int a) {\n\treturn g(a,\n\t\t1);\n}\n"})
    workspace.commit("line ends", {"a.c": b"int f(int a) {\r\n\treturn g(a,\r\n\t\t1);\r\n}"})
    assert subjects() == {"a.c::f": ["start"]}


def test_nested_functions_and_methods_keep_their_own_changes(workspace):
    def text(outer=(), inner=(), other=()):
        nested = python_function("inner", body("i", *inner), " " * 8)
        method = python_function("run", body("o", *outer), " " * 4).replace("        return", nested + "        return")
        return f"class A:\n{method}\n\nclass B:\n{python_function('run', body('b', *other), ' ' * 4)}"

    workspace.commit("start", {"a.py": text()})
    workspace.commit("inner", {"a.py": text(inner=[0])})
    workspace.commit("outer", {"a.py": text([5], [0])})
    workspace.commit("other", {"a.py": text([5], [0], [5])})
    assert subjects() == {
        "a.py::A.run": ["start", "outer"],
        "a.py::A.run.inner": ["start", "inner"],
        "a.py::B.run": ["start", "other"],
    }


def test_the_removed_end_of_a_python_function_was_its_own(workspace):
    text = "def f(a):\n    a.one()\n{}\n\ndef g(a):\n    a.three()\n"
    workspace.commit("start", {"a.py": text.format("\n    a.two(1)\n")})
    workspace.commit("edit", {"a.py": text.format("\n    a.two(2)\n")})
    workspace.commit("cut", {"a.py": text.format("")})
    assert subjects() == {"a.py::f": ["start", "edit", "cut"], "a.py::g": ["start"]}


def test_module_is_charged_only_when_no_function_changed(workspace):
    workspace.commit("start", {"a.py": "LIMIT = 1\n\n\n" + source("py", f=body("f"))})
    workspace.commit("import", {"a.py": "import os\nLIMIT = 1\n\n\n" + source("py", f=body("f", 0))})
    workspace.commit("limit", {"a.py": "import os\nLIMIT = 2\n\n\n" + source("py", f=body("f", 0))})
    project = Project()
    build = project.build()
    found = {unit.name: past for unit, past in zip(build.units, past_of(project, build).units, strict=True)}
    assert [touch.commit.subject for touch in found["<module>"].touches] == ["limit", "start"]


def fork_and_merge(workspace, suffix):
    name = f"a.{suffix}"
    workspace.commit("start", {name: source(suffix, f=body("f"), g=body("g"), h=body("h"))})
    workspace.git("checkout", "-q", "-b", "side")
    workspace.commit("side adds", {name: source(suffix, f=body("f"), g=body("g"), h=body("h"), i=body("i"))})
    workspace.commit("side edits", {name: source(suffix, f=body("f"), g=body("g", 4), h=body("h"), i=body("i"))})
    workspace.git("checkout", "-q", "main")
    workspace.commit("main edits", {name: source(suffix, f=body("f", 1, size=3), g=body("g"), h=body("h"))})
    workspace.git("mv", name, f"b.{suffix}")
    cut = workspace.commit("main renames")
    workspace.git("merge", "-q", "side", "-m", "Merge a fix")
    return cut


@BOTH
def test_both_sides_of_a_merge_count_and_the_merge_does_not(workspace, suffix):
    fork_and_merge(workspace, suffix)
    assert subjects() == {
        f"b.{suffix}::f": ["start", "main edits"],
        f"b.{suffix}::g": ["start", "side edits"],
        f"b.{suffix}::h": ["start"],
        f"b.{suffix}::i": ["side adds"],
    }


@BOTH
def test_a_branch_open_at_the_cut_belongs_to_the_future(workspace, suffix):
    cut = fork_and_merge(workspace, suffix)
    project = Project()
    build = project.build(cut)
    future = future_of(project, build, workspace.git("rev-parse", "HEAD"))
    changed = {
        u.name: [t.commit.subject for t in past.touches] for u, past in zip(build.units, future.units, strict=True)
    }
    assert {name: found for name, found in changed.items() if found} == {"g": ["side edits"]}
    assert subjects(build)[f"b.{suffix}::g"] == ["start"]


def random_history(seed, suffix):
    """Returns the commits, each one's ids by function, and the commits that changed each function."""
    chance = random.Random(seed)
    files = {f"m{file}.{suffix}": list(range(4 * file, 4 * file + 4)) for file in range(3)}
    names = {key: f"name{key}" for key in range(12)}
    bodies = {key: body(f"value{key}", size=chance.randint(5, 9)) for key in names}
    truth, commits, ids = {key: [0] for key in names}, [], []
    for step in range(40):
        action = (
            chance.choice(["edit", "edit", "grow", "add", "delete", "rename", "move", "rename file"]) if step else ""
        )
        path = chance.choice(sorted(path for path in files if files[path]))
        key = chance.choice(files[path])
        if action == "edit":
            bodies[key][chance.choice(list(bodies[key]))] += 1
        elif action == "grow":
            bodies[key][f"more{step}"] = step
        elif action == "add":
            key = 100 + step
            names[key], bodies[key], truth[key] = f"name{key}", body(f"value{key}"), []
            files[path].insert(chance.randint(0, len(files[path])), key)
        elif action == "rename":
            names[key] = f"renamed{step}"
        elif action == "rename file":
            files[f"n{step}.{suffix}"] = files.pop(path)
        elif action:
            files[path].remove(key)
            target = files[chance.choice(sorted(files))] if action == "move" else []
            target.insert(chance.randint(0, len(target)), key)
        if action in ("edit", "grow", "add", "rename"):
            truth[key].append(step)
        texts = {path: source(suffix, **{names[key]: bodies[key] for key in keys}) for path, keys in files.items()}
        commits.append((date(2024, 1, 1) + timedelta(step), str(step), texts))
        ids.append({key: f"{path}::{names[key]}" for path, keys in files.items() for key in keys})
    return commits, ids, truth


@BOTH
@pytest.mark.parametrize("seed", range(4))
def test_a_random_history_is_recovered_in_both_directions(workspace, suffix, seed):
    commits, ids, truth = random_history(seed, suffix)
    import_history(workspace, commits)
    assert subjects() == {unit: list(map(str, truth[key])) for key, unit in ids[-1].items()}
    project = Project()
    build = project.build("HEAD~39", linked=False)
    future = future_of(project, build, workspace.git("rev-parse", "HEAD"))
    found = {
        u.id: [int(t.commit.subject) for t in past.touches] for u, past in zip(build.units, future.units, strict=True)
    }
    survivors = ids[0].keys() & ids[-1].keys()
    assert {key: found[ids[0][key]][::-1] for key in survivors} == {key: truth[key][1:] for key in survivors}


def test_uncommitted_edits_keep_their_history(workspace):
    workspace.commit("start", {"a.py": source("py", f=body("f"), g=body("g"))})
    workspace.commit("edit", {"a.py": source("py", f=body("f"), g=body("g", 0))})
    (workspace.root / "a.py").unlink()
    workspace.write({"b.py": source("py", new=body("n"), g=body("g", 0, 1), f=body("f"))})
    assert subjects() == {"b.py::new": [], "b.py::g": ["start", "edit"], "b.py::f": ["start"]}
    project = Project()
    build = project.build()
    pending = {u.name for u, past in zip(build.units, past_of(project, build).units, strict=True) if past.uncommitted}
    assert pending - {"<module>"} == {"new", "g"}


def test_a_file_at_file_level_is_followed_through_a_rename(workspace):
    workspace.commit("start", {"a.c": source("c", f=body("f"), g=body("g"))})
    workspace.commit("edit", {"a.c": source("c", f=body("f", 0), g=body("g", 0))})
    workspace.git("mv", "a.c", "b.c")
    workspace.commit("rename")
    assert subjects(level="file") == {"b.c": ["start", "edit"]}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse some of these names")
@pytest.mark.parametrize(
    "name", ["a b.py", 'q"\\t\t.py', "é ü.PY", "-x*.py", ":(top).py", "new\nline.py", "\udcff.py", "run"]
)
def test_odd_file_names(workspace, name):
    workspace.commit("start", {name: "#!/usr/bin/python\n" + source("py", f=body("f"))})
    workspace.commit("edit", {name: "#!/usr/bin/python\n" + source("py", f=body("f", 0))})
    assert list(subjects().values()) == [["start", "edit"]]


def test_source_that_looks_like_a_diff_and_messages_that_look_like_records(workspace):
    text = 'def f():\n    return """\ndiff --git a/x b/x\nindex 12..34\n@@ -1 +90 @@\n--- {}\n"""\n'
    text += "\n\ndef g():\n    pass\n"
    workspace.commit(":100644 start", {"a.py": text.format(1)})
    workspace.commit("edit\n\n:100644 100644 0 0 M", {"a.py": text.format(2)})
    assert subjects() == {"a.py::f": [":100644 start", "edit"], "a.py::g": [":100644 start"]}


def test_an_octopus_merge_in_a_sha256_repository(workspace):
    workspace.git("init", "-q", "-b", "main", "--object-format=sha256")
    functions = {name: body(name) for name in "fgh"}
    workspace.commit("start", {"a.c": source("c", **functions)})
    for name in functions:
        workspace.git("checkout", "-q", "-b", name, "main")
        workspace.commit(name, {"a.c": source("c", **functions | {name: body(name, 1, size=3)})})
    workspace.git("merge", "-q", "f", "g", "-m", "merge")
    assert subjects() == {f"a.c::{name}": ["start", name] for name in functions}


def test_both_sides_of_a_resolved_conflict_count(workspace):
    def text(value, size=6):
        return {"a.py": source("py", f=body("f", size=size) | {"f_1": value}, g=body("g"))}

    workspace.commit("start", text(1))
    workspace.git("checkout", "-q", "-b", "side")
    workspace.commit("side", text(2, size=9), "2020-01-01T00:00Z")
    workspace.git("checkout", "-q", "main")
    workspace.commit("main", text(3, size=3))
    workspace.git("merge", "-q", "--no-commit", "-s", "ours", "side")
    workspace.commit("resolve", text(4))
    assert subjects() == {"a.py::f": ["start", "side", "main"], "a.py::g": ["start"]}


def test_line_ends_converted_on_checkout_are_no_edit(workspace):
    workspace.commit("start", {"a.py": source("py", f=body("f"))})
    workspace.write({"a.py": source("py", f=body("f")).replace("\n", "\r\n").encode()})
    project = Project()
    past = past_of(project, project.build()).units[-1]
    assert (len(past.touches), past.uncommitted) == (1, False)


def test_hals_blocks_are_followed_by_their_lines(workspace):
    def text(inner, outer):
        cards = f" A: PROGRAM;\n DECLARE X;\n B: PROCEDURE;\n X = {inner};\n CLOSE B;\n X = {outer};\n CLOSE A;\n"
        return {"A.hal": cards.encode()}

    workspace.commit("start", text(1, 1))
    workspace.commit("inner", text("2;\n X = 3", 1))
    workspace.commit("outer", text("2;\n X = 3", 2))
    assert sorted(subjects().values()) == [["start", "inner"], ["start", "outer"]]
