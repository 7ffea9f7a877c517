"""The public histories that the risk model is fitted on, and the four others that it is judged on."""

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Literal

from msgspec import Struct

from stresspoint.api.backtest import outcomes_of, rankings_of
from stresspoint.api.history import parse_date
from stresspoint.api.periods import Period, observe
from stresspoint.api.project import Project
from stresspoint.history.log import commit_at, commit_time
from stresspoint.prediction.backtest import MEASURES, Scoreboard
from stresspoint.prediction.past import YEAR
from stresspoint.prediction.risk import HORIZON_YEARS, RiskModel

Level = Literal["unit", "file"]
# Each ranking's AUC and two recalls.
Figures = Mapping[str, Sequence[float]]

YEARS_OF_HISTORY = 2
TRAINING_CUTS = ("2018-01-01", "2020-01-01", "2022-01-01", "2024-01-01")
# Repositories on GitHub, each with the folders that have held its own code: the first that a cut has is measured.
TRAINING = {
    "OpenVPN/openvpn": ("src",),
    "facebook/zstd": ("lib",),
    "htop-dev/htop": ("",),
    "i3/i3": ("src",),
    "libevent/libevent": ("",),
    "libgit2/libgit2": ("src",),
    "libssh2/libssh2": ("src",),
    "libuv/libuv": ("src",),
    "memcached/memcached": ("",),
    "mruby/mruby": ("src",),
    "nginx/nginx": ("src",),
    "tmux/tmux": ("",),
    "aio-libs/aiohttp": ("aiohttp",),
    "celery/celery": ("celery",),
    "encode/django-rest-framework": ("rest_framework",),
    "mitmproxy/mitmproxy": ("mitmproxy",),
    "pallets/werkzeug": ("src", "werkzeug"),
    "psf/black": ("src",),
    "pylint-dev/astroid": ("astroid",),
    "pypa/pip": ("src",),
    "pytest-dev/pytest": ("src", "_pytest"),
    "python-poetry/poetry": ("src", "poetry"),
    "sphinx-doc/sphinx": ("sphinx",),
    "tornadoweb/tornado": ("tornado",),
}
HELD_OUT = {
    "scrapy/scrapy": ("scrapy", "14d4428e"),
    "redis/redis": ("src", "39ced1af"),
    "nedbat/coveragepy": ("coverage", "40990ace"),
    "curl/curl": ("lib", "d8f6e5dc"),
}


class Case(Struct, frozen=True):
    repository: str
    project: Project
    period: Period

    def figures(self, model: RiskModel) -> Figures:
        rankings = dict(rankings_of(self.project, self.period, model, (), []))
        board = Scoreboard(rankings, outcomes_of(self.period, "12%"), intervals=False)
        return {name: [getattr(board.score(name), measure) for measure in MEASURES] for name in rankings}


def first_present(folders: Sequence[str], paths: Collection[str]) -> str | None:
    return next(
        (folder for folder in folders if any(not folder or path.startswith(f"{folder}/") for path in paths)), None
    )


def cases_of(
    repository: str, parents: Sequence[Path], folders: Sequence[str], cuts: Sequence[str], level: Level
) -> Iterator[Case]:
    """One for each cut that has source before it and two years after it. A checkout has its repository's name."""
    name = repository.partition("/")[2]
    root = next((parent / name for parent in parents if (parent / name).is_dir()), None)
    if root is None:
        sys.exit(f"no checkout called {name}; clone {repository} in full into one of the given folders")
    whole = Project(root)
    git = whole.require_repository("this benchmark")
    head = git.resolve("HEAD")
    for named in cuts:
        cut = git.find_commit(named)
        start = commit_time(git, cut) if cut else parse_date(whole, named)
        cut, until = cut or commit_at(git, head, start), commit_at(git, head, start + HORIZON_YEARS * YEAR)
        folder = first_present(folders, whole.tree(cut).paths if cut else ())
        if cut and until and until != head and folder is not None:
            project = whole.within([folder], level)
            period = observe(project, cut, until, YEARS_OF_HISTORY)
            fixed = sum(map(bool, period.fixes))
            print(f"{repository} at {cut:.10}: {len(period.ranked):,} ranked, {fixed} fixed later", file=sys.stderr)
            yield Case(repository, project, period)


def mean_figures(all_figures: Sequence[Figures]) -> Figures:
    return {name: list(map(fmean, zip(*(each[name] for each in all_figures), strict=True))) for name in all_figures[0]}


def print_figures(title: str, figures: Figures) -> None:
    print(f"\n{title}\n{'':<18}{'AUC':>6}{'top 12%':>10}{'20% of lines':>14}")
    for name, (auc, top, effort) in figures.items():
        print(f"{name:<18}{auc:6.3f}{top:10.1%}{effort:14.1%}")
