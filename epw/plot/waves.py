"""Pictures of what waves are made of: their modes and their nodes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw.plot.colours import log_colours
from epw.plot.figures import axes_or_new, whole_ticks
from epw.special.harmonics import degree_of_modes, modes
from epw.waves.plane import PlaneWaves


def modal_coefficients(coefficients: ArrayLike, ax: Any = None, *, label: str = "modulus") -> Any:
    """The triangle of moduli over (ℓ, m), for values on one axis of (L+1)² modes.

    >>> import epw
    >>> table = epw.modal_coefficient(*epw.modes(30), (1, 0, 1, 20), kappa=6)
    >>> modal_coefficients(table).get_ylabel()
    'order $m$'
    """
    moduli = np.abs(check.complexes(coefficients, "coefficients"))
    check.require(moduli.ndim == 1, "the shape of coefficients", moduli.shape, "((L+1)²,)")
    top, ax = degree_of_modes(moduli), axes_or_new(ax)
    (ell, m), triangle = modes(top), np.full((2 * top + 1, top + 1), np.nan)
    triangle[top + m, ell] = np.maximum(moduli, 1e-300)
    image = ax.pcolormesh(
        np.arange(top + 1),
        np.arange(-top, top + 1),
        triangle,
        rasterized=True,
        **log_colours(triangle),
    )
    ax.figure.colorbar(image, ax=ax).set_label(label, parse_math=False)
    ax.set(xlabel=r"degree $\ell$", ylabel="order $m$")
    whole_ticks(ax.xaxis)
    whole_ticks(ax.yaxis)
    return ax


def scatter_nodes(ax: Any, polar: Array, zeta_over_kappa: Array, log10_scales: Array) -> Any:
    size = float(np.clip(8000 / len(polar), 2, 18))
    dots = ax.scatter(zeta_over_kappa, polar, size, log10_scales, linewidths=0, rasterized=True)
    ax.figure.colorbar(dots, ax=ax, label=r"$\log_{10}$ of the wave's scale")
    ax.set(xlabel=r"evanescence $\zeta / \kappa$", ylabel=r"polar angle $\theta_1$")
    ax.set_yticks([0, np.pi / 2, np.pi], ["0", r"$\pi/2$", r"$\pi$"])
    return ax


def node_coordinates(waves: PlaneWaves) -> tuple[Array, Array, Array]:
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
    return scatter_nodes(axes_or_new(ax), *node_coordinates(waves))
