"""Pictures. Each function draws on `ax`, or on a new figure, and returns the axes.

They need the extra `plot`, and no display.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw._extras import optional
from epw._files import PathLike, replacing, require_writable
from epw.geometry.ball import checked_domain
from epw.geometry.domain import Domain, shape_of
from epw.geometry.polyhedron import Polyhedron
from epw.solver.solution import Solution
from epw.special.harmonics import degree_of_modes, modes
from epw.waves.plane import PlaneWaves

__all__ = ["convergence", "error", "field", "modal_coefficients", "nodes", "singular_values"]

Function = Callable[[Array], Any]
_PIXELS = 321
_PARTS: dict[str, tuple[Function, str]] = {
    "real": (np.real, "Re u"),
    "imag": (np.imag, "Im u"),
    "abs": (np.abs, "|u|"),
}
_VIEWS = ("x", "y", "z", "boundary")
_FORMATS = (".png", ".pdf", ".svg")


def _axes(ax: Any) -> Any:
    return ax or optional("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]


def _figure(rows: int, columns: int, width: float = 4.6, height: float = 3.7) -> tuple[Any, Any]:
    """A figure that pyplot does not keep, and its axes in a flat array."""
    make = optional("matplotlib.figure", "plot").Figure
    figure = make(figsize=(width * columns, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).ravel()


def _require_path(path: PathLike) -> None:
    optional("matplotlib", "plot")
    check.option(Path(path).suffix.lower(), f"the suffix of {path}", _FORMATS)
    require_writable(path)


def _save(figure: Any, path: PathLike) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=130)


def _log_colours(values: Array, decades: float = 16) -> dict[str, Any]:
    """A logarithmic scale from the largest value down; what is smaller gets the lowest colour."""
    top = max(float(np.nanmax(values)), 1e-300)
    bottom = min(max(float(np.nanmin(values)), top * 10.0**-decades), top / 10)
    return {
        "norm": optional("matplotlib.colors", "plot").LogNorm(bottom, top, clip=True),
        "cmap": "viridis",
    }


def _view(domain: Domain, view: str, at: float | None) -> tuple[Array, Array, Array]:
    """The picture's two coordinates, and the point in space of each pixel."""
    if check.option(view, "view", _VIEWS) == "boundary":
        across, up = (
            np.linspace(-180, 180, _PIXELS * 3 // 2),
            np.linspace(-90, 90, _PIXELS * 3 // 4),
        )
        turn, rise = np.radians(np.meshgrid(across, up))
        rays = np.stack(
            [np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)], -1
        )
        return across, up, domain.center + rays * shape_of(domain).reach(rays)[..., None]
    normal = "xyz".index(view)
    low, high = (
        domain.center + sign * shape_of(domain).support(sign * np.eye(3)) for sign in (-1, 1)
    )
    across, up = np.delete(np.linspace(low, high, _PIXELS).T, normal, axis=0)
    level = domain.center[normal] if at is None else check.real(at, "at")
    return across, up, np.insert(np.stack(np.meshgrid(across, up), -1), normal, level, axis=-1)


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
    return _image(_axes(ax), domain, view, grid, values, label, **colours)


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
        _axes(ax), solution.domain, view, grid, errors, "relative error", **_log_colours(errors, 6)
    )


def _curve(ax: Any, x: ArrayLike, y: ArrayLike, label: str | None, **style: Any) -> Any:
    ax = _axes(ax)
    ax.semilogy(x, np.where(np.equal(y, 0), np.nan, y), label=label, **style)
    ax.grid(True, alpha=0.3)
    for text in ax.legend(fontsize="small").get_texts() if label else ():
        text.set_parse_math(False)
    return ax


def convergence(
    fits: Solution | list[Solution], ax: Any = None, *, label: str | None = None
) -> Any:
    """The error against the number of waves, for the history of one fit or for a list of fits.

    >>> import epw
    >>> convergence(epw.fit(epw.PointSource((2, 0, 0), 5), 5, tol=1e-6)).get_xlabel()
    'number of waves'
    """
    pairs = fits.history if isinstance(fits, Solution) else [(len(f.waves), f.error) for f in fits]
    sizes, errors = np.transpose(pairs)
    ax = _curve(ax, sizes, np.maximum(errors, 1e-17), label, marker="o")
    ax.set(xlabel="number of waves", ylabel="relative error")
    return ax


def singular_values(values: ArrayLike, ax: Any = None, *, label: str | None = None) -> Any:
    """σ_p/σ_max in falling order, such as those of `epw.validation.audit_waves`.

    >>> singular_values([2, 1, 1e-9]).get_yscale()
    'log'
    """
    values = np.sort(check.reals(values, "values").ravel())[::-1]
    check.require(values.size and values[0] > 0, "values", values, "singular values, not all zero")
    ax = _curve(ax, np.arange(1, len(values) + 1), values / values[0], label)
    ax.set(xlabel="index $p$", ylabel=r"$\sigma_p / \sigma_{\max}$")
    return ax


def modal_coefficients(coefficients: ArrayLike, ax: Any = None, *, label: str = "modulus") -> Any:
    """The triangle of moduli over (ℓ, m), for values on one axis of (L+1)² modes.

    >>> import epw
    >>> table = epw.modal_coefficient(*epw.modes(30), (1, 0, 1, 20), kappa=6)
    >>> modal_coefficients(table).get_ylabel()
    'order $m$'
    """
    moduli = np.abs(check.complexes(coefficients, "coefficients"))
    check.require(moduli.ndim == 1, "the shape of coefficients", moduli.shape, "((L+1)²,)")
    top, ax = degree_of_modes(moduli), _axes(ax)
    (ell, m), triangle = modes(top), np.full((2 * top + 1, top + 1), np.nan)
    triangle[top + m, ell] = np.maximum(moduli, 1e-300)
    image = ax.pcolormesh(
        np.arange(top + 1),
        np.arange(-top, top + 1),
        triangle,
        rasterized=True,
        **_log_colours(triangle),
    )
    ax.figure.colorbar(image, ax=ax).set_label(label, parse_math=False)
    ax.set(xlabel=r"degree $\ell$", ylabel="order $m$")
    return ax


def _nodes(ax: Any, polar: Array, zeta_over_kappa: Array, log10_scales: Array) -> Any:
    size = float(np.clip(8000 / len(polar), 2, 18))
    dots = ax.scatter(zeta_over_kappa, polar, size, log10_scales, linewidths=0, rasterized=True)
    ax.figure.colorbar(dots, ax=ax, label=r"$\log_{10}$ of the wave's scale")
    ax.set(xlabel=r"evanescence $\zeta / \kappa$", ylabel=r"polar angle $\theta_1$")
    ax.set_yticks([0, np.pi / 2, np.pi], ["0", r"$\pi/2$", r"$\pi$"])
    return ax


def _node_coordinates(waves: PlaneWaves) -> tuple[Array, Array, Array]:
    z = length(waves.directions.real)
    return (
        np.arccos(waves.directions.real[:, 2] / z),
        2 * (z - 1),
        waves.log_scales.real / np.log(10),
    )


def nodes(waves: PlaneWaves, ax: Any = None) -> Any:
    """The nodes of a set of waves in the plane of ζ/κ and θ₁, coloured by the waves' scales.

    >>> import epw
    >>> len(nodes(epw.evanescent_waves(6, 200, 24)).collections[0].get_offsets())
    200
    """
    return _nodes(_axes(ax), *_node_coordinates(waves))
