"""The parts of `make docs`. `.ci/run` builds the whole site."""

from pathlib import Path

import pytest
from book import NBS
from bs4 import BeautifulSoup
from pages import Page, parse, relink, render
from reference import reference

import ctqec


def test_a_notebooks_page_has_its_code_and_pictures_but_no_directives():
    page = render(NBS / "1_core/20_plots.ipynb")
    assert page.path == Path("nbs/1_core/20_plots.html")
    assert "def draw_curves(" in page.body.text
    assert "#|" not in page.body.text
    assert page.body.select('img[src^="data:image/png"]')


def test_links_lead_to_pages():
    links = [
        "../README.md#top",
        "../nbs/reproduce.ipynb",
        "../settings.ini",
        "../tests",
        "https://example.org/a.md",
    ]
    page = Page(Path("docs/page.html"), "", parse("".join(f'<a href="{link}"></a>' for link in links)))
    assert len(relink(page)) == 4
    assert [a["href"] for a in page.body.select("a")] == [
        "../index.html#top",
        "../nbs/reproduce.html",
        "../settings.ini",
        "../tests/contents.html",
        "https://example.org/a.md",
    ]
    with pytest.raises(SystemExit, match=r"gone\.md"):
        relink(Page(Path("page.html"), "", parse('<a href="gone.md"></a>')))


def test_the_reference_explains_every_public_name():
    page = BeautifulSoup(reference(), "html.parser")
    assert {heading["id"] for heading in page.select("h2")} == set(ctqec.__all__)
    assert page.find(id="logical_rate").text.startswith("logical_rate(design, noise, *, kappa")
    assert page.find(id="Design.load")
    assert page.find(id="codes.five_qubit")
    assert [name for name in ctqec.__all__ if name != "codes" and not getattr(ctqec, name).__doc__] == []
