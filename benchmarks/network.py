"""The direct search against the paper's method, on five qubits."""

import time
import warnings
from collections.abc import Callable
from statistics import median

import numpy as np

import ctqec
from benchmarks.report import duration, section, timed
from ctqec.examples import models
from ctqec.paper.architecture import Learner, RecoveryNetwork, markovian_run
from ctqec.paper.costs import TrainingCosts
from ctqec.paper.fast import FastNetwork
from ctqec.paper.training import train
from ctqec.simulate.rates import logical_round
from ctqec.simulate.rounds import one_round

KAPPA, SEEDS, EVERY = 100, range(3), 25


def published(seed: int) -> tuple[float, float]:
    """The final rate of the paper's method, and the training time until it first came within 1% of that."""
    noise, seen, aside = models.damping_dephasing(), [], 0.0
    wait, begin = one_round(noise, KAPPA), time.process_time()

    def watch(step: int, design: Callable[[], ctqec.Design]) -> None:
        nonlocal aside
        if step % EVERY == 0:
            now = time.process_time()
            seen.append((now - begin - aside, KAPPA * logical_round(design(), wait)[0]))
            aside += time.process_time() - now

    final = (
        KAPPA
        * logical_round(train(noise, kappa=KAPPA, seed=seed, progress=False, watch=watch).design, wait)[0]
    )
    seen.append((time.process_time() - begin - aside, final))
    return final, next(seconds for seconds, rate in seen if rate <= 1.01 * final)


def direct(goal: float, seed: int) -> tuple[float, float]:
    """The rate and the total time of ever longer one-start searches, until one ends below `goal`."""
    total = 0.0
    for attempt in range(100):
        options = {"restarts": 1, "steps": 20 * (attempt + 1), "seed": 100 * seed + attempt}
        result, seconds = timed(
            ctqec.optimize, models.damping_dephasing(), kappa=KAPPA, progress=False, **options
        )
        total += seconds
        if result.cost <= goal:
            return result.cost, total
    raise RuntimeError(f"no start of the direct search reached {goal}")


def step_time(network: type[RecoveryNetwork]) -> float:
    """The time of one training step with this form of the network."""
    rng = np.random.default_rng(0)
    costs = TrainingCosts(models.damping_dephasing(), KAPPA, None, rng)
    run = markovian_run(Learner(rng, np.eye(32), 2, network=network), costs, 1 + EVERY)
    next(run)  # the first step sets Adam up
    return timed(list, run)[1] / EVERY


def measure() -> str:
    rows, ratios = [], []
    for seed in SEEDS:
        final, theirs = published(seed)
        with warnings.catch_warnings(action="ignore"):  # these searches are cut short on purpose
            rate, ours = direct(final, seed)
        ratios.append(theirs / ours)
        rows.append(
            [seed, f"{final:.4g}", duration(theirs), f"{rate:.4g}", duration(ours), f"{ratios[-1]:.0f}×"]
        )
    method = f"""
        Damping and dephasing on 5 qubits. The paper's method, as built here, is timed until it first comes
        within 1% of its own final rate, looked at every {EVERY} steps off the clock. The direct method runs
        `optimize(restarts=1, steps=20)`, then 40 steps from a new start, and so on, until it is below that
        final rate; all attempts count. The median ratio is {median(ratios):.0f}×. The network is in its fast
        form; a step of chapter 7's plain one takes {step_time(RecoveryNetwork) / step_time(FastNetwork):.1f}× as long.
    """
    header = ["Seed", "Paper's final rate", "Its time", "Direct rate", "Its time", "Ratio"]
    return section("Searches, against the paper's method", method, header, rows)
