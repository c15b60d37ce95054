"""The Christoffel function and the distribution of ζ, exact and as the thesis approximates it."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import spans
from epw._warnings import quiet
from epw.herglotz.densities import kernel_sum
from epw.herglotz.normalization import checked_weight, moments, norm_terms
from epw.special.gamma import gamma_terms
from epw.special.scaled import Scaled, binomial
from epw.waves.directions import stretch


def moment_shares(ell: Array, table: Scaled) -> Array:
    """α_ℓ⁻² is a positive sum over the moments M_j. These are their shares, with j on axis 1."""
    terms = norm_terms(ell, table)
    return (terms / terms.sum()[:, None]).rounded()


def gamma_shares(j: Array, top: int, kappa: float, s: float) -> Array:
    """M_j is one over gamma integrals of shape i + j + s + 1: their shares, for i ≤ top."""
    i, j, n = np.arange(top + 1), j[:, None], np.arange(2 * top + 1)
    gammas = (Scaled(np.where(n > 0, n + s, 1)) / (4 * kappa)).cumprod()
    terms = binomial(j, np.minimum(i, j)) * gammas[i + j] * (i <= j)
    return (terms / terms.sum()[:, None]).rounded()


def gamma_weights(shares: Array, kappa: float, s: float) -> Array:
    """A mixture of the degrees' laws is one of gamma laws of shape n + s + 1: their weights."""
    top, ell = len(shares) - 1, np.arange(len(shares))
    table, blocks = moments(top, kappa, s), spans(len(ell), 2**18 / len(ell))
    of_moment, weights = np.zeros(len(ell)), np.zeros(2 * top + 1)
    for span in blocks:
        of_moment += shares[span] @ moment_shares(ell[span], table)
    for span in blocks:
        parts = of_moment[span, None] * gamma_shares(ell[span], top, kappa, s)
        weights += np.bincount((ell + ell[span, None]).ravel(), parts.ravel(), len(weights))
    return weights


class Distribution:
    """The law of ζ for one κ, L and weight."""

    def __init__(self, kappa: float, max_degree: int, s: float, approximate: bool) -> None:
        self.kappa = check.positive(kappa, "kappa")
        self.max_degree = check.degree(max_degree, "max_degree")
        self.s, self.approximate = checked_weight(s, approximate), approximate
        self.ell = np.arange(self.max_degree + 1)
        self.shares = (2 * self.ell + 1) / len(self.ell) ** 2

    @quiet
    def christoffel(self, zeta: Array) -> Scaled:
        """1/μ_N = Σ α_ℓ² (2ℓ+1)/4π · P_ℓ(2z² − 1)."""
        z, w = stretch(zeta, self.kappa)
        cosine, gap = np.asarray(1 + 2 * w * w), np.asarray(-((2 * z * w) ** 2))
        total = kernel_sum(cosine, gap, self.kappa, self.max_degree, self.s, self.approximate)
        return Scaled(1.0) / total

    @functools.cached_property
    def _gamma_weights(self) -> Array:
        return gamma_weights(self.shares, self.kappa, self.s)

    @functools.cached_property
    def _thesis_weights(self) -> tuple[Array, Array]:
        """Logarithms of the weights of `gamma_terms` in 1 − Υ̂_N, and in its derivative."""
        logs = gamma_terms(2 * len(self.ell), np.array(2 * self.kappa)).log()
        of_degree = np.log(self.shares) - np.logaddexp.accumulate(logs)[1::2]
        tails = np.logaddexp.accumulate(of_degree[::-1])[::-1]
        return logs + np.repeat(tails, 2), logs[1::2] + of_degree

    def _by_parts(self, function: Callable[[Array], Array], zeta: Array) -> Array:
        """A function of a column of ζ, on few enough at a time for a row of 2L terms each."""
        result = np.empty(zeta.size)
        for span in spans(zeta.size, 2**19 / len(self.ell)):
            result[span] = function(zeta.ravel()[span, None])
        return result.reshape(zeta.shape)

    def _exact_cdf(self, zeta: Array) -> Array:
        from scipy.special import gammainc

        weights = self._gamma_weights
        return (gammainc(np.arange(len(weights)) + self.s + 1, zeta) * weights).sum(axis=1)

    def _thesis_cdf(self, zeta: Array) -> Array:
        from scipy.special import erfcx

        logs, start = self._thesis_weights[0], 2 * self.kappa
        growth = (np.arange(len(logs)) - 0.5) * np.log1p(zeta / start) - zeta
        growth[:, :1] = np.log(erfcx(np.sqrt(start + zeta)) / erfcx(np.sqrt(start))) - zeta
        return (np.exp(logs) - np.exp(logs + growth)).sum(axis=1) / np.exp(logs).sum()

    @quiet
    def cdf(self, zeta: Array) -> Array:
        function = self._thesis_cdf if self.approximate else self._exact_cdf
        return np.clip(self._by_parts(function, zeta), 0, 1)

    @quiet
    def density(self, zeta: Array) -> Scaled:
        if not self.approximate:
            check.require(
                (zeta > 0) | (self.s >= 0), "zeta", zeta, "positive if weight_exponent < 0"
            )
            whole, part = divmod(max(self.s, 0), 1)
            power = Scaled(zeta) ** int(whole) * zeta ** (part + min(self.s, 0))
            weight = power * Scaled.exp(-zeta) * (8 * np.pi**2 / len(self.ell) ** 2)
            return weight / self.christoffel(zeta)

        def log_sum(column: Array) -> Array:
            growth = (2 * self.ell + 0.5) * np.log1p(column / (2 * self.kappa))
            return np.logaddexp.reduce(self._thesis_weights[1] + growth - column, axis=1)

        return Scaled.exp(self._by_parts(log_sum, zeta))

    @quiet
    def quantile(self, levels: Array) -> Array:
        from scipy.optimize.elementwise import find_root

        shape = 2 * self.max_degree + self.s + 1  # no part of either law has a longer tail
        grid = (shape + 10 * np.sqrt(shape) + 45) * np.linspace(0, 1, 257) ** 2
        table = np.maximum.accumulate(self.cdf(grid))
        levels = np.minimum(levels, table[-1] * (1 - 1e-10))
        above = np.searchsorted(table, levels, side="right")
        found = find_root(
            lambda zeta, level: self.cdf(zeta) - level,
            (grid[above - 1], grid[above]),
            args=(levels,),
            tolerances={"xrtol": 1e-12, "fatol": 1e-13},
        )
        if not found.success.all():
            raise ArithmeticError(f"the distribution of zeta cannot be inverted at κ={self.kappa}")
        return found.x


