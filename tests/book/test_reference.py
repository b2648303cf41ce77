"""The reference of the public API: that the docstrings say enough, and that the site sets them well."""

import inspect

import pytest
from reference import entry, items, members, parameters, reference, sections

import ctqec

PUBLIC = {name: getattr(ctqec, name) for name in ctqec.__all__}
PUBLIC |= {f"{name}.{member}": item for name, value in PUBLIC.items() for member, item in members(value)}


def example(a, b, *rest, quiet=False, **options) -> int:
    """One line.

    Args:
        a, b: Two that
            share a line.
        *rest: Any_more.

    Returns:
        A number: the sum.

        Or zero.
    """


def unexplained(value):
    """The arguments of which a docstring says nothing, and "Returns" if that is missing too."""
    if not (docstring := inspect.getdoc(value)):
        return ["everything"]
    if not callable(value):
        return []
    parts = dict(sections(docstring))
    listed = ", ".join(name for heading in ("Args", "Attributes") for name in items(parts.get(heading, "")))
    missing = [
        each.name for each in parameters(value) if each.name not in listed.replace("*", "").split(", ")
    ]
    gives = not inspect.isclass(value) and inspect.signature(value).return_annotation not in (None, "None")
    return missing + ["Returns"] * (gives and not {"Returns", "Yields"} & set(parts))


def test_what_is_left_out_is_noticed():
    def silent(a) -> int:
        """Mentions `a` in passing."""

    assert unexplained(example) == ["quiet", "options"]
    assert unexplained(silent) == ["a", "Returns"]
    assert unexplained(lambda: None) == ["everything"]


def test_arguments_are_set_as_terms_with_their_meanings():
    text = "\n\n".join(entry("example", example, 2))
    assert "**Args**\n\n`a, b`\n:   Two that share a line.\n\n`*rest`\n:   Any\\_more." in text
    assert text.endswith("**Returns**\n\n::: meaning\n\nA number: the sum.\n\nOr zero.\n\n:::")


def test_the_reference_has_every_public_name():
    page = reference()
    assert [name for name in PUBLIC if f"{{#{name}}}" not in page] == []
    assert {"Design.load", "codes.five_qubit"} <= set(PUBLIC)
    assert "\nlogical_rate(design, noise, *, kappa" in page


@pytest.mark.parametrize("name", [name for name, value in PUBLIC.items() if not inspect.ismodule(value)])
def test_a_public_name_explains_each_argument_and_what_it_returns(name):
    assert unexplained(PUBLIC[name]) == []
