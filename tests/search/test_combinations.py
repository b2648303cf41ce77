"""The manual's table of options: each combination on a small problem, with its cost checked by QuTiP."""

import re
from functools import partial
from itertools import product

import numpy as np
import pytest
import qutip
from driven import driven_mean
from layout import ROOT
from models import assert_local, qutip_curves

import ctqec
from ctqec.model.operators import LOWER, X, Z, dagger, embed

pytestmark = pytest.mark.filterwarnings("ignore:the search stopped", "ignore:the cost .* is uncertain")

DIMS, KAPPA, HORIZON = (2, 3), 20, 0.5
LOSS = np.diag([1, 2**0.5], 1)
JUMPS = [embed(0.5 * X, 0, DIMS).toarray(), embed(LOSS, 1, DIMS).toarray()]
TERM, RECORDS = embed(Z, 0, DIMS).toarray() + embed(LOSS + LOSS.T, 1, DIMS).toarray() / 9, [-1.0, 0.3, 2.0]
LINDBLAD = ctqec.Lindblad(JUMPS, dims=DIMS)
SWAP = embed(2 * np.kron(LOWER, LOWER.T), (0, 2), (*DIMS, 2)).toarray()
WHOLE = ctqec.Lindblad(
    [np.kron(jump, np.eye(2)) for jump in JUMPS], hamiltonian=SWAP + SWAP.T, dims=(*DIMS, 2)
)
KRAUS = [
    k.full() for k in qutip.to_kraus((0.1 * qutip.liouvillian(None, list(map(qutip.Qobj, JUMPS)))).expm())
]
NOISES = {
    "Lindblad": (LINDBLAD, {"kappa": KAPPA}),
    "Channel": (ctqec.Channel(KRAUS, dims=DIMS), {}),
    "RandomHamiltonian": (
        ctqec.RandomHamiltonian(
            [TERM], ctqec.SampledField([0], np.reshape(RECORDS, (3, 1, 1))), background=LINDBLAD
        ),
        {"kappa": KAPPA, "horizon": HORIZON},
    ),
    "QuantumBath": (ctqec.QuantumBath(WHOLE, [2]), {"kappa": KAPPA, "horizon": HORIZON}),
}
LEVELS, SPAN = np.diag(np.indices(DIMS).sum(axis=0).ravel()), np.eye(6)[:, :5]
SPACES = {"all": {}, "limited": {"energy": (LEVELS, 0.8), "subspace": SPAN}, "fixed": {}}
RECOVERIES = {
    "any": {},
    "horizon": {"horizon": HORIZON},
    "patches": {"patches": [(0,), (1,)]},
    "efficiency": {"efficiency": 0.6},
    "both": {"patches": [(0,), (1,)], "efficiency": 0.6},
}


def mean_by_qutip(design, name, efficiency):
    nodes, weights = np.polynomial.legendre.leggauss(30)
    times, kraus = HORIZON * (nodes + 1) / 2, design.kraus
    detector = list(np.sqrt(KAPPA * (1 / efficiency - 1)) * 0.5j * (kraus - dagger(kraus)))
    if name != "QuantumBath":
        fields = RECORDS if name == "RandomHamiltonian" else [0]
        curves = [qutip_curves(design, JUMPS + detector, field * TERM, times, KAPPA)[0] for field in fields]
        return weights @ np.mean(curves, axis=0) / 2
    words = design.code.reshape(6, 2, -1).transpose(2, 1, 0).reshape(design.gauge_dim, -1) / 2**0.5
    target = words.T @ words.conj()
    jumps = [*WHOLE.jumps, *(np.kron(a, np.eye(2)) for a in [*(KAPPA**0.5 * kraus), *detector])]
    hamiltonian, *jumps = (qutip.Qobj(np.kron(np.eye(2), a)) for a in [WHOLE.hamiltonian, *jumps])
    start, seen = (qutip.Qobj(np.kron(target, bath)) for bath in (np.diag([1 / len(words), 0]), np.eye(2)))
    run = qutip.mesolve(
        hamiltonian, start, np.r_[0, times], jumps, e_ops=[seen], options={"atol": 1e-11, "rtol": 1e-9}
    )
    return 1 - weights @ np.real(run.expect[0][1:]) / 2


