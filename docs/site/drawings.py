"""A Matplotlib figure as HTML that fits any width: the curves stretch, and the lettering keeps its size.

Matplotlib still decides every coordinate, tick, colour and dash. It is spared the layout and the painting,
which are most of the cost of a picture.
"""

import base64
import html
import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from formulas import as_html
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import AxesImage, imsave
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Affine2D, Transform

from ctqec.show.descriptions import describe

GRID = 4000  # coordinates are whole numbers up to this across an axes, which is finer than a screen
PIXELS = 1.25  # to a point, as in the notebooks' pictures
COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C", Path.CLOSEPOLY: "Z"}
SHIFTS = {
    "left": 0,
    "top": 0,
    "center": -50,
    "center_baseline": -50,
    "right": -100,
    "bottom": -100,
    "baseline": -80,
}
UNFILLED = 'fill="none"'
CROWDED = 6  # with more ticks than this, a phone labels every other one


def lettering(label: str) -> str:
    """A Matplotlib label, which has mathematics between dollar signs."""
    parts = re.split(r"(?<!\\)\$", label)
    text = (as_html(p) if i % 2 else html.escape(p.replace(r"\$", "$")) for i, p in enumerate(parts))
    return "".join(text).replace("\n", "<br>")


def outline(path: Path, transform: Transform, digits: int = 0) -> str:
    """The `d` of an SVG path."""
    return "".join(
        COMMANDS[code]
        + ("" if code == Path.CLOSEPOLY else " ".join(f"{x:.{digits}f}" for x in points.tolist()))
        for points, code in path.iter_segments(transform)
    )


def paint(gc: GraphicsContextBase, face: Any) -> str:
    """The SVG attributes of a stroke and a filling."""
    alpha = gc.get_alpha() if gc.get_forced_alpha() else None
    fill = "none" if face is None else to_hex((*face[:3], alpha) if alpha else face, keep_alpha=True)
    dashes = " ".join(f"{PIXELS * length:.1f}" for length in gc.get_dashes()[1] or ())
    stroke = (
        f'stroke="{to_hex(gc.get_rgb(), keep_alpha=True)}" stroke-width="{PIXELS * gc.get_linewidth():.2g}"'
    )
    return f'fill="{fill}" {stroke}' + (f' stroke-dasharray="{dashes}"' if dashes else "")


