"""Every widget of the book, in real JupyterLab in headless Chromium.

Set CTQEC_SCREENSHOTS to a folder to keep a picture of each.
"""

import ast
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from layout import NBS, NOTEBOOKS, name, sources
from playwright.sync_api import expect, sync_playwright

from ctqec.runs.command_line import init
from ctqec.runs.jobs import read_jobs, select
from ctqec.runs.settings import read_settings

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="the browser test needs Chromium on PATH")

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
PATIENCE = 180_000  # ms; only a failure waits this long
WIDGET_CALL = re.compile(r"\b(?:explore|panel|comparison|rate_sliders|\w*widget\w*)\(")
LAB_SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # or cells out of sight have no elements
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
PICTURE = ".widget-output .jp-RenderedImage img"


def count_widgets(path):
    """How many cells show what a widget's function returned, at once or by a name that it was given."""
    names, count = set(), 0
    for statement in (line for source in sources(path, "code") for line in ast.parse(source).body):
        makes = WIDGET_CALL.search(ast.unparse(statement))
        if isinstance(statement, ast.Assign) and makes:
            names.update(map(ast.unparse, statement.targets))
        elif isinstance(statement, ast.Expr):
            shown = re.sub(r"^display\((.*)\)$", r"\1", ast.unparse(statement))
            count += bool(makes or shown in names)
    return count


WITH_WIDGETS = [path for path in NOTEBOOKS if count_widgets(path)]


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """A copy of the project, since JupyterLab saves what it runs."""
    folder = tmp_path_factory.mktemp("book")
    init(folder)
    return folder


@pytest.fixture(scope="module")
def lab(copy, tmp_path_factory):
    """The address of a JupyterLab on loopback that shares no settings with the user's."""
    home, token = tmp_path_factory.mktemp("jupyter"), secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    for plugin, values in LAB_SETTINGS.items():
        path = home / f"lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"]
    options += ["--LabApp.extension_manager=readonly"]
    environment = os.environ | dict.fromkeys(folders, str(home)) | {"JUPYTER_TOKEN": token}
    with (home / "log").open("w") as log:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(command, cwd=copy, env=environment, stdout=log, stderr=log)
    try:
        for _ in range(PATIENCE // 100):
            if server.poll() is not None or any(home.glob("jpserver-*-open.html")):
                break
            time.sleep(0.1)
        assert server.poll() is None, (home / "log").read_text()
        port = json.loads(next(home.glob("jpserver-*.json")).read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab?token={token}"
    finally:
        server.terminate()
        server.wait()


@pytest.fixture(scope="module")
def page(lab):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*OFFLINE, "--disable-gpu"])
        page = browser.new_page(viewport={"width": 1200, "height": 950})
        page.set_default_timeout(PATIENCE)
        page.goto(lab)
        page.wait_for_function("window.jupyterapp")
        page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")
        page.add_style_tag(content="* { animation: none !important; transition: none !important }")
        yield page
        browser.close()


@pytest.fixture
def run_all(page, copy):
    """Opens a notebook in JupyterLab, runs all its cells, and returns its element."""

    def run(path, notebook):
        # Typesetting the prose and the code would take Chromium as long as the kernel takes to run them.
        notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        for cell in notebook.cells:
            cell.outputs, cell.metadata["jupyter"] = [], {"source_hidden": True}
        nbformat.write(notebook, copy / path)
        page.evaluate(
            """async path => {
                window.opened = await jupyterapp.commands.execute("docmanager:open", {path});
                await Promise.all([opened.context.ready, opened.sessionContext.ready, opened.revealed]);
                await opened.sessionContext.session.kernel.info;
                window.finished = false;
                jupyterapp.commands.execute("notebook:run-all-cells").finally(() => window.finished = true);
            }""",
            path,
        )
        page.wait_for_function("window.finished", polling=200)
        return page.locator("#" + page.evaluate("CSS.escape(opened.id)"))

    yield run
    page.evaluate("async () => { await opened.sessionContext.shutdown(); opened.context.dispose(); }")


