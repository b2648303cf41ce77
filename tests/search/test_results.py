"""A result says what it is worth: its floor, an open gap, a cutoff, an ignored argument, its sites and operators."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest
import qutip
from models import bit_flip, discrete_damping, on_each

import ctqec
from ctqec.model.operators import LOWER, X, dagger
from ctqec.search import descent
from ctqec.simulate.progress import series

pytestmark = pytest.mark.filterwarnings("error")
DECAY = ctqec.Lindblad(on_each(LOWER, 4))


def heating(levels):
    return ctqec.Lindblad([1.05**0.5 * qutip.destroy(levels), 0.05**0.5 * qutip.create(levels)])


@pytest.mark.parametrize("kappa", [1e2, 1e5, 1e7, 1e9])
@pytest.mark.parametrize("search", ["optimize_recovery", "optimize", "simplify"])
def test_no_search_is_worse_than_what_it_was_given_or_converged_with_an_open_gap(search, kappa):
    given, noise = ctqec.codes.repetition(5), bit_flip(qubits=5)
    with warnings.catch_warnings(record=True, action="always") as caught:
        if search == "optimize":
            result = ctqec.optimize(noise, kappa=kappa, start=given)
        else:
            result = getattr(ctqec, search)(given, noise, kappa=kappa)
    with warnings.catch_warnings(action="ignore"):
        known = ctqec.logical_rate(given, noise, kappa=kappa)
    assert result.cost <= known * (1 + 1e-4 * (search == "simplify") + 1e-9)
    is_open = result.bound < 0.99 * result.cost
    assert not (is_open and result.converged)
    assert is_open == any("between its bound and its cost" in str(w.message) for w in caught)


def test_a_bare_code_whose_best_recovery_is_lost_in_rounding_says_so():
    with pytest.warns(UserWarning, match="rounding is the cause"):
        result = ctqec.optimize_recovery(ctqec.codes.repetition(5).code, bit_flip(qubits=5), kappa=1e7)
    assert not result.converged


@pytest.mark.parametrize("options", [{}, {"horizon": 1, "steps": 200}])
def test_a_code_at_the_top_of_a_heated_ladder_is_warned_of(options):
    with pytest.warns(UserWarning, match="leans on the cutoff of site 0 at 10 levels.*more levels"):
        ctqec.optimize(heating(10), kappa=100, restarts=1, **options)


def test_the_advice_on_a_cutoff_gives_a_cost_that_more_levels_confirm():
    result = ctqec.optimize(heating(14), kappa=100, subspace=np.eye(14, 7), restarts=2)
    code = np.pad(result.design.code, ((0, 6), (0, 0)))
    assert ctqec.optimize_recovery(code, heating(20), kappa=100).cost == pytest.approx(result.cost, rel=1e-3)


@pytest.mark.parametrize(
    ("noise", "cut"),
    [
        (ctqec.Lindblad([qutip.destroy(5), 0.1 * qutip.create(5) ** 2]), True),
        (ctqec.Lindblad([qutip.destroy(5)], hamiltonian=3 * qutip.position(5)), True),
        (ctqec.Lindblad([0.3 * qutip.position(5)]), True),
        (
            ctqec.Channel((0.02 * qutip.liouvillian(None, [qutip.destroy(5), 0.3 * qutip.create(5)])).expm()),
            True,
        ),
        (ctqec.Lindblad([qutip.destroy(5), 0.1 * qutip.num(5)]), False),
        (ctqec.Lindblad([qutip.jmat(2, "+"), qutip.jmat(2, "-")]), False),
    ],
)
def test_every_way_up_a_ladder_counts_and_a_spin_has_a_real_top(noise, cut):
    with warnings.catch_warnings(record=True, action="always") as caught:
        kappa = {"kappa": 100} if isinstance(noise, ctqec.Lindblad) else {}
        ctqec.optimize_recovery(ctqec.codes.binomial(), noise, **kappa)
    assert any("cutoff" in str(warning.message) for warning in caught) == cut


def test_stated_sites_win_over_guessed_ones():
    loss, stated = ctqec.Lindblad([qutip.destroy(8).full()]), ctqec.codes.binomial(levels=8)
    assert ctqec.optimize_recovery(stated, loss, kappa=100).design.dims == (8,)
    assert ctqec.simplify(stated, loss, kappa=100).design.dims == (8,)
    for options in {"start": stated}, {"energy": (qutip.num(8), 2)}, {"subspace": stated.to_qutip(1)[0]}:
        assert ctqec.optimize(loss, kappa=100, restarts=1, **options).design.dims == (8,)


@pytest.mark.parametrize("energies", [np.arange(8.0), np.arange(8.0) ** 2 / 2])
def test_an_energy_limit_survives_a_file_and_simplify_whatever_the_sites(energies, tmp_path):
    loss = ctqec.Lindblad([qutip.destroy(8).full()])
    ctqec.optimize(loss, kappa=100, energy=(np.diag(energies), 1.5), restarts=2).design.save(
        tmp_path / "a.npz"
    )
    simple = ctqec.simplify(ctqec.Design.load(tmp_path / "a.npz"), loss, kappa=100).design
    assert np.mean(energies @ np.abs(simple.code) ** 2) <= 1.5 == simple.info["energy_limit"]


@pytest.mark.parametrize("kappa", [-5, 100])
def test_kappa_beside_a_channel_is_not_ignored_in_silence(kappa):
    channel, code = discrete_damping(qubits=1), ctqec.codes.bare()
    for call in (
        lambda: ctqec.optimize(channel, kappa=kappa),
        lambda: ctqec.optimize_recovery(code, channel, kappa=kappa),
        lambda: ctqec.simplify(code, channel, kappa=kappa),
        lambda: ctqec.lower_bound(channel, kappa=kappa),
    ):
        with pytest.warns(UserWarning, match="kappa is ignored") as caught:
            call()
        assert [warning.filename for warning in caught] == [__file__]


def test_other_unused_arguments_warn():
    with pytest.warns(UserWarning, match="restarts and seed can change nothing"):
        ctqec.optimize_recovery(ctqec.codes.bare(), ctqec.Lindblad([X]), kappa=100, restarts=3, seed=1)
    with ThreadPoolExecutor(1) as pool, warnings.catch_warnings(record=True, action="always") as caught:
        ctqec.optimize(ctqec.Lindblad([X]), kappa=100, method="paper", steps=2, restarts=1, executor=pool)
    assert any("executor is ignored" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("search", ["optimize", "recovery", "simplify", "horizon"])
def test_the_first_kraus_operator_means_no_error_and_the_next_answer_the_jumps(search):
    design = ctqec.optimize(DECAY, kappa=100, restarts=2, horizon=1 if search == "horizon" else None).design
    if search == "recovery":
        design = ctqec.optimize_recovery(design.code, DECAY, kappa=100).design
    if search == "simplify":
        design = ctqec.simplify(design, DECAY, kappa=100).design
    images = [
        error @ design.code / np.linalg.norm(error @ design.code) for error in [np.eye(16), *DECAY.jumps]
    ]
    undone = np.abs(np.einsum("jab,eba->je", design.decoder, images)) ** 2 / 2
    assert np.allclose(undone, np.eye(*undone.shape), atol=0.01)


def test_the_floor_is_what_a_far_faster_recovery_costs():
    result = ctqec.optimize(DECAY, kappa=100)
    floor, design = result.design.info["floor"], result.design
    traces = np.trace(dagger(design.code) @ design.kraus @ design.code, axis1=1, axis2=2)
    assert floor == pytest.approx(1 - np.sum(np.abs(traces) ** 2) / 4, rel=1e-6)
    with warnings.catch_warnings(action="ignore"):
        assert ctqec.logical_rate(design, DECAY, kappa=1e6) == pytest.approx(1e6 * floor, rel=0.01)


@pytest.mark.parametrize("several", [False, True])
def test_an_interrupt_is_passed_on_in_a_series_and_is_otherwise_no_worse_than_doing_nothing(
    several, monkeypatch
):
    def tick():
        monkeypatch.undo()
        raise KeyboardInterrupt

    monkeypatch.setattr(descent, "tick", tick)
    ending = pytest.raises(KeyboardInterrupt) if several else nullcontext()
    with warnings.catch_warnings(action="ignore"), series() if several else nullcontext(), ending:
        result = ctqec.optimize(DECAY, kappa=100)
        assert result.design.info["interrupted"]
        assert result.cost <= ctqec.logical_rate(ctqec.Design(np.eye(16, 2), [np.eye(16)]), DECAY, kappa=100)
