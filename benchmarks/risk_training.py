"""Fits the built-in risk model, and scores it on each training repository with that one left out.

    python -m benchmarks.risk_training FOLDER... [--level unit|file] [--write]

The folders hold full clones of the repositories in `risk_histories.TRAINING`.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from benchmarks.risk_histories import (
    TRAINING,
    TRAINING_CUTS,
    YEARS_OF_HISTORY,
    Case,
    Level,
    cases_of,
    mean_figures,
    print_figures,
)
from stresspoint.api.periods import FEWEST_TO_FIT, refit_model
from stresspoint.prediction.risk import Formula, RiskModel
from stresspoint.prediction.risk_factors import HISTORY_FACTORS
from stresspoint.prediction.risk_fit import Sample, fit_formula
from stresspoint.stored.risk_model import built_in_path, write_risk_model

CODE_FACTORS = ("unique_operands", "loc", "dg")
FACTORS = (*CODE_FACTORS, *HISTORY_FACTORS)
# Every repository weighs as much as this many fixed units, however large it is.
_WEIGHT = 100
_PRIOR_DEVIATION = 1


def is_telling(case: Case) -> bool:
    fixed = sum(map(bool, case.period.fixes))
    return min(fixed, len(case.period.ranked) - fixed) >= FEWEST_TO_FIT


def samples_of(cases: Sequence[Case]) -> dict[str, list[Sample]]:
    cuts = Counter(case.repository for case in cases)
    samples = defaultdict(list)
    for case in cases:
        weight = _WEIGHT / cuts[case.repository] / sum(map(bool, case.period.fixes))
        samples[case.repository].append(case.period.sample(FACTORS, weight))
    return samples


def fit(by_repository: Mapping[str, Sequence[Sample]], level: Level) -> RiskModel:
    samples = [sample for own in by_repository.values() for sample in own]
    code, history = (
        fit_formula(samples, Formula(0, dict.fromkeys(keys, 0.0)), _PRIOR_DEVIATION) for keys in (CODE_FACTORS, FACTORS)
    )
    fitted_on = f"{len(samples)} cuts of {', '.join(by_repository)}"
    return RiskModel(level=level, years=YEARS_OF_HISTORY, code=code, history=history, fitted_on=fitted_on)


def leave_each_out(cases: Sequence[Case], level: Level) -> None:
    """Also refits on each cut of the repository that was left out, and scores that on its next cut."""
    by_repository, refits = [], []
    samples = samples_of(cases)
    for repository in samples:
        own = [case for case in cases if case.repository == repository]
        model = fit({other: samples[other] for other in samples if other != repository}, level)
        figures = [case.figures(model) for case in own]
        by_repository.append(mean_figures(figures))
        print(f"{repository:<30} AUC {by_repository[-1]['risk'][0]:.3f}, by loc {by_repository[-1]['loc'][0]:.3f}")
        for (earlier, later), before in zip(pairwise(own), figures[1:], strict=True):
            after = later.figures(refit_model(model, [earlier.period]))
            refits.append({"risk": before["risk"], "risk_refitted": after["risk"]})
    print_figures(f"Mean of {len(by_repository)} repositories, each left out", mean_figures(by_repository))
    print(f"risk has a higher AUC than loc in {sum(each['risk'][0] > each['loc'][0] for each in by_repository)}")
    print_figures(f"Mean of the {len(refits)} cuts that have an earlier one to refit on", mean_figures(refits))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--level", choices=("unit", "file"), default="unit")
    parser.add_argument("--write", action="store_true", help="replace the built-in model")
    arguments = parser.parse_args()
    cases = [
        case
        for repository, folders in TRAINING.items()
        for case in cases_of(repository, arguments.folders, folders, TRAINING_CUTS, arguments.level)
        if is_telling(case)
    ]
    model = fit(samples_of(cases), arguments.level)
    print(f"{model.fitted_on}\n{model.code}\n{model.history}\n", flush=True)
    if arguments.write:
        write_risk_model(built_in_path(arguments.level), model)
    leave_each_out(cases, arguments.level)


if __name__ == "__main__":
    main()
