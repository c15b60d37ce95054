"""`fit_samples`: a field from values at scattered points, with a cross-validated error."""

import math

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import require_memory, spans
from epw._warnings import quiet
from epw.geometry.ball import Ball
from epw.geometry.domain import Domain
from epw.geometry.polyhedron import Polyhedron
from epw.sampling.strategies import checked_domain
from epw.solver import growth
from epw.solver.dense import from_real_parts
from epw.solver.fitting import column_peaks, with_doubts
from epw.solver.least_squares import svd
from epw.solver.plan import WAVES_A_MODE, symmetric_waves
from epw.solver.resonance import Probes
from epw.solver.solution import Solution
from epw.special.harmonics import length
from epw.waves.plane import PlaneWaves, fill, plain_traces

MAX_WAVES = 4000  # where growth stops: the SVD of this many takes about half a minute
_LEFT_OUT = 3000  # at most this many points are each left out in turn
_DAMPINGS = np.logspace(0, -14, 57)  # λ/σ_max
_WAVES_A_POINT = 4
# Waves peak at 1 on the domain enlarged by a factor ρ. That expects mode ℓ to fall like ρ^(−ℓ),
# as from sources at that distance. It matters most where waves outnumber points, so only there
# are the other factors tried.
_ENLARGEMENTS = (2.0, 1.3, 3.5)
_ON_A_SPHERE = 0.02  # of the radius: microphones are not placed exactly
_USELESS = 0.3  # a cross-validated error that says nothing about the field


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


