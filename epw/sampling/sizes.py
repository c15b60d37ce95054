"""A number of random waves that is proved to be enough: Theorem B."""

import math

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._machine import spans
from epw._warnings import quiet
from epw.herglotz.normalization import moments
from epw.sampling.distribution import gamma_shares, gamma_weights, moment_shares
from epw.special.scaled import Scaled
from epw.waves.directions import stretch

MAX_DEGREE = 5000  # the work is quadratic in the last degree that counts
_FACTOR = 6.52  # of Theorem B: just above 2/(1 − ln 2)
_LEAST_ACCURACY = 1e-100  # its square leaves room in a double for the terms far below it
_NEGLIGIBLE = 1e-18  # the last term over the sum; from there they fall faster than geometrically
_FIRST_EXTRA_DEGREES = 32
_TERMS_A_BLOCK = 2**18


@quiet
def median_zeta(kappa: float, ell: int, s: float) -> float:
    """The median Z of the law of ζ for one degree."""
    from scipy.optimize import brentq
    from scipy.special import gammainc

    weights = gamma_weights(1.0 * (np.arange(ell + 1) == ell), kappa, s)
    shapes = np.arange(len(weights)) + s + 1  # a gamma law's median is below its shape
    return brentq(lambda zeta: weights @ gammainc(shapes, zeta) - 0.5, 0, shapes[-1], xtol=1e-300)


def _mode_laws(zeta: float, kappa: float, top: int, s: float) -> tuple[Array, Array]:
    """The densities f_ℓ(ζ) over ζ^s, and the distribution functions F_ℓ(ζ), for ℓ ≤ top."""
    from scipy.special import gammainc

    j, table = np.arange(top + 1), moments(top, kappa, s)
    blocks = spans(len(j), _TERMS_A_BLOCK / len(j))
    lower = gammainc(np.arange(2 * top + 1) + s + 1, zeta)
    below = [(gamma_shares(j[b], top, kappa, s) * lower[j[b, None] + j]).sum(1) for b in blocks]
    square = Scaled(stretch(np.array(zeta), kappa)[1] ** 2)
    at = (square**j * Scaled.exp(np.array(-zeta)) / table).rounded()
    of_moments = np.column_stack([at, np.concatenate(below)])
    densities, cdfs = np.vstack([moment_shares(j[b], table) @ of_moments for b in blocks]).T
    return densities, cdfs


@quiet
def sufficient_size(
    kappa: float,
    max_degree: int,
    accuracy: float,
    *,
    failure: float = 0.01,
    weight_exponent: float = 0.5,
) -> int:
    """A number P of random waves that is proved to give a stable approximation (our Theorem B).

    Draw P independent nodes from the exact law for L = `max_degree`, with N = (L+1)². Then with
    probability 1 − δ or more, every density v of degree L has coefficients μ with
    ‖v − Tμ‖ ≤ η‖v‖ and ‖μ‖ ≤ 2√N ‖v‖. Here η = `accuracy` ≤ 1, δ = `failure` ≤ ½, and
    0 ≤ `weight_exponent` ≤ 1. P is the least integer from 6.52 R ln(2d/δ) on, with

        R = N Σ (2ℓ+1) f_ℓ/(F_ℓ + η²/4) / Σ_(ℓ≤L) (2ℓ+1) f_ℓ,   d = Σ (2ℓ+1) F_ℓ/(F_ℓ + η²/4).

    f_ℓ and F_ℓ are the density and the distribution function of ζ for the degree ℓ, at the median
    for L. The theorem covers `evanescent_waves` with strategy="random", approximate=False and
    normalization="christoffel", and not its defaults. In practice far fewer waves are enough.

    >>> sufficient_size(kappa=2, max_degree=4, accuracy=0.01)
    103215
    """
    kappa = check.positive(kappa, "kappa")
    degree = check.integer(max_degree, "max_degree", 0, MAX_DEGREE)
    eta, delta = check.real(accuracy, "accuracy"), check.real(failure, "failure")
    s = check.real(weight_exponent, "weight_exponent")
    check.require(_LEAST_ACCURACY <= eta <= 1, "accuracy", eta, f"from {_LEAST_ACCURACY} to 1")
    check.require(0 < delta <= 0.5, "failure", delta, "greater than 0 and at most 0.5")
    check.require(0 <= s <= 1, "weight_exponent", s, "from 0 to 1, where the theorem holds")
    zeta, extra = median_zeta(kappa, degree, s), _FIRST_EXTRA_DEGREES
    while extra <= MAX_DEGREE:
        densities, cdfs = _mode_laws(zeta, kappa, degree + extra, s)
        counts = 2 * np.arange(len(cdfs)) + 1
        terms = counts * np.array([densities, cdfs]) / (cdfs + eta**2 / 4)
        total, dimension = sums = terms.sum(axis=1)
        if (terms[:, -1] <= _NEGLIGIBLE * sums).all():
            largest = (degree + 1) ** 2 * total / (counts * densities)[: degree + 1].sum()
            return math.ceil(_FACTOR * largest * (math.log(2 * dimension) - math.log(delta)))
        extra *= 2
    raise ValueError(f"kappa={kappa:g} is too large: the sums would pass degree {len(cdfs) - 1}")
