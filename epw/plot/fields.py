"""Pictures of a field or its error, on a slice or on the boundary."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.geometry.ball import checked_domain
from epw.geometry.domain import Domain, shape_of
from epw.geometry.polyhedron import Polyhedron
from epw.plot.colours import log_colours
from epw.plot.figures import axes_or_new
from epw.plot.views import boundary_map, slice_map
from epw.solver.solution import Solution

Function = Callable[[Array], Any]
_PIXELS = 321
_PARTS: dict[str, tuple[Function, str]] = {
    "real": (np.real, "Re u"),
    "imag": (np.imag, "Im u"),
    "abs": (np.abs, "|u|"),
}
_VIEWS = ("x", "y", "z", "boundary")


def _view(domain: Domain, view: str, at: float | None) -> tuple[Array, Array, Array]:
    if check.option(view, "view", _VIEWS) == "boundary":
        return boundary_map(domain, _PIXELS * 3 // 2, _PIXELS * 3 // 4)
    return slice_map(domain, "xyz".index(view), at, _PIXELS)


def _sampled(function: Function, domain: Domain, points: Array) -> Array:
    """The function's values, and NaN outside the domain."""
    inside = domain.contains(points)
    if not inside.any():
        raise ValueError("at must give a slice that meets the domain")
    found = np.asarray(function(points[inside]))
    check.require(
        found.ndim == 1, "the shape of the values", found.shape, "(n,): draw one target at a time"
    )
    values = np.full(inside.shape, complex(np.nan, np.nan))
    values[inside] = found
    return values


def _image(
    ax: Any,
    domain: Domain,
    view: str,
    grid: tuple[Array, ...],
    values: Array,
    label: str,
    **colours: Any,
) -> Any:
    across, up, points = grid
    image = ax.pcolormesh(across, up, values, shading="nearest", rasterized=True, **colours)
    ax.figure.colorbar(
        image, ax=ax, label=label, shrink=min(1, max(0.45, 1.1 * np.ptp(up) / np.ptp(across)))
    )
    ax.set_aspect("equal")
    if view != "boundary":
        names, level = "xyz".replace(view, ""), points[0, 0, "xyz".index(view)]
        ax.set(xlabel=names[0], ylabel=names[1], title=f"{view} = {level:.4g}")
        return ax
    if isinstance(domain, Polyhedron):
        x, y, z = shape_of(domain).edge_points(0.002)[0].T
        edges = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        ax.scatter(*edges, s=0.4, color="0.2", linewidths=0, rasterized=True)
    ax.set(xticks=range(-180, 181, 90), yticks=range(-90, 91, 45), xlim=(-180, 180), ylim=(-90, 90))
    ax.set(xlabel="azimuth (degrees)", ylabel="elevation (degrees)", title="boundary")
    return ax


def field(
    u: Function,
    ax: Any = None,
    *,
    view: str = "z",
    at: float | None = None,
    part: str = "real",
    domain: Domain | None = None,
) -> Any:
    """The "real" or "imag" `part`, or "abs", of a solution or any function of points.

    `view` is "x", "y" or "z" for the slice on which that coordinate is `at`, by default through
    the centre, or "boundary" for a map of the whole boundary as seen from the centre. `domain`
    defaults to the solution's own, or the unit ball.

    >>> import epw
    >>> field(epw.PointSource((2, 0, 0), 5), view="y").get_ylabel()
    'z'
    """
    take, label = _PARTS[check.option(part, "part", _PARTS)]
    domain = checked_domain(domain or getattr(u, "domain", None))
    grid = _view(domain, view, at)
    values = take(_sampled(u, domain, grid[2]))
    top = np.nanmax(np.abs(values))
    colours = {"cmap": "magma"} if part == "abs" else {"cmap": "RdBu_r", "vmin": -top, "vmax": top}
    return _image(axes_or_new(ax), domain, view, grid, values, label, **colours)


def error(
    solution: Solution, exact: Function, ax: Any = None, *, view: str = "z", at: float | None = None
) -> Any:
    """|solution − exact| over the largest |exact|, on a logarithmic scale; views as in `field`.

    >>> import epw
    >>> source = epw.PointSource((2, 0, 0), 5)
    >>> error(epw.fit(source, 5, size=200), source, view="boundary").get_title()
    'boundary'
    """
    grid = _view(solution.domain, view, at)
    found, expected = (_sampled(u, solution.domain, grid[2]) for u in (solution, exact))
    errors = np.maximum(np.abs(found - expected) / (np.nanmax(np.abs(expected)) or 1), 1e-17)
    return _image(
        axes_or_new(ax),
        solution.domain,
        view,
        grid,
        errors,
        "relative error",
        **log_colours(errors, 6),
    )
