"""Stability (Chapters 2, 3 and 6). For an inequality, the error is its left side over its right."""

from collections.abc import Callable

import numpy as np

import epw
from epw import _checks as check
from epw import reference
from epw._checks import Array
from epw.geometry.domain import Rule, fibonacci
from epw.sampling.distribution import Distribution
from epw.sampling.strategies import sample_nodes
from epw.solver.least_squares import svd, truncated_svd
from epw.validation.claims.common import Evidence, ball_rule, claim, sphere_rule, worst

Function = Callable[[Array], Array]

# The c of Proposition 2.4, for the truncated SVD and for Tikhonov's solver.
_SHARES = {"svd": 1, "qr": 0.5}
# How near each must come to its bound. The second estimates σ_max, and may be a fifth too low.
_NEARNESS = {"svd": 0.99, "qr": 0.8}


def _sampled(kappa: float) -> tuple[epw.PlaneWaves, Rule, Array, Array]:
    """64 propagative waves at 5000 points: the set, the rule, and the σ and the V of their A."""
    waves, rule = epw.propagative_waves(kappa, 64), sphere_rule(99)
    _, sigma, right = svd(np.sqrt(rule.weights)[:, None] * waves(rule.points))
    return waves, rule, sigma, right.conj()


def _fitted(
    u: Function, waves: epw.PlaneWaves, rule: Rule, epsilon: float, solver: str
) -> epw.Solution:
    kappa = check.real_wavenumber(waves.kappa, "fit")
    return epw.fit(u, kappa, waves=waves, rule=rule, solver=solver, regularization=epsilon)


def _norms(values: Array, weights: Array) -> Array:
    return np.sqrt(weights @ np.abs(values) ** 2)


@claim("Proposition 2.4", "counterexample", kappas=(3, 3))
def regularization_bound(digits: int, kappa: float) -> Evidence:
    """The boundary error of `fit` is at most 2‖u − Tμ‖ + √2 c ε σ_max ‖μ‖, where c is 1 for the
    truncated SVD, and ½ for Tikhonov's solver, which is the default.

    The 2 and the √2 allow for an inexact rule, so on an exact one the check takes 1 for both, and
    the solvers must come within 1% and 20% of equality. It tries every singular vector μ, with
    u = Tμ and with fields added that the waves cannot give. The printed bound has a further factor
    ‖w‖^½, and fails for u = Tμ with μ the first vector that is dropped.
    """
    waves, rule, sigma, vectors = _sampled(kappa)
    threshold, other = 1.001 * sigma[52], sphere_rule(41)
    mu, amounts = np.tile(vectors.T, 3), np.repeat([0, threshold / 5, 20 * threshold], len(sigma))

    def foreign(points: Array) -> Array:
        return np.outer(
            epw.spherical_wave([9, 12], [4, -7], points[:, None], kappa).sum(1), amounts
        )

    def u(points: Array) -> Array:
        return waves(points) @ mu + foreign(points)

    distances, errors, seen = _norms(foreign(other.points), other.weights), {}, []
    for solver, share in _SHARES.items():
        found = _fitted(u, waves, rule, threshold / sigma[0], solver)(other.points)
        errors[solver] = _norms(found - u(other.points), other.weights)
        ratios = errors[solver] / (distances + share * threshold)
        seen += [*ratios, _NEARNESS[solver] / worst(ratios[amounts == 0])]
    printed = errors["svd"] / (3 * distances + np.sqrt(2 * rule.weights.max()) * threshold)
    return Evidence(worst(seen), 1, printed_error=worst(printed))


def largest_level(delta: float, gain: float, stability: float, sigma_max: float) -> float:
    """ε₀ = δ/(2 C_err C_stb σ_max), with C_err = √2 times the gain from sphere to ball."""
    return delta / (2 * np.sqrt(2) * gain * stability * sigma_max)


