"""Made-up sources and histories whose true answers are known."""

import random
import subprocess
from datetime import UTC, datetime, timedelta

from stresspoint.api.history import past_of
from stresspoint.api.project import Project


def python_function(name, values, indent=""):
    """Its operands are named after `values`' keys, so that it can be told from others under any name."""
    lines = [
        f"def {name}(state):",
        *(f"    state.{key} = {value}" for key, value in values.items()),
        "    return state",
    ]
    return "".join(f"{indent}{line}\n" for line in lines)


def c_function(name, values):
    body = "".join(f"    state->{key} = {value};\n" for key, value in values.items())
    return f"static int\n{name}(struct state *state)\n{{\n{body}    return 0;\n}}\n"


def body(stem, *changed, size=6):
    """The values of a function, with those at the `changed` places raised."""
    return {f"{stem}_{place}": 100 + changed.count(place) for place in range(size)}


def source(suffix, **functions):
    write = python_function if suffix == "py" else c_function
    return "\n\n".join(write(name, values) for name, values in functions.items())


def subjects(build=None, **options):
    """The subjects of the commits that changed each function, oldest first."""
    project = Project(**options)
    build = build or project.build(linked=False)
    return {
        unit.id: [touch.commit.subject for touch in reversed(past.touches)]
        for unit, past in zip(build.units, past_of(project, build).units, strict=True)
        if unit.kind != "module"
    }


def import_history(workspace, commits):
    """Makes many commits at once. Each is its day, message and all of its files."""
    workspace.git("init", "-q", "-b", "main")
    stream = []
    for index, (day, message, files) in enumerate(commits):
        when = int(datetime.combine(day, datetime.min.time(), UTC).timestamp()) + 43200
        stream.append(f"commit refs/heads/main\ncommitter author{index % 3} <a@example.invalid> {when} +0000\n")
        stream.append(f"data {len(message)}\n{message}\ndeleteall\n")
        stream += (f"M 644 inline {path}\ndata {len(text)}\n{text}\n" for path, text in files.items())
    subprocess.run(["git", "fast-import", "--quiet"], input="".join(stream).encode(), cwd=workspace.root, check=True)
    workspace.git("checkout", "-q", "-f", "main")


def planted_history(workspace, is_faulty, *, years=6, fixes_a_year=24):
    """120 functions, longer as their number rises. Only those that `is_faulty` are ever fixed, each in its turn.

    Returns the day and the function of each fix.
    """
    functions = {number: body(f"field{number}", size=2 + number // 4) for number in range(120)}
    faulty = [number for number in functions if is_faulty(number)]
    random.Random(1).shuffle(faulty)

    def files():
        return {
            f"src/part{part}.py": source("py", **{f"f{number}": functions[number] for number in range(part, 120, 4)})
            for part in range(4)
        }

    start = datetime(2018, 1, 1).date()
    commits, fixes = [(start, "Start", files())], []
    for turn in range(years * fixes_a_year):
        day, number = start + timedelta(days=3 + turn * 365 // fixes_a_year), faulty[turn % len(faulty)]
        functions[number][f"field{number}_0"] += 1
        commits.append((day, f"Fix case {turn}", files()))
        fixes.append((day, number))
    import_history(workspace, commits)
    return fixes
