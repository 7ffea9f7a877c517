"""A small C program whose functions tests grow, rename and move."""

SIZES = {"src/text.c": {"parse": 6, "trim": 1, "split": 3}, "src/store.c": {"load": 2, "save": 4, "purge": 8}}


def function(name, branches, words=None):
    """Its cyclomatic complexity is `branches` + 1. Functions with the same `words` have the same code."""
    word = words or name
    steps = "".join(
        f"    if ({word}_input > {step})\n        {word}_total += {word}_limit * {step};\n" for step in range(branches)
    )
    signature = f"int {name}(int {word}_input, int {word}_limit)"
    return f"{signature}\n{{\n    int {word}_total = 0;\n{steps}    return {word}_total;\n}}\n"


def program(**branches):
    return {
        path: "".join(function(name, branches.get(name, size)) for name, size in sizes.items())
        for path, sizes in SIZES.items()
    }
