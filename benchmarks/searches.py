"""The direct search with default arguments on a dozen problems, against their best known costs."""

from statistics import median

import ctqec
from benchmarks.problems import PROBLEMS
from benchmarks.report import duration, section, timed
from ctqec.simulate.progress import counted

SEEDS = range(5)


def searched(name: str, seed: int) -> tuple[ctqec.Result, float]:
    """The result for this problem, and its processor time."""
    noise, options, _ = PROBLEMS[name]
    return timed(ctqec.optimize, noise, seed=seed, progress=False, **options)


def row(name: str) -> list[str]:
    results, times = zip(*(searched(name, seed) for seed in counted(SEEDS, name)), strict=True)
    gaps = [1 - result.bound / result.cost for result in results if result.bound is not None]
    best = min(PROBLEMS[name].best, *(result.cost for result in results))
    worst = max(result.cost for result in results) / best - 1
    cells = [name, f"{best:g}", f"{worst:z.2%}", f"{max(gaps):.0e}" if gaps else "none"]
    return [*cells, duration(median(times))]


def measure() -> str:
    method = """
        `optimize` with default arguments, on seeds 0 to 4. The best known cost is the least that any search of
        ours has reached. The last three problems have `horizon=1`. The gap is the largest 1 − `bound`/`cost`.
    """
    header = ["Problem", "Best known", "Worst seed is above it by", "Gap", "Median time"]
    return section("The direct search", method, header, [row(name) for name in PROBLEMS])
