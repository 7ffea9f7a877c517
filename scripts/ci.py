"""Makes a virtual environment in .venv, installs the project into it, and runs the linters and the tests.

Further arguments go to pytest, and then the linters are left out.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOOLS = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin")

INSTALL = ["python", "-m", "pip", "install", "--quiet", "--no-compile", "--editable", ".[ada,cpp,dev]"]
OWN_GATE = ["stresspoint", "check", "--all", "--strict", "analyzer", "benchmarks", "scripts"]
LINTERS = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"], OWN_GATE]


def passes(command: list[str]) -> bool:
    print("$", *command, flush=True)
    environment = os.environ | {"PATH": f"{TOOLS}{os.pathsep}{os.environ.get('PATH', '')}"}
    # The tests start hundreds of Pythons, and none of them should have to compile SciPy again.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return subprocess.run([TOOLS / command[0], *command[1:]], cwd=ROOT, env=environment).returncode == 0


def main(pytest_arguments: list[str]) -> int:
    if not TOOLS.exists():
        venv.create(ROOT / ".venv", with_pip=True)
    if not passes(INSTALL):
        return 1
    checks = [] if pytest_arguments else LINTERS
    results = [passes(command) for command in [*checks, ["pytest", "-q", "-n", "auto", *pytest_arguments]]]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
