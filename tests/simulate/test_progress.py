"""The progress bar, in a terminal and in a kernel, and the holding back of interrupts."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from jupyter_client.manager import start_new_kernel

from ctqec.simulate import progress

WORK = """
from ctqec.simulate import progress
progress.DELAY = progress.REDRAW = 0
with progress.progress_bar("optimize", True, steps=True):
    progress.tick("descending")
    progress.tick()
"""


def test_a_terminal_shows_each_kind_of_bar_and_is_left_clean(monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(progress, "REDRAW", 0)
    with progress.progress_bar("evolve", True), progress.share(0.5, 1):
        progress.report(0.5)
    assert list(progress.counted("ab", "letters")) == ["a", "b"]
    exec(WORK, {})
    shown = capsys.readouterr().err
    assert all(text in shown for text in ("evolve:  75%", "letters: 1/2", "optimize: descending [1 steps"))
    assert not shown.split("\r")[-2].strip()


@pytest.fixture(scope="module")
def kernel():
    manager, client = start_new_kernel()
    yield client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def outputs(client, *, attended):
    heard = []
    client.execute_interactive(WORK, allow_stdin=attended, output_hook=heard.append, timeout=120)
    return [message for message in heard if message["msg_type"] not in ("status", "execute_input")]


def test_a_notebook_shows_one_plain_output_and_empties_it(kernel):
    first, *updates = outputs(kernel, attended=True)
    assert first["msg_type"] == "display_data"
    assert {message["msg_type"] for message in updates} == {"update_display_data"}
    assert any("descending [1 steps" in str(message["content"]["data"]) for message in updates)
    assert updates[-1]["content"]["data"] == {}


def test_an_unattended_notebook_gets_no_output(kernel):
    assert not outputs(kernel, attended=False)


def test_holding_interrupts_back_is_harmless_off_the_main_thread():
    def work():
        with progress.uninterrupted():
            return "done"

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(work).result() == "done"
