"""The parts of `make docs`, and then the site that it has built, in headless Chromium."""

import json
import math
import os
import re
import threading
from functools import partial
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import urlopen

import contents
import programs
import pytest
from bs4 import BeautifulSoup
from contents import API, README, sidebar, sources
from controls import control, states
from drawings import GRID, drawing
from finishing import alternative
from formulas import as_text
from frames import needed_by_the_last
from layout import NBS, NOTEBOOKS, ROOT, name
from nbformat.v4 import new_code_cell, new_output
from pages import NEIGHBOURS, Page, published
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from test_browser import CHROMIUM, OFFLINE, PATIENCE
from test_corners import count_widgets

from ctqec.show.plots import figure, log_axis, to_png
from ctqec.show.widgets import choice, rate_sliders, slider

SITE = ROOT / "site"
ZENO = NBS / "1_paper/03_zeno.ipynb"
LIVE = [path for path in NOTEBOOKS if not path.is_relative_to(API) and count_widgets(path)]
SET_UP_OR_TEX = re.compile(r"from \S+ import |import \w+ as |figures_dir = None|\\[a-zA-Z]{2}|[_^]\{")
# Playwright could block requests too, but then turns off the cache, and every page would load every script anew.
NO_HOSTS = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
FOLDED = {"jupyter": {"source_hidden": True}}
PHONE, DESK = {"width": 320, "height": 740}, {"width": 1300, "height": 900}


def test_the_sidebar_is_the_book_and_misses_nothing():
    items = sidebar()
    sections = [item["section"] for item in items if "section" in item]
    assert sections == ["The paper", "Beyond the paper", "Manual", "API reference"]
    assert {*NOTEBOOKS, *ROOT.glob("docs/*.md")} - set(sources(items)) == {API / "moved.ipynb"}


def test_a_folder_within_a_subpackage_is_a_group_within_its_group(tmp_path):
    for path in (tmp_path / "search/engine.ipynb", tmp_path / "search/costs/rate.ipynb"):
        path.parent.mkdir()
        path.touch()
    (search,) = contents.packages(tmp_path)
    costs, engine = search["contents"]
    assert (costs["section"], costs["contents"][0]["text"], engine["text"]) == ("costs", "rate", "engine")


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
    ("source", "metadata", "summary"),
    [
        ("x = 1", {}, None),
        ("#| exports\nx = 1", {}, None),
        ("#| export\ndef f(): ...", {}, "Code: `f`"),
        ("#| exports\nimport os", {}, "Imports"),
        ("x = 1", {"tags": ["parameters"]}, "Parameters"),
        ("# Draw: it\nx = 1", FOLDED, "Draw: it"),
        ("#| Draw it\n#| exports\nx = 1", FOLDED, "Draw it"),
        ("#| exports\nx = 1", FOLDED, "Code"),
    ],
)
def test_a_chapter_folds_what_it_does_not_teach_and_the_library_nothing(source, metadata, summary):
    cell, code = new_code_cell(source, metadata=metadata), source.splitlines()[-1]
    folding = f'#| code-fold: true\n#| code-summary: "{summary}"\n' if summary else ""
    assert [shown.source for shown in Page(ZENO).code(cell, [])] == [folding + code]
    assert [shown.source for shown in Page(API / "moved.ipynb").code(cell, [])] == [code]


def test_an_exercise_is_shown_whole_and_says_that_it_needs_a_kernel():
    note, cell = Page(ZENO).code(new_code_cell("x = 1  # try: 2", metadata={"tags": ["exercise"]}), [])
    assert "Needs a kernel" in note.source
    assert name(ZENO) in note.source
    assert cell.source == "x = 1  # try: 2"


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


