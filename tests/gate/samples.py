"""Functions whose scores can be counted by eye."""


def branchy(name, branches, theme=None, start=0):
    """Python with `branches` flat `if`s: cyclomatic `branches + 1`, cognitive `branches`."""
    theme = theme or name
    tests = "".join(
        f"    if {theme}_item == {theme}_case_{n}:\n        {theme}_note({theme}_text_{n})\n"
        for n in range(start, start + branches)
    )
    return f"def {name}({theme}_item):\n{tests}    return {theme}_item\n"


def branchy_c(name, branches):
    tests = "".join(f"    if (item == {n}) total += {name}_weight_{n};\n" for n in range(branches))
    return f"int {name}(int item)\n{{\n    int total = 0;\n{tests}    return total;\n}}\n"


def check(workspace, *words, limit="cyclomatic=5"):
    """The JSON of `check`, whose exit code must agree with it."""
    outcome = workspace.run("check", "--format", "json", *(["--max", limit] if limit else []), *words)
    assert outcome.code in (0, 1), outcome.err
    assert outcome.code == bool(outcome.json["violations"])
    return outcome.json


def failures(workspace, *words, limit="cyclomatic=5"):
    return [(one["id"], one["before"], one["after"]) for one in check(workspace, *words, limit=limit)["violations"]]
