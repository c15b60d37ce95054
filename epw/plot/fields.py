"""Pictures of a field or its error, on a slice or on the boundary."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.cells.scene import Scene
from epw.geometry.ball import checked_domain
from epw.geometry.domain import Domain, shape_of
from epw.geometry.polyhedron import Polyhedron
from epw.plot.colours import log_colours
from epw.plot.figures import axes_or_new
from epw.plot.responses import LEVEL, decibels
from epw.plot.slices import cavity_slice, draw_slice, label_slice
from epw.plot.views import boundary_map, slice_map
from epw.solver.solution import Solution
from epw.trefftz.field import CavityField
from epw.trefftz.reduced.shapes import Shape
from epw.waves.field import owner

Function = Callable[[Array], Any]
_PIXELS = 321
_A_RADIAN, _FEWEST = 3, 48  # values of a shape, each way: straight lines between them err by 1%
_PEAK = 0.5  # percent of a slice: round a source, which would leave the rest in one colour
_DECIBELS = 40  # the span of a scale of levels
_PARTS: dict[str, tuple[Function, str]] = {
    "real": (np.real, "Re u"),
    "imag": (np.imag, "Im u"),
    "abs": (np.abs, "|u|"),
    "level": (decibels, LEVEL),
}
_VIEWS = ("x", "y", "z", "boundary")


def _view(domain: Domain, view: str, at: float | None) -> tuple[Array, Array, Array]:
    if check.option(view, "view", _VIEWS) == "boundary":
        return boundary_map(domain, _PIXELS * 3 // 2, _PIXELS * 3 // 4)
    return slice_map(domain, "xyz".index(view), at, _PIXELS)


def _own_domain(u: Function) -> Any:
    return u.cavity if isinstance(u, CavityField | Shape) else getattr(owner(u), "domain", None)


def _interpolated(shape: Shape, axes: list[Any]) -> Array:
    """A shape is smooth and costs many fields, so most pixels lie between its values."""
    from scipy import ndimage

    coarse, places = [], []
    for axis in map(np.atleast_1d, axes):
        count = min(max(int(_A_RADIAN * abs(shape.kappa) * np.ptp(axis)), _FEWEST), len(axis))
        coarse.append(np.linspace(axis[0], axis[-1], count))
        places.append(np.linspace(0, count - 1, len(axis)))
    values = shape.on_grid(*coarse)
    nearest = ndimage.distance_transform_edt(np.isnan(values), None, False, True)
    found = ndimage.map_coordinates(
        values[*nearest], np.meshgrid(*places, indexing="ij"), order=1, mode="nearest"
    )
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    return np.where(shape.cavity.contains(points), found, np.nan)


def _sampled(u: Function, domain: Domain | Scene, view: str, grid: tuple[Array, ...]) -> Array:
    """The function's values, and NaN outside the domain."""
    across, up, points = grid
    if (
        view != "boundary"
        and isinstance(u, Solution | CavityField | Shape)
        and domain is _own_domain(u)
    ):
        axes, normal = [across, up], "xyz".index(view)
        axes.insert(normal, points[0, 0, normal])
        sheet = _interpolated(u, axes) if isinstance(u, Shape) else u.on_grid(*axes)
        sheet = sheet.squeeze(normal).swapaxes(0, 1)
        inside = ~np.isnan(sheet).reshape(*sheet.shape[:2], -1).all(axis=2)
        found = sheet[inside]
    else:
        inside = domain.contains(points)
        found = np.asarray(u(points[inside]) if inside.any() else [])
    if not inside.any():
        raise ValueError("at must give a slice that meets the domain")
    tail = getattr(u, "value_shape", found.shape[1:] if found.shape[1:] == (3,) else ())
    check.require(
        found.shape[1:] == tail,
        "the shape of the values",
        found.shape,
        "(n,) or (n, 3): draw one target at a time",
    )
    values = np.full(inside.shape + tail, complex(np.nan, np.nan))
    values[inside] = found
    return values


