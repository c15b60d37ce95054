"""A slice through a cavity, with its walls and the source."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._extras import optional
from epw.cells.scene import Scene, layout_of, view_of
from epw.plot.cavities import SOURCE
from epw.plot.figures import axes_or_new, with_unit
from epw.plot.views import plane_map

_PIXELS = 601
_INCHES = 4.4  # the longer side of a slice


def default_level(cavity: Scene, normal: int, sources: Array) -> float:
    layout = layout_of(cavity)
    if frame := layout.frame:  # through the bodies, wherever a source is
        return ((frame.low + frame.high) / 2 @ frame.axes)[normal]
    return (sources[0] if len(sources) else (layout.low + layout.high) / 2)[normal]


def cavity_slice(
    cavity: Scene, view: str, at: float | None, sources: Array
) -> tuple[Array, Array, Array]:
    normal = "xyz".index(check.option(view, "view", (*"xyz",)))
    level = default_level(cavity, normal, sources) if at is None else at
    return plane_map(*view_of(cavity), normal, level, _PIXELS)


def slice_inches(cavity: Scene, view: str) -> tuple[float, float]:
    """The size of a panel that a slice fills, with its labels and its colour bar."""
    sides = np.delete(np.ptp(view_of(cavity), axis=0), "xyz".index(view))
    width, height = np.maximum(_INCHES * sides / sides.max(), 1.2)
    return width + 1.7, height + 0.9


def label_slice(ax: Any, view: str, level: float, unit: str) -> None:
    across, up = (with_unit(name, unit) for name in "xyz".replace(view, ""))
    ax.set(xlabel=across, ylabel=up)
    ax.set_title(f"{view} = {level:.4g} {unit}".strip(), y=1)


def _wall_lines(cavity: Scene, normal: int, level: float) -> Iterator[Array]:
    for corners, *_ in layout_of(cavity).drawn:
        heights = corners[:, normal] - level
        heights[np.abs(heights) <= layout_of(cavity).slack] = 0
        before, earlier = np.roll(corners, 1, axis=0), np.roll(heights, 1)
        cut = heights * earlier < 0
        shares = heights[cut] / (heights[cut] - earlier[cut])
        crossings = corners[cut] + shares[:, None] * (before - corners)[cut]
        ends = np.vstack([corners[heights == 0], crossings])
        if heights.any() and len(ends) > 1:
            yield np.delete(ends, normal, axis=1)


def draw_slice(
    ax: Any,
    cavity: Scene,
    view: str,
    grid: tuple[Array, ...],
    values: Array,
    sources: Array,
    label: str,
    unit: str,
    colours: dict[str, Any],
) -> Any:
    (across, up, points), normal = grid, "xyz".index(view)
    ax, level = axes_or_new(ax, slice_inches(cavity, view)), points[0, 0, normal]
    image = ax.pcolormesh(across, up, values, shading="nearest", rasterized=True, **colours)
    low, high = image.get_clim()
    beyond = int(np.nanmin(values) < low) + 2 * int(np.nanmax(values) > high)
    # The bar keeps to the slice's height, unless that is too low to carry its label.
    inches = np.array([np.ptp(across), np.ptp(up)]) * _INCHES / max(np.ptp(across), np.ptp(up))
    tall = max(1, 1.4 / inches[1])
    bar = ax.inset_axes([1 + 0.12 / inches[0], (1 - tall) / 2, 0.15 / inches[0], tall])
    ax.figure.colorbar(image, bar, label=label, extend=("neither", "min", "max", "both")[beyond])
    lines = optional("matplotlib.collections", "plot").LineCollection
    ax.add_collection(lines([*_wall_lines(cavity, normal, level)], color="k", capstyle="round"))
    if (frame := layout_of(cavity).frame) and frame.ground is not None and view != "z":
        ax.axhline(frame.ground, color="k")
    for source in sources:  # hollow if it is off the slice
        is_off = abs(source[normal] - level) > layout_of(cavity).slack
        ax.plot(*np.delete(source, normal), **SOURCE | ({"mfc": "none"} if is_off else {}))
    margin = 0.015 * max(np.ptp(across), np.ptp(up)) * np.array([-1, 1])
    ax.set(aspect="equal", xlim=across[[0, -1]] + margin, ylim=up[[0, -1]] + margin)
    ax.spines[["top", "right"]].set_visible(False)
    label_slice(ax, view, level, unit)
    return ax
