"""The direct search against alternating semidefinite programs for encoder and decoder."""

import time
import warnings
from statistics import median
from typing import Any

import cvxpy as cp
import numpy as np

import ctqec
from benchmarks.report import duration, section, timed
from ctqec.examples import models
from ctqec.model.operators import random_isometry
from ctqec.simulate.progress import counted

KAPPA, SEEDS, PATIENCE = 100, range(3), 30.0
SOLVERS: dict[str, dict[str, float]] = {"CLARABEL": {}, "SCS": {"eps": 1e-7}}


class BestChannel:
    """max Tr(C W) over the Choi matrices W of channels, compiled once and warm-started."""

    def __init__(self, inputs: int, outputs: int, solver: str) -> None:
        size = inputs * outputs
        self.choi, self.weight = (
            cp.Variable((size, size), hermitian=True),
            cp.Parameter((size, size), complex=True),
        )
        limits = [self.choi >> 0, cp.partial_trace(self.choi, (inputs, outputs), axis=1) == np.eye(inputs)]
        self.problem = cp.Problem(cp.Maximize(cp.real(cp.sum(cp.multiply(self.weight, self.choi)))), limits)
        self.shape, self.solver = (inputs, outputs) * 2, solver

    def __call__(self, weight: Any) -> Any:
        """The optimal channel as W[i, a, j, b] = ⟨a|Λ(|i⟩⟨j|)|b⟩, made exactly physical."""
        self.weight.value = weight.reshape(self.weight.shape)
        with warnings.catch_warnings(action="ignore"):
            self.problem.solve(solver=self.solver, warm_start=True, **SOLVERS[self.solver])
        values, vectors = np.linalg.eigh(self.choi.value)
        choi = ((vectors * values.clip(0)) @ vectors.conj().T).reshape(self.shape)
        values, vectors = np.linalg.eigh(np.einsum("iaja->ij", choi))
        mend = (vectors / np.sqrt(values)) @ vectors.conj().T
        return np.einsum("ik,kalb,lj->iajb", mend, choi, mend, optimize=True)


def alternate(noise: ctqec.Lindblad, goal: float, solver: str, seed: int) -> tuple[float, float]:
    """The seconds until the rate is below `goal`, or `PATIENCE`, and the rate reached."""
    begin, d = time.process_time(), len(noise.hamiltonian)
    wait = KAPPA * np.linalg.inv(KAPPA * np.eye(d * d) - noise._generator.dense_matrix()).reshape(d, d, d, d)
    best_decoder, best_encoder = BestChannel(d, 2, solver), BestChannel(2, d, solver)
    code = random_isometry(np.random.default_rng(seed), d, 2)
    encoder = np.einsum("ai,bj->iajb", code, code.conj())
    while True:
        decoder = best_decoder(np.einsum("cdab,iajb->cidj", wait, encoder))
        encoder = best_encoder(weight := np.einsum("cdab,cidj->iajb", wait, decoder))
        rate, seconds = KAPPA * (1 - np.sum(weight * encoder).real / 4), time.process_time() - begin
        if rate <= goal or seconds > PATIENCE:
            return seconds, rate


def direct(noise: ctqec.Lindblad, goal: float, seed: int) -> float:
    """The seconds of whole one-start searches, until one ends below `goal`."""
    total = 0.0
    for attempt in range(100):
        result, seconds = timed(
            ctqec.optimize, noise, kappa=KAPPA, restarts=1, seed=100 * seed + attempt, progress=False
        )
        total += seconds
        if result.cost <= goal:
            return total
    raise RuntimeError(f"no start of the direct search reached {goal}")


def row(name: str, noise: ctqec.Lindblad) -> list[str]:
    goal = 1.01 * ctqec.optimize(noise, kappa=KAPPA).cost
    ours = median(direct(noise, goal, seed) for seed in SEEDS)
    middles = []
    for solver in SOLVERS:  # runs are ordered by how near they came, and those that arrived by their time
        runs = [alternate(noise, goal, solver, seed) for seed in counted(SEEDS, f"{name}, {solver}")]
        middles.append(
            sorted((max(rate, goal), seconds, rate, solver) for seconds, rate in runs)[len(runs) // 2]
        )
    _, seconds, rate, solver = min(middles)
    more, ratio = "" if rate <= goal else "over ", seconds / ours
    return [
        name,
        duration(ours),
        f"{more}{duration(seconds)} ({solver})",
        f"{rate:.4g}",
        f"{more}{ratio:.0f}×",
    ]


def measure() -> str:
    method = f"""
        Time to come within 1% of the best rate from a random code, as the median of {len(SEEDS)} seeds. The
        peer alternates between the best decoder and the best encoder, each a semidefinite program compiled
        once in cvxpy {cp.__version__}, with the better of Clarabel and SCS. It is stopped on arrival, or
        after {PATIENCE:g} s. Our time is that of a whole `optimize(restarts=1)`, to convergence and with its
        certificate.
    """
    header = ["Problem", "`optimize`", "Alternating", "Its rate by then", "Ratio"]
    rows = [row("Bit flip", models.bit_flip()), row("Qutrits", models.qutrit())]
    return section("Searches, against alternating semidefinite programs", method, header, rows)