@claim("Corollary 2.5", "counterexample", kappas=(3, 3))
def regularization_level(digits: int, kappa: float) -> Evidence:
    """With ε = ε₀, the error of `fit` in the ball is at most δ‖u‖.

    ε₀ keeps a factor 2 for ‖u − Tμ‖ and √2 for an inexact rule. The check has neither, and takes
    the u = Tμ that is largest inside, so the bound must hold at 2√2 ε₀ and fail 5% above. For
    Tikhonov's solver it must hold at twice that. The printed ε₀ inherits the factor ‖w‖^½, and is
    large enough to drop u altogether.
    """
    (waves, rule, sigma, vectors), (points, weights) = _sampled(kappa), ball_rule(24, kappa)
    sizes = _norms(waves(points) @ vectors.T, weights)
    mu = vectors[(sizes / sigma).argmax()]
    u, slopes = waves(points) @ mu, np.einsum("spi,p->si", waves.gradient(points), mu) / kappa
    norm = np.linalg.norm(_norms(np.column_stack([u, slopes]), weights))
    delta, ell = 0.98 * _norms(u, weights) / norm, np.arange(8)
    j = epw.special.spherical_bessel(ell, kappa * np.linalg.norm(points, axis=1)[:, None])
    gains = _norms(j, weights / (4 * np.pi)) / np.abs(epw.special.spherical_bessel(ell, kappa))
    level = largest_level(float(delta), gains.max(), float(1 / norm), sigma[0])

    def ratio(factor: float, solver: str = "svd") -> float:
        found = _fitted(lambda x: waves(x) @ mu, waves, rule, min(factor * level, 1), solver)
        return float(_norms(found(points) - u, weights) / (delta * norm))

    held = [ratio(np.sqrt(8) / share, solver) for solver, share in _SHARES.items()]
    error = worst([ratio(1), *held, 1 / ratio(1.05 * np.sqrt(8))])
    return Evidence(error, 1, printed_error=ratio(rule.weights.max() ** -0.5))


def _propagative_fits(
    kappa: float, size: int, degrees: Array, epsilon: float
) -> tuple[Array, Array]:
    """‖b_ℓ^0 − Tμ‖ and ‖μ‖ of the regularised best approximations in the norm of the ball."""
    x, y, z = fibonacci(size).T
    nodes = np.column_stack([np.arccos(z), np.arctan2(y, x), 0 * z, 0 * z])
    ell, m = epw.modes(
        int(degrees.max()) + 14
    )  # what is left out has fallen below 1e-8 of the target
    matrix = epw.modal_coefficient(ell, m, nodes[:, None], kappa).T / np.sqrt(size)
    targets = 1.0 * (np.arange(len(ell))[:, None] == epw.mode_index(degrees, 0))
    mu = truncated_svd(matrix, targets, epsilon)[0]
    return np.linalg.norm(matrix @ mu - targets, axis=0), np.linalg.norm(mu, axis=0)


@claim("Lemma 3.3", "best fits, ℓ ≤ 14", kappas=(1, 6))
def coefficient_bound(digits: int, kappa: float) -> Evidence:
    """No fit of b_ℓ^0 by propagative waves has smaller coefficients than the bound allows.

    From the other side, the bound must be 1/√(2ℓ+1) of the least norm, within 1%.
    """
    ratios, degrees = [], np.arange(15)
    for size, epsilon in ((30, 1e-14), (300, 1e-14), (300, 1e-4)):
        errors, norms = _propagative_fits(kappa, size, degrees, epsilon)
        useful = ~(errors >= 0.99)  # beyond, 1 − η is rounding
        ratios += list(
            epw.coefficient_bound(degrees[useful], kappa, errors[useful]) / norms[useful]
        )
    errors, norms = _propagative_fits(kappa, 1000, degrees[:4], 1e-14)
    # Half of the best fit misses by half, with half the coefficients.
    bounds = [epw.coefficient_bound(degrees[:4], kappa, eta) / (1 - eta) for eta in (0, 0.5)]
    ratios += list(0.99 * norms / np.sqrt(2 * degrees[:4] + 1) / np.min(bounds, axis=0))
    return Evidence(worst(ratios), 1 + 1e-9)


