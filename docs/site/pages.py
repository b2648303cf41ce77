"""pages.py FOLDER: write the notebooks, the Markdown pages and the API reference as linked HTML pages."""

import html
import os
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nbformat
from bs4 import BeautifulSoup
from jinja2 import Template
from nbconvert import HTMLExporter
from nbconvert.filters import markdown2html_mistune
from pygments.formatters import HtmlFormatter
from reference import reference
from tqdm import tqdm

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
API = Path("api.html")
DIRECTIVE = re.compile(r"^# ?\|.*\n?", re.MULTILINE)
EXPORTER = HTMLExporter(template_name="basic", exclude_input_prompt=True, exclude_output_prompt=True)


@dataclass
class Page:
    """`path` is the page's place in the site. Its links are relative to the same place in the project."""

    path: Path
    group: str
    body: BeautifulSoup

    @property
    def title(self) -> str:
        return self.body.h1.text if self.body.h1 else self.path.stem


def parse(text: str) -> BeautifulSoup:
    """The HTML, with each heading answering to its anchor on GitHub as well as to that in Jupyter."""
    body = BeautifulSoup(text, "html.parser")
    for pilcrow in body.select("a.anchor-link"):
        pilcrow.decompose()
    for heading in body.select("h1, h2, h3, h4"):
        anchor = re.sub(r"[^\w -]", "", heading.text.lower()).replace(" ", "-")
        if anchor != heading.get("id"):
            heading.insert(0, body.new_tag("span", id=anchor))
    return body


def notebook_html(path: Path) -> str:
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = DIRECTIVE.sub("", cell.source).strip("\n")
    notebook.cells = [cell for cell in notebook.cells if cell.source]
    return EXPORTER.from_notebook_node(notebook)[0]


def visible(paths: list[Path]) -> list[Path]:
    return sorted(p for p in paths if not re.search(r"(^|/)(\.|__pycache__)", p.relative_to(ROOT).as_posix()))


def folder_html(folder: Path) -> str:
    names = [path.name for path in visible(list(folder.iterdir()))]
    items = "".join(f'<li><a href="{quote(name)}">{html.escape(name)}</a></li>' for name in names)
    return f"<h1>{html.escape(folder.name)}/</h1><ul>{items}</ul>"


def place(source: Path) -> Path:
    """Where a file or folder of the project goes in the site."""
    name = source.relative_to(ROOT)
    if source.is_dir():
        return name / "contents.html"
    if name == Path("README.md"):
        return Path("index.html")
    return name.with_suffix(".html") if name.suffix in (".md", ".ipynb") else name


def render(source: Path, group: str = "") -> Page:
    if source.is_dir():
        text = folder_html(source)
    elif source.suffix == ".ipynb":
        text = notebook_html(source)
    else:
        text = markdown2html_mistune(source.read_text(encoding="utf-8"))
    return Page(place(source), group, parse(text))


def contents() -> dict[Path, str]:
    """The sources of the pages in reading order, each with its heading in the side bar."""
    start = [ROOT / "README.md", ROOT / "nbs/index.ipynb", ROOT / "nbs/reproduce.ipynb"]
    book = visible(list(ROOT.glob("nbs/*/*.ipynb")))
    parts = {path: path.parent.name.replace("_", ". ", 1).replace("_", " ") for path in book}
    manual = [*visible(list(ROOT.glob("docs/*.md"))), ROOT / "CONTRIBUTING.md"]
    return dict.fromkeys(start, "Start") | parts | dict.fromkeys(manual, "Reference")


def relink(page: Page) -> set[Path]:
    """Point the page's relative links into the site, and return the project's files that they name."""
    sources = set()
    for tag in page.body.select("a[href], img[src]"):
        key = "href" if tag.name == "a" else "src"
        url = urlsplit(tag[key])
        if url.path and not (url.scheme or url.netloc):
            source = (ROOT / page.path.parent / unquote(url.path)).resolve()
            if not (source.exists() and source.is_relative_to(ROOT)):
                sys.exit(f"{page.path.with_suffix('')} links to {tag[key]}, which is not in the project")
            tag[key] = url._replace(path=address(place(source), page)).geturl()
            sources.add(source)
    return sources


def address(target: Path | str, page: Page) -> str:
    return quote(Path(os.path.relpath(target, page.path.parent)).as_posix())


def write(pages: list[Page], site: Path) -> None:
    template = Template((HERE / "page.html").read_text(encoding="utf-8"), autoescape=True)
    groups: dict[str, list[tuple[Path, str]]] = {}
    for page in pages:
        if page.group:
            groups.setdefault(page.group, []).append((page.path, page.title))
    for page in pages:
        text = template.render(page=page, body=str(page.body), groups=groups, address=address)
        (site / page.path).parent.mkdir(parents=True, exist_ok=True)
        (site / page.path).write_text(text, encoding="utf-8")
    colours = HtmlFormatter(style="default", nobackground=True).get_style_defs(".highlight")
    (site / "style.css").write_text(colours + "\n" + (HERE / "style.css").read_text())


def build(site: Path) -> None:
    listed = contents()
    pages = [render(source, group) for source, group in tqdm(listed.items(), unit="page", disable=None)]
    pages.append(Page(API, "Reference", BeautifulSoup(reference(), "html.parser")))
    seen = set(listed)
    for page in pages:  # grows by whatever is linked to and not yet listed
        for source in sorted(relink(page) - seen):
            seen.add(source)
            if source.is_dir() or source.suffix in (".md", ".ipynb"):
                pages.append(render(source))
            else:
                (site / place(source)).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, site / place(source))
    write(pages, site)
    print(f"Wrote {len(pages)} pages. Open {site / 'index.html'}.")


if __name__ == "__main__":
    build(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
