"""Small projects to report on."""


def function(name, decisions, calls=()):
    body = [
        *(f"    if a == {n}: a += len('{name}')" for n in range(decisions)),
        *(f"    {other}(a)" for other in calls),
    ]
    return "\n".join([f"def {name}(a):", *body, f"    return a, '{name}'\n\n"])


def two_builds(workspace):
    """By cyclomatic, the top three are steady, mended and deleted, and then fresh, steady and eased."""
    filler = {f"pkg/part{n}/small.py": "".join(function(f"small{n}_{m}", m % 4) for m in range(60)) for n in range(4)}
    old = {"steady": 30, "mended": 25, "deleted": 20, "eased": 19}
    new = {"steady": 33, "mended": 2, "fresh": 40, "eased": 15}

    def core(sizes):
        return {"pkg/core.py": "".join(function(name, n, ["eased"] * (name == "steady")) for name, n in sizes.items())}

    workspace.commit("Start", filler | core(old), date="2024-01-01T12:00:00Z")
    workspace.commit("Fix a crash in steady", core(new), date="2024-01-03T12:00:00Z")
    workspace.git("remote", "add", "origin", "https://robot:s3cret@github.com/acme/pump.git")


HOSTILE_PATH = "=x'\"|`<img src=x onerror=alert(1)>\x1b[2J.py"
HOSTILE_LINE = "</script><script>document.title='owned'</script><!-- \x1b[31m"


def hostile(workspace):
    source = f'def f(a):\n    if a: print("{HOSTILE_LINE}")\n    return a\n\ndef g(a):\n    return f(a)\n'
    workspace.commit("Start", {HOSTILE_PATH: source.replace("if a: ", "")}, date="2024-01-01T12:00:00Z")
    workspace.commit(f"Fix a crash {HOSTILE_LINE}", {HOSTILE_PATH: source}, date="2024-01-03T12:00:00Z")