@claim("Theorem 3.4", "best fits, ℓ ≤ 9", kappas=(1, 6))
def real_waves_unstable(digits: int, kappa: float) -> Evidence:
    """However many propagative waves fit b_ℓ^0, ‖μ‖ stays at β_ℓ/√(4π), which has no bound in ℓ.

    This is the theorem for the exponent λ = 0. As printed it denies ‖μ‖ ≤ C·P^λ for every λ, with P
    chosen after the target. For λ = 1 that needs ‖μ‖ to grow like P, and the printed error is how
    far its measured power falls short of 1.
    """
    degrees, deviations, found = np.arange(10), [], []
    for size in (1000, 2000):
        errors, norms = _propagative_fits(kappa, size, degrees, 1e-14)
        deviations += [*np.abs(norms * np.sqrt(4 * np.pi) / epw.beta(degrees, kappa) - 1), *errors]
        found.append(norms)
    # The Fibonacci set integrates Y_ℓ² to about ℓ/P.
    return Evidence(worst(deviations), 0.02, printed_error=1 - worst(np.log2(found[1] / found[0])))


@claim("Conjecture 6.2", "best fits, L ≤ 12", kappas=(1, 3), is_proof=False)
def stable_sets(digits: int, kappa: float) -> Evidence:
    """With P = 8(L+1)² Sobol nodes, every density of degree L is met to 1%, for L = 6, 9 and 12.

    The constant in ‖μ‖ ≤ C‖v‖ grows like √N = L + 1: C/√N is at least the 0.99 of Theorem C,
    and rises by under 5% meanwhile. And the nodes must follow their law: as a cubature rule, they
    give the densities the norm 1, within 5% in the root mean square. The error is the largest of
    these ratios.
    """
    errors, constants = [], []
    for degree in (6, 9, 12):
        count, (ell, m) = (degree + 1) ** 2, epw.modes(degree + 30)
        nodes = sample_nodes(Distribution(kappa, degree, 0.5, False), 8 * count, "sobol", 0)
        scales = np.sqrt(epw.christoffel(nodes[:, 3], kappa, degree) / len(nodes))
        matrix = (epw.herglotz_density(ell, m, nodes[:, None], kappa).conj() * scales[:, None]).T
        targets = np.eye(len(ell), count)
        mu = truncated_svd(matrix, targets, 1e-4)[0]
        errors.append(np.linalg.norm(matrix @ mu - targets, 2) / 0.01)
        constants.append(np.linalg.norm(mu, 2) / np.sqrt(count))
        errors += [0.99 / constants[-1], constants[-1] / (1.05 * constants[0])]
        squares = count * np.linalg.norm(matrix[:count], axis=1) ** 2
        errors.append(np.sqrt(np.mean((squares - 1) ** 2)) / 0.05)
    return Evidence(worst(errors), 1)


@claim("Proposition 6.3", "best fits, L ≤ 9", kappas=(1, 3))
def stable_waves(digits: int, kappa: float) -> Evidence:
    """`fit` with P = 8(L+1)² waves meets every u of degree L to 1e-4 inside, with ‖ξ‖ ≤ 2√P ‖u‖/τ₋.

    It takes L = 6 and 9, and the weight s = 1, for which τ₋ > 0. These Sobol sets are far smaller
    than the random ones that the proof provides. The error is the larger ratio.
    """
    least, ratios = float(reference.tau_enclosure(kappa, weight_exponent=1)[0][0]), []
    for degree in (6, 9):
        count, (points, weights) = (degree + 1) ** 2, ball_rule(2 * degree + 6, kappa)
        waves = epw.evanescent_waves(
            kappa,
            8 * count,
            degree,
            normalization="christoffel",
            approximate=False,
            weight_exponent=1,
        )
        basis = epw.SphericalExpansion(np.eye(count), kappa)
        found = epw.fit(basis, kappa, waves=waves, solver="svd", regularization=1e-6)
        misses = np.sqrt(weights)[:, None] * (found(points) - basis(points))
        ratios.append(np.linalg.norm(misses, 2) / 1e-4)
        ratios.append(np.linalg.norm(found.coefficients, 2) * least / np.sqrt(4 * len(waves)))
    return Evidence(worst(ratios), 1)
