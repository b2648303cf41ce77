"""How long a reader waits between moving a slider and the new picture, for every widget of the paper's figures."""

import ast
import io
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, redirect_stdout
from functools import cache, partial
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from ctqec.examples.models import EXAMPLES
from ctqec.examples.panels import Study
from ctqec.examples.sliders import example_widget
from ctqec.runs.saving import Run
from ctqec.runs.settings import Settings, project_root

RATIOS = (0.1, 1, 10, 100, 1000, 10000)


class Case(NamedTuple):
    """A widget, and where to put any control other than κ and γ."""

    name: str
    build: Callable[[], Any]
    controls: tuple[tuple[str, object], ...] = ()


def shown_widgets(path: Path) -> list[Any]:
    """Run a notebook up to its exercise, and return the widgets that its cells end on, in order."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    names, shown = {"__name__": "__main__"}, []
    with chdir(path.parent), redirect_stdout(io.StringIO()):
        for cell in takewhile(lambda cell: "exercise" not in cell.metadata.get("tags", ()), cells):
            tree = ast.parse(cell.source)
            last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
            exec(compile(tree, path.name, "exec"), names)
            if isinstance(last, ast.Expr):
                shown.append(eval(compile(ast.Expression(last.value), path.name, "eval"), names))
    return [value for value in shown if hasattr(value, "controls")]


@cache
def chapter_widgets(section: str) -> list[Any]:
    """The widgets of a section of the settings, whose drawing code is in its chapter and not in the package."""
    return shown_widgets(project_root() / "nbs" / Settings(section).text("notebook"))


def cases() -> Iterator[Case]:
    yield Case("Fig. 1", lambda: chapter_widgets("measurement_basis")[0])
    yield Case("Fig. 2", lambda: chapter_widgets("measurement_basis")[1])
    yield Case("Fig. 3", lambda: chapter_widgets("zeno")[0])
    for name, example in EXAMPLES.items():
        build = partial(example_widget, Study(name, Run("fig5")))
        for variant, controls in example.variants.items():
            yield Case(
                ", ".join(filter(None, [f"Fig. 5{example.letter}", variant])), build, tuple(controls.items())
            )


def move(widget: Any, name: str, value: float) -> float:
    """The processor time from setting a slider to the finished PNG."""
    before, start = widget.picture.outputs, time.process_time()
    widget.controls[name].value = value
    spent = time.process_time() - start
    (shown,) = widget.picture.outputs
    if shown["output_type"] == "error":
        raise RuntimeError(f"the widget failed at {name} = {value:g}: {shown['evalue']}")
    if widget.picture.outputs == before:
        raise RuntimeError(f"the picture did not change at {name} = {value:g}")
    return spent


def waits(case: Case) -> list[float]:
    """The wait at each of `RATIOS` with γ = 1, and then the longest wait with γ at the top of its slider."""
    widget = case.build()
    for name, value in case.controls:
        widget.controls[name].value = value
    # A widget remembers its curves, so the start's own κ is approached a hair off, and is simulated too.
    times = [move(widget, "kappa", ratio * (1 + 1e-9)) for ratio in RATIOS]
    top = 10 ** widget.controls["gamma"].max
    strong = [move(widget, "gamma", top), *(move(widget, "kappa", ratio * top) for ratio in (100, 0.1))]
    return [*times, max(strong)]


def measure() -> str:
    """The section of the benchmark report."""
    header = ["Widget", *(f"κ/γ = {ratio:g}" for ratio in RATIOS), "Largest γ"]
    rows = [header, ["---", *["--:"] * (len(header) - 1)]]
    rows += [[case.name, *(f"{spent:.2f}" for spent in waits(case))] for case in cases()]
    note = (
        "Seconds of processor time from setting a slider to the finished PNG: simulation, drawing and encoding. "
        "The κ/γ columns have γ = 1. The last is the worst of three values of κ with γ at the top of its slider."
    )
    return "\n".join(
        ["## From slider to picture", "", *(f"| {' | '.join(row)} |" for row in rows), "", note, ""]
    )


if __name__ == "__main__":
    print(measure())
