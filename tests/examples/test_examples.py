"""The six examples: their models, the tools that read a design, the saved curves and the widgets."""

import io
from pathlib import Path

import models as reference
import numpy as np
import pytest
from panels import assert_redraws

import ctqec
from ctqec.examples import models, panels
from ctqec.examples.models import EXAMPLES
from ctqec.examples.panels import Study, edited_panel, recall, save_panel, saving, simulate
from ctqec.examples.sites import named, quietest_site
from ctqec.examples.sliders import QuickEntry, example_widget
from ctqec.model.operators import I2, LOWER, X, Y, Z, dagger, pauli, random_isometry
from ctqec.model.results import load_result, save_result
from ctqec.runs.saving import Run
from ctqec.show.anatomy import budget, drift, kets, knill_laflamme, loss, tidy, violations
from ctqec.show.widgets import Entry
from ctqec.simulate import progress

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def at_root(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture
def no_training(monkeypatch):
    def refuse(noise, **options):
        raise AssertionError(f"no saved design matches {noise} with {options}")

    monkeypatch.setattr(panels, "optimize", refuse)


@pytest.mark.parametrize(
    ("noise", "expected"),
    [
        (models.bit_flip, reference.bit_flip),
        (models.damping_dephasing, reference.damping_dephasing),
        (models.leakage, reference.leakage),
        (models.qutrit, reference.qutrits),
    ],
)
def test_jumps_carry_the_root_of_gamma(noise, expected):
    assert np.allclose(noise(9).jumps, 3 * expected().jumps)
    assert noise().dims == expected().dims


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("gamma", [-1, np.nan])
def test_bad_gamma(name, gamma):
    for noise in (EXAMPLES[name].noise, EXAMPLES[name].bare_noise):
        with pytest.raises(ValueError, match="gamma"):
            noise(gamma)


@pytest.mark.parametrize(
    ("name", "rates", "message"),
    [
        ("bitflip", {}, "name must be"),
        ("qutrit", {"kappa": "-1"}, "kappa"),
        ("qutrit", {"gamma": 0}, "gamma"),
    ],
)
def test_bad_study(name, rates, message):
    with pytest.raises(ValueError, match=message):
        Study(name, Run("fig5"), **rates)


@pytest.mark.parametrize(("correct", "expected"), [(False, (0.0690, 0.0237)), (True, (0.0375, 0.0129))])
def test_the_starting_gauge_matters_under_a_shared_field(correct, expected):
    import qutip

    design, field = ctqec.codes.bacon_shor(correct=correct), models.constant().operators.sum(axis=0)
    jumps = [qutip.Qobj(10 * kraus) for kraus in design.kraus]

    def encoded(logical, gauge):
        return design.code @ np.kron(logical, gauge) @ dagger(design.code)

    infidelities = np.ones(2)
    for strength, weight in zip(*np.polynomial.legendre.leggauss(6), strict=True):
        propagator = qutip.liouvillian(qutip.Qobj(strength * field), jumps).to("dense").expm()
        for i, gauge in enumerate([(I2 + Z) / 2, (I2 - Z) / 2]):
            for axis in (I2, X, Y, Z):
                state = propagator(qutip.Qobj(encoded(axis, gauge))).full()
                infidelities[i] -= weight / 2 * np.trace(encoded(axis, I2) @ state).real / 8
    assert infidelities == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("gauge", "decodes"), [(1, True), (1, False), (2, True)])
@pytest.mark.filterwarnings("ignore:the logical rate is not")
def test_a_budget_adds_up_to_the_logical_rate(seed, gauge, decodes):
    rng = np.random.default_rng(seed)
    noise = reference.random_noise(rng, (2, 3), field=0)
    design = reference.random_design(rng, (2, 3), gauge=gauge, decodes=decodes)
    total = sum(budget(design, dict(zip("ab", noise.jumps, strict=True)), kappa=3).values())
    assert total == pytest.approx([3, ctqec.logical_rate(design, noise, kappa=3)])


def test_losses_add_up_to_the_infidelity_of_a_channel():
    design, channel = ctqec.codes.leung(), reference.discrete_damping()
    total = sum(loss(design, error) for error in channel.kraus)
    assert total == pytest.approx(ctqec.channel_infidelity(design, channel))


def test_drift_is_the_clash_with_the_identity():
    rng = np.random.default_rng(0)
    design, term = reference.random_design(rng, (2, 3), decodes=True), reference.random_hermitian(rng, 6)
    assert drift(design, term) == pytest.approx(
        violations(knill_laflamme(design.code, [np.eye(6), term]))[0, 1]
    )


@pytest.mark.parametrize("seed", range(3))
def test_tidy_codewords_do_not_depend_on_the_logical_basis(seed):
    rng = np.random.default_rng(seed)
    design = reference.random_design(rng, (2, 3), decodes=False)
    turned = ctqec.Design(design.code @ random_isometry(rng, 2, 2), design.kraus, dims=design.dims)
    words = tidy(design)
    assert np.allclose(words @ dagger(words), design.code @ dagger(design.code))
    assert np.abs(dagger(words) @ tidy(turned)).max(axis=0) == pytest.approx(1)


