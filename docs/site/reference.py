"""The reference of the public API, from `ctqec.__all__` and the docstrings."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import ctqec

INTRODUCTION = """<h1>API reference</h1>
<p>Everything here is reached as <code>ctqec.name</code>. The subpackages are how the notebooks build it, and
may change. Each entry links to the notebook that explains it.</p>"""


def inline(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))


def paragraph(text: str) -> str:
    """Prose, an indented formula or example, or a section such as `Args:`."""
    if text.startswith((" ", ">>>")):
        return f"<pre>{escape(textwrap.dedent(text))}</pre>"
    if not (section := re.fullmatch(r"(\w+):\n(    .*)", text, re.DOTALL)):
        return f"<p>{inline(text)}</p>"
    items = re.split(r"\n(?=\w+: )", textwrap.dedent(section[2]))
    listed = "".join("<li>" + inline(re.sub(r"^(\w+): ", r"`\1`: ", item)) + "</li>" for item in items)
    return f"<p><b>{section[1]}</b></p><ul>{listed}</ul>"


def signature(value: Any) -> str:
    """The parameters and defaults. Annotations are left out: the docstrings give shapes, which say more."""
    if not callable(value):
        return ""
    parameters = inspect.signature(value).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self" and p.name[0] != "_"]
    return str(inspect.Signature(bare))


def members(owner: Any) -> Iterator[tuple[str, Any]]:
    """A module's functions, or a class's documented methods and properties."""
    if inspect.ismodule(owner):
        yield from ((name, getattr(owner, name)) for name in owner.__all__)
    elif inspect.isclass(owner):
        for name, value in inspect.getmembers(owner):
            offered = inspect.isroutine(value) or isinstance(value, property | cached_property)
            if offered and not name.startswith("_") and value.__doc__:
                yield name, value


def entry(name: str, value: Any, level: int) -> str:
    heading = f'<h{level} id="{name}" class="signature"><b>{name}</b>{escape(signature(value))}</h{level}>'
    return heading + "".join(map(paragraph, filter(None, (inspect.getdoc(value) or "").split("\n\n"))))


def notebook(value: Any) -> str:
    """The notebook that a name is exported from, as the header of its module gives it."""
    source = Path(inspect.getfile(value)).read_text(encoding="utf-8")
    return re.search(r"File to edit: [./]*(\S+\.ipynb)", source)[1]


def reference() -> str:
    names = sorted(ctqec.__all__, key=str.lower)
    parts = [INTRODUCTION, "<p>" + " · ".join(f'<a href="#{name}">{name}</a>' for name in names) + "</p>"]
    for name in names:
        value = getattr(ctqec, name)
        source = notebook(value)
        parts += [entry(name, value, 2), f'<p>Notebook: <a href="{source}">{source}</a></p>']
        parts += [f'<div class="member">{entry(f"{name}.{n}", v, 3)}</div>' for n, v in members(value)]
    return "\n".join(parts)
