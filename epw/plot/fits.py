"""A fit at a glance, in four panels."""

from typing import Any

import numpy as np

from epw._checks import Array
from epw.plot.colours import share_scale
from epw.plot.curves import convergence
from epw.plot.fields import Function, error, field
from epw.plot.figures import panels
from epw.solver.solution import Solution

_WIDTH, _MARGIN = 5.2, 0.9  # inches: of a panel, and above and below it for its labels


def _begun(solution: Solution) -> tuple[Any, Any]:
    figure, axes = panels(2, 2, width=_WIDTH)
    field(solution, axes[0])
    field(solution, axes[1], view="boundary")
    return figure, axes


def _fit_height(figure: Any, axes: Any) -> None:
    """Make each row as high as its highest panel, so that a flat domain leaves no blank bands."""
    shapes = [ax.get_data_ratio() if ax.get_aspect() == 1 else 0.8 for ax in axes]
    heights = 0.65 * _WIDTH * np.minimum(np.reshape(shapes, (2, 2)).max(axis=1), 1)
    axes[0].get_gridspec().set_height_ratios(heights)
    figure.set_figheight(heights.sum() + 2 * _MARGIN)


def against_exact(solution: Solution, exact: Function) -> Any:
    """The field, its error, and the convergence if there was more than one step."""
    figure, axes = _begun(solution)
    share_scale(axes[:2])
    error(solution, exact, axes[2])
    if len(solution.history) > 1:
        convergence(solution, axes[3])
    else:
        error(solution, exact, axes[3], view="boundary")
        share_scale(axes[2:])
    _fit_height(figure, axes)
    return figure


def with_samples(solution: Solution, points: Array, values: Array) -> Any:
    """The field, and the microphones in the colours of what they measured."""
    figure, axes = _begun(solution)
    field(solution, axes[2], view="y")
    _fit_height(figure, axes)
    place = axes[3].get_subplotspec()
    axes[3].remove()
    ax = axes[3] = figure.add_subplot(place, projection="3d")
    top, size = np.abs(values.real).max(), float(np.clip(6000 / len(points), 2, 30))
    colours = {"c": values.real, "cmap": "RdBu_r", "vmin": -top, "vmax": top, "depthshade": False}
    dots = ax.scatter(*points.T, s=size, edgecolors="0.3", linewidths=size / 80, **colours)
    figure.colorbar(dots, ax=ax, label="Re u, measured", pad=0.12)
    ax.set(xlabel="x", ylabel="y", zlabel="z", title=f"{len(points)} samples", aspect="equalxy")
    ax.locator_params(nbins=4)
    share_scale(axes)
    return figure