def test_kappa_and_decoded_combine_with_each_other_control():
    widgets = {
        **rate_sliders(64),
        "eta": slider("η", 0.9, 0.1, 1, 0.01),
        "decoded": choice("", ["no", "yes"]),
    }
    kappa, gamma, eta, _ = controls = [control(*item) for item in widgets.items()]
    assert " ".join(kappa.stops) == "0.1 0.3 1 3 10 30 64 100 300 1000 3000 10⁴"
    assert list(gamma.stops.values()) == [0.1, 0.3, 1, 3, 10]
    assert list(eta.stops.values()) == [0.1, 0.4, 0.7, 0.9, 1]
    assert states(controls)[0] == (6, 2, 3, 0)
    assert len(set(states(controls))) == 12 * 2 * (1 + 4 + 4)


def test_a_drawing_has_the_places_and_the_looks_of_its_figure():
    fig, ax = figure()
    log_axis(ax)
    ax.plot(
        [0, 1, 2, 3, 4], [1e-4, 0.1, math.nan, 0.01, 1], "#0072b2", lw=2, dashes=(4, 2), label="$a_1$ <b>"
    )
    ax.plot([1, 9], [0.01, 0.01], "v")
    ax.set(xlim=(0, 4), ylim=(1e-4, 1))
    ax.legend()
    drawn = BeautifulSoup(drawing(fig), "html.parser")
    (curve,), (marker,) = drawn.select(".curves path"), drawn.select(".area .marker")
    assert re.findall("[ML]", curve["d"]) == list("MLML")
    assert [4 * abs(int(x)) / GRID for x in re.findall(r"-?\d+", curve["d"])] == [0, 4, 1, 1, 3, 2, 4, 0]
    assert (marker["x"], marker["y"]) == ("25.00%", "50.00%")
    assert drawn.find(string="0.1").parent.parent["style"] == "bottom:75.00%"
    for path in (curve, drawn.select_one(".legend path")):
        assert (path["stroke"], path["stroke-dasharray"]) == ("#0072b2ff", "10.0 5.0")
    assert drawn.select_one(".legend span").decode_contents() == "a<sub>1</sub> &lt;b&gt;"


def test_a_band_is_drawn_where_it_lies():
    fig, ax = figure()
    ax.fill_between([1, 2], 1, 3, color="red", alpha=0.2)
    ax.set(xlim=(0, 4), ylim=(0, 4))
    (band,) = BeautifulSoup(drawing(fig), "html.parser").select(".curves path")
    corners = {(4 * int(x) / GRID, 4 * int(y) / GRID) for x, y in re.findall(r"(\d+) (\d+)", band["d"])}
    assert (corners, band["fill"]) == ({(1, 1), (1, 3), (2, 1), (2, 3)}, "#ff000033")


def test_an_image_keeps_its_place_and_its_way_up():
    fig, ax = figure()
    ax.imshow([[(0.0, 0, 0)], [(1.0, 0, 0)]], extent=(0, 1, 0, 1), origin="lower", aspect="auto")
    ax.set(xlim=(0, 2), ylim=(0, 2))
    image = BeautifulSoup(drawing(fig), "html.parser").image
    assert image["transform"] == f"matrix({GRID // 2} 0 0 {GRID // 2} 0 {GRID // 2})"
    assert Image.open(urlopen(image["href"])).getpixel((0, 0)) == (255, 0, 0, 255)


def test_what_cannot_be_drawn_stops_the_build():
    fig, ax = figure()
    ax.inset_axes((0, 0, 0.5, 0.5))
    with pytest.raises(ValueError, match="on flat axes, and nothing else"):
        drawing(fig)


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"\frac{\gamma}{\kappa+1}", "γ/(κ+1)"),
        (r"\langle a|\sigma^-_j|b\rangle<10^{-3}", "⟨a|σ⁻ⱼ|b⟩<10⁻³"),
        (r"e^{-\kappa\,\delta t}", "e^(-κ δt)"),
        (r"a \otimes\mathcal N", "a ⊗ N"),
    ],
)
def test_a_formula_reads_as_plain_text(tex, text):
    assert as_text(tex) == text


