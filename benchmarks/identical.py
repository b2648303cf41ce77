"""The search on 5 to 61 identical qubits. It retrains figures/designs/scaling_identical_*.npz."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import qutip
from qutip import piqs

import ctqec
from benchmarks.report import duration, section, timed
from benchmarks.scaling import DESIGNS, searched
from ctqec.model.operators import LOWER, Z
from ctqec.model.results import save_result

QUBITS, LISTED = (5, 7, 9, 13, 21, 31, 41, 61), 13  # the smallest are searched for the chapter alone
TIMES = np.linspace(0, 1, 101)


def decay_and_dephasing(qubits: int) -> ctqec.IdenticalQubits:
    return ctqec.IdenticalQubits(qubits, local=[LOWER, np.sqrt(0.5) * Z])


def by_piqs(qubits: int, word: np.ndarray) -> np.ndarray:
    """The overlap of one codeword with itself under the noise alone. For piqs, the excited state is the first."""
    generator, state = (
        piqs.Dicke(qubits, pumping=1, dephasing=2).liouvillian(),
        qutip.Qobj(word).proj().to("csr"),
    )
    return np.asarray(qutip.mesolve(generator, state, TIMES, e_ops=[state]).expect[0])


def by_ctqec(qubits: int, design: ctqec.Design) -> ctqec.Curve:
    return ctqec.evolve(design, decay_and_dephasing(qubits), TIMES, kappa=100, progress=False)


def curves(qubits: int, design: ctqec.Design) -> str:
    ours, (overlap, theirs) = timed(by_ctqec, qubits, design)[1], timed(by_piqs, qubits, design.code[:, 0])
    alone = ctqec.Design(design.code[:, :1], [np.eye(len(design.code))])
    error = np.abs(1 - by_ctqec(qubits, alone).infidelity - overlap).max()
    return f"""
        At {qubits} qubits, a curve of 101 times up to γt = 1 takes {duration(ours)} with its recovery.
        `qutip.piqs` with `mesolve` takes {duration(theirs)}, or {theirs / ours:.2g} times as long, for one state
        under the noise alone, where the two agree to {error:.0e}. Both times include building the generator.
    """


def measure() -> str:
    runs = {}
    for qubits in QUBITS:
        with ProcessPoolExecutor(1, get_context("spawn")) as alone:
            runs[qubits] = alone.submit(searched, decay_and_dephasing, qubits).result()
        save_result(runs[qubits][0], DESIGNS / f"scaling_identical_{qubits}.npz")
        print(qubits, *runs[qubits], flush=True)
    method = "The same noise as `IdenticalQubits`, with default arguments." + curves(
        qubits, runs[qubits][0].design
    )
    rows = [
        [
            n,
            f"{r.cost:.4g}",
            f"{1 - (r.bound or 0) / r.cost:.0e}",
            "yes" if r.converged else "no",
            duration(s),
            f"{m:.2f} GiB",
        ]
        for n, (r, s, m) in runs.items()
        if n >= LISTED
    ]
    return section("Identical qubits", method, ["Qubits", "Rate", "Gap", "Converged", "Time", "Memory"], rows)
