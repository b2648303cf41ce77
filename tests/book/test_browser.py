"""What a reader does with the book, in real JupyterLab in headless Chromium: one test for each kind of action.

Every widget is the same `panel`, so one stands here for all; test_corners.py draws the others.
"""

import base64
import io
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import numpy as np
import pytest
from layout import CHAPTERS, is_exercise, name, sources
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image, ImageColor
from playwright.sync_api import expect, sync_playwright

from ctqec.runs.command_line import init
from ctqec.show.plots import style

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="the browser test needs Chromium on PATH")

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
PATIENCE = 180_000  # ms; only a failure waits this long
LAB_SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # or cells out of sight have no elements
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
PICTURE = ".widget-output .jp-RenderedImage img"
RED = '[data-mime-type$="jupyter.stderr"], [data-mime-type$="jupyter.error"]'
CHAPTER = "nbs/1_paper/08_bit_flip.ipynb"
BARS_AT_ONCE = "import ctqec.simulate.progress\nctqec.simulate.progress.DELAY = 0"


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
        expect.set_options(timeout=PATIENCE)
        yield page
        expect.set_options(timeout=None)
        browser.close()


class Notebook:
    """Some cells, saved as `path` in the project's copy and opened in JupyterLab."""

    def __init__(self, page, copy, path, cells):
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(new_notebook(cells=cells, metadata=kernel), copy / path)
        self.page, self.path, self.cells = page, path, cells
        self.element = page.locator("#" + self.act("await opened.revealed; return CSS.escape(opened.id)"))

    def act(self, script, argument=None):
        """Bring the notebook to the front as `opened`, and run a script."""
        return self.page.evaluate(
            f"""async ([path, argument]) => {{
                const opened = await jupyterapp.commands.execute("docmanager:open", {{path}});
                await Promise.all([opened.context.ready, opened.sessionContext.ready]);
                {script}
            }}""",
            [self.path, argument],
        )

    def start(self, command):
        self.act(
            """await opened.sessionContext.session.kernel.info;
            window.finished = false;
            jupyterapp.commands.execute(argument).finally(() => window.finished = true);""",
            command,
        )

    def finish(self):
        self.page.wait_for_function("window.finished", polling=200)

    def cell(self, index):
        return self.element.locator(".jp-Cell").nth(index)

    def enter(self, source, index=None):
        """Type over a cell, or into a new one at the end, and start it. Returns its element."""
        if index is None:
            index = self.act(
                "opened.model.sharedModel.addCell({cell_type: 'code'}); return opened.model.cells.length - 1"
            )
        self.act("")
        self.cell(index).locator(".cm-content").click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(source)
        self.start("notebook:run-cell")
        return self.cell(index)

    def stop(self):
        self.element.locator('[data-command="notebook:interrupt-kernel"]').click()

    def close(self):
        self.act("await opened.sessionContext.shutdown(); opened.context.dispose();")


def code_cells(path):
    """A chapter without its outputs and its prose, which takes Chromium as long to typeset as the code to run."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    return [new_code_cell(cell.source, metadata=cell.metadata) for cell in cells]


@pytest.fixture(scope="module")
def chapter(page, copy):
    """A chapter after Run All Cells."""
    notebook = Notebook(page, copy, CHAPTER.replace(".ipynb", "_read.ipynb"), code_cells(copy / CHAPTER))
    notebook.start("notebook:run-all-cells")
    notebook.finish()
    assert notebook.element.locator(RED).all_inner_texts() == []
    yield notebook
    notebook.close()


def slider(scope, label):
    return scope.locator(f'.widget-slider:has(label:text-matches("^{label}"))')


def move(panel, label, key):
    """Press a key on a slider, and wait until another picture or an error has taken the picture's place."""
    before = panel.locator(PICTURE).get_attribute("src")
    slider(panel, label).locator(".noUi-handle").press(key)
    expect(panel.locator(f'{PICTURE}:not([src="{before}"]), {RED}')).to_be_visible()


def picture(panel):
    return Image.open(io.BytesIO(base64.b64decode(panel.locator(PICTURE).get_attribute("src").split(",")[1])))


