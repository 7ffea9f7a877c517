"""Does each growth model recover the parameters of simulated failures, and do its 95% intervals hold them?"""

from argparse import ArgumentParser
from dataclasses import dataclass

import numpy as np

from benchmarks.growth_reference import REFERENCES, Periods
from stresspoint.reliability.growth.analysis import analyze_growth
from stresspoint.reliability.growth.data import FailureData
from stresspoint.reliability.growth.results import Questions

_MISSION = 1.0
_AHEAD = 50.0


@dataclass(frozen=True)
class Recovery:
    """Over the histories with a finite estimate: each letter's median over its true value, and shares of hits."""

    finite: float
    medians: dict[str, float]
    covered: dict[str, float]
    band: float
    """How often the forecast's band held the failures that came in the next half as long again."""


def recovery(name: str, kind: str, histories: int, seed: int = 0) -> Recovery:
    reference, random = REFERENCES[name], np.random.default_rng(seed)
    questions = Questions(models=(name,), holdout=0, mission=_MISSION, horizon=_AHEAD, **reference.questions)
    ratios, hits, inside = [], [], []
    for _ in range(histories):
        data, later = _history(name, kind, random)
        growth = analyze_growth(data, questions)
        if (fit := growth.models[0].fit) and growth.curve:
            pairs = [(fit.parameters[letter], true) for letter, true in reference.truth.items()]
            ratios.append([estimate.value / true for estimate, true in pairs])
            hits.append([estimate.low <= true <= estimate.high for estimate, true in pairs])
            inside.append(round(growth.curve.low[-1]) <= later <= round(growth.curve.high[-1]))
    return Recovery(
        finite=len(hits) / histories,
        medians=dict(zip(reference.truth, np.median(ratios, axis=0).tolist(), strict=True)),
        covered=dict(zip(reference.truth, np.mean(hits, axis=0).tolist(), strict=True)),
        band=float(np.mean(inside)),
    )


def _history(name: str, kind: str, random: np.random.Generator) -> tuple[FailureData, int]:
    """The data up to time 100, and the failures in all by time 150."""
    reference = REFERENCES[name]
    lengths = [1.0, 3.0, 6.0] * 15 if reference.uneven else [4.0] * 25 + [_AHEAD]
    edges = np.cumsum([0.0, *lengths])
    whole = reference.law.simulate(reference.truth, edges, random)
    if kind == "counts" and not isinstance(reference.law, Periods):
        whole = FailureData("counts", edges, np.histogram(whole.times, edges)[0].astype(float))
    return whole.until(100.0), whole.failures


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(REFERENCES))
    parser.add_argument("--histories", type=int, default=300, help="a third as many for three or more parameters")
    arguments = parser.parse_args()
    print("| model | data | finite | median ÷ truth | intervals that hold it | band |\n|---|---|---|---|---|---|")
    for name in arguments.models:
        for kind in REFERENCES[name].kinds:
            found = recovery(name, kind, arguments.histories // (3 if len(REFERENCES[name].truth) > 2 else 1))
            medians = ", ".join(f"{letter} {ratio:.2f}" for letter, ratio in found.medians.items())
            covered = ", ".join(f"{share:.0%}" for share in found.covered.values())
            print(f"| `{name}` | {kind} | {found.finite:.0%} | {medians} | {covered} | {found.band:.0%} |", flush=True)


if __name__ == "__main__":
    main()