def _image(
    ax: Any,
    domain: Domain,
    view: str,
    grid: tuple[Array, ...],
    values: Array,
    label: str,
    unit: str = "",
    **colours: Any,
) -> Any:
    across, up, points = grid
    image = ax.pcolormesh(across, up, values, shading="nearest", rasterized=True, **colours)
    ax.figure.colorbar(
        image, ax=ax, label=label, shrink=min(1, max(0.45, 1.1 * np.ptp(up) / np.ptp(across)))
    )
    ax.set_aspect("equal")
    if view != "boundary":
        label_slice(ax, view, points[0, 0, "xyz".index(view)], unit)
        return ax
    if isinstance(domain, Polyhedron):
        x, y, z = shape_of(domain).edge_points(0.002)[0].T
        edges = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        ax.scatter(*edges, s=0.4, color="0.2", linewidths=0, rasterized=True)
    ax.set(xticks=range(-180, 181, 90), yticks=range(-90, 91, 45), xlim=(-180, 180), ylim=(-90, 90))
    ax.set(xlabel="azimuth (degrees)", ylabel="elevation (degrees)", title="boundary")
    return ax


def _colours(part: str, values: Array, peak: float = 0) -> dict[str, Any]:
    """The largest `peak` percent of the values lie off the scale."""
    top = np.nanpercentile(values if part == "level" else np.abs(values), 100 - peak)
    if part == "level":
        return {"cmap": "magma", "vmin": max(np.nanmin(values), top - _DECIBELS), "vmax": top}
    if part == "abs":
        return {"cmap": "magma", "vmax": top}
    return {"cmap": "RdBu_r", "vmin": -top, "vmax": top}


def _scalar(values: Array, part: str, component: str | None) -> tuple[Array, str]:
    """What is drawn, and its label."""
    take, label = _PARTS[part]
    if values.ndim == 2:
        check.require(component is None, "component", component, "None for a scalar field")
        return take(values), label
    if component is None and part in ("abs", "level"):
        return take(np.linalg.norm(values, axis=-1)), label
    strongest = "xyz"[np.nansum(np.abs(values) ** 2, axis=(0, 1)).argmax()]
    name = check.option(strongest if component is None else component, "component", (*"xyz",))
    return take(values[..., "xyz".index(name)]), label.replace("u", f"u$_{name}$", 1)


def field(
    u: Function,
    ax: Any = None,
    *,
    view: str = "z",
    at: float | None = None,
    part: str = "real",
    domain: Domain | Scene | None = None,
    unit: str = "",
    component: str | None = None,
) -> Any:
    """The "real" or "imag" `part`, "abs", or "level" in dB, of a field or any function of points.

    `view` is "x", "y" or "z" for the slice on which that coordinate is `at`, by default through
    the centre, or "boundary" for a map of the whole boundary as seen from the centre. `domain`
    defaults to the solution's own, or the unit ball. `unit` is that of length, for the labels.

    Of a vector field it draws the `component` "x", "y" or "z": by default the strongest, but for
    "abs" and "level" the whole length.

    A cavity has slices only, by default through the source, with the walls and the source drawn.
    An exterior's go through the middle of its bodies.

    >>> import epw
    >>> field(epw.PointSource((2, 0, 0), 5), view="y").get_ylabel()
    'z'
    >>> room = epw.solve(epw.Cavity.box((6, 4, 3)), 1, source=(1, 1, 1.2), walls=epw.Robin(0.1))
    >>> field(room, part="level", unit="m").get_title()
    'z = 1.2 m'
    """
    check.option(part, "part", _PARTS)
    domain = domain or _own_domain(u)
    if isinstance(domain, Scene):
        sources = u.sources if isinstance(u, CavityField) else np.empty((0, 3))
        grid = cavity_slice(domain, view, at, sources)
        values, label = _scalar(_sampled(u, domain, view, grid), part, component)
        colours = _colours(part, values, _PEAK if len(sources) else 0)
        return draw_slice(ax, domain, view, grid, values, sources, label, unit, colours)
    domain = checked_domain(domain)
    grid = _view(domain, view, at)
    values, label = _scalar(_sampled(u, domain, view, grid), part, component)
    return _image(
        axes_or_new(ax), domain, view, grid, values, label, unit, **_colours(part, values)
    )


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
    found, expected = (_sampled(u, solution.domain, view, grid) for u in (solution, exact))
    misses, sizes = (_scalar(own, "abs", None)[0] for own in (found - expected, expected))
    errors = np.maximum(misses / (np.nanmax(sizes) or 1), 1e-17)
    return _image(
        axes_or_new(ax),
        solution.domain,
        view,
        grid,
        errors,
        "relative error",
        **log_colours(errors, 6),
    )
