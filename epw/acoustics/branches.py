"""A causal, passive admittance with given absorption: a sum of resonant branches.

A branch is a mass, a spring and a resistance, with the admittance 1/(1 − iQ(f/f₀ − f₀/f)). Any sum
of them with positive weights is passive, and has the phase that causality gives its real part.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw._checks import Array

BEST_ADMITTANCE = 0.6382  # where Paris's formula peaks
_FINEST, _COARSEST = np.log(2) / 12, np.log(2) / 3  # steps between branches, in log f
_WIDTH = 1.5  # of a branch, in steps: narrower ones would ripple
_BEYOND = 2  # branches past each end of the table
_HELD = np.log(8)  # so far past each end is its value asked for
_BETWEEN = 0.1  # the weight of an interpolated value, beside a given one
_SMALL = 0.05  # errors are relative to the coefficient plus this, as decay times are
_STEP = 1e-7  # of a difference quotient
_SETTLED = 1e-4  # the relative gain at which the fit stops


def random_incidence(admittance: ArrayLike) -> Array:
    """Paris's formula ∫ (1 − |R|²) sin 2θ dθ, with R = (cos θ − β)/(cos θ + β), in closed form."""
    beta, tiny = np.asarray(admittance, complex), 1e-100
    g, b = beta.real, np.abs(beta.imag).clip(tiny)
    square = g**2 + b**2
    turn = (g**2 - b**2) / b * np.arctan2(b, square + g)
    return 8 * g * (1 - g * np.log1p((2 * g + 1) / square) + turn)


MOST_ABSORBED = float(random_incidence(BEST_ADMITTANCE))


def real_admittance(coefficient: float) -> float:
    """The smaller of the two that absorb so much."""
    from scipy.optimize import brentq

    return brentq(lambda beta: random_incidence(beta) - coefficient, 0, BEST_ADMITTANCE)


class Branches(NamedTuple):
    centers: Array  # hertz
    quality: float

    def at(self, hertz: ArrayLike) -> Array:
        """Of each branch; then of a resistance alone, one with a mass, and one with a spring."""
        ratios = np.asarray(hertz)[..., None] / self.centers
        resonant = -self.quality * (ratios - 1 / ratios)
        ends = 0 * ratios[..., :1], -ratios[..., :1], 1 / ratios[..., -1:]
        return 1 / (1 + 1j * np.concatenate([resonant, *ends], axis=-1))


def branches_for(hertz: Array) -> Branches:
    places = np.log(hertz)
    step = float(np.clip(np.diff(places).min() / 2, _FINEST, _COARSEST))
    steps = np.arange(-_BEYOND, np.ptp(places) / step + _BEYOND + 0.5)
    return Branches(hertz[0] * np.exp(step * steps), 1 / (_WIDTH * step))


def weights_for(branches: Branches, hertz: Array, coefficients: Array) -> Array:
    """Between the given frequencies the absorption follows a monotone cubic in log f."""
    from scipy.interpolate import PchipInterpolator
    from scipy.optimize import least_squares, nnls

    places = np.log(hertz)
    more = np.linspace(places[0] - _HELD, places[-1] + _HELD, 3 * len(branches.centers))
    between = PchipInterpolator(places, coefficients)(more.clip(places[0], places[-1]))
    wanted = np.append(coefficients, between).clip(0, MOST_ABSORBED)
    rows = branches.at(np.append(hertz, np.exp(more)))
    scales = np.repeat([1, _BETWEEN], [len(hertz), len(more)]) / (wanted + _SMALL)

    def slopes(weights: Array) -> Array:
        here, real, imag = random_incidence(rows @ weights + _STEP * np.array([[0], [1], [1j]]))
        return (((real - here) - 1j * (imag - here))[:, None] * rows).real * scales[:, None] / _STEP

    real = np.array([*map(real_admittance, wanted)])
    start = nnls(rows.real * scales[:, None], real * scales, maxiter=100 * len(rows))[0]
    return least_squares(
        lambda weights: (random_incidence(rows @ weights) - wanted) * scales,
        start + _STEP,
        slopes,
        bounds=(0, np.inf),
        ftol=_SETTLED,
    ).x


def misfit(hertz: Array, admittances: Array) -> float:
    """How far these are from any passive, causal wall, relative to themselves."""
    from scipy.optimize import nnls

    lossless = np.column_stack([-1j * hertz / hertz[-1], 1j * hertz[0] / hertz])
    rows = np.hstack([branches_for(hertz).at(hertz), lossless])
    stacked, wanted = (np.concatenate([own.real, own.imag]) for own in (rows, admittances))
    return nnls(stacked, wanted, maxiter=100 * rows.size)[1] / (np.linalg.norm(wanted) or 1)
