"""Which of the project's files an `#include` names, with no compiler flags to say where to look."""

import posixpath
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from stresspoint.model.measurement import FileMeasurement

_TEST_PATH = re.compile(r"(?:^|[/_.-])(?:tests?|testing|unittests?|stubs?|mocks?|fakes?|ut)[/_.-]", re.IGNORECASE)
# A project's own `time.h` or `string.h` is rarely what these mean, unless it lies beside the including file.
_STANDARD_HEADERS = frozenset(
    f"{name}.h"
    for name in ("assert", "ctype", "errno", "float", "limits", "math", "signal", "stdio", "stdlib", "string", "time")
)


@lru_cache(maxsize=4096)
def is_test_code(path: str) -> bool:
    return _TEST_PATH.search(path) is not None


def nearest(path: str, candidates: Sequence[str]) -> Sequence[str]:
    """The candidates that share most folders with `path`. Other code prefers what is not test code."""
    if len(candidates) > 1 and not is_test_code(path):
        candidates = [candidate for candidate in candidates if not is_test_code(candidate)] or candidates
    folders = path.split("/")[:-1]
    return best(candidates, lambda candidate: _closeness(folders, candidate))


def best(candidates: Sequence[str], merit: Callable[[str], int]) -> Sequence[str]:
    if len(candidates) < 2:
        return candidates
    merits = list(map(merit, candidates))
    highest = max(merits)
    return [candidate for candidate, each in zip(candidates, merits, strict=True) if each == highest]


def _closeness(folders: Sequence[str], candidate: str) -> int:
    others = candidate.split("/")[:-1]
    shared = 0
    for folder, other in zip(folders, others, strict=False):
        if folder != other:
            break
        shared += 1
    return 2 * shared + (others == folders)


class Includes:
    def __init__(self, files: Mapping[str, FileMeasurement]) -> None:
        self._files = files
        self._by_file_name: dict[str, list[str]] = {}
        for path in files:
            self._by_file_name.setdefault(path.rpartition("/")[2], []).append(path)
        self._direct: dict[str, list[str]] = {}
        self._resolved: dict[tuple[str, str, bool], str | None] = {}

    def resolve(self, path: str, name: str) -> str | None:
        """The file beside `path`, or else the nearest whose path ends with `name`."""
        candidates = self._by_file_name.get(name.rpartition("/")[2])
        if candidates is None:
            return None
        folder = path.rpartition("/")[0]
        key = folder, name, len(candidates) > 1 and is_test_code(path)
        if key not in self._resolved:
            beside = posixpath.normpath(posixpath.join(folder, name))
            self._resolved[key] = beside if beside in self._files else self._search(path, name, candidates)
        found = self._resolved[key]
        return None if found == path else found

    def _search(self, path: str, name: str, candidates: list[str]) -> str | None:
        ending = "/" + posixpath.normpath(name).lstrip("./")
        matching = [candidate for candidate in candidates if f"/{candidate}".endswith(ending)]
        if name in _STANDARD_HEADERS:
            matching = [candidate for candidate in matching if f"/{candidate}".endswith(f"/include/{name}")]
        found = nearest(path, matching)
        return found[0] if len(found) == 1 else None

    def direct(self, path: str) -> list[str]:
        if path not in self._direct:
            resolved = (self.resolve(path, name) for name, _ in self._files[path].includes)
            self._direct[path] = [header for header in resolved if header is not None]
        return self._direct[path]

    def reached_from(self, path: str) -> dict[str, int]:
        """The file itself and all that it includes, directly or not, numbered from the nearest."""
        order = [path]
        reached = {path: 0}
        for including in order:
            for header in self.direct(including):
                if header not in reached:
                    reached[header] = len(order)
                    order.append(header)
        return reached
