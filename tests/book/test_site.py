"""The parts of `make docs`, and then the site that it has built, in headless Chromium."""

import os
import threading
from functools import partial
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import programs
import pytest
from contents import API, sidebar, sources
from frames import needed_by_the_last
from layout import NBS, NOTEBOOKS, ROOT, name
from nbformat.v4 import new_code_cell, new_output
from pages import NEIGHBOURS, Page, place
from playwright.sync_api import expect, sync_playwright
from reference import reference
from test_browser import CHROMIUM, OFFLINE, PATIENCE, WITH_WIDGETS

import ctqec

SITE = ROOT / "site"
ZENO = NBS / "1_paper/03_zeno.ipynb"
PHONE, DESK = {"width": 360, "height": 740}, {"width": 1300, "height": 900}


def test_the_sidebar_is_the_book_and_misses_nothing():
    items = sidebar()
    sections = [item["section"] for item in items if "section" in item]
    assert sections == ["The paper", "Beyond the paper", "Manual", "API reference"]
    assert {*NOTEBOOKS, *ROOT.glob("docs/*.md")} <= set(sources(items))


@pytest.mark.parametrize(
    ("link", "address"),
    [
        ("../README.md#limits", "../index.md#limits"),
        ("../nbs/index.ipynb#What's-next?", "../nbs/index.ipynb#whats-next"),
        ("../.ci/run", "../ci/run.md"),
        ("../nbs/api", "../nbs/api/contents.md"),
        ("https://example.org/A.md#B", "https://example.org/A.md#B"),
    ],
)
def test_links_lead_to_pages(link, address):
    text = "`a[0](b)` and $[X, Z](t)$ are no links, but [`this`]({}) is."
    assert Page(ROOT / "docs/installing.md").relink(text.format(link)) == text.format(address)


def test_a_link_to_nothing_stops_the_build():
    with pytest.raises(ValueError, match=r"README\.md links to gone\.md"):
        Page(ROOT / "README.md").relink("[gone](gone.md)")


def test_a_page_has_one_pair_of_links_to_its_neighbours():
    assert NEIGHBOURS.sub("", "End.\n\n---\n\nPrevious: [A](a.ipynb) · Next: [B](b.ipynb)") == "End.\n\n"


@pytest.mark.parametrize(
    ("source", "tags", "summary"),
    [
        ("x = 1", [], None),
        ("#| exports\nx = 1", [], None),
        ("#| export\ndef f(): ...", [], "Code: `f`"),
        ("#| exports\nimport os", [], "Imports"),
        ("x = 1", ["parameters"], "Parameters"),
        ('#| code-fold: true\n#| code-summary: "Draw: it"\nx = 1', [], "Draw: it"),
    ],
)
def test_a_chapter_folds_what_it_does_not_teach_and_the_library_nothing(source, tags, summary):
    cell, code = new_code_cell(source, metadata={"tags": tags}), source.splitlines()[-1]
    folding = f'#| code-fold: true\n#| code-summary: "{summary}"\n' if summary else ""
    assert [shown.source for shown in Page(ZENO).code(cell, [])] == [folding + code]
    assert [shown.source for shown in Page(API / "moved.ipynb").code(cell, [])] == [code]


def test_hidden_cells_widgets_and_progress_bars_stay_out():
    assert Page(ZENO).code(new_code_cell("#| hide\nx = 1"), []) == []
    outputs = [
        new_output("stream", name="stderr", text="50%"),
        new_output("display_data", {"application/vnd.jupyter.widget-view+json": {}, "text/plain": "VBox"}),
        new_output("stream", name="stdout", text="kept"),
    ]
    (shown,) = Page(ZENO).code(new_code_cell("x = 1", outputs=outputs), [])
    assert shown.outputs == outputs[-1:]


def test_a_slider_runs_only_what_its_widget_rests_on():
    cells = [
        "import math\nimport never_installed",
        "def draw():\n    fig = math.sqrt(late)\n    return fig, controls, shown",
        "fig = slow()\nlate, controls, shown = 4, {}, []",
        "controls['size'] = 2\nfor n in (1, 2):\n    shown.append(n)\nassert slow(shown)",
        "result = draw()",
    ]
    scope = {}
    exec(needed_by_the_last(cells), scope)
    assert scope["result"] == (2, {"size": 2}, [1, 2])


def test_the_reference_explains_every_public_name():
    page = reference()
    headings = [line for line in page.splitlines() if line.startswith("## ")]
    assert {line.partition("{#")[2].removesuffix("}") for line in headings} == set(ctqec.__all__)
    for text in ("\nlogical_rate(design, noise, *, kappa", "{#Design.load}", "{#codes.five_qubit}"):
        assert text in page
    assert [name for name in ctqec.__all__ if name != "codes" and not getattr(ctqec, name).__doc__] == []


@pytest.mark.parametrize(
    ("on_path", "starts", "installs"),
    [
        (["quarto", "conda"], "quarto", None),
        (["conda"], "conda", "quarto={}"),
        ([], "quarto", "quarto-cli=={}"),
    ],
)
def test_quarto_is_found_or_else_installed_at_its_pin(monkeypatch, tmp_path, on_path, starts, installs):
    fetched = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(programs.shutil, "which", lambda name, **_: name if name in on_path else None)
    monkeypatch.setattr(programs, "fetch", lambda what, command, remedy: fetched.append(command[-1]))
    assert Path(programs.quarto()[0]).name == starts
    assert fetched == ([installs.format(programs.QUARTO_VERSION)] if installs else [])


