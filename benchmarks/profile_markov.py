"""Cheung's model on random chains: against a Monte Carlo walk, its interval's coverage, and its speed at scale."""

import time
from argparse import ArgumentParser
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from stresspoint.model.structure import Module, Transfers
from stresspoint.reliability.markov import chain_reliability

_SUCCESSORS = 4


def random_chain(size: int, random: np.random.Generator) -> tuple[Transfers, dict[str, Module]]:
    """Each module leads to the next, to the exit, and to a few anywhere: the worst case for a direct solver."""
    rows = {}
    for number in range(size - 1):
        targets = list(dict.fromkeys([number + 1, size - 1, *random.integers(size, size=_SUCCESSORS).tolist()]))
        rows[f"m{number}"] = {
            f"m{end}": p for end, p in zip(targets, random.dirichlet([2] * len(targets)), strict=True)
        }
    modules = {f"m{number}": Module(random.uniform(0.96, 1), None, random.uniform(1, 50)) for number in range(size)}
    return Transfers(entry="m0", rows=rows), modules


def walk(
    transfers: Transfers, modules: Mapping[str, Module], runs: int, random: np.random.Generator
) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
    """Whether each run succeeded, and the penalty that it paid."""
    successes, penalties = np.zeros(runs, dtype=bool), np.zeros(runs)
    for run in range(runs):
        name = transfers.entry
        while (works := random.random() < modules[name].reliability) and name in transfers.rows:
            name = _successor(transfers.rows[name], random.random())
        successes[run], penalties[run] = works, 0 if works else modules[name].penalty
    return successes, penalties


def _successor(row: Mapping[str, float], draw: float) -> str:
    for name, chance in row.items():
        if (draw := draw - chance) < 0:
            return name
    return next(iter(row))


def interval_coverage(trials: int, random: np.random.Generator) -> float:
    """How often the 95% interval holds the truth, when each module is run 200 times and each row is counted 100."""
    transfers, modules = random_chain(8, random)
    truth, hits = chain_reliability(transfers, modules, 0.95).reliability, 0
    for _ in range(trials):
        counted = {
            name: Module(random.binomial(200, module.reliability) / 200, 200) for name, module in modules.items()
        }
        rows = {
            name: dict(zip(row, (random.multinomial(100, list(row.values())) / 100).tolist(), strict=True))
            for name, row in transfers.rows.items()
        }
        seen = Transfers(entry=transfers.entry, rows=rows, observed=dict.fromkeys(rows, 100))
        interval = chain_reliability(seen, counted, 0.95).interval
        hits += interval is not None and interval[0] <= truth <= interval[1]
    return hits / trials


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--modules", type=int, default=10_000)
    parser.add_argument("--walks", type=int, default=200_000)
    parser.add_argument("--trials", type=int, default=2_000)
    arguments, random = parser.parse_args(), np.random.default_rng(0)
    transfers, modules = random_chain(arguments.modules, random)
    start = time.process_time()
    system = chain_reliability(transfers, modules, 0.95)
    solved = time.process_time()
    successes, penalties = walk(transfers, modules, arguments.walks, random)
    walked, root = time.process_time(), arguments.walks**0.5
    print(f"{arguments.modules:,} modules take {solved - start:.2f} s of CPU; the walk takes {walked - solved:.2f} s")
    print(f"reliability {system.reliability:.4f}, walked {successes.mean():.4f} ± {successes.std() / root:.4f}")
    print(f"penalty {system.penalty:.3f}, walked {penalties.mean():.3f} ± {penalties.std() / root:.3f}")
    print(
        f"the 95% interval covers in {interval_coverage(arguments.trials, random):.1%} of {arguments.trials:,} trials"
    )


if __name__ == "__main__":
    main()
