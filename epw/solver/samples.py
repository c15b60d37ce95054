"""`fit_samples`: a field from values at scattered points, with a cross-validated error."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw._machine import require_memory, within_quotas
from epw._warnings import in_words, quiet
from epw.geometry.ball import Ball, checked_domain
from epw.geometry.domain import Domain, shape_of
from epw.geometry.polyhedron import Polyhedron
from epw.sampling.strategies import degree_for
from epw.solver import growth
from epw.solver.dense import column_peaks
from epw.solver.interior import Sources, interior_errors
from epw.solver.least_squares import svd_memory
from epw.solver.plan import symmetric_waves
from epw.solver.ridge import BLOCK, LEFT_OUT, Ridge
from epw.solver.solution import Solution, concluded
from epw.waves.plane import PlaneWaves

MAX_WAVES = 4000  # where growth stops: the SVD of this many takes about half a minute
_WAVES_A_POINT = 4
# Waves peak at 1 on the domain enlarged by a factor ρ. That expects mode ℓ to fall like ρ^(−ℓ),
# as from sources at that distance. It matters most where waves outnumber points, so only there
# are the other factors tried.
_ENLARGEMENTS = (2.0, 1.3, 3.5)
_ON_A_SPHERE = 0.02  # of the radius: microphones are not placed exactly
_USELESS = 0.3  # a cross-validated error that says nothing about the field
_LARGE = 0.4  # an interior error that gets a warning, however well the points are spread
# Points are blind to a part of the field if the error inside is far above the cross-validated
# one, both as root mean squares. Rows: an interior error, and from there on the factor allowed.
_BLIND = ((1e-9, 300), (0.01, 10), (0.25, 1.5))
_DISAGREE = 5  # standard deviations: complex noise passes this once in 1e11 readings
_COSTLY = 500  # waves, beyond which one more step takes seconds
_SATURATED = 0.7  # if λ leaves a smaller share of the waves in use, noise limits the fit
_TOKEN_WAVES = 400  # for points so few that no number of waves would help


def _surrounding(points: Array) -> Domain:
    """The ball, if the points lie all around a sphere, and otherwise their convex hull."""
    try:
        hull = Polyhedron(points)
    except ValueError:
        raise ValueError(
            "points must span a volume, but these are fewer than 4 or lie in a plane, where a "
            "field and its mirror image look the same"
        ) from None
    offsets = (points - hull.center) / hull.radius
    linear = np.column_stack([2 * offsets, np.ones(len(points))])
    center = hull.center + hull.radius * np.linalg.lstsq(linear, (offsets**2).sum(axis=1))[0][:3]
    radii = length(points - center)
    if np.ptp(radii) <= _ON_A_SPHERE * radii.max() and hull.contains(center):
        return Ball(center, radii.max())
    return hull


class _Readings(NamedTuple):
    """Distinct points, the mean (n, k) of the values at each, and how those values scatter."""

    points: Array
    means: Array
    counts: Array
    deviations: Array


def _readings(points: Array, values: Array, seed: int) -> _Readings:
    """A repeated point would vouch for itself when its twin is left out, so take their mean."""
    distinct, twin, counts = np.unique(
        points + 0.0, axis=0, return_inverse=True, return_counts=True
    )
    twin, peaks = twin.ravel(), column_peaks(values)
    means, squares = (
        np.zeros((len(distinct), len(peaks)), complex),
        np.zeros((len(distinct), len(peaks))),
    )
    np.add.at(means, twin, values / counts[twin, None])
    np.add.at(squares, twin, np.abs((values - means[twin]) / peaks) ** 2)
    deviations = peaks * np.sqrt(squares / np.maximum(counts - 1, 1)[:, None])
    order = np.random.default_rng(seed).permutation(len(distinct))
    return _Readings(distinct[order], means[order], counts[order], deviations[order])


def _modes(kappa: float, radius: float) -> int:
    """About how many spherical waves a field holds within this radius."""
    return math.ceil(min(kappa * radius + 2, 1e9) ** 2)


def _grow(
    attempt: Callable[[int, float], Ridge], first: int, points: int, size: int | None
) -> list[Ridge]:
    """Fits of more and more waves while that helps, or the one of `size` waves."""
    most = min(max(_WAVES_A_POINT * points, first), MAX_WAVES)
    count = first if size is None else size
    fits = [attempt(count, _ENLARGEMENTS[0])]
    while size is None and count < most and fits[-1].error > 1e-13:
        if len(fits) > 1 and fits[-1].error > 0.9 * fits[-2].error:
            break
        if _COSTLY < count < points and fits[-1].share_used < _SATURATED:
            break
        # About as many waves as points is the least stable choice, so step over it if we can.
        count = min(2 * count, most) if 4 * count < points or most < 1.5 * points else most
        fits.append(attempt(count, _ENLARGEMENTS[0]))
    if count > points:
        others = (attempt(count, other) for other in _ENLARGEMENTS[1:])
        fits[-1] = min([fits[-1], *others], key=lambda fit: fit.error)
    return fits


def _root_mean_square(values: Array) -> Array:
    peaks = column_peaks(values)
    return peaks * np.sqrt(np.mean(np.abs(values / peaks) ** 2, axis=0))


def _disagreement(solution: Solution, readings: _Readings, noise: float | None) -> list[str]:
    """A doubt if the values at a repeated point differ by far more than noise explains."""
    typical = column_peaks(_root_mean_square(readings.means)[None])
    # The error is that of the means, which are less noisy than one reading.
    level = noise or solution.errors * typical / np.sqrt(np.mean(1 / readings.counts))
    # Noise may also be a share of each value.
    allowed = (level + 1e-12 * typical) * np.maximum(np.abs(readings.means) / typical, 1)
    excess = readings.deviations / allowed
    repeated = excess[readings.counts > 1]
    overall = _DISAGREE / 2 if len(repeated) >= 10 else _DISAGREE
    if excess.max() <= _DISAGREE and not (
        len(repeated) and _root_mean_square(repeated).max() > overall
    ):
        return []
    point, target = np.unravel_index(excess.argmax(), excess.shape)
    share = float(readings.deviations[point, target] / typical[target])
    return [
        f"repeated points have values that differ by far more than the noise, by "
        f"{in_words(share)} of the field at "
        f"{check.shown(readings.points[point])}; their mean was fitted. Do the rows mix "
        "several frequencies or sources?"
    ]


def _doubts(solution: Solution, values: Array, noise: float | None) -> list[str]:
    count, doubts = len(values), []
    needed, error = _modes(solution.kappa, solution.domain.radius), in_words(solution.error)
    typical, units = (
        np.abs(values).mean(axis=0),
        "Check too that kappa is a wavenumber in the unit of the points",
    )
    if count < needed:
        doubts.append(
            f"{count} points are too few for kappa={solution.kappa:g} on this domain: the field "
            f"has about {needed} modes, so {2 * needed} points are advisable. {units}"
        )
    elif solution.error > _USELESS and needed > len(solution.waves):
        doubts.append(
            f"the cross-validated error is {error}: {len(solution.waves)} waves are too few for "
            f"the {needed} modes of kappa={solution.kappa:g}, so give a larger size. {units}"
        )
    elif solution.error > _USELESS:
        doubts.append(
            f"the cross-validated error is {error}: the points are too few, or the "
            f"values are not those of a source-free field at kappa={solution.kappa:g}"
        )
    elif noise and (solution.errors * typical > 5 * noise + 1e-10 * typical).any():
        doubts.append(
            f"the cross-validated error, {error}, is far above noise={noise:g}: the "
            "points are too few for that accuracy, or the noise is larger"
        )
    if solution.resonance_error or (solution.interior_error > _LARGE and not doubts):
        doubts.append(
            f"the error is {error} at the points, but an estimated "
            f"{in_words(solution.interior_error)} inside: kappa={solution.kappa:g} is near a "
            "resonance of their surface, or they cover too little of the domain for their noise. "
            "Add points inside and in the gaps, or give a smaller domain."
        )
    return doubts


@quiet
@within_quotas()
def fit_samples(
    points: ArrayLike,
    values: ArrayLike,
    kappa: float,
    *,
    noise: float | None = None,
    domain: Domain | None = None,
    size: int | None = None,
    seed: int = 0,
) -> Solution:
    """Fit a Helmholtz field to `values`, (n,) or (n, k), at `points` (n, 3) on a surface or inside.

    It minimises ‖Aξ − values‖² + λ²‖ξ‖². λ follows from `noise`, the standard deviation of a
    value, or without it from leave-one-out cross-validation. The set of waves grows while that
    helps, unless `size` is given. `Solution.error` is the root mean square of the leave-one-out
    differences over that of the values, so it includes the noise.

    The `domain` defaults to the ball if the points lie on a sphere, and else to their convex
    hull. `Solution.interior_error` estimates the error throughout the domain. An
    `AccuracyWarning` says when that is over 40% or far above the error at the points, when the
    points are too few for κ, and when repeated points disagree.

    >>> import epw
    >>> source, points = epw.PointSource((4, 0, 0), 2), epw.Ball().boundary_rule(200).points
    >>> solution = fit_samples(points, source(points), kappa=2)
    >>> bool(abs(solution((0, 0, 0)) / source((0, 0, 0)) - 1) < 1e-6)
    True
    """
    kappa, points = check.positive(kappa, "kappa"), check.points(points)
    values = check.complexes(values, "values")
    if points.ndim != 2 or values.shape[:1] != (len(points),) or values.ndim > 2 or not values.size:
        raise ValueError(
            "points must have shape (n, 3) and values (n,) or (n, k), with n > 0, got shapes "
            f"{points.shape} and {values.shape}"
        )
    if noise is not None:
        noise = check.real(noise, "noise")
        check.require(noise >= 0, "noise", noise, "a standard deviation, at least 0")
    size, seed = None if size is None else check.size(size), check.seed(seed)
    shape, readings = values.shape[1:], _readings(points, values.reshape(len(points), -1), seed)
    points, values = readings.points, readings.means
    domain = _surrounding(points) if domain is None else checked_domain(domain)
    outside = shape_of(domain).excess(points - domain.center) > _ON_A_SPHERE * domain.radius
    check.require(~outside, "points", points, f"in the domain {domain!r}")

    sources = Sources(domain, kappa)

    def attempt(count: int, enlargement: float) -> Ridge:
        rows = min(len(points), LEFT_OUT + BLOCK + 5 * count)
        require_memory(svd_memory(rows, count, float), f"a fit of size={count}")
        degree = round(degree_for(min(count, 1.5 * len(points))))
        waves = symmetric_waves(kappa, count, degree, domain, 1, seed)
        waves = PlaneWaves(
            waves.directions,
            kappa,
            log_scales=enlargement * waves.log_scales,
            center=domain.center,
            radius=domain.radius,
        )
        return Ridge(waves, points, values, sources, noise)

    extent = length(np.ptp(points, axis=0)) / np.sqrt(12)  # at most the array's own radius
    if size is None and _modes(kappa, extent) > 2 * min(len(points), MAX_WAVES):
        size = _TOKEN_WAVES
    first = min(growth.first_size(kappa * domain.radius), MAX_WAVES)
    fits = _grow(attempt, first, len(points), size)
    best = min(fits, key=lambda fit: fit.error)
    largest, typical = interior_errors(best, sources, domain)
    blind = np.any([(largest > low) & (typical > gain * best.errors) for low, gain in _BLIND], 0)
    solution = Solution(
        best.waves,
        best.coefficients().reshape(-1, *shape),
        domain,
        boundary="samples",
        residuals=best.residuals,
        errors=best.errors,
        resonance_error=float((largest * blind).max()),
        interior_error=float(largest.max()),
    )
    doubts = _disagreement(solution, readings, noise) + _doubts(solution, values, noise)
    return concluded(solution, fits, doubts)