def round_by_qutip(design, name):
    generator = qutip.liouvillian(None, list(map(qutip.Qobj, JUMPS)))
    kraus = (
        KRAUS if name == "Channel" else [k.full() for k in qutip.to_kraus(KAPPA * (KAPPA - generator).inv())]
    )
    traces = [np.trace(dagger(design.code) @ r @ e @ design.code) for r in design.kraus for e in kraus]
    return (1 - np.sum(np.abs(traces) ** 2) / 4) * (1 if name == "Channel" else KAPPA)


def manual_allows(name, options):
    """What the table in the manual says of these options under this noise."""
    text = (ROOT / "docs" / "searching.md").read_text(encoding="utf-8").split("## What combines")[1]
    lines = text.split("\n## ")[0].split("\n| Keyword")[0].splitlines()
    header, _, *rows = (re.split(r"\s*\|\s*", line)[1:-1] for line in lines if line.startswith("|"))
    column = next(i for i, cell in enumerate(header) if name in cell)
    return all(
        row[column] != "No"
        for row in rows
        for option in options
        if f"`{option}`" in row[0].split(", in place")[0]
    )


@pytest.mark.filterwarnings("ignore:the logical rate is not", "ignore:the result leans")
@pytest.mark.parametrize(("name", "space", "recovery"), list(product(NOISES, SPACES, RECOVERIES)))
def test_options_combine_as_the_manual_says(name, space, recovery):
    noise, options = NOISES[name]
    if recovery == "horizon" and "horizon" in options:
        options = {**options, "restarts": 2}  # the same as "any" otherwise
    options = {**options, **SPACES[space], **RECOVERIES[recovery], "steps": 8}
    if name == "Lindblad" and recovery != "any":
        options["horizon"] = HORIZON
    code = np.eye(6)[:, [0, 5]]

    def search():
        if space == "fixed":
            return ctqec.optimize_recovery(code, noise, **options)
        return ctqec.optimize(noise, **{"restarts": 1, **options})

    if not manual_allows(name, options):
        with pytest.raises(ValueError, match="one discrete round"):
            search()
        return
    design = (result := search()).design
    if "horizon" in options:
        expected, quantity = mean_by_qutip(design, name, options.get("efficiency", 1)), "mean infidelity"
    else:
        expected, quantity = (
            round_by_qutip(design, name),
            "infidelity" if name == "Channel" else "logical rate",
        )
    assert result.cost == pytest.approx(expected, rel=1e-5)
    assert result.quantity == quantity
    assert (result.bound is None) == ("horizon" in options or "patches" in options)
    if "patches" in options:
        assert_local(design, options["patches"])
    if space == "limited":
        assert np.trace(dagger(design.code) @ LEVELS @ design.code).real / design.code.shape[1] <= 0.8
        assert np.allclose(design.code[5], 0)
    if space == "fixed":
        assert np.array_equal(design.code, code)


@pytest.mark.parametrize(("space", "recovery"), [("limited", "both"), ("fixed", "horizon")])
def test_a_list_may_mix_every_noise_that_acts_over_time(space, recovery):
    names = ["Lindblad", "RandomHamiltonian", "QuantumBath"]
    noises, weights = [NOISES[name][0] for name in names], [1, 2, 3]
    options = {"kappa": KAPPA, "horizon": HORIZON, "weights": weights, "steps": 4, "restarts": 1}
    options |= SPACES[space] | RECOVERIES[recovery]
    assert all(manual_allows(name, options) for name in names)
    if space == "fixed":
        result = ctqec.optimize_recovery(np.eye(6)[:, [0, 5]], noises, **options)
    else:
        result = ctqec.optimize(noises, **options)
    expected = [mean_by_qutip(result.design, name, options.get("efficiency", 1)) for name in names]
    assert result.costs[:, 0] == pytest.approx(expected, rel=1e-5)
    assert result.cost == pytest.approx(np.average(expected, weights=weights), rel=1e-5)


