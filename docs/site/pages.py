"""Turn a notebook, a Markdown page, or a file or folder that one of them links to, into a page for Quarto."""

import ast
import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nbformat
from contents import API, README, REFERENCE, title
from frames import Slider, needed_by_the_last, shows_a_widget
from nbformat import NotebookNode
from programs import ROOT
from reference import reference

PAGES = (".md", ".ipynb")
AS_THEY_ARE = (".png", ".svg", ".pdf", ".npz", ".csv", ".json")  # any other file is shown as a listing
DIRECTIVE = re.compile(r"^# ?\| *([\w-]+):? *(.*)\n?", re.MULTILINE)
SUMMARY = re.compile(r"#(?:\| (?=[A-Z])| )(.+)\n?")
NEIGHBOURS = re.compile(r"(?:^---\s+)?^(?:Previous|Next): \[.*\s*\Z", re.MULTILINE)
# Code and formulas are matched first, so that what looks like a link inside them is passed over.
LINK = re.compile(r"(`+).+?\1|(?<!\\)(\$\$?).+?\2|(?<=\]\()(?P<target>[^()\s]+)(?=\))", re.DOTALL)
EDITING = "::: kernel\n**Needs a kernel:** to change this cell, [install ctqec]({}) and open `{}`.\n:::"


def place(source: Path) -> Path:
    """Where a file or folder of the project goes in Quarto's, which passes over names with a dot or _ first."""
    name = Path(*(part.lstrip("._") for part in source.relative_to(ROOT).parts))
    if source == README:
        return Path("index.md")
    if source.is_dir():
        return name / "contents.md"
    return name if name.suffix in PAGES + AS_THEY_ARE else name.with_name(f"{name.name}.md")


def published(source: Path) -> Path:
    """Where the page of a file or folder is in the site."""
    return place(source).with_suffix(".html")


def anchor(fragment: str) -> str:
    """The name that GitHub and the site give to a heading, from that or from Jupyter's name for it."""
    return quote(re.sub(r"[^\w-]", "", unquote(fragment).lower()))