def test_kets_show_signs_and_what_is_left_out():
    design = ctqec.Design(np.array([[0.8, 0], [0, 1], [-0.6, 0]]), [np.eye(3)])
    assert r"0.80\,|{0}\rangle-0.60\,|{2}\rangle" in kets(design)
    assert "36.0" in kets(design, terms=1)
    with pytest.raises(ValueError, match="two codewords, got 4"):
        kets(ctqec.codes.bacon_shor())


@pytest.mark.usefixtures("no_training")
def test_saved_curves_are_read_back_until_a_design_changes(tmp_path, monkeypatch):
    study = Study("bit_flip", Run("fig5a", figures_dir=tmp_path))
    save_panel(study, panel := simulate(study))
    monkeypatch.setattr(panels, "simulate", lambda study: "simulated again")
    for saved, line in zip(recall(study)[""], panel[""], strict=True):
        assert len(saved.seeds) == len(line.seeds)
        assert np.allclose(saved.summary(decoded=True), line.summary(decoded=True), atol=1e-11)
    study.results["paper"][1] = study.results["direct"][0]
    assert recall(study) == "simulated again"


@pytest.mark.usefixtures("no_training")
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_shipped_noises_and_designs_are_those_that_the_chapters_describe(name):
    study = Study(name, Run("fig5"))
    assert study.as_described
    assert [len(study.designs(method)) for method in ("paper", "direct")] == [3, 3]


def paulis(*words):
    return lambda gamma=1.0: ctqec.Lindblad([np.sqrt(gamma) * pauli(word) for word in words])


def test_a_saved_design_serves_only_the_same_call_on_the_same_noise(tmp_path, capsys):
    study, calls = Study("bit_flip", Run("fig5a", figures_dir=tmp_path)), []
    stand_in = study.results["direct"][1]
    optimize = saving(lambda noise, **options: calls.append(noise) or stand_in, study)
    optimize(paulis("XII", "IXI", "IIX")(), kappa=100)
    assert not calls
    assert "Training" not in capsys.readouterr().out
    for _ in range(2):
        optimize(paulis("XII", "IXI", "IIZ")(), kappa=100)
    assert len(calls) == 1
    assert "Training" in capsys.readouterr().out
    optimize(paulis("XII", "IXI", "IIZ")(), kappa=100, restarts=2)
    assert len(calls) == 2


@pytest.mark.usefixtures("no_training")
def test_designs_keyed_by_their_rates_alone_serve_the_papers_noise_only(project):
    (project / "settings.ini").write_bytes((ROOT / "settings.ini").read_bytes())
    (shelf := project / "figures" / "designs").mkdir(parents=True)
    for path in (ROOT / "figures" / "designs").glob("bit_flip_*"):
        key = {"kappa": 100.0, "gamma": 1.0, "span": 1.0, "steps": "auto"}
        save_result(load_result(path)[0], shelf / path.name, key=key)
    assert len(Study("bit_flip", Run("fig5a")).designs("paper")) == 3
    for study in (
        Study("bit_flip", Run("fig5a"), noise=paulis("ZII")),
        Study("bit_flip", Run("fig5a", retrain=True)),
    ):
        with pytest.raises(AssertionError, match="no saved design"):
            study.designs("paper")


@pytest.mark.usefixtures("no_training")
def test_a_panel_saved_for_an_edited_noise_is_never_taken_for_the_papers(tmp_path):
    run = Run("fig5", figures_dir=tmp_path)
    papers, edited = Study("bit_flip", run), Study("bit_flip", run, noise=paulis("ZII", "IZI", "IIZ"))
    edited.gather(papers.baselines, **papers.results)
    save_panel(edited, simulate(edited))
    title, drawn = edited_panel(papers)
    assert "Edited" in title
    assert not edited.as_described
    assert edited_panel(edited) is None
    assert drawn[""][1].summary()[1][-1] == pytest.approx((1 - np.exp(-6)) / 2)  # any Z is a logical Z
    assert recall(papers)[""][1].summary()[1][-1] == pytest.approx(0.07904553)


@pytest.mark.parametrize(
    ("noise", "expected"),
    [
        (paulis("XII", "IXI", "IIX", "ZII")(), [X]),
        (paulis("XII", "IXI", "IIX", "ZZZ")(), [X, Z]),
        (paulis("ZII")(), []),
        (ctqec.Lindblad([pauli("XI") + pauli("IX")]), [X]),
        (models.damping_dephasing(1e-12), [1e-6 * LOWER, 1e-6 * Z]),
        (models.qutrit(), [X]),
        (models.leakage(), [models.LEAK]),
    ],
)
def test_the_bare_qubit_is_the_quietest_site(noise, expected):
    jumps = quietest_site(noise).jumps
    assert len(jumps) == len(expected)
    for jump, wanted in zip(jumps, expected, strict=True):  # up to a phase
        assert np.kron(jump, jump.conj()) == pytest.approx(
            np.kron(wanted, wanted.conj()), abs=1e-9 * np.abs(wanted).max() ** 2
        )