@pytest.mark.filterwarnings("ignore:the logical rate is not", "ignore:the result leans")
@pytest.mark.parametrize("name", NOISES)
def test_a_target_goes_with_the_noises_that_the_manual_names(name):
    noise, options = NOISES[name]
    options, code = {**options, "target": X, "steps": 2}, np.eye(6)[:, [0, 5]]
    if not manual_allows(name, options):
        with pytest.raises(ValueError, match="no duration"):
            ctqec.optimize_recovery(code, noise, **options)
        return
    result, judged = ctqec.optimize_recovery(code, [noise] * 2, **options), {"kappa": KAPPA, "target": X}
    if "horizon" in options:
        assert result.cost == pytest.approx(ctqec.mean_infidelity(result.design, noise, HORIZON, **judged))
    else:
        assert result.cost == pytest.approx(ctqec.logical_rate(result.design, noise, **judged))


@pytest.mark.filterwarnings("ignore:no drive was found", "ignore:the result leans")
@pytest.mark.parametrize(("name", "space"), list(product(NOISES, SPACES)))
def test_controls_combine_as_the_manual_says(name, space):
    noise, code = NOISES[name][0], np.eye(6)[:, [0, 5]]
    beside = np.eye(2 if name == "QuantumBath" else 1)
    controls = ctqec.Controls([np.kron(TERM, beside)], [np.kron(3 * JUMPS[1].T, beside)])
    options = {"controls": controls, "horizon": HORIZON, "steps": 8, "restarts": 2, **SPACES[space]}
    search = partial(ctqec.optimize_recovery, code) if space == "fixed" else ctqec.optimize
    if not manual_allows(name, options):
        with pytest.raises(ValueError, match="takes a Lindblad or a QuantumBath"):
            search(noise, **options)
        return
    design = (result := search(noise, **options)).design
    assert result.cost == pytest.approx(driven_mean(design, noise, HORIZON), rel=1e-5)
    if space == "limited":
        assert np.trace(dagger(design.code) @ LEVELS @ design.code).real / design.code.shape[1] <= 0.8
        assert np.allclose(design.code[5], 0)
    if space == "fixed":
        assert np.array_equal(design.code, code)


def test_patches_under_a_channel_undo_what_strikes_one_patch():
    """Flips strike the first two of three qubits, each alone. A patch on those two corrects as all sites would."""
    flips = [0.8**0.5 * np.eye(8), 0.2**0.5 * embed(X, 0, (2,) * 3)]
    code = np.eye(8)[:, [0b000, 0b110]]
    result = ctqec.optimize_recovery(code, ctqec.Channel(flips), patches=[(0, 1), (1, 2)])
    assert result.cost < 1e-7
    assert ctqec.optimize_recovery(code, ctqec.Channel(flips), patches=[(0,), (1,)]).cost == pytest.approx(
        0.2
    )


def test_a_recovery_over_a_horizon_keeps_a_gauge_and_beats_the_given_one():
    design, noise = (
        ctqec.codes.bacon_shor(),
        ctqec.Lindblad([embed(LOWER, site, (2,) * 4) for site in range(4)]),
    )
    result = ctqec.optimize_recovery(design, noise, kappa=KAPPA, horizon=HORIZON, steps=40)
    assert result.design.gauge_dim == 2
    assert result.cost == pytest.approx(ctqec.mean_infidelity(result.design, noise, HORIZON, kappa=KAPPA))
    assert result.cost < 0.9 * ctqec.mean_infidelity(design, noise, HORIZON, kappa=KAPPA)