def christoffel(
    zeta: ArrayLike,
    kappa: float,
    max_degree: int,
    *,
    weight_exponent: float = 0.5,
    approximate: bool = False,
) -> Any:
    """μ_N(ζ) = 1/Σ_(ℓ≤L) Σ_m |a_ℓ^m|², for ζ ≥ 0. `approximate` uses the approximate α_ℓ.

    >>> print(f"{1 / christoffel(10, 6, 24, approximate=True):.9f}")
    116.042987126
    """
    law = Distribution(kappa, max_degree, weight_exponent, approximate)
    return law.christoffel(check.zetas(zeta)).checked("christoffel")


def log_christoffel(
    zeta: ArrayLike,
    kappa: float,
    max_degree: int,
    *,
    weight_exponent: float = 0.5,
    approximate: bool = False,
) -> Any:
    """log μ_N(ζ); see `christoffel`.

    >>> print(f"{log_christoffel(1000, 6, 600):.3f}")
    -998.404
    """
    law = Distribution(kappa, max_degree, weight_exponent, approximate)
    return law.christoffel(check.zetas(zeta)).log()


def zeta_density(
    zeta: ArrayLike,
    kappa: float,
    max_degree: int,
    *,
    weight_exponent: float = 0.5,
    approximate: bool = False,
) -> Any:
    """The density 8π² ζ^s e^(−ζ)/((L+1)² μ_N(ζ)) of ζ ≥ 0, or with `approximate` that of Υ̂_N.

    >>> print(f"{zeta_density(10, 6, 24):.6f}")
    0.018226
    """
    law = Distribution(kappa, max_degree, weight_exponent, approximate)
    return law.density(check.zetas(zeta)).checked("zeta_density")


def log_zeta_density(
    zeta: ArrayLike,
    kappa: float,
    max_degree: int,
    *,
    weight_exponent: float = 0.5,
    approximate: bool = False,
) -> Any:
    """The logarithm of `zeta_density`.

    >>> print(f"{log_zeta_density(2000, 6, 24):.3f}")
    -1787.351
    """
    law = Distribution(kappa, max_degree, weight_exponent, approximate)
    return law.density(check.zetas(zeta)).log()


def zeta_cdf(
    zeta: ArrayLike,
    kappa: float,
    max_degree: int,
    *,
    weight_exponent: float = 0.5,
    approximate: bool = False,
) -> Any:
    """Υ_N(ζ), the integral of `zeta_density` from 0 to ζ ≥ 0. Its error is absolute.

    `approximate` gives Υ̂_N = 1 − Σ (2ℓ+1)/(L+1)² · Γ(2ℓ+3/2, 2κ+ζ)/Γ(2ℓ+3/2, 2κ) of Section 6.3.

    >>> print(f"{zeta_cdf(10, 6, 24, approximate=True):.12f}")
    0.200928521996
    """
    return Distribution(kappa, max_degree, weight_exponent, approximate).cdf(check.zetas(zeta))[()]