def test_alt_text_is_the_figures_own_description_or_else_the_prose_before_it(tmp_path):
    fig, ax = figure()
    ax.plot([1, 2], label="Rising")
    ax.set(xlabel="time", ylabel="Loss")
    (tmp_path / "ours.png").write_bytes(to_png(fig))
    Image.new("1", (1, 1)).save(tmp_path / "other.png")
    page = '<h2>Zeno</h2><p>Raise <span class="math">\\kappa</span>.</p><img src="ours.png"><img src="other.png">'
    assert [alternative(image, tmp_path) for image in BeautifulSoup(page, "html.parser")("img")] == [
        "Loss against time. Rising goes from 1 to 2.",
        "Figure under “Zeno”. Raise κ.",
    ]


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


def test_no_link_is_broken_and_nothing_is_loaded_from_elsewhere(built):
    assert {SITE / published(source) for source in sources(sidebar())} <= set(built)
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
            playwright.chromium.launch(executable_path=CHROMIUM, args=[*OFFLINE, "--disable-gpu", NO_HOSTS]),
            f"http://127.0.0.1:{server.server_port}/site/",
        )
        server.shutdown()


@pytest.fixture
def visit(browser):
    """Opens a page or a source's. A request outside the site, a missing file or a script's error fails the test."""
    chromium, home = browser
    page, faults = chromium.new_page(), []
    page.set_default_timeout(PATIENCE)
    page.on("request", lambda request: request.url.startswith((home, "data:")) or faults.append(request.url))
    page.on("response", lambda response: response.status < 400 or faults.append(response.url))
    page.on("pageerror", faults.append)

    def visit(source, size=DESK):
        page.set_viewport_size(size)
        page.goto(home + (source if source.suffix == ".html" else published(source)).as_posix())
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


def test_a_search_finds_its_chapter_and_shows_prose(visit):
    page = visit(README)
    page.locator("#quarto-search button").click()
    page.locator(".aa-Input").fill("Zeno")
    found = page.locator(f'.aa-Item a[href*="{ZENO.stem}.html"]').first
    expect(found).to_be_visible(timeout=PATIENCE)
    assert not SET_UP_OR_TEX.search(" ".join(page.locator(".aa-Item").all_inner_texts()))
    found.click()
    page.wait_for_url(f"**/{ZENO.stem}.html*")


def test_no_entry_of_the_search_holds_set_up_code_or_tex(built):
    entries = json.loads((SITE / "search.json").read_bytes())
    assert {entry["href"] for entry in entries} >= {published(path).as_posix() for path in sources(sidebar())}
    texts = {entry["href"]: f"{entry['title']} {entry['section']} {entry['text']}" for entry in entries}
    assert {href: found[0] for href, text in texts.items() if (found := SET_UP_OR_TEX.search(text))} == {}


# What is wrong with the page in the window. It opens every fold and the menu, so it leaves the page changed.
FAULTS = """async () => {
    const all = selector => [...document.querySelectorAll(selector)], faults = [];
    const check = (fault, selector, holds) =>
        faults.push(...all(selector).filter(e => !holds(e)).map(e => `${fault}: ${e.outerHTML.slice(0, 100)}`));
    const fits = e => e.scrollWidth - e.clientWidth <= 2;
    const onScreen = e => e.getBoundingClientRect().right <= innerWidth;
    all("details").forEach(fold => { fold.open = true; });
    document.body.getBoundingClientRect();
    await document.fonts.ready;
    await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
    check("wider than the screen", "html", fits);
    check("scrolls with no sign, or not by keyboard", "main :is(div, pre, table, p, .math):not(.drawing *)", e =>
        getComputedStyle(e).overflowX == "visible" || fits(e) || (e.matches(".more") && e.tabIndex == 0));
    check("cut off with no hint", "main :is(table, .math.display)", e =>
        fits(e) || e.previousElementSibling?.matches(".scroll-hint"));
    check("no alt text", "img, [role=img]", e => (e.alt ?? e.ariaLabel).split(" ").length > 3);
    check("cannot be enlarged", "main :is(img, .picture)", e => e.nextElementSibling?.matches("button.enlarge"));
    check("no skip link", "body", e => e.querySelector("a, button").hash == "#" + e.querySelector("main").id);
    document.getElementById("quarto-sidebar").classList.add("show");
    check("the menu is cut off", "#quarto-sidebar, #quarto-sidebar :is(a, summary)", e => onScreen(e) && fits(e));
    check("not for readers", "#quarto-sidebar a", e => e.text != "moved");
    return faults;
}"""


