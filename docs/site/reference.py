"""The reference of the public API as a Markdown page, from `ctqec.__all__` and the docstrings."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import ctqec

INTRODUCTION = """---
title: The public API
---

Everything here is reached as `ctqec.name`. The subpackages are how the notebooks build it, and may change.
Each entry links to the notebook that explains it."""
LISTS = ("Args", "Attributes", "Raises", "Warns")


def inline(text: str) -> str:
    """A docstring's prose, in which only `code` is Markdown."""
    return re.sub(r"(`[^`]+`)|[][\\*_|<>$#]", lambda m: m[1] or f"\\{m[0]}", " ".join(text.split()))


def sections(docstring: str) -> list[tuple[str | None, str]]:
    """A docstring's parts, each with its heading, such as "Args", or with None."""
    parts = re.findall(r"(?m)^(\w+):\n((?:\n*    .*\n?)+)|((?:.+\n?)+)", docstring)
    return [(name, textwrap.dedent(body)) if name else (None, text.rstrip()) for name, body, text in parts]


def items(body: str) -> dict[str, str]:
    """What a section such as `Args:` says of each name, or of several that share a line."""
    return dict(re.findall(r"(?m)^([*\w.]+(?:, [*\w.]+)*): (.*(?:\n+ .*)*)", body))


def paragraph(heading: str | None, text: str) -> str:
    """Prose, an indented formula or example, or a section."""
    if heading in LISTS and items(text):
        terms = (f"`{name}`\n:   {inline(meaning)}" for name, meaning in items(text).items())
        return "\n\n".join([f"**{heading}**", *terms])
    if heading:
        return "\n\n".join(
            [f"**{heading}**", "::: meaning", *(paragraph(*part) for part in sections(text)), ":::"]
        )
    return f"```\n{textwrap.dedent(text)}\n```" if text.startswith((" ", ">>>")) else inline(text)


def parameters(value: Any) -> list[inspect.Parameter]:
    found = inspect.signature(value).parameters.values()
    return [parameter for parameter in found if parameter.name != "self" and parameter.name[0] != "_"]


def signature(value: Any) -> str:
    """The parameters and defaults. Annotations are left out: the docstrings give shapes, which say more."""
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters(value)]))


def members(owner: Any) -> Iterator[tuple[str, Any]]:
    """A module's functions, or a class's methods and properties."""
    if inspect.ismodule(owner):
        yield from ((name, getattr(owner, name)) for name in owner.__all__)
    elif inspect.isclass(owner):
        for name, value in inspect.getmembers(owner):
            offered = inspect.isroutine(value) or isinstance(value, property | cached_property)
            if offered and not name.startswith("_"):
                yield name, value


def entry(name: str, value: Any, level: int) -> list[str]:
    call = [f"```{{.python .signature}}\n{name}{signature(value)}\n```"] if callable(value) else []
    paragraphs = [paragraph(*part) for part in sections(inspect.getdoc(value) or "")]
    return [f"{'#' * level} {inline(name)} {{#{name}}}", *call, *paragraphs]


def notebook(value: Any) -> str:
    """The notebook that a name is exported from, as the header of its module gives it."""
    source = Path(inspect.getfile(value)).read_text(encoding="utf-8")
    return re.search(r"File to edit: [./]*(\S+\.ipynb)", source)[1]


def reference() -> str:
    parts = [INTRODUCTION]
    for name in sorted(ctqec.__all__, key=str.lower):
        value = getattr(ctqec, name)
        parts += [*entry(name, value, 2), f"Notebook: [`{notebook(value)}`]({notebook(value)})"]
        for member, item in members(value):
            parts += ["::: member", *entry(f"{name}.{member}", item, 3), ":::"]
    return "\n\n".join(parts) + "\n"
