"""A widget's controls as the site offers them: a few stops each, and the combinations of them that it draws."""

import html
import math
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from formulas import as_text

RATES = ("kappa", "gamma")
FREE = (
    "kappa",
    "decoded",
)  # these combine with every other control; the rest leave their start one at a time
FEW = 4  # stops for a slider other than κ and γ, unless it spans more decades

SLIDER = """<div class="control"><label for="{id}">{label}</label><output for="{id}" aria-hidden="true">{text}</output>
<input id="{id}" name="{id}" type="range" max="{last}" value="{start}" aria-valuetext="{text}"></div>"""
BUTTONS = '<div class="control" role="radiogroup" aria-labelledby="{id}"><span id="{id}">{label}</span>{buttons}</div>'
BUTTON = '<label class="choice"><input type="radio" name="{id}" value="{index}"{checked}> {text}</label>'


def number(value: float) -> str:
    """Three digits, and powers of ten written as such."""
    if value == 0 or 1e-3 <= abs(value) < 9995:
        return f"{float(f'{value:.3g}'):g}"
    digits, _, power = f"{value:.2e}".partition("e")
    return f"{float(digits):g}×".removeprefix("1×") + as_text(f"10^{{{int(power)}}}")


def log_stops(start: float, low: float, high: float, most: float) -> list[float]:
    """The start; 1 and 3 in each decade, or only 1 if that makes more than `most`; and an end far from those."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ((1, 3), (1,)):
        rounded = [float(f"{digit}e{power}") for power in powers for digit in digits]
        inside = [stop for stop in rounded if low * (1 - 1e-9) <= stop <= high * (1 + 1e-9)]
        stops = [start, *(stop for stop in inside if not math.isclose(stop, start, rel_tol=0.2))]
        if len(stops) <= most:
            break
    ends = [end for end in (low, high) if not any(math.isclose(end, stop, rel_tol=0.45) for stop in stops)]
    return sorted([*stops, *ends])


@dataclass(frozen=True)
class Control:
    """A slider or a row of buttons. `stops` maps what the reader sees to what the widget is given."""

    name: str
    label: str
    stops: dict[str, Any]
    start: int
    slides: bool = False

    def value(self, index: int) -> Any:
        return list(self.stops.values())[index]

    def html(self, prefix: str) -> str:
        texts = list(map(html.escape, self.stops))
        fields = {"id": f"{prefix}-{self.name}", "label": html.escape(self.label)}
        if self.slides:
            return SLIDER.format(**fields, text=texts[self.start], start=self.start, last=len(texts) - 1)
        buttons = (
            BUTTON.format(**fields, index=index, text=text, checked=" checked" * (index == self.start))
            for index, text in enumerate(texts)
        )
        return BUTTONS.format(**fields, buttons="".join(buttons))


def control(name: str, widget: Any) -> Control:
    """The site's form of one of ipywidgets' sliders, selections or check boxes."""
    label, start = widget.description, widget.value
    if isinstance(start, bool) and not hasattr(widget, "options"):
        return Control(name, label, {"off": False, "on": True}, int(start))
    if hasattr(widget, "options"):
        pairs = (option if isinstance(option, tuple) else (str(option), option) for option in widget.options)
        return Control(name, label, dict(pairs), widget.index)
    if hasattr(widget, "base"):
        low, high = widget.base**widget.min, widget.base**widget.max
        values = log_stops(start, low, high, math.inf if name in RATES else FEW)
    else:
        steps = np.linspace(0, (widget.max - widget.min) / widget.step, FEW).round()
        values = sorted({start, *(round(widget.min + int(step) * widget.step, 9) for step in steps)})
    stops = {number(value): value for value in values}
    return Control(name, label, stops, list(stops).index(number(start)), slides=True)


def states(controls: list[Control]) -> list[tuple[int, ...]]:
    """The combinations that are drawn, as an index a control: the start first, and the last control's moves last."""

    def moved(state: tuple[int, ...]) -> list[tuple[int, int]]:
        pairs = enumerate(zip(controls, state, strict=True))
        return [
            (place, index) for place, (each, index) in pairs if each.name not in FREE and index != each.start
        ]

    start, every = (
        tuple(each.start for each in controls),
        product(*(range(len(each.stops)) for each in controls)),
    )
    return sorted((state for state in every if len(moved(state)) < 2), key=lambda s: (s != start, moved(s)))