def test_each_corner_of_a_widget_shows_every_curve(chapter):
    chapter.act("")
    panel = chapter.element.locator(".jp-Cell", has=slider(chapter.page, "κ")).first
    move(panel, "γ", "End")
    for label, key, title in [
        ("κ", "End", "κ = 10⁴, γ = 10"),
        ("γ", "Home", "κ = 10⁴, γ = 0.1"),
        ("κ", "Home", "κ = 0.1, γ = 0.1"),
        ("γ", "End", "κ = 0.1, γ = 10"),
    ]:
        move(panel, label, key)
        image = picture(panel)
        assert title in image.info["Description"]
        above_the_legend = np.array(image.convert("RGB"), int)[: image.height * 3 // 4]
        for role in ("standard", "paper", "direct"):
            distance = np.abs(above_the_legend - ImageColor.getrgb(style(role)["color"])).max(axis=2)
            assert (distance < 30).sum() > 20, (title, role)


def test_a_folded_cell_shows_its_summary(chapter):
    chapter.act("")
    summaries = chapter.element.locator(".jp-InputPlaceholder:visible").all_inner_texts()
    assert len(summaries) == sum("jupyter" in cell.metadata for cell in chapter.cells) > 0
    assert [text for text in summaries if not re.match(r"#\|? [A-Z]\w* \S", text.strip())] == []


def test_the_edit_that_an_exercise_suggests_changes_its_result(chapter):
    index = list(map(is_exercise, chapter.cells)).index(True)
    source, result = chapter.cells[index].source, chapter.cell(index).locator(".jp-OutputArea-output")
    edited = re.sub(r"= .*  # try: (.*?)(  \|  .*)?$", r"= \1", source, count=1, flags=re.MULTILINE)
    assert edited != source
    before = result.evaluate_all("outputs => outputs.map(output => output.innerHTML)")
    cell = chapter.enter(edited, index)
    chapter.finish()
    assert cell.locator(RED).all_inner_texts() == []
    assert result.evaluate_all("outputs => outputs.map(output => output.innerHTML)") not in (before, [])


WORK = """
import os, time, warnings
from ctqec.simulate.progress import progress_bar

def work(flag):
    with progress_bar("searching", True) as report:
        while not os.path.exists(flag):
            report(0.5)
            time.sleep(0.05)
"""
RETRAINING = """
from ctqec.show.plots import figure
from ctqec.show.widgets import panel, rate_sliders

trained = []

def draw(kappa, gamma):
    if gamma > 1:
        raise ValueError("too noisy to draw")
    fig, ax = figure()
    ax.set_title(f"{len(trained)} trained")
    return fig

def retrain(kappa, gamma):
    warnings.warn("a rough result")
    work("trained")
    trained.append(kappa)

panel(draw, rate_sliders(100), retrain=retrain)
"""


def test_a_progress_bar_is_not_red_and_leaves_no_strip(chapter, copy):
    cell = chapter.enter(f"{BARS_AT_ONCE}{WORK}work('done')")
    bars = cell.locator(".jp-Cell-outputArea > .lm-Widget:visible")
    expect(bars).to_contain_text("searching:  50%")
    assert not cell.locator(RED).count()
    (copy / CHAPTER).with_name("done").touch()
    chapter.finish()
    expect(bars).to_have_count(0)


def test_retraining_can_be_stopped_and_leaves_neither_a_bar_nor_a_raw_warning(chapter, copy):
    panel = chapter.enter(BARS_AT_ONCE + WORK + RETRAINING).locator(".jp-Cell-outputArea")
    button, before = panel.get_by_role("button"), panel.locator(PICTURE).get_attribute("src")
    button.click()
    expect(panel).to_contain_text("searching")
    expect(button).to_be_disabled()
    assert not panel.locator(RED).count()
    chapter.stop()
    expect(panel).to_contain_text("Stopped. The designs are as they were.")
    (copy / CHAPTER).with_name("trained").touch()
    button.click()
    expect(panel.locator(PICTURE)).not_to_have_attribute("src", before)
    assert "1 trained" in picture(panel).info["Description"]
    expect(panel).not_to_contain_text(re.compile("searching|rough|Stopped"))
    move(panel, "γ", "ArrowRight")
    expect(panel.locator(RED)).to_contain_text("too noisy to draw")
    assert not panel.locator(PICTURE).count()


def test_stop_ends_a_chapter_that_is_training_and_files_nothing(page, copy):
    cells = code_cells(copy / CHAPTER)
    # At a κ for which nothing was saved the searches run, and the first takes far longer than a click.
    cells[0].source += f"\nkappa, figures_dir = 70, 'stopped'\n{BARS_AT_ONCE}"
    notebook = Notebook(page, copy, CHAPTER.replace(".ipynb", "_stopped.ipynb"), cells)
    notebook.start("notebook:run-all-cells")
    expect(
        notebook.element.locator(".jp-OutputArea-output", has_text=re.compile(r"\d\d:\d\d"))
    ).to_be_visible()
    notebook.stop()
    notebook.finish()
    assert "KeyboardInterrupt" in notebook.element.locator(RED).last.inner_text()
    assert notebook.cell(-1).locator(".jp-InputPrompt").inner_text().strip() == "[ ]:"
    assert [path for path in (copy / "stopped").rglob("*") if path.is_file()] == []
    notebook.close()


def test_a_link_into_the_manual_opens_at_its_section(page, copy):
    links = (
        (path, link)
        for path in CHAPTERS
        for link in re.findall(r"\]\(([./]*docs/[\w-]+\.md#[^)]+)\)", " ".join(sources(path, "markdown")))
    )
    path, link = next(links)
    cells = [new_markdown_cell(f"[the manual]({link})")]
    notebook = Notebook(page, copy, name(path.with_stem("link")), cells)
    notebook.element.get_by_role("link", name="the manual").click()
    manual, title = page.locator(".jp-MarkdownViewer"), link.partition("#")[2].replace("-", ".")
    expect(manual.locator("h2, h3", has_text=re.compile(f"^{title}¶?$", re.IGNORECASE))).to_be_in_viewport()
    expect(manual.locator("h1")).not_to_be_in_viewport()
    notebook.close()
