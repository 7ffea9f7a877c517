import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

from tests.workspace import FIXTURES, REPOSITORY


def test_the_wheel_holds_every_file_and_runs_outside_the_checkout(workspace, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    packages = {"analyzer/stresspoint": "stresspoint", "grammars": "stresspoint/grammars"}
    for folder in packages:
        shutil.copytree(REPOSITORY / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(REPOSITORY / name, source)
    wanted = {
        f"{package}/{path.relative_to(source / folder).as_posix()}"
        for folder, package in packages.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True, capture_output=True
    )
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert wanted <= set(wheel.namelist())
        wheel.extractall(site)

    shutil.copytree(FIXTURES / "sample", workspace.root, dirs_exist_ok=True)
    shutil.copytree(FIXTURES / "hals/flight/build1", workspace.root, dirs_exist_ok=True)
    # Without `site`, the editable install is out of reach, and only the libraries are added back.
    libraries = os.pathsep.join([str(site), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")])
    command = [sys.executable, "-S", "-m", "stresspoint", "report", "--strict", "-o", "report.html"]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": libraries}, check=True)
    assert "Pool.acquire" in (workspace.root / "report.html").read_text(encoding="utf-8")
