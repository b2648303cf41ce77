"""Which pages the site has, and their order in the sidebar. All of it follows from nbs/, docs/ and the README."""

import json
import re
from pathlib import Path
from typing import Any

from programs import ROOT

NBS, README = ROOT / "nbs", ROOT / "README.md"
API = NBS / "api"
REFERENCE = ROOT / "api.md"  # written by reference.py, and in the site alone
PARTS = {"paper": "The paper", "beyond": "Beyond the paper"}  # any other folder goes by its own name


def notebooks(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.ipynb"))


def title(path: Path) -> str:
    """The first heading of a notebook or a Markdown page."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        text = "".join(json.loads(text)["cells"][0]["source"])
    if not text.startswith("# "):
        raise ValueError(f"{path.relative_to(ROOT)} must start with a heading, as in '# Title'")
    return text.partition("\n")[0].removeprefix("# ").strip()


def entry(path: Path, text: str | None = None) -> dict[str, Any]:
    number = re.match(r"\d+", path.stem)
    return {"href": path, "text": text or (f"{int(number[0])}. " if number else "") + title(path)}


def section(name: str, contents: list[dict[str, Any]]) -> dict[str, Any]:
    return {"section": name, "contents": contents}


def part(folder: Path) -> dict[str, Any]:
    name = folder.name.partition("_")[2]
    return section(PARTS.get(name, name.capitalize()), [entry(path) for path in notebooks(folder)])


def manual() -> list[Path]:
    """The pages in the order of the README's last links to them, which are its table; then the others."""
    readme = README.read_text(encoding="utf-8")
    pages = [*sorted(ROOT.glob("docs/*.md")), NBS / "reproduce.ipynb", ROOT / "CONTRIBUTING.md"]
    places = {page: readme.rfind(f"]({page.relative_to(ROOT).as_posix()})") for page in pages}
    return sorted(pages, key=lambda page: (places[page] < 0, places[page]))


def package(folder: Path) -> dict[str, Any]:
    """A subpackage's modules, after the subpackages that it holds."""
    name = f"ctqec.{folder.name}" if folder.parent == API else folder.name
    return section(name, [*packages(folder), *(entry(path, path.stem) for path in notebooks(folder))])


def packages(folder: Path) -> list[dict[str, Any]]:
    return [package(path) for path in sorted(folder.glob("[a-z]*/")) if any(path.rglob("*.ipynb"))]


def sidebar() -> list[dict[str, Any]]:
    """The sidebar, with the source of each page for its `href`.

    A module directly in nbs/api, as `moved` is, serves old imports. It has a page only if one links to it.
    """
    tour = NBS / "index.ipynb"
    return [
        entry(README, "Overview"),
        entry(tour),
        *(entry(path) for path in notebooks(NBS) if path != tour and path not in manual()),
        *(part(folder) for folder in sorted(NBS.glob("[0-9]*/")) if notebooks(folder)),
        section("Manual", [entry(page) for page in manual()]),
        section("API reference", [entry(REFERENCE, "The public API"), *packages(API)]),
    ]


def entries(items: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The entries of a sidebar, from its top to its bottom."""
    return [found for item in items for found in ([item] if "href" in item else entries(item["contents"]))]


def sources(items: list[dict[str, Any]]) -> list[Path]:
    return [item["href"] for item in entries(items)]
