"""A cavity in three dimensions, with its walls and cells."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw._checks import Array
from epw._extras import optional
from epw._names import as_plain_text
from epw.cells.cavity import checked_scene
from epw.cells.frame import OPEN
from epw.cells.scene import Scene, has_few_edges, layout_of
from epw.geometry.flat import vector_area
from epw.geometry.polyhedron import Polyhedron
from epw.plot.figures import axes_or_new, with_unit

SOURCE = {"marker": "*", "ms": 13, "mfc": "gold", "mec": "k", "mew": 0.8, "ls": "", "zorder": 6}
_MOST_NAMES = 20  # that colours can tell apart
_FEW_EDGES = 100  # more get thin lines
_PLAIN = (0.97, 0.96, 0.93)
_LIGHT = (0.3, 0.45, 0.84)
_ELEVATION = 32


def wall_colours(room: Scene) -> dict[str, Any]:
    """Empty for one name, or for too many."""
    palette = np.array(optional("matplotlib", "plot").colormaps["tab20"].colors)
    light = np.vstack([palette[1::2], 0.25 + 0.75 * palette[::2]])
    return dict(zip(room.walls, light, strict=False)) if 1 < len(room.walls) <= _MOST_NAMES else {}


def _towards_the_eye(azimuth: float) -> Array:
    turn, rise = np.radians([azimuth, _ELEVATION])
    return np.array([np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)])


def _set_axes(ax: Any, points: Array, unit: str) -> None:
    low, extents = points.min(axis=0), np.ptp(points, axis=0)
    ticker = optional("matplotlib.ticker", "plot")
    ax.set_proj_type("ortho")
    ax.set_box_aspect([*extents])  # it would scale an array in place
    ax.grid(False)
    for k, name in enumerate("xyz"):
        ax.set(**{f"{name}lim": (low[k], low[k] + extents[k])})
        axis, ticks = getattr(ax, f"{name}axis"), round(6 * extents[k] / extents.max())
        axis.set_label_text(with_unit(name, unit))
        axis.set_major_locator(ticker.MaxNLocator(max(1, ticks), steps=[1, 2, 5, 10]))
        axis.pane.set_visible(False)
        axis.line.set_color("0.6")
        axis.labelpad = 3 - 4 * (name == "z")
    ax.tick_params(pad=0, labelsize="small")
    ax.patch.set_visible(False)


def draw_walls(
    ax: Any,
    room: Scene,
    unit: str,
    colours: dict[str, Any],
    from_behind: bool = False,
    also: ArrayLike = (),
) -> None:
    """A cutaway: the far walls are filled, and the near ones show only their edges.

    The axes `also` hold these points.
    """
    creases, art = layout_of(room).creases, optional("mpl_toolkits.mplot3d.art3d", "plot")
    walls = [(piece.corners, piece.wall) for piece in layout_of(room).pieces if piece.wall != OPEN]
    creases = creases.where(
        (np.array(layout_of(room).facet_walls)[creases.facets] != OPEN).all(axis=1)
    )
    areas = np.array([vector_area(corners) for corners, _ in walls])
    # The view in which walls are least seen edge-on.
    azimuth = max(range(-70, -19, 5), key=lambda a: np.sqrt(abs(areas @ _towards_the_eye(a))).sum())
    side = -1 if from_behind else 1
    eye = side * _towards_the_eye(azimuth)
    ax.view_init(side * _ELEVATION, azimuth + 180 * from_behind)
    ax.computed_zorder = False
    far = np.flatnonzero(areas @ eye < 0)
    shades = 0.93 + 0.12 * side * areas[far] @ _LIGHT / np.linalg.norm(areas[far], axis=1)
    faces = np.array([colours.get(walls[k][1], _PLAIN) for k in far]) * shades.clip(max=1)[:, None]
    style = {"facecolors": faces, "edgecolors": faces, "lw": 0.3, "zorder": 1}
    ax.add_collection3d(art.Poly3DCollection([walls[k][0] for k in far], **style))
    is_near = (creases.normals @ eye >= 0).all(axis=1)
    widths = np.where(is_near, 0.4, 1.0) * (1 if len(is_near) < 200 else 0.3)
    ax.add_collection3d(art.Line3DCollection(creases.ends, color="0.2", lw=widths, zorder=3))
    shown = layout_of(room).low, layout_of(room).high, np.reshape(also, (-1, 3))
    _set_axes(ax, np.vstack(shown), unit)
    for axis in (ax.xaxis, ax.yaxis) if from_behind else ():  # or they run into the title
        axis.set_ticks_position("lower")
        axis.set_label_position("lower")


def draw_cells(ax: Any, room: Scene) -> None:
    layout, art = layout_of(room), optional("mpl_toolkits.mplot3d.art3d", "plot")
    if has_few_edges(room) and not layout.frame and (faces := layout.partition().interfaces):
        style = {"facecolor": (0, 0, 0.5, 0.05), "edgecolor": "navy", "ls": "--", "lw": 0.7}
        label = f"cuts into {len(layout.partition().cells)} cells"
        polygons = [face.corners for face in faces]
        ax.add_collection3d(art.Poly3DCollection(polygons, label=label, zorder=2, **style))
    if layout.reentrant.any():
        style = {
            "color": "crimson",
            "lw": 2 if layout.reentrant.sum() <= _FEW_EDGES else 0.6,
            "zorder": 4,
        }
        folds = layout.creases.ends[layout.reentrant]
        ax.add_collection3d(art.Line3DCollection(folds, label="re-entrant edge", **style))


def cavity(room: Scene | Polyhedron, ax: Any = None, *, unit: str = "") -> Any:
    """A cutaway with a colour for each wall's name, the re-entrant edges, and the cuts into cells.

    `ax` must have `projection="3d"`. `unit` is that of length, for the labels.

    >>> import epw
    >>> cavity(epw.Cavity.box((6, 4, 3)), unit="m").get_zlabel()
    'z (m)'
    """
    scene = checked_scene(room)
    ax, colours = axes_or_new(ax, (7.4, 4.8), projection="3d"), wall_colours(scene)
    if ax.name != "3d":
        raise ValueError('ax must be three-dimensional: make it with projection="3d"')
    draw_walls(ax, scene, unit, colours)
    draw_cells(ax, scene)
    patch = optional("matplotlib.patches", "plot").Patch
    (handles, labels) = ax.get_legend_handles_labels()
    if handles := [*(patch(color=0.93 * colour) for colour in colours.values()), *handles]:
        style = {"loc": "center left", "frameon": False, "fontsize": "small"}
        labels = [*map(as_plain_text, colours), *labels]
        legend = ax.legend(handles, labels, bbox_to_anchor=(1.22, 0.5), **style)
        for text in legend.get_texts():
            text.set_parse_math(False)
    return ax
