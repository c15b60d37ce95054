"""The figures of `epw solve`: the room, beside its response or beside slices of its field."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw._checks import Array
from epw._extras import optional
from epw._files import PathLike
from epw.cells.scene import Scene, layout_of
from epw.plot import figures
from epw.plot.cavities import SOURCE, cavity, draw_cells, draw_walls, wall_colours
from epw.plot.directions import directivity
from epw.plot.fields import field
from epw.plot.responses import MOST_CURVES, response
from epw.plot.slices import default_level, slice_inches
from epw.trefftz.accuracy.far import outwards
from epw.trefftz.exterior_field import ExteriorField
from epw.trefftz.field import CavityField
from epw.trefftz.sweeping import Response

_ROOM = 4.2  # inches
_DRAFT_DPI = 50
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


def with_response(room: Scene, sources: Array, swept: Response, sound_speed: float) -> Any:
    figure = _figure(_ROOM + 6.6, 3.9)
    places = figure.add_gridspec(1, 2, width_ratios=[_ROOM, 6.6], wspace=0.1)
    ax = figure.add_subplot(places[0], projection="3d")
    draw_walls(ax, room, "m", {}, also=np.vstack([sources, swept.receivers]))
    is_few, floor = len(swept.receivers) <= MOST_CURVES, layout_of(room).low[2]
    for x, y, z in [*sources, *(swept.receivers if is_few else ())]:  # stems tell depth from height
        ax.plot([x, x], [y, y], [floor, z], "k:", lw=0.8, marker=".", ms=3, markevery=[0], zorder=4)
    _mark_receivers(ax, swept.receivers)
    if len(sources):
        ax.plot(*sources.T, label="source", **SOURCE)
        ax.legend(
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            frameon=False,
            fontsize="small",
            handletextpad=0.2,
        )
    response(swept, figure.add_subplot(places[1]), sound_speed=sound_speed)
    return figure


def with_slices(solved: CavityField, receivers: Array | None, unit: str) -> Any:
    """Across the room's shortest extent, which gives the plan whichever axis is up.

    In open space it holds the direction of the strongest far field, which is drawn too.
    """
    layout, is_open = layout_of(solved.cavity), isinstance(solved, ExteriorField)
    normal = 2 - int(np.argmin((layout.high - layout.low)[::-1]))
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
