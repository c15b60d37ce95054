"""What one would write instead: SciPy's own functions, and the printed formulas in doubles.

TypeError says that a peer does not offer the case, so that it is not counted against it.
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from scipy import special


def scipy_legendre(ell: int, m: int, w: complex) -> Any:
    return special.assoc_legendre_p(ell, m, w, branch_cut=3)[0]


def scipy_ferrers(ell: int, m: int, x: float) -> Any:
    return special.assoc_legendre_p(ell, m, x)[0]


def scipy_harmonic(ell: int, m: int, d: Any) -> Any:
    x, y, z = d
    return special.sph_harm_y(ell, m, math.atan2(math.hypot(x, y), z), math.atan2(y, x))


def scipy_wave(ell: int, m: int, points: Any, kappa: float) -> Any:
    radial = special.spherical_jn(ell, kappa * math.hypot(*points))
    return beta(ell, kappa) * radial * scipy_harmonic(ell, m, points)


def bessel(ell: int, x: float) -> Any:
    return np.sqrt(np.pi / (2 * complex(x))) * special.jv(ell + 0.5, complex(x))


def _rodrigues(ell: int, m: int, x: complex) -> Any:
    scale = 2.0**ell * math.factorial(ell)  # overflows before the polynomial gets long
    return (
        polynomial.polyval(
            x, polynomial.polyder(polynomial.polypow([-1.0, 0, 1], ell, ell), ell + m)
        )
        / scale
    )


def ferrers(ell: int, m: int, x: float) -> Any:
    return (-1) ** m * (1 - x * x) ** (m / 2) * _rodrigues(ell, m, x)


def legendre(ell: int, m: int, w: complex) -> Any:
    return complex(w + 1) ** (m / 2) * complex(w - 1) ** (m / 2) * _rodrigues(ell, m, w)


def wigner_d(ell: int, angles: Any, row: int, column: int) -> Any:
    m, n, factorial = row - ell, column - ell, special.factorial
    k = np.arange(max(0, n - m), min(ell - m, ell + n) + 1)
    top = (-1.0) ** k * np.sqrt(np.prod(factorial([ell + m, ell - m, ell + n, ell - n])))
    weights = top / np.prod(factorial([ell - m - k, ell + n - k, k + m - n, k]), axis=0)
    power = 2 * k + m - n
    return weights @ (np.cos(angles[0] / 2) ** (2 * ell - power) * np.sin(angles[0] / 2) ** power)


def beta(ell: int, kappa: float) -> Any:
    below, this, above = special.jv(ell + np.array([-0.5, 0.5, 1.5]), kappa)
    return (
        np.pi / (2 * kappa) * ((1 + ell / kappa**2) * this**2 - (below + this / kappa) * above)
    ) ** -0.5


def alpha(ell: int, kappa: float, weight_exponent: float = 0.5, approximate: bool = False) -> Any:
    if approximate:
        upper = special.gamma(2 * ell + 1.5) * special.gammaincc(2 * ell + 1.5, 2 * kappa)
        front = (
            2 * np.sqrt(np.pi) * np.exp(2 * kappa) / (special.factorial(ell) * kappa ** (2 * ell))
        )
        return (front * special.gamma(ell + 0.5) * upper) ** -0.5
    zeta, weights = special.roots_genlaguerre(ell + 1, weight_exponent)
    return (
        2 * np.pi * weights @ special.eval_legendre(ell, 2 * (1 + zeta / (2 * kappa)) ** 2 - 1)
    ) ** -0.5


def tau(ell: int, kappa: float, weight_exponent: float = 0.5) -> Any:
    return 4 * np.pi * 1j ** (ell % 4) / (alpha(ell, kappa, weight_exponent) * beta(ell, kappa))


def zeta_cdf(
    zeta: float, kappa: float, max_degree: int, approximate: bool = False, **_: float
) -> Any:
    if not approximate:
        raise TypeError("the thesis has no formula for the exact distribution")
    ell = np.arange(max_degree + 1)
    ratios = special.gammaincc(2 * ell + 1.5, 2 * kappa + zeta) / special.gammaincc(
        2 * ell + 1.5, 2 * kappa
    )
    return 1 - (2 * ell + 1) @ ratios / len(ell) ** 2
