"""One design for several noises and rates."""

import numpy as np
import pytest

import ctqec
from ctqec.model.operators import LOWER, X, Z, embed
from ctqec.model.results import load_result, save_result

KAPPAS = [10, 100, 1000, 10_000]


def decay(*rates):
    dims = (2,) * len(rates)
    return ctqec.Lindblad([rate**0.5 * embed(LOWER, site, dims) for site, rate in enumerate(rates)])


def rates_of(design, noises, kappas):
    return np.array(
        [[ctqec.logical_rate(design, noise, kappa=kappa) for kappa in kappas] for noise in noises]
    )


@pytest.fixture(scope="module")
def one_bad_qubit():
    noises = [decay(*row) for row in 1 + 4 * np.eye(4)]
    return noises, ctqec.optimize(noises, kappa=100)


def test_one_design_serves_whichever_qubit_is_bad(one_bad_qubit):
    noises, result = one_bad_qubit
    assert result.cost <= 0.08322
    assert result.costs == pytest.approx(rates_of(result.design, noises, [100]), rel=1e-9)
    assert result.converged
    assert 0.9999 * result.cost < result.bound <= result.cost


def test_costs_are_saved_and_shown(one_bad_qubit, tmp_path):
    result = one_bad_qubit[1]
    save_result(result, tmp_path / "result.npz")
    assert np.array_equal(load_result(tmp_path / "result.npz")[0].costs, result.costs)
    assert "In its 4 cases" in result._repr_markdown_()
    assert ctqec.Result(result.design, 0.5, [], True).costs.tolist() == [[0.5]]


def test_simplify_keeps_the_mean(one_bad_qubit):
    noises, result = one_bad_qubit
    simple = ctqec.simplify(result.design, noises, kappa=100)
    assert rates_of(simple.design, noises, [100]).mean() <= 1.0001 * result.cost
    assert np.count_nonzero(simple.design.code) <= 8


def test_one_design_is_near_the_best_at_every_kappa():
    best = np.array([0.1827, 0.02421, 0.00249, 0.00025])
    result = ctqec.optimize(decay(1, 1, 1, 1), kappa=KAPPAS, weights=1 / best)
    assert (result.costs[0] < 1.2 * best).all()
    assert result.cost == pytest.approx(np.average(result.costs[0], weights=1 / best))


def test_a_recovery_for_several_channels_is_that_of_their_mixture():
    kraus = [
        [(1 - p) ** 0.5 * np.eye(4), p**0.5 * embed(a, 0, (2, 2)).toarray()] for p, a in [(0.1, X), (0.3, Z)]
    ]
    code = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 2)))[0]
    result = ctqec.optimize_recovery(code, list(map(ctqec.Channel, kraus)), weights=[1, 3])
    mixture = ctqec.Channel(
        [share**0.5 * a for share, each in zip([0.25, 0.75], kraus, strict=True) for a in each]
    )
    assert result.cost == pytest.approx(ctqec.optimize_recovery(code, mixture).cost, rel=1e-6)
    assert result.bound == pytest.approx(result.cost, rel=1e-6)
    assert result.costs.shape == (2, 1)


def test_a_case_of_no_weight_is_only_measured():
    noises, code = [decay(1, 1, 1, 3), decay(4, 1, 1, 1)], ctqec.codes.leung()
    result = ctqec.optimize_recovery(code, noises, kappa=np.array([200, 900]), weights=[[0, 0], [2, 0]])
    assert result.cost == pytest.approx(ctqec.optimize_recovery(code, noises[1], kappa=200).cost, rel=1e-6)
    assert result.costs == pytest.approx(rates_of(result.design, noises, [200, 900]), rel=1e-9)


def test_cases_do_not_repeat_a_warning():
    with pytest.warns(
        UserWarning, match=r"one round already adds .* costs\[0, 0\], and likewise 5 more"
    ) as caught:
        ctqec.optimize([decay(1, 1), decay(1, 2)], kappa=[1, 2, 3], restarts=1)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("noise", "options", "message"),
    [
        ([], {}, "noise must not be an empty list"),
        (decay(1), {"kappa": []}, "kappa must not be an empty list"),
        (decay(1), {"kappa": [10, -1]}, "kappa must be finite and positive"),
        ([decay(1), X], {}, r"noise\[1\] must be"),
        ([decay(1), decay(1, 1)], {}, "same dims"),
        ([decay(1), ctqec.Channel([X])], {}, "only Channels or none"),
        (
            [decay(1)] * 2,
            {"kappa": [1, 2], "weights": [1, 2]},
            r"shape \(noises, kappas\) = \(2, 2\), got \(2,\)",
        ),
        ([decay(1)] * 2, {"weights": [1, -1]}, "non-negative"),
        ([decay(1)] * 2, {"weights": [0, 0]}, "not all zero"),
        ([decay(1)] * 2, {"weights": [1, np.nan]}, "weights"),
        ([decay(1)] * 2, {"method": "paper"}, "one noise and one kappa"),
    ],
)
def test_bad_lists_are_refused(noise, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ctqec.optimize(noise, **{"kappa": 10, **options})
