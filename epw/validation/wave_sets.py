"""The audit of a set of waves: which spherical waves it reaches, and at what price."""

import math
from dataclasses import dataclass

import numpy as np

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw._machine import require_memory, within_quotas
from epw._quotas import memory
from epw._warnings import quiet
from epw.geometry.ball import Ball
from epw.geometry.domain import ROUNDING, Rule, fibonacci
from epw.herglotz.transform import coefficient_bound
from epw.solver.conditions import Condition
from epw.solver.dense import DenseSystem, require_scale
from epw.solver.least_squares import svd_memory, truncated_svd
from epw.solver.plan import symmetric_waves
from epw.special.harmonics import modes, real_polar, scaled_harmonic
from epw.waves.plane import PlaneWaves, is_paired
from epw.waves.spherical import log_spherical_wave

ACCURATE = 1e-10  # the residual
STABLE = 1e5  # σ_max‖ξ‖/‖b‖: rounding then costs five digits at most, whatever the scales
_MAX_DEGREE = 150


@dataclass(frozen=True, eq=False, repr=False)
class WaveAudit:
    """What `audit_waves` found.

    `singular_values` are those of A, and `rank` counts the ones above ε·σ_max. `residuals` and
    `norms` hold ‖Aξ − b‖/‖b‖ and ‖ξ‖ for each b_ℓ^m, on the axis of modes. `bounds` is the least
    norm that Lemma 3.3 allows at that residual, or None if any direction is complex. The set is
    accurate and stable up to `stable_degree`, which is −1 if it never is.

    >>> import epw
    >>> audit_waves(epw.propagative_waves(2, 1), max_degree=1).stable_degree
    -1
    """

    singular_values: Array
    rank: int
    residuals: Array
    norms: Array
    bounds: Array | None
    stable_degree: int
    verdict: str

    def __repr__(self) -> str:
        return f"<WaveAudit: {self.verdict}>"

    def by_degree(self) -> list[dict[str, float | None]]:
        """For each degree, the worst residual and the largest norm, with that order's bound."""
        rows = []
        for ell in range(int(np.sqrt(len(self.norms)))):
            orders = slice(ell**2, (ell + 1) ** 2)
            top = ell**2 + self.norms[orders].argmax()
            bound = None if self.bounds is None else float(self.bounds[top])
            residual = float(self.residuals[orders].max())
            rows.append(
                {
                    "degree": ell,
                    "residual": residual,
                    "norm": float(self.norms[top]),
                    "bound": bound,
                }
            )
        return rows


def _verdict(degree: int, max_degree: int, next_is_accurate: bool) -> str:
    if degree == max_degree:
        return f"accurate and stable at every degree tried, up to {degree}"
    fault = (
        "its coefficients are too large"
        if next_is_accurate
        else f"its residual is above {ACCURATE:g}"
    )
    reach = (
        f"accurate and stable up to degree {degree}"
        if degree >= 0
        else "not accurate and stable at any degree"
    )
    return f"{reach}; at degree {degree + 1} {fault}"


def _on_the_unit_ball(waves: PlaneWaves, rule: Rule | None) -> tuple[PlaneWaves, Rule | None]:
    """The same waves and rule, in the unit of length that makes the ball's radius 1."""
    radius = waves.radius
    if rule is not None:
        radii = length(rule.points - waves.center)
        radius = float(radii.mean())
        on_sphere = np.abs(radii - radius) <= 10 * ROUNDING * radius
        check.require(on_sphere, "the points of rule", rule.points, "on a sphere about the centre")
        rule = Rule((rule.points - waves.center) / radius, rule.weights / radius**2, rule.normals)
    return PlaneWaves(waves.directions, waves.kappa * radius, log_scales=waves.log_scales), rule