class Rendered(HTMLParser):
    """A page's anchors, links and formulas, and the addresses of what it loads."""

    def __init__(self, path):
        super().__init__()
        self.anchors, self.links, self.loads, self.formulas, self.in_formula = {""}, [], [], [], False
        self.text = path.read_text(encoding="utf-8")
        self.feed(self.text)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.anchors.add(attrs.get("id"))
        if address := attrs.get("href") or attrs.get("src"):
            (self.links if tag == "a" else self.loads).append(address)
        self.in_formula = (attrs.get("class") or "").startswith("math ") and attrs["class"]

    def handle_data(self, data):
        if self.in_formula:
            self.formulas.append((data, "display" in self.in_formula))
        self.in_formula = False


def require(condition, reason):
    """In CI, what would be skipped elsewhere is a failure."""
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def built():
    require(SITE.is_dir(), "needs the site: run `make docs` first")
    return {path: Rendered(path) for path in SITE.rglob("*.html")}


def html(source):
    return place(source).with_suffix(".html")


def test_no_link_is_broken_and_nothing_is_loaded_from_elsewhere(built):
    assert {SITE / html(source) for source in sources(sidebar())} <= set(built)
    wrong = []
    for path, page in built.items():
        wrong += [(name(path), address) for address in page.loads if urlsplit(address).netloc]
        for url in map(urlsplit, {*page.links, *page.loads}):
            target = Path(os.path.normpath(path.parent / unquote(url.path))) if url.path else path
            if target in built:
                found = unquote(url.fragment) in built[target].anchors
            else:
                found = (
                    target.is_file()
                    and target.is_relative_to(SITE)
                    and target.suffix not in (".md", ".ipynb")
                )
            if not (url.scheme or found):
                wrong.append((name(path), url.geturl()))
    assert wrong == []
    assert "Permission is hereby granted" in (SITE / "katex/LICENSE").read_text()


def test_no_markup_is_left_in_a_page(built):
    assert [
        name(path)
        for path, page in built.items()
        if any(m in page.text for m in ("<p>:::", '"co">#|', "<!-- slider"))
    ] == []


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def browser(built):
    """Chromium, and the site's address, which is below the server's root as it is on GitHub Pages."""
    require(CHROMIUM, "needs Chromium on PATH")
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=ROOT)) as server,
        sync_playwright() as playwright,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield (
            playwright.chromium.launch(executable_path=CHROMIUM, args=[*OFFLINE, "--disable-gpu"]),
            f"http://127.0.0.1:{server.server_port}/site/",
        )
        server.shutdown()


@pytest.fixture
def visit(browser):
    """Opens the page of a source. A request outside the site, a missing file or a script's error fails the test."""
    chromium, home = browser
    page, faults = chromium.new_page(), []
    page.set_default_timeout(PATIENCE)
    page.route(
        lambda url: not url.startswith(home), lambda route: (faults.append(route.request.url), route.abort())
    )
    page.on("response", lambda response: response.status < 400 or faults.append(response.url))
    page.on("pageerror", faults.append)

    def visit(source, size=DESK):
        page.set_viewport_size(size)
        page.goto(home + html(source).as_posix())
        return page

    yield visit
    page.close()
    assert faults == []


def test_a_formula_renders_in_katexs_own_font_and_every_other_parses(visit, built):
    page = visit(ZENO)
    expect(page.locator(".katex-display .katex-html").first).to_be_visible()
    page.wait_for_function(
        "[...document.fonts].some(f => f.family.includes('KaTeX_Math') && f.status == 'loaded')"
    )
    errors = page.evaluate(
        """formulas => formulas.flatMap(([tex, displayMode]) => {
            try { katex.renderToString(tex, {displayMode, strict: false}); return []; }
            catch (error) { return [error.message]; }
        })""",
        [list(formula) for rendered in built.values() for formula in rendered.formulas],
    )
    assert errors == []


def test_a_search_for_zeno_finds_its_chapter(visit):
    page = visit(ROOT / "README.md")
    page.locator("#quarto-search button").click()
    page.locator(".aa-Input").fill("Zeno")
    page.locator(f'.aa-Item a[href*="{ZENO.stem}.html"]').first.click()
    page.wait_for_url(f"**/{ZENO.stem}.html*")


@pytest.mark.parametrize("path", [path for path in WITH_WIDGETS if not path.is_relative_to(API)], ids=name)
def test_every_widget_of_the_book_is_a_slider_that_works_on_a_phone(visit, path):
    page = visit(path, PHONE)
    figures = page.locator(".rate-slider").all()
    assert figures
    for figure in figures:
        slider, picture = figure.get_by_role("slider", name="κ/γ"), figure.locator("img")
        seen = []
        for key in ("Home", "ArrowRight", "End"):
            slider.press(key)
            picture.evaluate("picture => picture.decode()")
            seen.append(page.request.get(picture.evaluate("picture => picture.currentSrc")).body())
        assert len(set(seen)) == 3
        ratio = slider.get_attribute("aria-valuetext")
        assert figure.locator("output").inner_text() == ratio
        assert picture.get_attribute("alt").endswith(f"κ/γ = {ratio}")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
