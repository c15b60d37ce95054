"""The figures of the commands: a room beside its response, or slices of its field or shapes."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw._checks import Array
from epw._extras import optional
from epw._files import PathLike
from epw.acoustics.impulses import ImpulseResponse
from epw.cells.layout import Layout
from epw.cells.scene import Scene, layout_of
from epw.plot import figures
from epw.plot.cavities import SOURCE, cavity, draw_cells, draw_walls, wall_colours
from epw.plot.directions import directivity
from epw.plot.fields import field
from epw.plot.impulses import decay, impulse_response
from epw.plot.responses import MOST_CURVES, response
from epw.plot.slices import default_level, slice_inches
from epw.trefftz.accuracy.far import outwards
from epw.trefftz.exterior_field import ExteriorField
from epw.trefftz.field import CavityField
from epw.trefftz.reduced.shapes import Shape
from epw.trefftz.resonating import Resonances
from epw.trefftz.sweeping import Response

_ROOM = 4.2  # inches
_DRAFT_DPI = 50
MOST_SHAPES, _SHAPES_A_ROW = 12, 4
_LEVELS, _PLAN_FIRST = np.linspace(0.04, 0.96, 12), 4  # of slices to try; the plan's advantage
_DIRECTIONS, _STEEP = 400, 0.5  # to look for a peak in; and a sine that a plan would not show


def _figure(width: float, height: float) -> Any:
    make = optional("matplotlib.figure", "plot").Figure
    return make(figsize=(width, height), layout="constrained")


def _mark_receivers(ax: Any, receivers: Array, is_off: ArrayLike = False) -> None:
    """In the colours and with the numbers of their curves; white if they are off a slice."""
    if len(receivers) > MOST_CURVES:
        ax.plot(*receivers.T, ".", color="0.3", ms=2, zorder=5)
        return
    for k, point in enumerate(receivers):
        fill, ink = ("w", f"C{k}") if np.broadcast_to(is_off, len(receivers))[k] else (f"C{k}", "w")
        ax.plot(*point[:, None], "o", mfc=fill, mec=ink, mew=0.8, ms=11, zorder=5)
        style = {"ha": "center", "va": "center_baseline", "size": 7, "weight": "bold"}
        ax.text(*point, k + 1, color=ink, zorder=6, **style)


def save_cropped(figure: Any, path: PathLike) -> None:
    """To the ink. Matplotlib's own tight box keeps the whole square of a 3D panel."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    box, draft = figure.get_tightbbox().padded(0.5), io.BytesIO()
    figure.savefig(draft, format="png", dpi=_DRAFT_DPI, bbox_inches=box, facecolor="w")
    draft.seek(0)
    ink = optional("matplotlib.image", "plot").imread(draft)[::-1].min(axis=2) < 1
    places = box.p0 + np.argwhere(ink.T) / _DRAFT_DPI
    box = box.from_extents(*places.min(axis=0), *places.max(axis=0))
    figures.save(figure, path, dpi=200, bbox_inches=box.padded(0.12))


def alone(room: Scene, unit: str) -> Any:
    """Named walls get a second view, from behind, with the walls that the first omits."""
    colours = wall_colours(room)
    figure = _figure(12 if colours else 7.4, 4.8)
    *others, first = figure.subplots(
        1,
        1 + bool(colours),
        squeeze=False,
        subplot_kw={"projection": "3d"},
        gridspec_kw={"wspace": 0.1},
    )[0]
    cavity(room, first, unit=unit)
    for ax in others:
        draw_walls(ax, room, unit, colours, from_behind=True)
        draw_cells(ax, room)
        ax.set_title("from below and behind", size="medium", y=1.07)
        first.set_title("from above", size="medium", y=1.07)
    return figure


def leak(walls: Sequence[Array], openings: Sequence[Array], unit: str) -> Any:
    """The model as a wire frame, with its openings in red. A ring marks each, however narrow."""
    art, figure = optional("mpl_toolkits.mplot3d.art3d", "plot"), _figure(7.4, 4.8)
    ax, corners = figure.add_subplot(projection="3d"), np.concatenate([*walls])
    ax.add_collection3d(
        art.Poly3DCollection(walls, facecolor=(0.5, 0.5, 0.5, 0.06), edgecolor="0.4", lw=0.4)
    )
    if openings:
        ax.add_collection3d(
            art.Poly3DCollection(openings, facecolor=(1, 0, 0, 0.3), edgecolor="r", lw=2)
        )
        middles = np.array([opening.mean(axis=0) for opening in openings])
        ax.plot(*middles.T, "o", ms=12, mfc="none", mec="r", label="leak")
        ax.legend(frameon=False)
    ax.set(**{f"{name}label": figures.with_unit(name, unit) for name in "xyz"})
    ax.auto_scale_xyz(*corners.T)
    ax.set_aspect("equal")
    return figure


