"""Sweeps and restarts, here and on other executors."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from shutil import copytree
from threading import Event

import numpy as np
import pytest
from models import bit_flip

import ctqec
from ctqec.search import descent

RELEASED = Path(__file__).parents[1] / "data" / "sweep_folder_1"  # three flipping qubits, at κ = 30 and 100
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


@pytest.fixture(params=["threads", "processes", "dask"])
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


def recording(calls, fail_at=None, error=KeyboardInterrupt):
    def search(kappa):
        calls.append(kappa)
        if kappa == fail_at:
            raise error
        return best_at(kappa)

    return search


@pytest.mark.filterwarnings("ignore:.*stale")  # the second search is another function
def test_an_interrupted_sweep_resumes(here, tmp_path):
    folder, calls = tmp_path / "new" / "été 1", []
    with pytest.raises(KeyboardInterrupt):
        ctqec.sweep(recording([], fail_at=300), KAPPAS, folder=folder)
    results = ctqec.sweep(recording(calls), np.array(KAPPAS[::-1], dtype=float), folder=str(folder))
    assert calls == [300]
    assert all(map(same, results[::-1], here))


def test_a_search_cut_short_by_an_interrupt_is_not_saved(tmp_path, monkeypatch):
    def interrupt():
        monkeypatch.undo()
        raise KeyboardInterrupt

    monkeypatch.setattr(descent, "tick", interrupt)
    with pytest.raises(KeyboardInterrupt), pytest.warns(UserWarning, match="interrupted"):
        ctqec.sweep(best_at, KAPPAS, folder=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore:.*stale")
def test_a_failure_keeps_the_searches_that_were_under_way(tmp_path):
    begun = Event()

    def search(kappa):
        if kappa == 30:
            begun.wait(60)
            raise ZeroDivisionError
        begun.set()
        return best_at(kappa)

    with ThreadPoolExecutor(2) as pool, pytest.raises(ZeroDivisionError):
        ctqec.sweep(search, [30, 100], executor=pool, folder=tmp_path)
    ctqec.sweep(recording(calls := []), [30, 100], folder=tmp_path)
    assert calls == [30]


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


def search_under(noise, **options):
    return lambda kappa: ctqec.optimize(noise, kappa=kappa, restarts=1, **options)


@pytest.mark.parametrize(
    ("edited", "name"),
    [(search_under(bit_flip(1.01)), "noise"), (search_under(bit_flip(), seed=1), "options")],
)
@pytest.mark.filterwarnings("error")
def test_a_folder_that_is_reused_after_an_edit_warns(edited, name, tmp_path):
    for _ in range(2):
        ctqec.sweep(search_under(bit_flip()), [100], folder=tmp_path)
    with pytest.warns(UserWarning, match=f"stale.*a change to {name}"):
        ctqec.sweep(edited, [100], folder=tmp_path)


def test_an_edit_of_the_function_that_builds_the_noise_warns(tmp_path):
    first = lambda kappa: ctqec.optimize(bit_flip(1), kappa=kappa, restarts=1)  # noqa: E731
    ctqec.sweep(first, [100], folder=tmp_path)
    with pytest.warns(UserWarning, match="stale"):
        ctqec.sweep(
            lambda kappa: ctqec.optimize(bit_flip(2), kappa=kappa, restarts=1), [100], folder=tmp_path
        )


@pytest.mark.filterwarnings("error")
def test_a_folder_of_format_1_resumes_and_notices_another_noise(tmp_path, monkeypatch):
    folder = copytree(RELEASED, tmp_path / "runs")
    monkeypatch.setattr(descent, "tick", lambda: pytest.fail("searched again"))
    results = ctqec.sweep(search_under(bit_flip()), [30, 100], folder=folder)
    assert [r.cost for r in results] == pytest.approx([6 * k / ((k + 2) * (k + 6)) for k in (30, 100)])
    with pytest.warns(UserWarning, match="2 of the results.*stale"):
        ctqec.sweep(search_under(bit_flip(2)), [30, 100], folder=folder)


@pytest.mark.filterwarnings("error")
def test_a_folder_in_the_home_directory_resumes(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    for _ in range(2):
        ctqec.sweep(recording(calls := []), [100], folder="~/runs")
    assert calls == []
    assert len(list((tmp_path / "runs").iterdir())) == 1
