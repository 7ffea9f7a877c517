from zlib import crc32

from hypothesis import given
from hypothesis import strategies as st

from stresspoint.evolution import matching
from stresspoint.evolution.matching import likeness, match_units
from stresspoint.model.build import Unit


def unit(identifier, code, **metrics):
    """`code` is the unit's operands, apart by spaces."""
    path, name = identifier.split("::")
    words = code.split()
    return Unit(
        id=identifier,
        path=path,
        name=name,
        language="python",
        start_line=1,
        end_line=1,
        metrics={"operators": len(words), "operands": len(words), **metrics},
        digest=f"digest of {code}",
        sketch=tuple(sorted({crc32(word.encode()) for word in words})[:16]),
    )


def body(theme, size=30):
    return " ".join(f"{theme}{index}" for index in range(size))


def pairs(old, new):
    return {pair.old.id: pair.new.id for pair in match_units(old, new).pairs}


def test_a_unit_keeps_its_identity_through_a_rewrite():
    result = match_units([unit("a.py::f", body("x"))], [unit("a.py::f", body("y"))])
    assert [(pair.new.id, pair.moved) for pair in result.pairs] == [("a.py::f", False)]


def test_unrelated_units_are_a_removal_and_an_addition():
    old, new = unit("a.py::f", body("x")), unit("a.py::g", body("y"))
    result = match_units([old], [new])
    assert (result.pairs, result.removed, result.added) == ([], [old], [new])


def test_renames_and_moves_with_and_without_edits():
    old = [unit(f"a.py::{name}", body(name)) for name in ("f", "g", "h", "k")]
    new = [
        unit("a.py::renamed", body("f")),
        unit("b.py::g", body("g", 36)),
        unit("a.py::edited", body("h", 33)),
        unit("c.py::all_three", body("k", 32)),
    ]
    assert pairs(old, new) == {before.id: after.id for before, after in zip(old, new, strict=True)}
    assert all(pair.moved for pair in match_units(old, new).pairs)


def test_code_outranks_the_name_when_a_wrapper_takes_it():
    result = match_units([unit("a.py::f", body("x"))], [unit("a.py::f", "_f lock"), unit("a.py::_f", body("x"))])
    assert [pair.new.id for pair in result.pairs] == ["a.py::_f"]
    assert [added.id for added in result.added] == ["a.py::f"]


def test_a_copy_does_not_take_the_place_of_its_edited_original():
    new = [unit("a.py::copy", body("x")), unit("a.py::f", body("x", 33))]
    assert pairs([unit("a.py::f", body("x"))], new) == {"a.py::f": "a.py::f"}


def test_two_units_that_swap_names():
    old = [unit("a.py::f", body("x")), unit("a.py::g", body("y"))]
    new = [unit("a.py::g", body("x")), unit("a.py::f", body("y"))]
    assert pairs(old, new) == {"a.py::f": "a.py::g", "a.py::g": "a.py::f"}


def test_a_namesake_put_in_front_renumbers_the_others_without_moving_them():
    old = [unit("a.c::f", body("x")), unit("a.c::f#2", body("y"))]
    new = [unit("a.c::f", body("z")), unit("a.c::f#2", body("x")), unit("a.c::f#3", body("y", 33))]
    assert pairs(old, new) == {"a.c::f": "a.c::f#2", "a.c::f#2": "a.c::f#3"}
    assert not any(pair.moved for pair in match_units(old, new).pairs)


def test_trivial_look_alikes_are_not_paired():
    old = [unit("a.py::A.size", "self n"), unit("p/__init__.py::<module>", "")]
    new = [unit("b.py::B.size", "self n"), unit("a.py::count", "self n"), unit("q/__init__.py::<module>", "")]
    assert pairs(old, new) == {}


def test_one_of_two_equal_clones_is_not_picked_at_random():
    assert pairs([unit("a.py::f", body("x"))], [unit("b.py::g", body("x")), unit("c.py::h", body("x"))]) == {}


def test_trivial_units_follow_their_class():
    def methods(owner, size):
        return [unit(f"a.py::{owner}.run", body("x")), unit(f"a.py::{owner}.size", size)]

    other = unit("a.py::Other.size", "self n")
    assert pairs(methods("Old", "self n"), [*methods("New", "self m"), other]) == {
        "a.py::Old.run": "a.py::New.run",
        "a.py::Old.size": "a.py::New.size",
    }


def test_trivial_units_follow_their_file_and_folder():
    def package(folder):
        return [
            unit(f"{folder}/__init__.py::<module>", ""),
            *(unit(f"{folder}/{file}.py::<module>", "os") for file in "ab"),
            *(unit(f"{folder}/{file}.py::main", "run") for file in "ab"),
            *(unit(f"{folder}/{file}.py::run", body(file)) for file in "ab"),
        ]

    old, new = package("old"), package("new")
    assert pairs(old, new) == {before.id: after.id for before, after in zip(old, new, strict=True)}


def test_nothing_follows_a_unit_out_of_a_file_that_stays():
    stays = unit("a.py::stays", body("s"))
    old = [stays, unit("a.py::f", body("x")), unit("a.py::main", "one")]
    new = [stays, unit("b.py::f", body("x")), unit("b.py::main", "two")]
    assert pairs(old, new) == {"a.py::stays": "a.py::stays", "a.py::f": "b.py::f"}


def test_a_large_unit_is_known_by_its_counts_when_every_identifier_changed():
    old, new = unit("a.c::camelCase", body("x", 80), cyclomatic=9), unit("a.c::snake", body("y", 80), cyclomatic=9)
    assert pairs([old], [new]) == {"a.c::camelCase": "a.c::snake"}


def test_rows_of_a_table_pair_by_name_alone():
    def row(name, loc):
        return Unit(id=name, path="", name=name, language="", start_line=0, end_line=0, metrics={"loc": loc})

    assert pairs([row("A", 1), row("B", 2), row("C#2", 3)], [row("A", 5), row("D", 2), row("C#3", 3)]) == {"A": "A"}


def test_likeness_of_small_units_is_the_jaccard_index():
    assert likeness(unit("a::f", "a b c d"), unit("a::g", "a b c e")) == 3 / 5


def test_comparisons_grow_in_step_with_the_units(monkeypatch):
    compared = []
    monkeypatch.setattr(matching, "likeness", lambda old, new: compared.append(1) or likeness(old, new))
    shared = body("shared", 6)
    old = [unit(f"a{n}.py::f{n}", f"{shared} {body(f'u{n}_')}") for n in range(2000)]
    new = [unit(f"b{n}.py::g{n}", f"{shared} {body(f'u{n}_', 31)}") for n in range(2000)]
    assert pairs(old, new) == {before.id: after.id for before, after in zip(old, new, strict=True)}
    assert len(compared) <= 10 * len(new)


builds = st.dictionaries(
    st.builds("{}::{}".format, st.sampled_from(["a", "b", "d/a"]), st.sampled_from(["f", "f#2", "g", "A.f", "B.f"])),
    st.builds(body, st.sampled_from("xyz"), st.sampled_from([1, 28, 30])),
).map(lambda codes: [unit(*entry) for entry in codes.items()])


@given(builds, builds)
def test_every_unit_is_accounted_for_once(old, new):
    result = match_units(old, new)
    assert sorted(unit.id for unit in old) == sorted([p.old.id for p in result.pairs] + [u.id for u in result.removed])
    assert sorted(unit.id for unit in new) == sorted([p.new.id for p in result.pairs] + [u.id for u in result.added])


@given(builds)
def test_a_build_matches_itself(units):
    assert pairs(units, units[::-1]) == {unit.id: unit.id for unit in units}