@quiet
@within_quotas()
def audit_waves(
    waves: PlaneWaves,
    max_degree: int | None = None,
    *,
    regularization: float = 1e-14,
    rule: Rule | None = None,
) -> WaveAudit:
    """Fit every b_ℓ^m up to `max_degree`, by default 5κR, by the truncated SVD of Section 2.2.

    The domain is the ball of the set's `center` and `radius` R, or the one on whose sphere `rule`
    lies; b_ℓ^m is that of the unit ball at κR. A degree counts as accurate if every residual is
    under 1e-10, and as stable if σ_max‖ξ‖ ≤ 1e5‖b‖.

    >>> import epw
    >>> audit_waves(epw.propagative_waves(2, 300), max_degree=12).verdict
    'accurate and stable up to degree 8; at degree 9 its residual is above 1e-10'
    """
    if not isinstance(waves, PlaneWaves):
        raise TypeError(f"waves must be an epw.PlaneWaves, got {check.shown(waves)}")
    check.real_wavenumber(waves.kappa, "audit_waves")
    waves, rule = _on_the_unit_ball(waves, rule)
    kappa = waves.kappa.real
    size, epsilon = len(waves), check.fraction(regularization, "regularization")
    dtype = float if is_paired(waves) else complex

    def rows(degree: int) -> int:
        return len(rule) if rule else max(2 * size, 3 * (degree + 1) ** 2, 100)

    def needed(degree: int) -> int:
        return svd_memory(rows(degree), size, dtype) + 200 * rows(degree) * (degree + 1) ** 2

    if max_degree is None:
        max_degree = math.ceil(5 * kappa - 1e-9)
        if needed(max_degree) > 0.9 * memory():  # P waves cannot reach more than P modes
            max_degree = min(max_degree, math.isqrt(size))
    max_degree = check.integer(max_degree, "max_degree", 0, _MAX_DEGREE)
    require_memory(needed(max_degree), f"an audit of {size} waves to degree {max_degree}")
    rule, (ell, m) = rule or Ball().boundary_rule(rows(max_degree)), modes(max_degree)
    system = DenseSystem(waves, Condition("dirichlet", kappa), rule)
    matrix = system.assemble(np.empty((len(rule), size), dtype, order="F"))
    require_scale(np.abs(matrix).max())
    targets = (
        np.sqrt(rule.weights)[:, None]
        * scaled_harmonic(ell, m, real_polar(rule.normals[:, None])).rounded()
    )
    solution, sigma = truncated_svd(matrix, targets, epsilon)
    residuals = np.linalg.norm(matrix @ solution - targets, axis=0) / np.linalg.norm(
        targets, axis=0
    )
    gains = np.linalg.norm(solution, axis=0)
    # On the sphere b_ℓ^m is β_ℓ j_ℓ(κ) Y_ℓ^m.
    traces = np.exp(log_spherical_wave(ell, 0, (0, 0, 1), kappa).real) / np.sqrt(
        (2 * ell + 1) / (4 * np.pi)
    )
    bounds = None
    if not waves.directions.imag.any():
        bounds = coefficient_bound(ell, kappa, np.minimum(residuals, 1)) / np.linalg.norm(
            waves.scales
        )
    accurate = residuals <= ACCURATE
    degree = int(ell[~(accurate & (sigma[0] * gains <= STABLE))].min(initial=max_degree + 1)) - 1
    verdict = _verdict(degree, max_degree, bool(accurate[ell == degree + 1].all()))
    rank = int(np.count_nonzero(sigma >= epsilon * sigma[0]))
    return WaveAudit(sigma, rank, residuals, gains * traces, bounds, degree, verdict)


def standard_sets(kappa: float, size: int | None, seed: int) -> dict[str, PlaneWaves]:
    """Propagative waves, and evanescent ones for L = 4κ, in conjugate pairs for a real SVD."""
    degree = int(np.ceil(4 * check.positive(kappa, "kappa")))
    size = check.size(max(8 * (degree + 1) ** 2, 400) if size is None else size)
    upper = fibonacci(size + size % 2)[: -(-size // 2)]
    return {
        "propagative": PlaneWaves(np.vstack([upper, -upper]), kappa, (2 * len(upper)) ** -0.5),
        "evanescent": symmetric_waves(kappa, size, degree, Ball(), 1, seed),
    }
