"""Is every growth model's likelihood as high as a brute-force search finds? FOLDER holds failure data as CSV files."""

import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.growth_reference import REFERENCES, brute_force
from stresspoint.readers.failures.reading import FailureOptions, read_failures
from stresspoint.readers.tables import read_table
from stresspoint.reliability.growth.catalog import MODELS
from stresspoint.reliability.growth.data import FailureData
from stresspoint.reliability.growth.results import Questions
from stresspoint.reliability.growth.search import maximize

TOLERANCE = 1e-4


def margins(data: FailureData, generations: int = 300) -> Iterator[tuple[str, float, str]]:
    """Each model, how far our maximum lies above the search's, and why there is no finite estimate, if there is none.

    Models that take only counts get failure times in 20 periods.
    """
    for name, reference in REFERENCES.items():
        if data.kind == "counts" and "counts" not in reference.kinds:
            continue
        offered = data if data.kind in reference.kinds else data.grouped(np.linspace(0, data.end, 21))
        with np.errstate(all="ignore"):
            ours = maximize(*MODELS[name].setup(offered, Questions(**reference.questions)))
        yield name, ours.log_likelihood - brute_force(name, offered, generations), ours.obstacle


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    found = []
    for path in sorted(parser.parse_args().folder.glob("*.csv")):
        for name, margin, obstacle in margins(read_failures(read_table(path), FailureOptions()).data):
            print(f"{path.name:<22} {name:<30} {margin:+.1e}  {obstacle}".rstrip(), flush=True)
            found.append(margin)
    worse, better = sum(margin < -TOLERANCE for margin in found), sum(margin > TOLERANCE for margin in found)
    print(f"{len(found)} fits: {worse} worse and {better} better by over {TOLERANCE}; least margin {min(found):+.1e}")
    return 1 if worse else 0


if __name__ == "__main__":
    sys.exit(main())