@pytest.mark.usefixtures("no_training")
def test_a_curve_without_loss_is_named_and_does_not_stretch_the_axis():
    papers, edited = Study("bit_flip", Run("fig5")), Study("bit_flip", Run("fig5"), noise=paulis("ZII"))
    edited.gather(papers.baselines, **papers.results)
    (ax,) = save_panel(edited, simulate(edited)).axes
    assert [text.get_text() for text in ax.texts] == ["Bare qubit: no loss"]
    assert ax.get_ylim()[0] > 1e-3


@pytest.mark.parametrize("section", ["fig5a", "fig5"], ids=["its own chapter", "another"])
def test_an_interrupt_ends_a_panels_searches_and_files_nothing(section, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    study = Study("bit_flip", Run(section, figures_dir=tmp_path), kappa=37)
    monkeypatch.setattr(progress.tqdm, "update", interrupt)
    monkeypatch.setattr(progress, "_screen", io.StringIO)
    for method in panels.METHODS:
        with pytest.raises(KeyboardInterrupt):
            saving(ctqec.optimize, study)(models.bit_flip(), kappa=37, method=method)
    assert list(tmp_path.rglob("*.npz")) == []


def test_the_bare_qubit_keeps_its_own_fields_and_background():
    weak, strong = ctqec.ConstantField(1), ctqec.ConstantField(2)
    terms = [pauli("XI"), pauli("YI"), pauli("IY")]
    background = ctqec.Lindblad([pauli("ZZ")], hamiltonian=pauli("IX"))
    alone = quietest_site(
        ctqec.RandomHamiltonian([2 * terms[0], *terms[1:]], [strong, strong, weak], background=background)
    )
    assert alone.fields == (weak,)
    assert np.allclose(alone.operators, [Y])
    assert np.allclose(np.abs(alone.background.jumps), [np.abs(Z)])
    assert np.allclose(alone.background.hamiltonian, X)


def test_every_operator_gets_a_name_of_its_own():
    noise = ctqec.Lindblad(
        [pauli("XY"), pauli("XY"), pauli("XX") + pauli("ZZ"), pauli("II"), 3j * pauli("IZ")]
    )
    assert list(named(noise)) == ["X₁Y₂", "no. 2", "no. 3", "no. 4", "Z₂"]


@pytest.mark.parametrize(
    ("noise", "controls", "kappa"),
    [
        (models.constant, {"shared": True}, 0.2),
        (models.constant, {"shared": False}, 300),
        (models.pulses, {}, 30),
        (models.pulses, {"lifetime": 0.3}, 1e4),
    ],
)
@pytest.mark.parametrize("learned", [False, True])
def test_a_widget_draws_what_evolve_gives(noise, controls, kappa, learned):
    design = ctqec.codes.bacon_shor()
    if learned:
        design = load_result(ROOT / "figures" / "designs" / "pulses_direct_0.npz")[0].design
    times, options = np.linspace(0, 1, 26), {"kappa": kappa, "gamma": 2, "trajectories": 6, **controls}
    quick, exact = (kind("", design, noise).line(times, **options) for kind in (QuickEntry, Entry))
    for decoded in (False, True):
        (_, drawn, band), (_, wanted, error) = quick.summary(decoded), exact.summary(decoded)
        assert np.all(np.abs(drawn - wanted) <= 0.04 * wanted + error / 3 + 1e-9)
        assert (drawn[-1], band[-1]) == pytest.approx((wanted[-1], error[-1]), rel=0.04)


def test_the_constant_field_reuses_the_designs_of_the_pulses_even_when_retraining(no_training):
    reused, pulses = Study("constant", Run("fig5f", retrain=True)), Study("pulses", Run("fig5"))
    for one, other in zip(reused.designs("paper"), pulses.designs("paper"), strict=True):
        assert np.array_equal(one.code, other.code)


@pytest.mark.usefixtures("no_training")
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_control_changes_the_picture(name):
    widget = example_widget(Study(name, Run("fig5")))
    extra = {"pulses": {"amplitude": 1, "lifetime": 0.5}, "constant": {"shared": False}}.get(name, {})
    assert set(widget.controls) == {"kappa", "gamma", "decoded", *extra}
    assert_redraws(widget, **extra, gamma=0.5, decoded=True)


def test_the_button_retrains_at_the_chosen_rates(monkeypatch):
    study, found = Study("leakage", Run("fig5")), []
    widget, search = example_widget(study), study.search
    monkeypatch.setattr(study, "search", lambda *a, **k: found.append(search(*a, **k)) or found[-1])
    widget.controls["kappa"].value, widget.controls["gamma"].value = 1000, 2
    before = widget.picture.outputs[0]["data"]["image/png"]
    widget.children[1].click()
    (result,) = found
    assert result.cost == pytest.approx(5 / 16 * 2**2 / 1000, rel=0.01)  # the Bell code's law
    assert np.allclose(models.TWO_QUBITS @ models.TWO_QUBITS.T @ result.design.code, result.design.code)
    assert widget.picture.outputs[0]["data"]["image/png"] != before
