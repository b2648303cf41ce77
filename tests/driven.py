"""QuTiP's answer for a driven design."""

from itertools import product

import numpy as np
import qutip


def driven_curve(design, noise, times):
    """The entanglement infidelity by `mesolve`, under a Lindblad or beside one bath site that starts in |0⟩."""
    whole, bath = getattr(noise, "noise", noise), getattr(noise, "sites", ())
    sites, system = [list(whole.dims)] * 2, [s for s in range(len(whole.dims)) if s not in bath]
    kets, drive = design.to_qutip()
    hamiltonian, *jumps = (qutip.Qobj(a, dims=sites).to("csr") for a in [whole.hamiltonian, *whole.jumps])
    idle, options = (
        [qutip.fock_dm(whole.dims[s], 0) for s in bath],
        {"atol": 1e-11, "rtol": 1e-10, "nsteps": 10**6},
    )
    fidelity = 0
    k, gauge = design.logical_dim, design.gauge_dim
    words = [kets[i * gauge : (i + 1) * gauge] for i in range(k)]
    for unit in (sum(a * b.dag() for a, b in zip(*pair, strict=True)) for pair in product(words, repeat=2)):
        start = qutip.tensor(unit, *idle).permute(np.argsort([*system, *bath]).tolist())
        states = qutip.mesolve(hamiltonian, start, times, jumps + drive, options=options).states
        fidelity += np.array([(unit.dag() * state.ptrace(system)).tr().real for state in states])
    return 1 - fidelity / (gauge * k**2)


def driven_mean(design, noise, horizon):
    """Its mean up to `horizon`."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    return weights @ driven_curve(design, noise, np.r_[0, horizon * (nodes + 1) / 2])[1:] / 2
