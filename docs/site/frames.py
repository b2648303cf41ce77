"""Sliders that need no kernel: each widget of a chapter draws its own figure at every stop of its controls."""

import ast
import hashlib
import html
import json
import re
import symtable
from collections.abc import Iterator
from contextlib import chdir
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from controls import FREE, Control, control, number, states
from programs import BUILD, ROOT

MAKES_A_PANEL = re.compile(r"explore|panel|comparison|\w*widget\w*")
MUTATORS = {"add", "append", "clear", "extend", "insert", "pop", "remove", "setdefault", "sort", "update"}
# What a picture can depend on, besides its chapter's code.
INPUTS = (
    "ctqec/**/*.py",
    "settings.ini",
    "figures/designs/*",
    "figures/data/*",
    "nbs/*/*.csv",
    "nbs/*/*.json",
    *(f"docs/site/{name}.py" for name in ("controls", "drawings", "formulas", "frames")),
)

# Their searches run over a horizon, which takes longer than all the rest of the build.
SLOW_TO_RETRAIN = ("12_pulses", "13_constant_field")

FIGURE = """<figure class="live" id="{id}" data-frames="{frames}" data-controls="{facts}">
<form autocomplete="off">{controls}</form>
<div class="picture">{picture}</div>
<figcaption>{caption}</figcaption>
</figure>"""


def shows_a_widget(source: str) -> bool:
    """Whether the cell ends on a call of `panel`, or of a function that returns one."""
    match ast.parse(source).body[-1:]:
        case [ast.Expr(ast.Call(ast.Name(name) | ast.Attribute(attr=name)))]:
            return bool(MAKES_A_PANEL.fullmatch(name))
    return False


def global_names(table: symtable.SymbolTable) -> Iterator[str]:
    yield from (symbol.get_name() for symbol in table.get_symbols() if symbol.is_global())
    for child in table.get_children():
        yield from global_names(child)


def changed_in_place(statement: ast.stmt) -> Iterator[str]:
    """The `x` of each `x[i] = …`, `x.a = …` and `x.append(…)`."""
    for node in ast.walk(statement):
        stores = isinstance(node, ast.Subscript | ast.Attribute) and not isinstance(node.ctx, ast.Load)
        if stores or (isinstance(node, ast.Attribute) and node.attr in MUTATORS):
            while isinstance(node, ast.Subscript | ast.Attribute):
                node = node.value
            if isinstance(node, ast.Name):
                yield node.id


def names(statement: ast.stmt) -> tuple[set[str], set[str]]:
    """The global names that a statement mentions, and those of them that it sets or changes."""
    table = symtable.symtable(ast.unparse(statement), "<cell>", "exec")
    mentioned = set(global_names(table))
    bound = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_local()}
    return mentioned | bound, bound | (mentioned & set(changed_in_place(statement)))


def needed_by_the_last(cells: list[str]) -> str:
    """The last statement of the cells, after every statement that sets or changes a name on which it rests."""
    *before, last = (statement for cell in cells for statement in ast.parse(cell).body)
    uses, needed, kept = list(map(names, before)), names(last)[0], set()
    while more := {i for i, (_, sets) in enumerate(uses) if sets & needed} - kept:
        kept |= more
        needed = needed.union(*(uses[i][0] for i in more))
    return "\n".join(map(ast.unparse, [*(before[i] for i in sorted(kept)), last]))


@cache
def inputs_digest() -> str:
    paths = sorted(path for pattern in INPUTS for path in ROOT.glob(pattern) if path.is_file())
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def retraining(kappa: Control) -> Control:
    """The switch that stands for the Retrain button, which the build presses at the right end of κ."""
    stops = {"as trained": False, f"retrained at κ = {number(kappa.value(-1))}": True}
    return Control("retrained", "Designs", stops, 0)


def frames(widget: Any, controls: list[Control]) -> dict[str, str]:
    """The widget's drawing in each state of the controls, the start first."""
    from drawings import drawing  # Matplotlib is for the workers alone

    drawn, retrained = {}, False
    for state in states(controls):
        values = {each.name: each.value(index) for each, index in zip(controls, state, strict=True)}
        if values.pop("retrained", False) and not retrained:
            (kappa,) = (each for each in controls if each.name == "kappa")
            widget.retrain(**values | {"kappa": kappa.value(-1)})
            retrained = True
        drawn[" ".join(map(str, state))] = drawing(widget.draw(**values))
    return drawn


def caption(controls: list[Control], can_retrain: bool) -> str:
    """What the reader of the site cannot do, and a reader with a kernel can."""
    single = [each.label for each in controls if each.name not in FREE]
    limits = ["values between the stops"]
    sentences = ["These figures were computed when the site was built."]
    if len(single) > 1:
        names = f"{', '.join(single[:-1])} and {single[-1]}"
        sentences.append(f"{names} move one at a time: changing one puts the rest back.")
        limits.append("moving them together")
    if can_retrain:
        limits.append("the Retrain button" + " at other rates" * (controls[-1].name == "retrained"))
    return " ".join([*sentences, f"<strong>Needs a kernel:</strong> {'; '.join(limits)}."])


@dataclass(frozen=True)
class Slider:
    """The widget that is the last expression of `program`, which is part of `notebook`."""

    notebook: Path
    program: str

    @property
    def key(self) -> str:
        return hashlib.sha256((inputs_digest() + self.program).encode()).hexdigest()[:12]

    @property
    def file(self) -> Path:
        return BUILD / "frames" / f"{self.key}.json"

    @property
    def placeholder(self) -> str:
        """What stands in the page while Quarto renders it and the frames are drawn."""
        return f"<!-- slider {self.key} -->"

    def draw(self) -> None:
        *before, last = ast.parse(self.program).body
        scope, name = {"__name__": "__main__"}, f"slider-{self.key}"
        with chdir(self.notebook.parent):
            exec(compile(ast.Module(before, []), self.notebook.name, "exec"), scope)
            widget = eval(ast.unparse(last), scope)
            controls = [control(*item) for item in widget.controls.items()]
            if widget.retrain and self.notebook.stem not in SLOW_TO_RETRAIN:
                controls.append(retraining(control("kappa", widget.controls["kappa"])))
            drawn = frames(widget, controls)
        facts = [{"stops": list(c.stops), "start": c.start, "free": c.name in FREE} for c in controls]
        figure = FIGURE.format(
            id=name,
            frames=f"{name}.js",
            facts=html.escape(json.dumps(facts)),
            controls="".join(each.html(name) for each in controls),
            picture=next(iter(drawn.values())),
            caption=caption(controls, bool(widget.retrain)),
        )
        # A script, where JSON would do, so that the sliders also work in a page opened from the disk.
        script = f'document.getElementById("{name}").frames = {json.dumps(drawn, ensure_ascii=False)};'
        self.file.parent.mkdir(parents=True, exist_ok=True)
        self.file.write_text(json.dumps({"figure": figure, "script": script}))

    def publish(self, page: Path) -> None:
        """Write the frames beside the rendered page, and put the figure in its place there."""
        parts = json.loads(self.file.read_bytes())
        page.with_name(f"slider-{self.key}.js").write_text(parts["script"], encoding="utf-8")
        text = page.read_text(encoding="utf-8")
        page.write_text(text.replace(self.placeholder, parts["figure"]), encoding="utf-8")
