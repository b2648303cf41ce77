"""Short formulas as text, for the places where nothing typesets them: search results, alt text and plots."""

import html
import re
from html.entities import html5

# HTML knows most of TeX's symbols by the same names. These are the others, and those that it means otherwise.
SYMBOLS = {"to": "→", "infty": "∞", "cdot": "·", "dots": "…", "ldots": "…", "cdots": "…", "partial": "∂"}
SYMBOLS |= {"sqrt": "√", "circ": "∘", "neq": "≠", "vert": "|", "lvert": "|", "rvert": "|", "mid": "|"}
SYMBOLS |= {"Vert": "‖", "lVert": "‖", "rVert": "‖", "|": "‖", "quad": " ", "qquad": " ", "!": ""}
SYMBOLS |= dict.fromkeys(",;: \\", " ")
# Commands that change only the look of what follows.
LOOKS = re.compile(
    r"\\(?:math[a-z]+|text[a-z]*|operatorname|boldsymbol|displaystyle|rm|left|right|[bB]igg?[lr]?"
    r"|(?:wide)?(?:hat|tilde)|bar|overline|vec|dot|(?:under|over)brace|(?:begin|end)\{\w+\*?\})(?![a-zA-Z]) *"
)
ARGUMENT = r"\s*(\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-zA-Z]+|[^\s{}\\])"
FRACTION, SCRIPT = re.compile(rf"\\[dt]?frac{ARGUMENT}{ARGUMENT}"), re.compile(rf"(?<!\\)([_^]){ARGUMENT}")
TAGS = {"_": "sub", "^": "sup"}
SMALL = {
    "sub": dict(zip("0123456789+-=aehijklmnoprstx", "₀₁₂₃₄₅₆₇₈₉₊₋₌ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜₓ", strict=True)),
    "sup": dict(zip("0123456789+-−nT†*′", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻ⁿᵀ†*′", strict=True)),
}


def symbol(command: re.Match[str]) -> str:
    name, space = command.groups()
    sign = SYMBOLS.get(name, html5.get(f"{name};") or (f" {name} " if name.isalpha() else name))
    return sign if sign.isalpha() or sign in "⟨√" else sign + space


def grouped(term: str) -> str:
    term = term.strip("{} ")
    return term if re.fullmatch(r"\\?\w+(?:\^\w)?", term) else f"({term})"


def as_html(tex: str) -> str:
    """The formula on one line, with no markup but `<sub>` and `<sup>`."""
    spaced = re.sub(r"(\\[a-zA-Z]+)(?=\\)", r"\1 ", tex)  # so that dropping a command joins no two names
    text = html.escape(LOOKS.sub("", spaced).replace("&", ""), quote=False)
    while FRACTION.search(text):
        text = FRACTION.sub(lambda m: f"{{{grouped(m[1])}/{grouped(m[2])}}}", text)
    while SCRIPT.search(text):
        text = SCRIPT.sub(lambda m: f"<{TAGS[m[1]]}>{m[2]}</{TAGS[m[1]]}>", text)
    text = re.sub(r"\\([a-zA-Z]+|.)( ?)|[{}]", lambda m: symbol(m) if m[1] else "", text, flags=re.DOTALL)
    return " ".join(text.split())


def small(script: re.Match[str]) -> str:
    tag, text = script[1], script[2].strip()
    if set(text) <= set(SMALL[tag]):
        return "".join(SMALL[tag][letter] for letter in text)
    return text if tag == "sub" else f"^{grouped(text)}"


def as_text(tex: str) -> str:
    """The formula in plain Unicode."""
    text, innermost = as_html(tex), re.compile(r"<(su[bp])>([^<]*)</\1>")
    while innermost.search(text):
        text = innermost.sub(small, text)
    return html.unescape(text)
