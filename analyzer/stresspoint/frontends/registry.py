"""Finds the installed front ends, the built-in ones among them, through their entry points."""

import os
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from msgspec import Struct

from stresspoint.frontends.interface import Frontend

GROUP = "stresspoint.frontends"


class Registry(Struct, frozen=True):
    """`modules` names the module that defines each front end. `failures` are plug-ins that could not be loaded."""

    frontends: Mapping[str, Frontend]
    modules: Mapping[str, str]
    failures: tuple[str, ...]
    # The folder names of the installed distributions, which hold their versions.
    distributions: tuple[str, ...]

    def is_built_in(self, name: str) -> bool:
        return self.modules[name].startswith(f"{GROUP}.")


@cache
def installed_frontends() -> Registry:
    folders = list(_distribution_folders())
    references = sorted({reference for folder in folders for reference in _declared_in(folder)})
    if not any(reference.startswith(GROUP) for reference in references):
        from importlib.metadata import entry_points

        references = sorted(entry.value for entry in entry_points(group=GROUP))
    frontends: dict[str, Frontend] = {}
    modules, failures = {}, []
    # Plug-ins come last, so that one can take a built-in's place.
    for reference in sorted(references, key=lambda reference: not reference.startswith(GROUP)):
        module, _, attribute = reference.partition(":")
        try:
            frontend = getattr(import_module(module), attribute)
            if not isinstance(frontend, Frontend):
                raise TypeError("it is not a Frontend")
        except Exception as error:
            failures.append(f"the front end {reference} cannot be loaded: {error}")
        else:
            frontends[frontend.name] = frontend
            modules[frontend.name] = module
    return Registry(frontends, modules, tuple(failures), tuple(sorted(map(os.path.basename, folders))))


@cache
def is_usable(name: str) -> bool:
    """Whether the libraries that a front end needs are installed."""
    return all(find_spec(module) for module in installed_frontends().frontends[name].requires)


def _distribution_folders() -> Iterator[str]:
    """With `_declared_in`, this does in 2 ms what takes importlib.metadata 60, a quarter of the hook's time."""
    # The working directory is the code under analysis, and must not be able to register a plug-in.
    working = os.path.realpath(os.curdir)
    for folder in sys.path:
        if os.path.realpath(folder) == working and not folder.endswith(("site-packages", "dist-packages")):
            continue
        try:
            names = os.listdir(folder)
        except OSError:
            continue
        yield from (os.path.join(folder, name) for name in names if name.endswith((".dist-info", ".egg-info")))


def _declared_in(distribution: str) -> Iterator[str]:
    try:
        with open(os.path.join(distribution, "entry_points.txt"), "rb") as stream:
            text = stream.read().decode(errors="replace")
    except OSError:
        return
    for line in map(str.strip, text.partition(f"[{GROUP}]")[2].splitlines()):
        if line.startswith("["):
            return
        if "=" in line and not line.startswith(("#", ";")):
            yield line.partition("=")[2].partition("[")[0].replace(" ", "")
