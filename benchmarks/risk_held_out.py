"""Backtests the built-in risk model on four histories that had no part in choosing or fitting it.

    python -m benchmarks.risk_held_out FOLDER... [--level unit|file]

The folders hold full clones of the repositories in `risk_histories.HELD_OUT`.
"""

import argparse
from pathlib import Path

from benchmarks.risk_histories import HELD_OUT, cases_of, mean_figures, print_figures
from stresspoint.stored.risk_model import built_in_path, read_risk_model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--level", choices=("unit", "file"), default="unit")
    arguments = parser.parse_args()
    model = read_risk_model(built_in_path(arguments.level))
    all_figures = []
    for repository, (folder, cut) in HELD_OUT.items():
        (case,) = cases_of(repository, arguments.folders, [folder], [cut], arguments.level)
        all_figures.append(case.figures(model))
        print_figures(repository, all_figures[-1])
    print_figures("Mean of the four", mean_figures(all_figures))


if __name__ == "__main__":
    main()