def errors(notebook):
    """What JupyterLab shows on red: exceptions, in cells or in widgets, and warnings."""
    shown = notebook.locator('[data-mime-type$="jupyter.stderr"], [data-mime-type$="jupyter.error"]')
    return [text for text in shown.all_inner_texts() if re.search("Traceback|Error|Warning", text)]


def slider(scope, label):
    return scope.locator(f'.widget-slider:has(label:text-matches("^{label}"))')


def panels(notebook):
    """The widgets that have a κ slider, once every widget has been drawn."""
    views = notebook.locator(".jp-Cell-outputArea > .jp-OutputArea-child > .jp-OutputArea-output")
    expect(notebook.get_by_text("Loading widget...")).to_have_count(0, timeout=PATIENCE)
    return views.filter(has=slider(notebook.page, "κ")).all()


def move(panel, label, key):
    """Press a key on a slider, and wait until another picture or an error has taken the picture's place."""
    before = panel.locator(PICTURE).get_attribute("src")
    slider(panel, label).first.locator(".noUi-handle").press(key)
    panel.page.wait_for_function(
        """([panel, picture, before]) => panel.textContent.includes("Traceback")
            || (panel.querySelector(picture)?.src ?? before) !== before""",
        arg=[panel.element_handle(), PICTURE, before],
        polling=100,
    )


def test_every_data_figure_of_the_paper_is_among_those_tested(monkeypatch):
    monkeypatch.chdir(NBS)
    jobs = read_jobs(read_settings())
    for job in map(jobs.get, select(jobs, "1, 2, 3, 5a, 5b, 5c, 5d, 5e, 5f")):
        assert count_widgets(NBS / job.notebook) >= sum(stem.startswith("fig") for stem in job.figures), (
            job.name
        )


@pytest.mark.parametrize("path", WITH_WIDGETS, ids=name)
def test_moving_kappa_and_then_gamma_changes_the_picture(run_all, path):
    notebook = run_all(name(path), nbformat.read(path, 4))
    assert not errors(notebook), errors(notebook)[0]
    found = panels(notebook)
    assert len(found) == count_widgets(path), "a widget did not appear, or has no κ slider"
    for number, panel in enumerate(found, 1):
        for label in "κγ":
            move(panel, label, "ArrowRight")
            assert not errors(notebook), errors(notebook)[0]
        if folder := os.environ.get("CTQEC_SCREENSHOTS"):
            panel.screenshot(path=Path(folder, f"{path.parent.name}_{path.stem}_{number}.png"))


RETRAINING = """
from time import sleep
from pathlib import Path
from tqdm import tqdm
from ctqec.show.plots import figure
from ctqec.show.widgets import panel, rate_sliders

def draw(kappa, gamma):
    if gamma > 1:
        raise ValueError("too noisy to draw")
    fig, ax = figure()
    ax.set_title(f"trained: {Path('go').exists()}")
    return fig

def retrain(kappa, gamma):
    with tqdm(desc="searching"):
        while not Path("go").exists():
            sleep(0.05)

panel(draw, rate_sliders(100), retrain=retrain)
"""


def test_the_reader_sees_progress_and_failures(run_all, copy):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    source = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(RETRAINING)], metadata=kernel)
    (panel,) = panels(run_all("retraining.ipynb", source))
    before = panel.locator(PICTURE).get_attribute("src")
    panel.get_by_role("button").click()
    expect(panel).to_contain_text("searching", timeout=PATIENCE)
    expect(panel.get_by_role("button")).to_be_disabled()
    (copy / "go").touch()
    expect(panel.locator(PICTURE)).not_to_have_attribute("src", before, timeout=PATIENCE)
    move(panel, "γ", "ArrowRight")
    assert "too noisy to draw" in "".join(errors(panel))
    assert not panel.locator(PICTURE).count()
