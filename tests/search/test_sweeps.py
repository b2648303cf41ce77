"""Sweeps and restarts, here and on other executors."""

import os
import signal
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property, partial
from multiprocessing import get_context
from pathlib import Path
from shutil import copytree
from uuid import uuid4

import numpy as np
import pytest
import qutip
from layout import ROOT
from models import bit_flip

import ctqec
from ctqec.model.operators import X, Z, pauli
from ctqec.search import provenance, sweeps
from ctqec.simulate import progress

DATA = Path(__file__).parents[1] / "data"  # holds a folder that each released format wrote
KAPPAS = [30, 100, 300]


def best_at(kappa, **options):
    return ctqec.optimize(bit_flip(), kappa=kappa, restarts=3, **options)


def same(first, second):
    arrays = [
        (r.design.code, r.design.decoder, r.history, r.cost, r.bound, r.converged) for r in (first, second)
    ]
    return all(map(np.array_equal, *arrays)) and first.design.info == second.design.info


@pytest.fixture(scope="module")
def here():
    return ctqec.sweep(best_at, KAPPAS)


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param != "dask":
        with (
            ThreadPoolExecutor(2)
            if request.param == "threads"
            else ProcessPoolExecutor(2, get_context("spawn")) as pool
        ):
            yield pool
        return
    from dask.distributed import Client, LocalCluster

    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        with pytest.raises(TypeError, match=r"pass client\.get_executor"):
            best_at(100, executor=client)
        yield client.get_executor()


def test_results_do_not_depend_on_the_executor(executor, here, tmp_path):
    assert all(map(same, ctqec.sweep(best_at, KAPPAS, executor=executor, folder=tmp_path), here))
    assert same(best_at(100, executor=executor), here[1])


def test_a_resumed_sweep_is_checked_where_it_runs(executor, tmp_path):
    ctqec.sweep(search_under(1), [100], executor=executor, folder=tmp_path)
    quietly(search_under(1), [100], executor=executor, folder=tmp_path)
    with pytest.warns(UserWarning, match="stale.*noise"):
        ctqec.sweep(search_under(2), [100], executor=executor, folder=tmp_path)


def search_under(gamma, **options):
    return partial(flips_at, gamma, **options)


def flips_at(gamma, kappa, **options):
    return ctqec.optimize(bit_flip(gamma), kappa=kappa, restarts=1, **options)


def quietly(*arguments, **options):
    with warnings.catch_warnings(action="error"):
        return ctqec.sweep(*arguments, **options)


def made_up(cost):
    return ctqec.Result(ctqec.codes.repetition(3), cost, [cost], True)


def wait_for(condition, step=lambda: None):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "waited a minute in vain"
        step()
        time.sleep(0.01)


def fails_second(marks, value):
    """Whichever job begins second fails, while the first is under way."""
    (marks / str(value)).touch()
    for place in ("first", "second"):
        try:
            (marks / "places" / place).mkdir(parents=True)
        except FileExistsError:
            continue
        if place == "second":
            raise ZeroDivisionError
        wait_for((marks / "places/second").exists)
    time.sleep(0.5)
    return made_up(value)


def test_a_failure_keeps_the_searches_under_way_and_begins_no_more(executor, tmp_path):
    with pytest.raises(ZeroDivisionError) as caught:
        ctqec.sweep(partial(fails_second, tmp_path), range(20), executor=executor, folder=tmp_path / "runs")
    begun = {int(mark.name) for mark in tmp_path.glob("[0-9]*")}
    kept = {result.cost for result in caught.value.results if result}
    assert kept < begun
    assert 1 <= len(kept) == len(begun) - 1 == len(list(tmp_path.glob("runs/*"))) < 8


def at_random(_):
    return made_up(uuid4().int % 2**50)


@pytest.mark.filterwarnings("ignore:.*cannot be checked")
def test_equal_values_each_run_and_each_resume(executor, tmp_path):
    first, again = (
        [result.cost for result in ctqec.sweep(at_random, [1, 1, 1], executor=executor, folder=tmp_path)]
        for _ in range(2)
    )
    assert len(set(first)) == 3
    assert again == first