def test_every_page_holds_up_on_the_narrowest_phone(visit, built):
    faults = {name(path): visit(path.relative_to(SITE), PHONE).evaluate(FAULTS) for path in built}
    assert {page: found for page, found in faults.items() if found} == {}


@pytest.mark.parametrize("width", [320, 390])
def test_the_menu_of_a_phone_fits_and_opens_and_closes_by_keyboard(visit, width):
    page = visit(ZENO, PHONE | {"width": width})
    page.get_by_role("button", name="Toggle sidebar").press("Enter")
    menu = page.locator("#quarto-sidebar.show")
    expect(menu.locator("[aria-current]")).to_be_in_viewport(ratio=1, timeout=PATIENCE)
    assert menu.bounding_box()["width"] < width
    page.keyboard.press("Escape")
    expect(page.locator("#quarto-sidebar")).to_be_hidden(timeout=PATIENCE)


def test_the_keyboard_skips_to_the_text_and_to_the_sliders(visit):
    for presses, reached in ((["Tab"], "main :focus"), (["Tab", "Tab"], ".live [name$=kappa]:focus")):
        page = visit(ZENO)
        for key in presses:
            page.keyboard.press(key)
        expect(page.locator(".skip:focus")).to_be_in_viewport()
        page.keyboard.press("Enter")
        page.keyboard.press("Tab")
        expect(page.locator(reached)).to_have_count(1)


def test_the_keyboard_opens_every_group_of_the_api(visit):
    page = visit(README)
    page.get_by_role("link", name="The public API").first.focus()
    for folder in sorted({path.parent for path in NOTEBOOKS if path.parent.is_relative_to(API)} - {API}):
        page.keyboard.press("Tab")
        while page.evaluate("document.activeElement.matches('#quarto-sidebar a')"):
            page.keyboard.press("Tab")
        group = page.locator("summary:focus")
        assert group.inner_text().removeprefix("ctqec.") == folder.name
        page.keyboard.press("Enter")
        expect(group.locator("+ ul")).to_be_visible()


def test_a_figure_and_a_sliders_drawing_grow_beyond_a_phone_and_give_the_focus_back(visit):
    page = visit(ZENO, PHONE)
    for button in (page.locator("img + .enlarge").first, page.locator(".picture + .enlarge").first):
        button.press("Enter")
        assert page.locator("dialog .view > *").bounding_box()["width"] > 1.5 * PHONE["width"]
        page.keyboard.press("Escape")
        expect(page.locator("dialog")).to_have_count(0)
        expect(button).to_be_focused()


def change(live, action):
    """Do something to a figure's controls, wait for another drawing, and return its text."""
    before = live.locator(".picture").inner_html()
    action()
    live.page.wait_for_function(
        "([live, before]) => live.querySelector('.picture').innerHTML != before",
        arg=[live.element_handle(), before],
    )
    return live.locator(".drawing").inner_text()


# The legends' lines, in any frame, of which nothing is within the axes and which do not say so.
UNSEEN = """live => Object.entries(live.frames).flatMap(([state, text]) => {
    const frame = Object.assign(document.createElement("div"), {innerHTML: text});
    const inside = path => path.getAttribute("d").split(/[A-Z]/).some(point =>
        point && point.split(" ").every(x => 0 <= x && x <= path.parentNode.viewBox.baseVal.width));
    return [...frame.querySelectorAll(".legend li")].filter(entry => {
        const colour = entry.querySelector(":scope > svg > [fill=none]")?.getAttribute("stroke");
        return colour && !entry.textContent.includes("off the scale")
            && ![...frame.querySelectorAll(`.curves [stroke="${colour}"]`)].some(inside);
    }).map(entry => `${state}: ${entry.textContent}`);
})"""


