"""What must hold of every notebook and page, as committed."""

import json
import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from book import NBS, NOTEBOOKS, ROOT, cells, name, sources
from bs4 import BeautifulSoup
from nbconvert.filters import markdown2html_mistune

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("benchmarks/*.md")])
MACHINE_PATH = re.compile(
    r"(?<![\w./])/(?:home|Users|root|work|tmp|private|var)/|site-packages|[A-Z]:\\Users"
)


@cache
def rendered(path):
    texts = sources(path, "markdown") if path.suffix == ".ipynb" else [path.read_text(encoding="utf-8")]
    return BeautifulSoup(markdown2html_mistune("\n\n".join(texts)), "html.parser")


def anchors(path):
    """A notebook's headings as Jupyter names them, and a page's as GitHub does."""
    titles = [heading.text.removesuffix("¶") for heading in rendered(path).select("h1, h2, h3, h4")]
    if path.suffix == ".md":
        titles = [re.sub(r"[^\w -]", "", title.lower()) for title in titles]
    return {title.replace(" ", "-") for title in titles}


def resolves(link, page):
    url = urlsplit(link)
    target = (page.parent / unquote(url.path)).resolve() if url.path else page
    if not (target.exists() and target.is_relative_to(ROOT)):
        return False
    return (
        not url.fragment or target.suffix not in (".md", ".ipynb") or unquote(url.fragment) in anchors(target)
    )


@pytest.mark.parametrize("path", PAGES + NOTEBOOKS, ids=name)
def test_relative_links_resolve(path):
    tags = rendered(path).select("a[href]:not(.anchor-link), img[src]")
    links = [link for tag in tags if not urlsplit(link := tag.get("href") or tag["src"]).scheme]
    assert [link for link in links if not resolves(link, path)] == []


def test_each_notebook_ends_with_links_to_its_neighbours():
    wrong = []
    for before, path, after in zip([None, *NOTEBOOKS], NOTEBOOKS, [*NOTEBOOKS[1:], None], strict=False):
        links = re.findall(r"(Previous|Next): \[.*?\]\((\S+\.ipynb)\)", "".join(cells(path)[-1]["source"]))
        found = {word: (path.parent / link).resolve() for word, link in links}
        if (found.get("Previous"), found.get("Next")) != (before, after):
            wrong.append(name(path))
    assert wrong == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name)
def test_a_notebook_reads_well_without_a_kernel(path):
    assert "".join(cells(path)[0]["source"]).startswith("# ")
    assert "widgets" not in json.loads(path.read_bytes())["metadata"]
    for cell in (cell for cell in cells(path) if cell["cell_type"] == "code"):
        assert cell["execution_count"], "was saved without being run"
        for output in cell["outputs"]:
            data = output.get("data", {})
            texts = [output.get("text", ""), *(v for kind, v in data.items() if kind.startswith("text/"))]
            text = "".join(map("".join, texts))
            assert output["output_type"] != "error"
            assert not any("widget" in kind for kind in data)
            assert "\r" not in text, "holds a progress bar"
            assert not MACHINE_PATH.search(text)


def test_modules_are_named_after_their_notebooks():
    for path in NOTEBOOKS:
        for module in re.findall(r"^#\| default_exp (\S+)", "\n".join(sources(path, "code")), re.MULTILINE):
            assert module == ".".join(re.sub(r"^\d+_", "", part) for part in (path.parent.name, path.stem))


def test_a_folder_imports_only_from_those_before_it():
    order = [folder.name.split("_", 1)[1] for folder in sorted(NBS.glob("[0-9]_*"))]
    for rank, package in enumerate(order):
        for path in (ROOT / "ctqec" / package).glob("*.py"):
            imported = re.findall(r"(?:from|import) (?:ctqec\.|\.\.)(\w+)", path.read_text(encoding="utf-8"))
            assert set(imported).isdisjoint(order[rank + 1 :]), name(path)