def endless(marks, driver, value):
    """Steps for ever. The second to begin presses Stop, which only the calling process hears."""
    (marks / f"began {value}").touch()
    try:
        if len(list(marks.glob("began *"))) == 2:
            with suppress(FileExistsError):
                (marks / "pressed").mkdir()
                os.kill(driver, signal.SIGINT)
        wait_for(lambda: False, progress.tick)
    except KeyboardInterrupt:
        (marks / f"stopped {value}").touch()
        raise


@pytest.fixture
def ctrl_c():
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C as a POSIX signal")
def test_an_interrupt_ends_the_searches_of_every_worker(executor, ctrl_c, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        ctqec.sweep(
            partial(endless, tmp_path, os.getpid()), range(6), executor=executor, folder=tmp_path / "runs"
        )
    wait_for(lambda: len(list(tmp_path.glob("stopped *"))) == 2)
    assert ctqec.sweep(made_up, [7], executor=executor)[0].cost == 7  # the workers are alive, and free
    assert len(list(tmp_path.glob("began *"))) == 2
    assert not list(tmp_path.glob("runs/*"))


def stopping_at(step):
    """A context in which a search's step of this number is interrupted, and no other."""
    steps = iter(range(step + 1))
    return progress.series(lambda: next(steps, None) == step)


def chain(kappa, gamma=1, **options):
    found = ctqec.optimize(bit_flip(), kappa=kappa, restarts=1)
    return ctqec.simplify(found.design, bit_flip(gamma), kappa=kappa, **options)


def interrupted_chain(kappa):
    with stopping_at(5):
        return chain(kappa)


@pytest.mark.filterwarnings("ignore:.*interrupted")
def test_an_interrupt_in_the_first_stage_files_nothing(executor, tmp_path):
    for where in (None, executor):
        with pytest.raises(KeyboardInterrupt):
            ctqec.sweep(interrupted_chain, [30], executor=where, folder=tmp_path / "runs")
    assert not list(tmp_path.glob("runs/*"))


def test_an_interrupted_sweep_resumes(here, tmp_path):
    def search(kappa):
        if kappa == stop_at:
            raise KeyboardInterrupt
        return best_at(kappa)

    folder, stop_at = tmp_path / "new" / "été 1", 300
    with pytest.raises(KeyboardInterrupt) as caught:
        ctqec.sweep(search, KAPPAS, folder=folder)
    assert list(map(bool, caught.value.results)) == [True, True, False]
    dates, stop_at = {path: path.stat().st_mtime_ns for path in folder.iterdir()}, None
    results = quietly(search, np.array(KAPPAS[::-1], dtype=float), folder=str(folder))
    assert all(map(same, results[::-1], here))
    assert len(dates) == 2
    assert all(path.stat().st_mtime_ns == date for path, date in dates.items())


def test_a_folder_that_cannot_be_written_is_found_first(tmp_path, monkeypatch):
    def refuse(**_):
        raise PermissionError(13, "Permission denied")

    ctqec.sweep(search_under(1), [100], folder=tmp_path)
    monkeypatch.setattr(sweeps, "TemporaryFile", refuse)  # permissions would not stop the superuser
    with pytest.raises(PermissionError, match="cannot write to folder"):
        ctqec.sweep(lambda _: pytest.fail("searched"), [30], folder=tmp_path)
    with pytest.raises(OSError, match="cannot write to folder"):
        ctqec.sweep(lambda _: pytest.fail("searched"), [30], folder=next(tmp_path.iterdir()))
    assert quietly(search_under(1), [100], folder=tmp_path)  # a finished sweep writes nothing


def test_results_outlive_a_failed_write(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(UserWarning, match="not saved.*No space") as caught:
        assert [result.cost for result in ctqec.sweep(made_up, [1, 2], folder=tmp_path)] == [1, 2]
    assert caught[0].filename == __file__
    with pytest.raises(UserWarning) as error:
        quietly(made_up, [1, 2], folder=tmp_path)
    assert error.value.results[0].cost == 1
    assert not list(tmp_path.iterdir())


def test_a_damaged_file_is_set_aside_and_searched_again(here, tmp_path):
    ctqec.sweep(best_at, [100], folder=tmp_path)
    (path,) = tmp_path.iterdir()
    path.write_bytes(damaged := path.read_bytes()[:200])
    with pytest.warns(UserWarning, match="searching again.*truncated"):
        assert same(ctqec.sweep(best_at, [100], folder=tmp_path)[0], here[1])
    assert path.with_suffix(".unreadable").read_bytes() == damaged
    assert np.array_equal(ctqec.Design.load(path).code, here[1].design.code)


@pytest.mark.parametrize(
    ("search", "values", "message"),
    [
        (3, [1], "search must be a function"),
        (best_at, 100, "values must be a list"),
        (best_at, [object()], "with a folder, values must be"),
        (float, [1], "what search returns must be a Result"),
    ],
)
def test_a_bad_sweep_is_refused(search, values, message, tmp_path):
    with pytest.raises(TypeError, match=message):
        ctqec.sweep(search, values, folder=tmp_path)
    assert not list(tmp_path.iterdir())


def resumed(search, values, folder):
    """The results of a sweep that may not take a single step of a search."""

    def guarded(value):
        with progress.series(lambda: provenance.RECORD.get() is None and pytest.fail("searched again")):
            return search(value)

    return ctqec.sweep(guarded, values, folder=folder)


class Device:
    rate = 1.0

    @property
    def hidden(self):
        return float(os.environ["FLIP_RATE"])

    @cached_property
    def size(self):
        return 3


@pytest.mark.parametrize("where", ["class", "property", "instance"])
def test_a_changed_rate_is_noticed_wherever_it_sits(where, tmp_path, monkeypatch):
    monkeypatch.setenv("FLIP_RATE", "1")
    device = Device()

    def search(kappa):
        return flips_at(device.rate * device.hidden * device.size / 3, kappa)

    (first,) = ctqec.sweep(search, [100], folder=tmp_path)
    quietly(search, [100], folder=tmp_path)
    if where == "property":
        monkeypatch.setenv("FLIP_RATE", "1.000001")
    else:
        monkeypatch.setattr(Device if where == "class" else device, "rate", 2.0)
    with pytest.warns(UserWarning, match="1 of the results.*stale.*a change to noise\\."):
        assert same(resumed(search, [100], tmp_path)[0], first)


def best_of(seeds, kappa, gamma=1):
    with ThreadPoolExecutor(2) as pool:
        found = ctqec.sweep(lambda seed: flips_at(gamma, kappa, seed=seed), seeds, executor=pool)
    return min(found, key=lambda result: result.cost)


def rescaled(kappa, unit=1):
    found = flips_at(1, kappa)
    return ctqec.Result(found.design, unit * found.cost, found.history, found.converged)


def recovery_of(words, kappa):
    return ctqec.optimize_recovery([qutip.basis([2] * 3, word) for word in words], bit_flip(), kappa=kappa)


def swallowing(gamma, kappa):
    try:
        return flips_at(gamma, kappa)
    except BaseException:
        return made_up(1)


def limited(level):
    return search_under(1, energy=(pauli("ZZI"), level))


EDITS = [
    ("seed", search_under(1), search_under(1, seed=1)),
    ("seed", search_under(1, seed=1), search_under(1)),
    ("energy", limited(2), limited(3)),
    ("code", partial(recovery_of, [[0] * 3, [1] * 3]), partial(recovery_of, [[0] * 3, [1, 1, 0]])),
    ("noise", chain, partial(chain, gamma=2)),
    ("tolerance", chain, partial(chain, tolerance=0.1)),
    ("the searches that are run", search_under(1), chain),
    ("what search makes of its results", rescaled, partial(rescaled, unit=2)),
    ("noise", partial(best_of, [0, 1]), partial(best_of, [0, 1], gamma=2)),
    ("noise", partial(swallowing, 1), partial(swallowing, 2)),
]


@pytest.mark.parametrize(("name", "search", "edited"), EDITS)
def test_a_folder_resumes_quietly_and_names_an_edit(name, search, edited, tmp_path):
    (first,) = ctqec.sweep(search, [100], folder=tmp_path)
    with warnings.catch_warnings(action="error"):
        assert same(resumed(search, [100], tmp_path)[0], first)
    with pytest.warns(UserWarning, match=f"stale.*a change to {name}"):
        assert same(resumed(edited, [100], tmp_path)[0], first)


def test_an_edit_that_gives_the_search_the_same_is_no_change(tmp_path):
    ctqec.sweep(search_under(1), [100], folder=tmp_path)
    quietly(search_under(1.0, seed=0, progress=False, efficiency=1), [np.float64(100)], folder=tmp_path)


def test_a_function_sees_the_same_results_when_it_is_called_again(tmp_path):
    def search(kappa):
        seen.append(ctqec.optimize(bit_flip(), kappa=kappa, start=seen[-1].design if seen else None))
        return ctqec.simplify(seen[-1].design, bit_flip(), kappa=kappa)

    first = seen = []
    ctqec.sweep(search, [30, 100], folder=tmp_path)
    seen = []
    quietly(search, [30, 100], folder=tmp_path)
    assert all(same(*pair) for pair in zip(first, seen, strict=True))
    next((tmp_path / "stages").iterdir()).unlink()
    seen = []
    with pytest.warns(UserWarning, match="stale"):
        resumed(search, [30, 100], tmp_path)


def test_a_result_that_cannot_be_checked_says_so(tmp_path):
    ctqec.sweep(lambda value: flips_at(1, value) if value > 1 else made_up(1), [1, 100], folder=tmp_path)
    with pytest.warns(UserWarning, match="cannot be checked without searching"):
        assert ctqec.sweep(lambda _: pytest.fail("called again"), [1], folder=tmp_path)[0].cost == 1
    with pytest.warns(UserWarning, match="cannot be checked, as search raised ZeroDivisionError"):
        ctqec.sweep(lambda _: 1 / 0, [100], folder=tmp_path)


def released(kind, gamma=1):
    """The search that made the released folders."""
    if kind == "simplified":
        return ctqec.simplify(flips_at(gamma, 100).design, bit_flip(gamma), kappa=100)
    if kind == "recovery":
        return ctqec.optimize_recovery(ctqec.codes.repetition(3), bit_flip(gamma), kappa=100)
    if kind == "field":
        noise = ctqec.RandomHamiltonian([np.kron(X, np.eye(2)), np.kron(Z, X)], ctqec.ConstantField(1.0))
        scaled = ctqec.RandomHamiltonian(gamma * noise.operators, noise.fields)
        return ctqec.optimize(scaled, kappa=10, horizon=0.5, restarts=1)
    return flips_at(gamma, kind)


@pytest.mark.parametrize(("form", "more"), [(1, []), (2, ["simplified", "recovery", "field"])])
def test_a_released_folder_resumes_and_notices_an_edit(form, more, tmp_path):
    folder, values = copytree(DATA / f"sweep_folder_{form}", tmp_path / "runs"), [30, 100, *more]
    with warnings.catch_warnings(action="error"):
        results = resumed(released, values, folder)
    assert [r.cost for r in results[:2]] == pytest.approx([6 * k / ((k + 2) * (k + 6)) for k in (30, 100)])
    with pytest.warns(UserWarning, match=f"{len(values)} of the results.*stale.*noise"):
        resumed(partial(released, gamma=1.01), values, folder)
    for name, value in {"seed": 1, "method": "paper", "energy": (pauli("ZZI"), 2), "logical_dim": 3}.items():
        with pytest.warns(UserWarning, match=f"a change to {name}"):
            resumed(search_under(1, **{name: value}), [30], folder)
    with pytest.warns(UserWarning, match="a change to kappa"):
        resumed(lambda kappa: flips_at(1, 2 * kappa), [30], folder)


def test_a_folder_in_the_home_directory_resumes(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    quietly(search_under(1), [100], folder="~/runs")
    resumed(search_under(1), [100], "~/runs")
    assert len(list((tmp_path / "runs").iterdir())) == 1


def test_the_manual_sweeps_three_flipping_qubits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs/sweeps.md").read_text(encoding="utf-8"), {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert [r.cost for r in names["results"]] == pytest.approx([6 * k / ((k + 2) * (k + 6)) for k in KAPPAS])