@pytest.mark.parametrize("path", LIVE, ids=name)
def test_every_control_of_every_widget_works_on_a_phone_and_no_curve_is_lost(visit, path):
    page = visit(path, PHONE)
    assert not re.search(r"[Ii]n a (live|running) notebook", page.locator("main").inner_text())
    assert page.locator(".live").count()
    for live in page.locator(".live").all():
        for rate in "κγ":
            handle = live.get_by_role("slider", name=re.compile(f"^{rate}( |$)"))
            text = change(live, partial(handle.press, "ArrowRight"))
            assert f"= {handle.get_attribute('aria-valuetext')}" in text
        for handle in live.get_by_role("slider").all()[2:]:
            change(live, partial(handle.press, "ArrowLeft"))
        for group in live.get_by_role("radiogroup").all():
            change(live, group.get_by_role("radio", checked=False).first.click)
        expect(live.locator("figcaption")).to_contain_text("Needs a kernel")
        assert live.evaluate(UNSEEN) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


# The last value of a curve, read off the screen against the two highest ticks of its logarithmic axis.
READ_OFF = """(live, label) => {
    const entry = [...live.querySelectorAll(".legend li")].find(entry => entry.textContent.startsWith(label));
    const colour = entry.querySelector("path").getAttribute("stroke");
    const curve = live.querySelector(`.curves [fill=none][stroke="${colour}"]`);
    const end = curve.getPointAtLength(curve.getTotalLength()).matrixTransform(curve.getScreenCTM()).y;
    const [low, high] = [...live.querySelectorAll(".y-tick")].slice(-2).map(tick => ({
        y: tick.getBoundingClientRect().bottom,
        value: +tick.textContent.normalize("NFKC").replace(/^10−/, "1e-"),
    }));
    return high.value * (low.value / high.value) ** ((end - high.y) / (low.y - high.y));
}"""


def live_figure(visit, number):
    (path,) = NBS.glob(f"*/{number:02}_*.ipynb")
    return visit(path).locator(".live").first


def test_the_curves_on_the_screen_follow_their_closed_forms(visit):
    live = live_figure(visit, 8)
    change(live, partial(live.get_by_role("slider", name="γ").press, "Home"))
    change(live, live.get_by_label("decoded", exact=True).click)
    gamma, kappa = 0.1, 100
    assert live.evaluate(READ_OFF, "Bare") == pytest.approx((1 - math.exp(-2 * gamma)) / 2, rel=0.05)
    assert live.evaluate(READ_OFF, "Direct") == pytest.approx(6 * gamma**2 / kappa, rel=0.05)


@pytest.mark.parametrize("chapter", [9, 10, 11])
def test_a_reader_sees_what_retraining_gains(visit, chapter):
    live = live_figure(visit, chapter)
    change(live, partial(live.get_by_role("slider", name="κ").press, "End"))
    change(live, live.get_by_label("retrained at κ = 10⁴").click)
    assert live.evaluate(READ_OFF, "Retrained") < live.evaluate(READ_OFF, "Direct") / 10
    assert "Retrained" not in change(live, partial(live.get_by_role("slider", name="γ").press, "End"))
    expect(live.get_by_label("as trained")).to_be_checked()


def test_a_retrain_button_that_the_site_lacks_is_said_to_need_a_kernel(visit):
    expect(live_figure(visit, 12).locator("figcaption")).to_contain_text(
        re.compile("kernel.*Retrain button\\.")
    )


def test_a_devices_kappa_has_its_unit(visit):
    expect(live_figure(visit, 18).get_by_role("slider", name="κ per µs")).to_be_visible()
