"""Series Σ c_ℓ^m j_ℓ(κ|y|) Y_ℓ^m(y/|y|) in ball arithmetic: those of plane waves, and their size.

A low precision can only widen a ball, so no bound depends on the choice of one.
"""

import itertools
import math
import operator
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from flint import acb, acb_mat, arb, arb_poly, ctx, fmpq_poly

from epw._machine import spans

Enclosure = Any  # an arb or an acb
Series = list[list[Enclosure]]  # c_ℓ^m stands at [ℓ][ℓ + m]

_WAVES_A_PRODUCT = 256  # their tables of powers take tens of megabytes
_SHELL = 0.5  # the step in κr, at which the chords of j_ℓ are within a few percent of its peak


class Wave(NamedTuple):
    """weight · exp(iκ direction·y), with direction·direction = 1 exactly."""

    weight: Enclosure
    direction: list[Enclosure]
    growth: Enclosure  # at least |Re d| + |Im d|, whose ℓ-th power bounds |P_ℓ(d·y/|y|)|


def dot(first: Iterable[Any], second: Iterable[Any]) -> Enclosure:
    return sum(map(operator.mul, first, second), arb(0))


def norm_bound(vector: Iterable[Enclosure]) -> Enclosure:
    """At least the Euclidean norm. The root of a ball about 0 would be NaN."""
    sizes = [entry.abs_upper() for entry in vector]
    return dot(sizes, sizes).sqrt().upper()


def bessel(ell: int, x: Enclosure) -> Enclosure:
    """j_ℓ(x) for an exact x ≥ 0, with the further bits that its cancellation takes."""
    if x == 0:
        return arb(1 if ell == 0 else 0)
    bits = ctx.prec
    while True:
        bits *= 2
        with ctx.workprec(bits):
            value = x.bessel_j(ell + 0.5) * (arb.pi() / (2 * x)).sqrt()
        if value.rel_accuracy_bits() >= ctx.prec:
            return value


def majorant(ell: int, x: Enclosure) -> Enclosure:
    """x^ℓ/(2ℓ−1)!!, which is at least (2ℓ+1)|j_ℓ| on all of [0, x]."""
    return (x / 2) ** ell / arb(0.5).rising(ell)


def geometric_sum(first: Enclosure, ratio: Enclosure) -> Enclosure:
    return first / (1 - ratio) if ratio < 1 else arb.pos_inf()


def wave_tail(waves: list[Wave], reach: Enclosure, degree: int) -> Enclosure:
    """A bound on the waves' terms beyond the degree, for κ|y| ≤ reach."""
    total, first = arb(0), majorant(degree + 1, reach)
    for weight, _, growth in waves:
        ratio = reach * growth / (2 * degree + 3)
        total += geometric_sum(weight.abs_upper() * first * growth ** (degree + 1), ratio)
    return total


def polar_factors(ell: int) -> Iterator[Any]:
    """For m = 0, …, ℓ, the polynomial q with Y_ℓ^(±m)(d) = q(d₃) (∓d₁ − i d₂)^m."""
    factor = arb_poly(fmpq_poly.legendre_p(ell)) * ((2 * ell + 1) / (4 * arb.pi())).sqrt()
    yield factor
    for m in range(1, ell + 1):
        factor = factor.derivative() * arb((ell + m) * (ell - m + 1)).rsqrt()
        yield factor


def _powers(first: Enclosure, ratio: Enclosure, degree: int) -> list[Enclosure]:
    return list(itertools.accumulate([+ratio] * degree, operator.mul, initial=+first))


def _moments(waves: list[Wave], degree: int) -> list[list[Enclosure]]:
    """Σ weight · (∓d₁ + i d₂)^m d₃^j, at [degree ± m][j]."""
    total = acb_mat(2 * degree + 1, degree + 1)
    for span in spans(len(waves), _WAVES_A_PRODUCT):
        turns, heights = [], []
        for weight, (x, y, z), _ in waves[span]:
            negative = _powers(weight, x + 1j * y, degree)
            turns.append(negative[:0:-1] + _powers(weight, -x + 1j * y, degree))
            heights.append(_powers(acb(1), z, degree))
        total += acb_mat(turns).transpose() * acb_mat(heights)
    return total.tolist()


def harmonic_sums(waves: list[Wave], factors: list[Enclosure]) -> Series:
    """factors[ℓ] · Σ weight · conj Y_ℓ^m(conj d). The factors 4π i^ℓ give the waves' series."""
    degree, series = len(factors) - 1, []
    moments = _moments(waves, degree)
    for ell, factor in enumerate(factors):
        polars = [polar.coeffs() for polar in polar_factors(ell)]
        orders = range(-ell, ell + 1)
        series.append([factor * dot(polars[abs(m)], moments[degree + m]) for m in orders])
    return series


def _bessel_peaks(ell: int, radii: list[Enclosure]) -> Iterator[Enclosure]:
    """A bound on |j_ℓ| between each radius and the next."""
    values = [bessel(ell, x).abs_upper() for x in radii]
    curvature = arb(5 * (2 * ell + 1)).rsqrt()  # at least |j_ℓ″|, everywhere
    for index, (inner, outer) in enumerate(itertools.pairwise(radii)):
        if outer * outer <= ell * (ell + 1):  # so far, j_ℓ rises
            yield values[index + 1]
        else:
            yield values[index].max(values[index + 1]) + curvature * (outer - inner) ** 2 / 8


def series_bound(series: Series, reach: Enclosure) -> Enclosure:
    """A bound on the series for κ|y| ≤ reach, shell by shell."""
    radii = [arb(_SHELL * step) for step in range(math.ceil(float(reach) / _SHELL))] or [arb(0)]
    radii.append(reach)
    sizes = [norm_bound(row) * (len(row) / (4 * arb.pi())).sqrt() for row in series]
    peaks = [_bessel_peaks(ell, radii) for ell in range(len(series))]
    total = arb(0)
    for shell in zip(*peaks, strict=True):
        total = total.max(dot(sizes, shell))
    return total
