"""Complex directions d(y), and the modal content of their plane waves (Chapter 4)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw._warnings import quiet
from epw.special.harmonics import Polar, scaled_harmonic
from epw.special.scaled import Scaled, power_of_i
from epw.waves.spherical import scaled_beta


def stretch(zeta: Array, kappa: Any) -> tuple[Array, Array]:
    """z = 1 + ζ/2κ and √(z² − 1), the second without cancellation."""
    excess = zeta / (2 * kappa)
    check.require(excess < 1e150, "zeta/(2·kappa)", excess, "below 1e150")
    return 1 + excess, np.sqrt(excess * (2 + excess))


def nodes_and_kappas(nodes: ArrayLike, kappa: ArrayLike) -> tuple[Array, Array]:
    nodes, kappa = check.nodes(nodes), check.positives(kappa, "kappa")
    check.common_shape(nodes=nodes.shape[:-1], kappa=kappa.shape)
    return nodes, kappa


@quiet
def direction(nodes: ArrayLike, kappa: ArrayLike) -> Array:
    """d(y) = R_z(θ₂) R_y(θ₁) R_z(θ₃) (i√(z²−1), 0, z), with z = 1 + ζ/2κ (Definition 4.1).

    Nodes y = (θ₁, θ₂, θ₃, ζ) have shape (..., 4), with any real angles and ζ ≥ 0.

    >>> direction((0, 0, 0, 2.5), kappa=5)
    array([0.  +0.75j, 0.  +0.j  , 1.25+0.j  ])
    """
    nodes, kappa = nodes_and_kappas(nodes, kappa)
    angles = np.moveaxis(nodes[..., :3], -1, 0)
    (c1, c2, c3), (s1, s2, s3) = np.cos(angles), np.sin(angles)
    z, w = stretch(nodes[..., 3], kappa)
    along = np.stack([s1 * c2, s1 * s2, c1], axis=-1)
    across = np.stack([c1 * c2 * c3 - s2 * s3, c1 * s2 * c3 + c2 * s3, -s1 * c3], axis=-1)
    return z[..., None] * along + 1j * (w[..., None] * across)


def nodes_of(directions: Array, kappa: float) -> Array:
    """The inverse of `direction`, for directions (n, 3)."""
    (x, y, z), (u, v, w) = directions.real.T, directions.imag.T
    # Adding 0 turns −0 into 0, so that an angle that is free comes out as 0 and not π.
    polar, azimuth = np.arctan2(np.hypot(x, y), z), np.arctan2(y + 0, x + 0)
    (c1, c2), (s1, s2) = np.cos([polar, azimuth]), np.sin([polar, azimuth])
    spin = np.arctan2(c2 * v - s2 * u + 0, c1 * (c2 * u + s2 * v) - s1 * w + 0)
    along, across = length(directions.real), length(directions.imag)
    zeta = 2 * kappa * across * (across / (along + 1))  # along − 1 would cancel
    return np.column_stack([polar, azimuth % (2 * np.pi), spin % (2 * np.pi), zeta])


def conjugate_polar(nodes: Array, kappa: Array) -> Polar:
    """conj d(y), straight from the angles: its components would lose digits at the poles."""
    (c1, c3), (s1, s3) = (f(np.moveaxis(nodes[..., :3:2], -1, 0)) for f in (np.cos, np.sin))
    z, w = stretch(nodes[..., 3], kappa)
    shared, turn = s1 / (z + w) - 1j * (w * c1 * c3), np.exp(1j * nodes[..., 1])
    # Where both sines are near ±1, their sum or difference cancels, but s₁² − s₃² = c₃² − c₁².
    total, difference, product = s1 + s3, s1 - s3, (c3 - c1) * (c3 + c1)
    plus = shared + w * np.where(np.abs(difference) > 1.4, product / difference, total)
    minus = shared + w * np.where(np.abs(total) > 1.4, product / total, difference)
    return Polar(plus * turn, minus / turn, z * c1 + 1j * (w * s1 * c3), plus * minus)


def mode_arguments(
    ell: ArrayLike, m: ArrayLike, nodes: ArrayLike, kappa: ArrayLike
) -> tuple[Array, Array, Array, Array]:
    (ell, m), (nodes, kappa) = check.modes(ell, m), nodes_and_kappas(nodes, kappa)
    check.common_shape(ell=ell.shape, nodes=nodes.shape[:-1], kappa=kappa.shape)
    return ell, m, nodes, kappa


def unnormalised_coefficient(ell: Array, m: Array, nodes: Array, kappa: Array) -> Scaled:
    harmonic = scaled_harmonic(ell, m, conjugate_polar(nodes, kappa))
    return Scaled(harmonic.mantissa.conj() * (4 * np.pi * power_of_i(ell)), harmonic.exponent)


@quiet
def _coefficient(ell: Array, m: Array, nodes: Array, kappa: Array) -> Scaled:
    return unnormalised_coefficient(ell, m, nodes, kappa) / scaled_beta(ell, kappa)


def modal_coefficient(ell: ArrayLike, m: ArrayLike, nodes: ArrayLike, kappa: ArrayLike) -> Any:
    """The coefficient of b_ℓ^m in exp(iκ d(y)·x): 4π i^ℓ conj(Y_ℓ^m(conj d(y)))/β_ℓ.

    This is Proposition 4.10, and Section 3.4 where ζ = 0. For a whole table, pass the two arrays
    of `modes` and ``nodes[..., None, :]``.

    >>> import epw
    >>> y, x = (1.0, 2.0, 0.5, 3.0), (0.1, 0.2, 0.3)
    >>> u = epw.SphericalExpansion(modal_coefficient(*epw.modes(20), y, 2), kappa=2)
    >>> bool(abs(u(x) - np.exp(2j * direction(y, 2) @ x)) < 1e-14)
    True
    """
    return _coefficient(*mode_arguments(ell, m, nodes, kappa)).checked("modal_coefficient")


def log_modal_coefficient(ell: ArrayLike, m: ArrayLike, nodes: ArrayLike, kappa: ArrayLike) -> Any:
    """The complex logarithm of `modal_coefficient`: log of the modulus + i·argument.

    >>> print(f"{log_modal_coefficient(800, 0, (0, 0, 0, 0), 6).real:.4f}")
    -3670.0304
    """
    return _coefficient(*mode_arguments(ell, m, nodes, kappa)).complex_log()
