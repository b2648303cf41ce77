"""What must hold of every notebook and page, as committed."""

import ast
import json
import re
from functools import cache
from graphlib import TopologicalSorter
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from layout import CHAPTERS, NBS, NOTEBOOKS, ROOT, cells, is_exercise, name, sources
from nbconvert.filters import markdown2html_mistune

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("benchmarks/*.md")])
SUBPACKAGES = [
    *("model", "simulate", "show", "runs", "paper", "bounds", "search", "simplification"),
    *("examples", "device", "laboratory"),
]
MACHINE_PATH = re.compile(
    r"(?<![\w./])/(?:home|Users|root|work|tmp|private|var)/|site-packages|[A-Z]:\\Users"
)


@cache
def rendered(path):
    texts = sources(path, "markdown") if path.suffix == ".ipynb" else [path.read_text(encoding="utf-8")]
    return BeautifulSoup(markdown2html_mistune("\n\n".join(texts)), "html.parser")


def anchors(path):
    """The headings as JupyterLab names them, but only those that GitHub and the site will find by that name too."""
    titles = [heading.text.removesuffix("¶") for heading in rendered(path).select("h1, h2, h3, h4")]
    return {title.replace(" ", "-") for title in titles if re.fullmatch(r"[\w -]+", title)}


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


def test_the_tour_leads_through_the_book_chapter_by_chapter():
    book, wrong = [NBS / "index.ipynb", *CHAPTERS], []
    for before, path, after in zip([None, *book], book, [*book[1:], None], strict=False):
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


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name)
def test_cells_are_short_and_keep_imports_apart(path):
    for cell in (cell for cell in cells(path) if cell["cell_type"] == "code"):
        source = "".join(cell["source"])
        body = ast.parse(source).body
        classes = [node for node in body if isinstance(node, ast.ClassDef)]  # one stays whole, however long
        manual = [  # and a public function's signature and docstring are its entry in the reference
            node.body[0].end_lineno - node.lineno
            for node in body
            if isinstance(node, ast.FunctionDef) and "Args:" in (ast.get_docstring(node) or "")
        ]
        assert len(source.splitlines()) - max([0, *manual, *(c.end_lineno - c.lineno for c in classes)]) <= 45
        importing = [isinstance(node, ast.Import | ast.ImportFrom) for node in body]
        if is_exercise(cell):  # which must stand on its own
            assert importing == sorted(importing, reverse=True)
        else:
            assert len(set(importing)) < 2


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name)
def test_a_folded_cell_starts_with_its_summary(path):
    for cell in (cell for cell in cells(path) if cell["cell_type"] == "code"):
        source = "".join(cell["source"])
        assert not re.search(r"^#\| code-(fold|summary)", source, re.MULTILINE)
        if cell["metadata"].get("jupyter", {}).get("source_hidden"):
            assert re.match(r"# \S|#\| [A-Z]", source)


@pytest.mark.parametrize("path", CHAPTERS, ids=name)
def test_a_chapter_asks_a_question_and_answers_it_in_one_sitting(path):
    texts = sources(path, "markdown")
    outputs = [output for cell in cells(path) for output in cell.get("outputs", ())]
    assert "?" in texts[0]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert len(" ".join(texts).split()) < 3000
    assert re.search(r"^## What we learned", "\n".join(texts), re.MULTILINE)


@pytest.mark.parametrize("page", [ROOT / "README.md", NBS / "index.ipynb"], ids=name)
def test_the_contents_list_every_chapter(page):
    linked = {(page.parent / tag["href"]).resolve() for tag in rendered(page).select("table a[href]")}
    assert set(CHAPTERS) <= linked


def test_modules_are_named_after_their_notebooks():
    for path in NOTEBOOKS:
        for module in re.findall(r"^#\| default_exp (\S+)", "\n".join(sources(path, "code")), re.MULTILINE):
            if path in CHAPTERS:
                assert path.parent.name == "1_paper"
                assert module.partition(".")[0] in ("paper", "examples")
            else:
                assert module.split(".") == list(path.relative_to(NBS / "api").with_suffix("").parts)


def imports(path, nodes):
    """The package's own modules, as dotted names, that these statements of a module import."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name.startswith("ctqec"))
        elif isinstance(node, ast.ImportFrom) and (node.level or node.module.startswith("ctqec")):
            above = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            home = ".".join(filter(None, [*above, node.module]))
            is_package = ROOT.joinpath(*home.split(".")).is_dir()
            yield from (f"{home}.{alias.name}" if is_package else home for alias in node.names)


def test_a_subpackage_imports_only_from_those_before_it_and_with_no_cycle():
    assert {path.parent.name for path in ROOT.glob("ctqec/*/__init__.py")} == set(SUBPACKAGES)
    graph, upward = {}, set()
    for path in ROOT.glob("ctqec/*/**/*.py"):
        tree, parts = ast.parse(path.read_bytes()), path.relative_to(ROOT).with_suffix("").parts
        module, allowed = ".".join(parts), SUBPACKAGES[: SUBPACKAGES.index(parts[1]) + 1]
        graph[module] = set(imports(path, ast.walk(tree)))
        upward |= {(module, other) for other in graph[module] if [*other.split("."), ""][1] not in allowed}
    TopologicalSorter(graph).prepare()
    assert upward == set()