def front_matter(**options: object) -> str:
    return (
        "---\n"
        + "".join(f"{key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in options.items())
        + "---\n"
    )


def bare_bars(markdown: str) -> str:
    """GitHub needs a bar escaped in the code of a table, where Pandoc would print the backslash."""

    def row(match: re.Match[str]) -> str:
        return re.sub(r"`[^`]*`", lambda code: code[0].replace("\\|", "|"), match[0])

    return re.sub(r"(?m)^\|.*", row, markdown)


def raw_html(text: str) -> str:
    return f"\n```{{=html}}\n{text}\n```\n"


def first_comment(cell: NotebookNode) -> tuple[str | None, str]:
    """The summary that a cell folded in Jupyter has for its first line, and the rest of its source."""
    found = SUMMARY.match(cell.source) if cell.metadata.get("jupyter", {}).get("source_hidden") else None
    return (found[1], cell.source[found.end() :]) if found else (None, cell.source)


def summary(cell: NotebookNode, code: str, directives: dict[str, str]) -> str | None:
    """The line under which a chapter folds this cell, or None if the chapter teaches it."""
    statements = ast.parse(code).body
    if "parameters" in cell.metadata.get("tags", []):
        return "Parameters"
    if all(isinstance(statement, ast.Import | ast.ImportFrom) for statement in statements):
        return "Imports"
    if "export" not in directives and not cell.metadata.get("jupyter", {}).get("source_hidden"):
        return None
    defined = [s.name for s in statements if isinstance(s, ast.FunctionDef | ast.ClassDef)]
    return "Code" + (": " + ", ".join(f"`{name}`" for name in defined) if defined else "")


def is_lasting(output: NotebookNode) -> bool:
    """Whether an output means anything without a kernel: widgets and progress bars do not."""
    return output.get("name") != "stderr" and not any("widget" in kind for kind in output.get("data", {}))


def plain_output(output: NotebookNode) -> NotebookNode:
    """HTML goes in as a raw block of Markdown: for a text/html output, Quarto loads jQuery from another host."""
    data = output.get("data", {})
    if "text/html" in data:
        data["text/markdown"] = raw_html(data.pop("text/html"))
    return output


@dataclass
class Page:
    """The page made from `source`. Writing it gathers the project's files that it links to, and its sliders."""

    source: Path
    links: set[Path] = field(default_factory=set)
    sliders: list[Slider] = field(default_factory=list)

    def content(self) -> bytes:
        name = self.source.relative_to(ROOT).as_posix()
        if self.source.suffix in AS_THEY_ARE:
            return self.source.read_bytes()
        if self.source == REFERENCE:
            text = self.relink(reference())
        elif self.source.suffix == ".ipynb":
            text = nbformat.writes(self.notebook())
        elif self.source.suffix == ".md":
            body = self.source.read_text(encoding="utf-8").partition("\n")[2]
            text = front_matter(title=title(self.source)) + self.relink(body)
        else:
            text = front_matter(title=f"`{name}`", pagetitle=name, search=False) + self.listing()
        return text.encode()

    def listing(self) -> str:
        if not self.source.is_dir():
            return f"\n``````{self.source.suffix[1:]}\n{self.source.read_text(encoding='utf-8')}\n``````\n"
        paths = sorted(path for path in self.source.iterdir() if not path.name.startswith((".", "__")))
        pages = [path for path in paths if path.suffix in PAGES or any(path.glob("*.ipynb"))]
        return "\n" + self.relink(
            "".join(f"- [`{p.name}`]({quote(p.name)})\n" if p in pages else f"- `{p.name}`\n" for p in paths)
        )

    def relink(self, markdown: str) -> str:
        return LINK.sub(
            lambda match: self.address(match[0]) if match["target"] else match[0], bare_bars(markdown)
        )

    def address(self, link: str) -> str:
        url = urlsplit(link)
        if url.scheme or url.netloc:
            return link
        if url.path:
            folder = self.source if self.source.is_dir() else self.source.parent
            target = (folder / unquote(url.path)).resolve()
            if not (target.exists() and target.is_relative_to(ROOT)):
                raise ValueError(
                    f"{self.source.relative_to(ROOT)} links to {link}, which is not in the project"
                )
            self.links.add(target)
            path = Path(os.path.relpath(place(target), place(self.source).parent))
            url = url._replace(path=quote(path.as_posix()))
        return url._replace(fragment=anchor(url.fragment)).geturl()

    def notebook(self) -> NotebookNode:
        notebook, program = nbformat.read(self.source, 4), []
        notebook.cells[0].source = notebook.cells[0].source.partition("\n")[2]
        cells = [nbformat.v4.new_raw_cell(front_matter(title=title(self.source)))]
        for cell in notebook.cells:
            if cell.cell_type == "code":
                program.append(cell.source)
                cells += self.code(cell, program)
            elif not cell.source.startswith("#| hide"):
                # The site's own links to the neighbouring pages take the place of those for Jupyter.
                cells.append(nbformat.v4.new_markdown_cell(self.relink(NEIGHBOURS.sub("", cell.source))))
        return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": notebook.metadata.kernelspec})

    def how_to_edit(self) -> str:
        installing = Path(os.path.relpath(ROOT / "docs/installing.md", self.source.parent)).as_posix()
        return self.relink(EDITING.format(installing, self.source.relative_to(ROOT).as_posix()))

    def code(self, cell: NotebookNode, program: list[str]) -> list[NotebookNode]:
        """The cell with Quarto's options for nbdev's directives, and its slider if it shows a widget."""
        given, source = first_comment(cell)
        directives, code = dict(DIRECTIVE.findall(source)), DIRECTIVE.sub("", source).strip("\n")
        if "hide" in directives or not code:
            return []
        is_chapter, options = not self.source.is_relative_to(API), ""
        if is_chapter and (line := given or summary(cell, code, directives)):
            options = f"#| code-fold: true\n#| code-summary: {json.dumps(line, ensure_ascii=False)}\n"
        outputs = [plain_output(output) for output in cell.outputs if is_lasting(output)]
        cells = [nbformat.v4.new_code_cell(options + code, outputs=outputs)]
        if "exercise" in cell.metadata.get("tags", []):
            cells.insert(0, nbformat.v4.new_markdown_cell(self.how_to_edit()))
        if is_chapter and shows_a_widget(code):
            self.sliders.append(Slider(self.source, needed_by_the_last(program)))
            cells.append(nbformat.v4.new_markdown_cell(raw_html(self.sliders[-1].placeholder)))
        return cells
