from stresspoint.flow import FlowBuilder
from stresspoint.metrics.control_flow import flow_metrics


def shape(flow):
    metrics = flow_metrics(flow.finish())
    return metrics["cyclomatic"], metrics["paths"], metrics["cycles"]


def test_straight_code_is_one_block_and_the_exit():
    flow = FlowBuilder(1)
    flow.step(2)
    flow.step(3, 4)
    graph = flow.finish()
    assert (graph.successors, graph.lines) == ([[1], []], [[1, 2, 3, 4], []])


def test_an_empty_arm_is_still_two_distinct_edges():
    flow = FlowBuilder(1)
    flow.join(flow.branch(2, "if"))
    graph = flow.finish()
    assert all(len(set(targets)) == len(targets) for targets in graph.successors)
    assert flow_metrics(graph)["paths"] == 2


def test_dead_code_leaves_no_decision_and_no_loop():
    flow = FlowBuilder(1)
    flow.leave()
    flow.join(flow.branch(3, "if"))
    flow.begin_loop(4)
    flow.join(flow.end_loop(flow.branch(4, "loop")))
    assert shape(flow) == (1, 1, 0)


def test_a_loop_that_always_breaks_has_no_cycle():
    flow = FlowBuilder(1)
    flow.begin_loop(2)
    done = flow.branch(2, "loop")
    flow.break_out()
    flow.join(flow.end_loop(done))
    assert shape(flow) == (2, 2, 0)


def test_a_named_break_leaves_the_outer_loop():
    flow = FlowBuilder(1)
    flow.begin_loop(2, "outer")
    outer_done = flow.branch(2, "loop")
    flow.begin_loop(3)
    inner_done = flow.branch(3, "loop")
    otherwise = flow.branch(4, "if")
    flow.break_out("outer")
    flow.join(otherwise)
    flow.join(flow.end_loop(inner_done))
    flow.join(flow.branch(5, "if"))
    flow.join(flow.end_loop(outer_done))
    # Skip the outer loop; break out; or end the inner loop in two ways, each with two ways through the last `if`.
    assert shape(flow) == (5, 6, 2)


def test_a_jump_up_to_shared_cleanup_is_no_loop():
    flow = FlowBuilder(1)
    otherwise = flow.branch(2, "if")
    flow.label("fail", 3)
    flow.leave()
    flow.join(otherwise)
    otherwise = flow.branch(5, "if")
    flow.goto("fail")
    flow.join(otherwise)
    assert shape(flow) == (3, 3, 0)


def test_an_endless_goto_still_has_one_path():
    flow = FlowBuilder(1)
    flow.label("again", 2)
    flow.goto("again")
    assert shape(flow) == (1, 1, 1)


def test_a_loop_entered_only_through_its_body():
    flow = FlowBuilder(1)
    flow.goto("inside")
    flow.begin_loop(3)
    done = flow.branch(3, "loop")
    flow.label("inside", 4)
    flow.join(flow.end_loop(done))
    assert shape(flow) == (2, 1, 1)


def test_a_return_passes_through_the_cleanup_without_a_branch():
    flow = FlowBuilder(1)
    flow.begin_protected()
    otherwise = flow.branch(2, "if")
    flow.step(3)
    flow.leave()
    flow.join(otherwise)
    flow.begin_cleanup(5, 5)
    flow.step(5)
    flow.end_cleanup()
    flow.step(6)
    graph = flow.finish()
    assert [3, 5] in graph.lines and [5, 6] in graph.lines
    assert flow_metrics(graph)["cyclomatic"] == 2


def test_a_cleanup_reached_only_by_a_return_keeps_its_decisions():
    flow = FlowBuilder(1)
    flow.begin_protected()
    flow.leave()
    flow.begin_cleanup(4, 5)
    flow.join(flow.branch(4, "if"))
    flow.end_cleanup()
    flow.join(flow.branch(6, "if"))
    assert shape(flow) == (2, 2, 0)


def test_a_break_with_no_loop_goes_on_after_the_cleanup():
    flow = FlowBuilder(1)
    flow.begin_protected()
    otherwise = flow.branch(2, "if")
    flow.break_out()
    flow.join(otherwise)
    flow.begin_cleanup(4, 4)
    flow.end_cleanup()
    assert shape(flow) == (2, 2, 0)
