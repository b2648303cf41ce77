"""How the time of one search grows with its cases, and that of `lifetimes` with the dimension."""

import numpy as np

import ctqec
from benchmarks.report import duration, section, timed
from ctqec.model.operators import LOWER, Z, embed

KAPPA, SPREAD = 100, 0.4


def decay(rates: np.ndarray, dephasing: float = 0) -> ctqec.Lindblad:
    dims = (2,) * len(rates)
    jumps = [rate**0.5 * embed(LOWER, site, dims) for site, rate in enumerate(rates)]
    return ctqec.Lindblad(jumps + [dephasing**0.5 * embed(Z, s, dims) for s in range(len(dims)) if dephasing])


def searches(label: str, qubits: int, **options: float) -> list[str]:
    noises = [decay(rates) for rates in np.random.default_rng(0).lognormal(0, SPREAD, (40, qubits))]
    common = {"kappa": KAPPA, "progress": False, **options}
    seconds = [timed(ctqec.optimize, noises[:count], **common)[1] for count in (1, 4, 40)]
    return [label, *map(duration, seconds), f"{seconds[2] / seconds[1]:.1f}"]


def measure() -> str:
    rows = [searches("Four qubits, logical rate", 4), searches("Two qubits, horizon 1", 2, horizon=1)]
    noise = decay(np.ones(8), dephasing=0.1)
    design = ctqec.optimize_recovery(
        np.kron(ctqec.codes.five_qubit().code, np.eye(8, 1)), noise, kappa=KAPPA
    ).design
    seconds = timed(ctqec.lifetimes, design, noise, kappa=KAPPA)[1]
    method = f"""
        One search for qubits whose decay rates are drawn afresh for each case, with a spread of {SPREAD} in their
        logarithm. Linear growth would be a ratio of 10. The rounds of a logical rate are added once, so that its
        descent costs the same for any number. `lifetimes` takes {duration(seconds)} at dimension 256, for eight
        qubits that decay and dephase, and a recovery that ends in the code.
    """
    return section("Many cases, and lifetimes", method, ["Cost", "1 case", "4", "40", "40 over 4"], rows)
