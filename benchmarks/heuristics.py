"""What each kind of start is worth: the problems of `searches`, with one of them left out at a time."""

import warnings
from contextlib import nullcontext
from functools import cache
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize

from benchmarks.problems import PROBLEMS
from benchmarks.report import section
from benchmarks.searches import searched
from ctqec.search import tuning
from ctqec.search.descent import Descent
from ctqec.search.problem import Candidate
from ctqec.search.starts import horizons, rounds
from ctqec.search.tuning import Heat
from ctqec.simulate.progress import counted

SEEDS, DEAR_SEEDS = range(3), range(1)  # the second for seven qubits
NAMES = list(PROBLEMS)
SMALL, (SIX, SPARE, SEVEN, CAVITY, PATCHES, DETECTOR, _) = NAMES[:6], NAMES[6:]


def with_scipy(descent: Descent, heat: Heat) -> Descent:
    """`Descent.run` with SciPy's L-BFGS, under the same rule for stopping."""

    def logarithm(vector: Any) -> Any:
        outcome, history = descent._logarithm(vector.copy()), descent.history
        before = history[-heat.patience - 1] if len(history) > heat.patience else np.inf
        descent.converged = not history[-1] or before < history[-1] * (1 + heat.tolerance)
        if descent.converged or len(history) >= heat.steps:
            raise TimeoutError
        return outcome

    try:
        options = {"ftol": tuning.STALL * heat.tolerance, "gtol": 0, "maxcor": tuning.MEMORY}
        minimize(logarithm, descent._flat(descent.point), jac=True, method="L-BFGS-B", options=options)
        descent.converged = True
    except TimeoutError:
        pass
    return descent


def nothing(*_: Any) -> list[Any]:
    return []


def unchanged(search: Any, best: Candidate, *_: Any) -> Candidate:
    return best


def unexplored(problem: Any, search: Any, codes: Any) -> list[Candidate]:
    return list(map(Candidate, codes))


# How each is left out, and the problems on which it is tried.
LEFT_OUT = {
    "Exploring with the transpose channel": (
        patch.object(rounds, "explore", unexplored),
        [*SMALL, SIX, SPARE],
    ),
    "Seeds from a lower κ": (patch.object(rounds, "from_lower_kappa", nothing), SMALL),
    "Seeds from fewer sites": (patch.object(rounds, "from_fewer_sites", nothing), [SIX, SPARE]),
    "Parity checks": (patch.object(rounds, "from_parities", nothing), [SIX, SEVEN]),
    "Exchanging sites": (patch.object(rounds, "exchanged", unchanged), SMALL),
    "The polish": (patch.object(rounds, "polished", unchanged), [*SMALL, CAVITY]),
    "Codes on one patch": (patch.object(horizons, "best_parts", nothing), [PATCHES]),
    "Random recoveries": (patch.object(horizons, "from_random", nothing), [PATCHES, DETECTOR]),
    "Warming up with a poor detector": (patch.object(tuning, "FAIR_DETECTOR", 1), [DETECTOR]),
    "Our L-BFGS, for SciPy's": (patch.object(Descent, "run", with_scipy), [*SMALL, CAVITY, DETECTOR]),
}


@cache
def outcome(name: str, left_out: str | None) -> tuple[float, float]:
    """The worst cost over the seeds, as a multiple of the best known, and their time."""
    with LEFT_OUT[left_out][0] if left_out else nullcontext(), warnings.catch_warnings(action="ignore"):
        runs = [searched(name, seed) for seed in (DEAR_SEEDS if name == SEVEN else SEEDS)]
    return max(result.cost for result, _ in runs) / PROBLEMS[name].best, sum(seconds for _, seconds in runs)


def row(left_out: str) -> list[str]:
    names = LEFT_OUT[left_out][1]
    (kept, usual), (lost, times) = (
        np.array([outcome(n, each) for n in names]).T for each in (None, left_out)
    )
    worst = int(np.argmax(lost - kept))
    where = names[worst] if lost[worst] - kept[worst] > 5e-5 else ""
    return [left_out, f"{(lost - kept)[worst]:z.2%}", where, f"{times.sum() / usual.sum():.2f}"]


def measure() -> str:
    method = """
        The same problems on seeds 0 to 2 (seven qubits on seed 0), with one part of the search left out, on those
        where it acts. The loss is the most that a worst seed's cost rises. Two are kept for what a cost does not
        show: with
        seeds from fewer sites, one more site never does harm, and the polish parks an unused qubit.
    """
    rows = [row(name) for name in counted(LEFT_OUT, "heuristics")]
    return section(
        "What each heuristic is worth", method, ["Left out", "Loss", "On", "Time, against all"], rows
    )