def _beside_room(room: Scene, sources: Array, receivers: Array, count: int) -> list[Any]:
    """So many axes, one above the other."""
    figure = _figure(_ROOM + 6.6, 2.6 + 1.3 * count)
    places = figure.add_gridspec(count, 2, width_ratios=[_ROOM, 6.6], wspace=0.1)
    ax = figure.add_subplot(places[:, 0], projection="3d")
    draw_walls(ax, room, "m", {}, also=np.vstack([sources, receivers]))
    is_few, floor = len(receivers) <= MOST_CURVES, layout_of(room).low[2]
    for x, y, z in [*sources, *(receivers if is_few else ())]:  # stems tell depth from height
        ax.plot([x, x], [y, y], [floor, z], "k:", lw=0.8, marker=".", ms=3, markevery=[0], zorder=4)
    _mark_receivers(ax, receivers)
    if len(sources):
        ax.plot(*sources.T, label="source", **SOURCE)
        ax.legend(
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            frameon=False,
            fontsize="small",
            handletextpad=0.2,
        )
    return [figure.add_subplot(places[row, 1]) for row in range(count)]


def with_response(room: Scene, sources: Array, swept: Response, sound_speed: float) -> Any:
    (ax,) = _beside_room(room, sources, swept.receivers, 1)
    return response(swept, ax, sound_speed=sound_speed).figure


def with_impulse(room: Scene, sources: Array, receivers: Array, h: ImpulseResponse) -> Any:
    above, below = _beside_room(room, sources, receivers, 2)
    decay(h, below).get_legend().remove()
    return impulse_response(h, above).set_xlabel("").figure


def _telling_slice(shape: Shape) -> tuple[str, float]:
    """That on which the shape varies most: a slice through the middle is often a node."""
    layout = layout_of(shape.cavity)
    axes = layout.low[:, None] + np.outer(layout.high - layout.low, _LEVELS)
    values = np.ma.masked_invalid(shape.on_grid(*axes).real)
    scores = [
        (own.var(axis=1) * own.count(axis=1)).filled(0)
        for own in (np.moveaxis(values, k, 0).reshape(len(_LEVELS), -1) for k in range(3))
    ]
    scores[_plan(layout)] *= _PLAN_FIRST
    normal, level = np.unravel_index(np.argmax(scores), np.shape(scores))
    return "xyz"[normal], axes[normal, level]


def with_shapes(found: Resonances, titles: Sequence[str]) -> Any:
    count = min(len(found), MOST_SHAPES)
    columns = min(count, _SHAPES_A_ROW)
    figure = _figure(4 * columns, 3 * -(-count // columns))
    for k in range(count):
        ax, (view, level) = (
            figure.add_subplot(-(-count // columns), columns, k + 1),
            _telling_slice(found.shape(k)),
        )
        field(found.shape(k), ax, view=view, at=level, unit="m")
        ax.set_title(f"{k + 1}: {titles[k]}; {view} = {level:.2g} m", y=1, size="medium")
    return figure


def _plan(layout: Layout) -> int:
    """The axis of the shortest extent, across which lies the plan whichever axis is up."""
    return 2 - int(np.argmin((layout.high - layout.low)[::-1]))


def with_slices(solved: CavityField, receivers: Array | None, unit: str) -> Any:
    """The plan.

    In open space it holds the direction of the strongest far field, which is drawn too.
    """
    layout, is_open = layout_of(solved.cavity), isinstance(solved, ExteriorField)
    normal = _plan(layout)
    if isinstance(solved, ExteriorField) and layout.frame:
        directions = outwards(layout.frame, _DIRECTIONS)
        peak = np.abs(directions[np.abs(solved.far_field(directions)).argmax()])
        normal = 2 if layout.frame.ground is None and peak[2] < _STEEP else int(peak[:2].argmin())
    width, height = slice_inches(solved.cavity, view := "xyz"[normal])
    level = default_level(solved.cavity, normal, solved.sources)
    rows, columns = (2 + is_open, 1) if width > 2 * height else (1, 2 + is_open)
    figure = _figure(columns * width, rows * height + 0.3)
    for place, part in enumerate(("real", "level"), 1):
        ax = figure.add_subplot(rows, columns, place)
        field(solved, ax, view=view, at=level, part=part, unit=unit)
        if receivers is not None:
            is_off = np.abs(receivers[:, normal] - level) > layout.slack
            _mark_receivers(ax, np.delete(receivers, normal, axis=1), is_off)
    if isinstance(solved, ExteriorField):
        directivity(solved, figure.add_subplot(rows, columns, 3, projection="polar"), view=view)
    return figure
