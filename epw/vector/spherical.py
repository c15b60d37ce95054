"""Vector spherical waves, their norms, and their coefficients in a vector plane wave.

With u = j_ℓ(κ|x|) Y_ℓ^m, they are L = ∇u/κ, M = −i x × ∇u/√(ℓ(ℓ+1)) and N = curl M/κ. Each
component is a sum of scalar waves of the degree ℓ, for M, or of the degrees ℓ ± 1.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._warnings import quiet
from epw.special.scaled import Scaled
from epw.waves.directions import mode_arguments, unnormalised_coefficient
from epw.waves.spherical import (
    degrees_and_kappas,
    ladder,
    scaled_beta,
    unnormalised_wave,
    wave_arguments,
)


def terms(kind: str, ell: Array, m: Array) -> Iterator[tuple[Array, Array, Array]]:
    """(ℓ′, m′, vector), such that the wave is Σ vector · j_ℓ′ Y_ℓ′^m′."""
    root = np.sqrt(ell * (ell + 1.0))
    if kind == "M":
        for turn, axis in ((0, (0, 0, 1)), (1, (0.5, -0.5j, 0)), (-1, (0.5, 0.5j, 0))):
            size = np.sqrt((ell - turn * m) * (ell + turn * m + 1.0)) if turn else m
            yield ell, m + turn * (size != 0), (size / root)[..., None] * axis
        return
    for degree, order, vector in ladder(ell, m):
        factor = 1j * np.where(degree < ell, ell + 1, -ell) / root if kind == "N" else np.ones(())
        yield degree, order, factor[..., None] * vector


@quiet
def _beta(kind: str, ell: Array, kappa: Array) -> Scaled:
    check.vector_degrees(kind, ell)
    if kind == "M":
        return scaled_beta(ell, kappa)
    lower = ell + (kind == "N")
    below, above = (Scaled(1.0) / scaled_beta(np.abs(ell + step), kappa) for step in (-1, 1))
    square = (below * below * lower + above * above * (2 * ell + 1 - lower)) / (2 * ell + 1)
    return Scaled(1.0) / square.sqrt()


def vector_beta(kind: str, ell: ArrayLike, kappa: ArrayLike) -> Any:
    """1 over the norm of the wave "L", "M" or "N" on the unit ball; see `vector_spherical_wave`.

    The norm is that of `beta`, summed over the components. For "M" it gives β_ℓ itself.

    >>> print(f"{vector_beta('N', 6, 6):.8f}")
    15.08525346
    """
    return _beta(kind, *degrees_and_kappas(ell, kappa)).checked("vector_beta")


def log_vector_beta(kind: str, ell: ArrayLike, kappa: ArrayLike) -> Any:
    """The natural logarithm of `vector_beta`.

    >>> print(f"{log_vector_beta('L', 2000, 6):.6f}")
    11005.061407
    """
    return _beta(kind, *degrees_and_kappas(ell, kappa)).log()


@quiet
def vector_spherical_wave(
    kind: str, ell: ArrayLike, m: ArrayLike, points: ArrayLike, kappa: ArrayLike
) -> Any:
    """A vector wave of norm 1 on the unit ball, on a new last axis of length 3.

    With u = j_ℓ(κ|x|) Y_ℓ^m, it is `vector_beta` times

    "L"
        ∇u/κ, a pressure wave, for ℓ ≥ 0.
    "M"
        −i x × ∇u/√(ℓ(ℓ+1)), a transverse electric or torsional wave, for ℓ ≥ 1.
    "N"
        curl M/κ, a transverse magnetic or shear wave, for ℓ ≥ 1.

    >>> abs(vector_spherical_wave("N", 1, 0, (0, 0, 0), 2)).round(6)
    array([0.      , 0.      , 0.613209])
    """
    ell, m, points, kappa = wave_arguments(ell, m, points, kappa)
    beta, total = _beta(kind, ell, kappa), Scaled(0.0)
    for degree, order, vector in terms(kind, ell, m):
        total += unnormalised_wave(degree, order, points, kappa)[..., None] * vector
    return (total * beta[..., None]).checked("spherical_wave")


@quiet
def vector_modal_coefficient(
    kind: str, ell: ArrayLike, m: ArrayLike, nodes: ArrayLike, kappa: ArrayLike
) -> Any:
    """The vector c for which p·c is the coefficient of `vector_spherical_wave` in p e^(iκ d(y)·x).

    This is the Jacobi–Anger expansion of a vector wave, for any complex p. The product has no
    conjugate. If p·d = 0, the kind "L" drops out, and if p is parallel to d, the others do.

    >>> abs(vector_modal_coefficient("L", 2, 0, (0, 0, 0, 0), 3)).round(6)
    array([0.      , 0.      , 1.594257])
    """
    ell, m, nodes, kappa = mode_arguments(ell, m, nodes, kappa)
    beta, total = _beta(kind, ell, kappa), Scaled(0.0)
    for degree, order, vector in terms(kind, ell, m):
        total += unnormalised_coefficient(degree, order, nodes, kappa)[..., None] * vector.conj()
    return (total / beta[..., None]).checked("modal_coefficient")
