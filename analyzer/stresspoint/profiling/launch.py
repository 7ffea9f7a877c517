"""Makes every Python process under a command record itself, whether or not its interpreter has stresspoint."""

import json
import os
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from pathlib import Path

from stresspoint.model.errors import InputError
from stresspoint.profiling.probe.process import FOLDER_VARIABLE, PROJECT_FILE, TEST_VARIABLE

PROBE_PACKAGE = "_stresspoint_probe"
_HOOKS = f"{PROBE_PACKAGE}.pytest_hooks"


def install_probe(folder: Path, root: Path, paths: Iterable[str]) -> None:
    """Fills an empty folder with the probe, the start-up module that runs it, and its entry point for pytest."""
    package, metadata = folder / PROBE_PACKAGE, folder / "stresspoint_probe-1.dist-info"
    package.mkdir()
    metadata.mkdir()
    for source in files("stresspoint.profiling.probe").iterdir():
        if source.name.endswith(".py"):
            target = folder / "sitecustomize.py" if source.name == "startup.py" else package / source.name
            target.write_bytes(source.read_bytes())
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: stresspoint-probe\nVersion: 1\n", "utf-8")
    (metadata / "entry_points.txt").write_text(f"[pytest11]\n{_HOOKS} = {_HOOKS}\n", "utf-8")
    (folder / PROJECT_FILE).write_text(json.dumps({"root": str(root), "paths": list(paths)}), "utf-8")


def probe_variables(folder: Path, environment: Mapping[str, str]) -> dict[str, str]:
    """What to add to `environment`."""
    search_path = os.pathsep.join(filter(None, (str(folder), environment.get("PYTHONPATH"))))
    variables = {FOLDER_VARIABLE: str(folder), TEST_VARIABLE: "", "PYTHONPATH": search_path}
    if environment.get("PYTEST_DISABLE_PLUGIN_AUTOLOAD"):
        variables["PYTEST_PLUGINS"] = ",".join(filter(None, (environment.get("PYTEST_PLUGINS"), _HOOKS)))
    return variables


def run_probed(command: Sequence[str], folder: Path, output: int | None = None) -> int:
    """Returns the command's exit code. After Ctrl-C it still waits, so that what was recorded is kept."""
    try:
        process = subprocess.Popen(command, env=os.environ | probe_variables(folder, os.environ), stdout=output)
    except OSError as error:
        hint = "; put 'python' before a script" if command[0].endswith(".py") else ""
        raise InputError(f"{command[0]}: cannot be run: {error.strerror}{hint}") from error
    with process:
        try:
            return process.wait()
        except KeyboardInterrupt:
            return process.wait()
