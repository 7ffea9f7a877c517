import math

import pytest

SOURCES = {
    "hub.c": """
        struct box { int size; };
        int total, limit;
        int twice(int a);
        void note(int a, int b);
        int hub(struct box *box, int *out)
        {
            total = twice(box->size) + twice(limit);
            note(1, 2);
            printf("%d", out[0]);
            *out = 1;
            return hub(box, out);
        }
        int first(void) { return hub(0, 0); }
    """,
    "leaves.c": """
        int twice(int a) { return a + a; }
        void note(int a, int b) { }
        int second(void) { return hub(0, 0) + twice(1); }
        int third(void) { return hub(0, 0); }
    """,
}


def pick(metrics, keys):
    return [metrics[key] for key in keys.split()]


def test_design_metrics_counted_by_hand(workspace):
    hub = workspace.metrics(SOURCES)["hub.c::hub"]
    # In: two parameters, `limit`, and the result of `twice`. Out: the result, `total`, `out`, and 1 + 2 arguments.
    assert pick(hub, "fan_in fan_out inflows outflows") == [3, 2, 4, 6]
    assert pick(hub, "calls data_references io") == [5, 3, 1]
    assert pick(hub, "de di dg") == [4 * 6 + 3 * 2, 9, 39]


def test_weights_and_the_io_list_can_be_set(workspace):
    workspace.write({"stresspoint.toml": 'io = ["no*"]\n[weights]\ne1 = 2\ne2 = 0\ni3 = 2.5\n'})
    assert pick(workspace.metrics(SOURCES)["hub.c::hub"], "io de di") == [2, 48, 5 + 3 + 5.0]


def test_a_projects_own_function_is_not_the_librarys_io(workspace):
    metrics = workspace.metrics({"a.c": "static int read(int a) { return a; }\nint f(void) { return read(1); }\n"})
    assert metrics["a.c::f"]["io"] == 0


def test_file_level_sums_counts_and_counts_distinct_things_again(workspace):
    units = workspace.metrics(SOURCES)
    files = workspace.metrics(None, "--level", "file")
    leaves = [metrics for name, metrics in units.items() if name.startswith("leaves.c")]
    whole = files["leaves.c"]
    assert set(files) == {"hub.c", "leaves.c"}
    assert pick(whole, "cyclomatic calls parameters loc fan_in fan_out") == [4, 3, 3, 4, 1, 1]
    assert whole["max_path"] == max(metrics["max_path"] for metrics in leaves)
    assert max(metrics["unique_operands"] for metrics in leaves) < whole["unique_operands"]
    assert whole["unique_operands"] < sum(metrics["unique_operands"] for metrics in leaves)


def test_halstead_formulas(workspace):
    metrics = workspace.metrics(SOURCES)["hub.c::hub"]
    n1, n2, operators, operands = pick(metrics, "unique_operators unique_operands operators operands")
    assert metrics["volume"] == pytest.approx((operators + operands) * math.log2(n1 + n2))
    assert metrics["effort"] == pytest.approx(metrics["volume"] * n1 * operands / (2 * n2))


def test_one_file_alone_is_linked_against_the_project(workspace):
    everything = workspace.metrics(SOURCES)
    assert workspace.metrics(None, "hub.c") == {name: everything[name] for name in ("hub.c::hub", "hub.c::first")}