class Tracer(RendererBase):
    """Takes down what artists draw. `fractions` leads from the canvas to the unit square, top down."""

    def __init__(self, fractions: Transform, dpi: float) -> None:
        super().__init__()
        self.fractions, self.dpi = fractions, dpi
        self.stretches = (
            False  # Matplotlib passes off a band as one large marker, which must not keep its size
        )
        self.paths: list[tuple[str, str]] = []  # the outline and the paint
        self.markers: list[tuple[np.ndarray, str]] = []  # the places, and the SVG of one marker

    def points_to_pixels(self, points: Any) -> Any:
        return points * self.dpi / 72

    def draw_path(self, gc: Any, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        self.paths.append(
            (outline(path, transform + self.fractions + Affine2D().scale(GRID)), paint(gc, rgbFace))
        )

    def draw_markers(
        self,
        gc: Any,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Any = None,
    ) -> None:
        if self.stretches:
            super().draw_markers(gc, marker_path, marker_trans, path, trans, rgbFace)
            return
        size = PIXELS * 72 / self.dpi
        shape = outline(marker_path, marker_trans + Affine2D().scale(size, -size), 1)
        places = (trans + self.fractions).transform(path.vertices)
        reach = 0.501 if gc.get_clip_rectangle() else np.inf
        self.markers.append(
            (places[(abs(places - 0.5) < reach).all(axis=1)], f'<path d="{shape}" {paint(gc, rgbFace)}/>')
        )

    def draw_text(self, *_: Any, **__: Any) -> None:
        """Text is set by the browser."""


def marker(place: Any, shape: str) -> str:
    return f'<svg class="marker" x="{place[0]:.2%}" y="{place[1]:.2%}">{shape}</svg>'


def ticks(axis: Axis, across: bool) -> Iterator[str]:
    """A line of the grid, with its label, for each tick in view."""
    values, scale = axis.get_majorticklocs(), axis.get_transform()
    labels = axis.get_major_formatter().format_ticks(values)
    low, high = scale.transform(axis.get_view_interval())
    places = (scale.transform(values) - low) / (high - low)
    seen = [(place, label) for place, label in zip(places, labels, strict=True) if abs(place - 0.5) < 0.5001]
    for number, (place, label) in enumerate(seen):
        kind, side = ("x", "left") if across else ("y", "bottom")
        spare = " spare" if across and number % 2 and len(seen) > CROWDED else ""
        yield f'<div class="{kind}-tick{spare}" style="{side}:{place:.2%}"><span>{lettering(label)}</span></div>'


def axis_label(axis: Axis, kind: str) -> str:
    """Call it after `ticks`, which works out the factor that the ticks share."""
    label = lettering(f"{axis.get_label_text()} {axis.get_major_formatter().get_offset()}".strip())
    return f'<div class="{kind}-label">{label}</div>'


def note(text: Text, fractions: Transform) -> str:
    x, y = (text.get_transform() + fractions).transform(text.get_unitless_position())
    shift = f"{SHIFTS[text.get_horizontalalignment()]}% {SHIFTS[text.get_verticalalignment()]}%"
    look = f"text-align:{text.get_horizontalalignment()};"
    look += f"left:{x:.1%};top:{y:.1%};translate:{shift};color:{to_hex(text.get_color())}"
    return f'<span class="note" style="{look}">{lettering(text.get_text())}</span>'


def raster(image: AxesImage, fractions: Transform) -> str:
    """An image with one pixel for each element of its array, stretched to its extent."""
    left, right, bottom, top = image.get_extent()
    corners = (image.get_transform() + fractions).transform([(left, top), (right, bottom)])
    (x, y), (width, height), file = GRID * corners[0], GRID * (corners[1] - corners[0]), io.BytesIO()
    imsave(file, image.to_rgba(image.get_array(), bytes=True), origin=image.origin, format="png")
    place = f'transform="matrix({width:.0f} 0 0 {height:.0f} {x:.0f} {y:.0f})" width="1" height="1"'
    data = base64.b64encode(file.getvalue()).decode()
    return f'<image {place} preserveAspectRatio="none" href="data:image/png;base64,{data}"/>'


def heading(text: str) -> str:
    return f'<div class="heading">{lettering(text)}</div>' if text else ""


def axes(ax: Axes) -> str:
    if ax.name != "rectilinear" or ax.child_axes or ax.tables:
        raise ValueError(
            "the site draws a widget's lines, patches, images and text on flat axes, and nothing else"
        )
    ax.apply_aspect()
    fractions = ax.transAxes.inverted() + Affine2D().scale(1, -1).translate(0, 1)
    grid = "".join([*ticks(ax.xaxis, True), *ticks(ax.yaxis, False)]) if ax.axison else ""
    tracer, arrows = Tracer(fractions, ax.figure.dpi), [t for t in ax.texts if isinstance(t, Annotation)]
    for artist in sorted(
        [*ax.collections, *ax.patches, *ax.lines, *ax.artists, *arrows], key=Artist.get_zorder
    ):
        tracer.stretches = not isinstance(artist, Line2D | PathCollection)
        artist.draw(tracer)
    paths = "".join(raster(image, fractions) for image in ax.images)
    paths += "".join(f'<path d="{shape}" {look}/>' for shape, look in tracer.paths)
    markers = "".join(marker(place, shape) for places, shape in tracer.markers for place in places)
    notes = "".join(note(text, fractions) for text in ax.texts if text.get_text() and text.get_visible())
    shape = "" if ax.get_aspect() == "auto" else f' style="aspect-ratio:{ax.bbox.width / ax.bbox.height:.3f}"'
    curves = f'<svg class="curves" viewBox="0 0 {GRID} {GRID}" preserveAspectRatio="none">{paths}</svg>'
    area = f'<div class="area"{shape}>{grid}{curves}<svg>{markers}</svg>{notes}</div>'
    if ax.axison:
        area = f'<div class="ruled">{axis_label(ax.yaxis, "y")}{area}{axis_label(ax.xaxis, "x")}</div>'
    titles = "".join(heading(ax.get_title(side)) for side in ("left", "center", "right"))
    return f'<div class="axes">{titles}{area}</div>'


def key(legend: Legend) -> str:
    entries = []
    for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
        tracer = Tracer(Affine2D(), legend.figure.dpi)
        handle.draw(tracer)
        if isinstance(handle, PathCollection) and tracer.paths:  # a scatter's marker, drawn as a plain path
            size = PIXELS * handle.get_sizes()[0] ** 0.5
            shape = outline(handle.get_paths()[0], Affine2D().scale(size, -size), 1)
            tracer.markers.append((np.empty(0), f'<path d="{shape}" {tracer.paths.pop()[1]}/>'))
        sample = "".join(
            f'<path d="{"M0 7H36" if look.startswith(UNFILLED) else "M0 2H36V12H0Z"}" {look}/>'
            for _, look in tracer.paths
        )
        sample += "".join(marker((0.5, 0.5), shape) for _, shape in tracer.markers)
        entries.append(f"<li><svg>{sample}</svg><span>{lettering(text.get_text())}</span></li>")
    return heading(legend.get_title().get_text()) + f'<ul class="legend">{"".join(entries)}</ul>'


def drawing(fig: Figure) -> str:
    """The figure, with its legends and its own texts below it. Its axes stand in one row or in one column."""
    shown = [ax for ax in fig.axes if ax.get_visible()]
    layout = (
        "row-of-axes" if len({ax.get_position(original=True).x0 for ax in shown}) > 1 else "column-of-axes"
    )
    legends = filter(None, [*(ax.get_legend() for ax in shown), *fig.legends])
    remarks = [text.get_text() for text in fig.texts if text.get_text() != fig.get_suptitle()]
    return (
        f'<div class="drawing" role="img" aria-label="{html.escape(describe(fig))}">{heading(fig.get_suptitle())}'
        f'<div class="{layout}">{"".join(map(axes, shown))}</div>{"".join(map(key, legends))}'
        + "".join(f"<p>{html.escape(remark)}</p>" for remark in remarks)
        + "</div>"
    )
