"""What a page still lacks when Quarto has rendered it: its navigation, alt text and entries for the search."""

import html
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from bs4 import BeautifulSoup, Tag
from contents import API, entries, sources
from formulas import as_text
from pages import PAGES, published
from PIL import Image

Items = list[dict[str, Any]]
NOT_PROSE = ".cell, pre.python:not(.signature), .kernel, #title-block-header, script, style"


def address(target: Path, page: Path) -> str:
    return quote(Path(os.path.relpath(target, page.parent)).as_posix())


def link(item: dict[str, Any], source: Path, attributes: str = "") -> str:
    text = re.sub(r"\$(.+?)\$", lambda formula: as_text(formula[1]), item["text"].replace("`", ""))
    return (
        f'<a href="{address(published(item["href"]), published(source))}"{attributes}>{html.escape(text)}</a>'
    )


def menu(items: Items, source: Path, top: bool = True) -> str:
    """The sidebar of a page. The book's parts are open, and so is each group that holds the page."""
    lines = []
    for item in items:
        if "href" in item:
            lines.append(link(item, source, ' aria-current="page"' * (item["href"] == source)))
        else:
            state = " open" * (top or source in sources(item["contents"]))
            inside = menu(item["contents"], source, top=False)
            lines.append(
                f"<details{state}><summary>{html.escape(item['section'])}</summary>{inside}</details>"
            )
    return "<ul>" + "".join(f"<li>{line}</li>" for line in lines) + "</ul>"


def neighbours(items: Items, source: Path) -> str:
    if source not in (order := sources(items)):
        return ""
    padded, index = [None, *entries(items), None], order.index(source)
    sides = {"prev": padded[index], "next": padded[index + 2]}
    links = "".join(link(item, source, f' rel="{side}"') for side, item in sides.items() if item)
    return f'<nav class="neighbours" aria-label="Previous and next page">{links}</nav>'


def words(tag: Tag) -> str:
    """The text of an element, its formulas in plain Unicode."""
    parts = (as_text(text) if "math" in text.parent.get("class", ()) else text for text in tag.strings)
    return " ".join("".join(parts).split())


def alternative(image: Tag, folder: Path) -> str:
    """The description that a figure carries in its file; failing that, its section and the prose that leads to it."""
    if (path := folder / unquote(image["src"])).suffix == ".png":
        with Image.open(path) as picture:
            if description := picture.info.get("Description"):
                return description
    heading, prose = image.find_previous(re.compile(r"^h\d$")), image.find_previous("p")
    return f"Figure under “{words(heading)}”. {words(prose) if prose else ''}".strip()


def search_entries(main: Tag, source: Path, title: str) -> Iterator[dict[str, str]]:
    """The prose of each section, and for the library the names that it defines. This takes `main` apart."""

    def entry(part: Tag, fragment: str = "", heading: str = "") -> dict[str, str]:
        code = "\n".join(cell.get_text() for cell in part.select(".cell-code"))
        names = re.findall(r"(?m)^(?:def|class) ([a-zA-Z]\w*)", code) if source.is_relative_to(API) else []
        for tag in part.select(NOT_PROSE):
            tag.extract()
        text = words(part) + (f" Defines {', '.join(names)}." if names else "")
        href = published(source).as_posix() + fragment
        texts = {"title": title, "section": heading, "text": text}
        return {"objectID": href, "href": href} | {
            key: html.escape(t, quote=False) for key, t in texts.items()
        }

    parts = [part.extract() for part in main.select("section.level2")]
    yield entry(main)
    for part in parts:
        yield entry(part, f"#{part['id']}", words(part.h2.extract()))


def finish(site: Path, items: Items, source: Path) -> list[dict[str, str]]:
    """Complete the page of `source` in the folder `site`, and return its entries for the search."""
    path = site / published(source)
    page = BeautifulSoup(text := path.read_text(encoding="utf-8"), "html.parser")
    main, title = page.main, words(page.select_one("h1.title"))
    for image in main.select("img"):
        image["alt"] = image.get("alt") or alternative(image, path.parent)
    main["tabindex"] = "-1"
    page.select_one(".quarto-secondary-nav a")["role"] = "none"  # it repeats the button beside it
    skips = {main["id"]: "Skip to the text"}
    skips |= {f"slider-{key}": "Skip to the sliders" for key in re.findall(r"<!-- slider (\w+)", text)[:1]}
    frame = page.select_one(".sidebar-menu-container")
    frame.clear()
    frame.append(markup(menu(items, source)))
    page.body.insert(
        0, markup("".join(f'<a class="skip" href="#{to}">{say}</a>' for to, say in skips.items()))
    )
    main.insert_after(markup(neighbours(items, source)))
    page.head.append(markup(f'<script defer src="{address(Path("site.js"), published(source))}"></script>'))
    path.write_text(str(page), encoding="utf-8")
    return list(search_entries(main, source, title)) if source.suffix in PAGES else []


def markup(text: str) -> BeautifulSoup:
    return BeautifulSoup(text, "html.parser")