def _columns(waves: PlaneWaves, points: Array) -> Array:
    """The real matrix of √2 Re φ and √2 Im φ."""
    matrix, rows = np.empty((len(points), len(waves)), order="F"), plain_traces(len(points))
    fill(
        waves._table[: len(waves) // 2],
        waves._offsets(points),
        np.sqrt(2) * rows,
        *np.hsplit(matrix, 2),
    )
    return matrix


def _compressed(waves: PlaneWaves, points: Array, values: Array) -> tuple[Array, Array]:
    """The same least-squares problem in few rows: the first ones as they are, the rest as R."""
    from scipy.linalg import qr

    def rows(span: slice) -> Array:
        return np.hstack([_columns(waves, points[span]), values[span].view(float)])

    first = rows(slice(_LEFT_OUT))
    rest = first[:0]
    for span in spans(len(points) - len(first), max(20_000, 4 * len(waves))):
        stacked = np.vstack([rest, rows(slice(span.start + len(first), span.stop + len(first)))])
        rest = qr(stacked, mode="raw", overwrite_a=True, check_finite=False)[1]
    matrix, targets = np.hsplit(np.vstack([first, rest]), [len(waves)])
    return matrix, np.ascontiguousarray(targets).view(complex)


@quiet
def _ridge(
    waves: PlaneWaves, domain: Domain, points: Array, values: Array, noise: float | None
) -> Solution:
    """The Tikhonov fit whose λ, for each target, has the least estimated error at new points."""
    shape, probes = values.shape[1:], Probes(domain, waves.kappa)
    values = values.reshape(len(points), -1)
    peaks, held = column_peaks(values), min(len(points), _LEFT_OUT)
    matrix, targets = _compressed(
        waves, points, np.column_stack([values / peaks, probes(points)[:, 0]])
    )
    left, sigma, right = svd(matrix)
    weights = left.T @ targets
    complete = len(sigma) == len(matrix)  # then what U misses is exactly nothing, not rounding
    missed = (targets - left @ weights) * (not complete)
    dropped = 1 / (1 + (sigma[:, None] / (sigma[0] * _DAMPINGS)) ** 2)
    squares = left[:held] ** 2
    freedom = (1 - squares.sum(axis=1, keepdims=True)) * (not complete) + squares @ dropped

    inside = domain._interior_points(200)
    response, probe = _columns(waves, inside) @ right.T, probes(inside)[:, 0]
    results = []
    for peak, target, weight, miss in zip(peaks, targets.T, weights.T, missed.T, strict=False):
        lost = dropped * weight[:, None]
        left_out = (miss[:held, None] + (left[:held] @ lost.view(float)).view(complex)) / freedom
        validated = np.nan_to_num(np.linalg.norm(left_out, axis=0), nan=np.inf)
        misfit = np.linalg.norm(miss) ** 2 + (np.abs(lost) ** 2).sum(axis=0)
        # With a known noise level, Mallows's unbiased estimate of the error picks λ.
        risk = (
            validated
            if noise is None
            else misfit + 2 * (noise / peak) ** 2 * (1 - dropped).sum(axis=0)
        )
        best = risk.argmin()
        gain = sigma / (sigma**2 + (sigma[0] * _DAMPINGS[best]) ** 2)
        error = validated[best] / (np.linalg.norm(target[:held]) or 1)
        # Inside: what the fit cannot see of a plane wave, or else the noise that it passes on.
        blind = np.linalg.norm(response @ (gain * weights[:, -1]) - probe)
        residual = np.sqrt(misfit[best]) / (np.linalg.norm(target) or 1)
        spare = len(points) - len(sigma) + dropped[:, best].sum()
        amplified = residual * np.sqrt(len(points) / spare) * np.linalg.norm(response * gain)
        results.append(
            (
                peak * (gain * weight) @ right,
                residual,
                error,
                max(blind, amplified) / np.sqrt(len(inside)),
            )
        )
    parts, residuals, errors, insides = map(np.array, zip(*results, strict=True))
    doubtful = (insides > np.maximum(10 * errors, 1e-10)) & (errors > 0)
    return Solution(
        waves,
        from_real_parts(*np.split(parts.T, 2)).reshape(-1, *shape),
        domain,
        boundary="samples",
        residuals=residuals,
        errors=errors,
        resonance_error=float((insides * doubtful).max()),
    )


def _doubts(solution: Solution, values: Array, noise: float | None) -> list[str]:
    count, doubts = len(values), []
    needed = math.ceil((solution.kappa * solution.domain.radius + 2) ** 2)
    typical = np.abs(values.reshape(count, -1)).mean(axis=0)
    if count < needed:
        doubts.append(
            f"{count} points are too few for kappa={solution.kappa:g} on this domain: the field "
            f"has about {needed} modes, so {2 * needed} points are advisable. "
            "Check too that kappa is a wavenumber in the unit of the points"
        )
    elif solution.error > _USELESS:
        doubts.append(
            f"the cross-validated error is {solution.error:.0%}: the points are too few, or the "
            f"values are not those of a source-free field at kappa={solution.kappa:g}"
        )
    elif noise and (solution.errors * typical > 5 * noise + 1e-10 * typical).any():
        doubts.append(
            f"the cross-validated error, {solution.error:.1e}, is far above noise={noise:g}: the "
            "points are too few for that accuracy, or the noise is larger"
        )
    if solution.resonance_error:
        doubts.append(
            f"the error is {solution.error:.0e} at the points, but an estimated "
            f"{solution.resonance_error:.0e} inside: kappa={solution.kappa:g} is near a resonance "
            "of their surface, or they cover too little of the domain. Add points inside."
        )
    return doubts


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
    hull. An `AccuracyWarning` says when the points are too few for κ, or blind to the inside.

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
    # A repeated point would vouch for itself when its twin is left out, so take their mean.
    distinct, twin, counts = np.unique(
        points + 0.0, axis=0, return_inverse=True, return_counts=True
    )
    means = np.zeros((len(distinct), *values.shape[1:]), complex)
    np.add.at(means, twin.ravel(), (values.T / counts[twin.ravel()]).T)
    order = np.random.default_rng(check.seed(seed)).permutation(len(distinct))
    points, values = distinct[order], means[order]
    domain = _surrounding(points) if domain is None else checked_domain(domain)
    outside = domain._excess(points - domain.center) > _ON_A_SPHERE * domain.radius
    check.require(~outside, "points", points, f"in the domain {domain!r}")

    def attempt(count: int, enlargement: float = _ENLARGEMENTS[0]) -> Solution:
        rows = min(len(points), _LEFT_OUT + 20_000 + 5 * count)
        require_memory(8 * count * (4 * rows + 6 * min(rows, count)), f"a fit of size={count}")
        degree = round(math.sqrt(min(count, 1.5 * len(points)) / WAVES_A_MODE))
        waves = symmetric_waves(kappa, count, degree, domain, 1, seed)
        waves = PlaneWaves(
            waves.directions, kappa, log_scales=enlargement * waves.log_scales, center=waves.center
        )
        return _ridge(waves, domain, points, values, noise)

    first = min(growth.first_size(kappa * domain.radius), MAX_WAVES)
    most = min(max(_WAVES_A_POINT * len(points), first), MAX_WAVES)
    count = first if size is None else check.size(size)
    fits = [attempt(count)]
    while size is None and count < most and fits[-1].error > 1e-13:
        if len(fits) > 1 and fits[-1].error > 0.9 * fits[-2].error:
            break
        # About as many waves as points is the least stable choice, so step over it.
        count = min(2 * count, most) if 4 * count < len(points) else most
        fits.append(attempt(count))
    if count > len(points):
        fits[-1] = min(
            [fits[-1], *(attempt(count, other) for other in _ENLARGEMENTS[1:])],
            key=lambda fit: fit.error,
        )
    best = min(fits, key=lambda fit: fit.error)
    best.history = tuple(fit.history[0] for fit in fits)
    return with_doubts(best, _doubts(best, values, noise))
