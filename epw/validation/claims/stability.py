"""Stability (Chapters 2, 3 and 6). For an inequality, the error is its left side over its right."""

import numpy as np

import epw
from epw._checks import Array
from epw.geometry.domain import Rule, fibonacci
from epw.sampling.distribution import Distribution
from epw.sampling.strategies import sample_nodes
from epw.solver.least_squares import svd, truncated_svd
from epw.validation.claims.common import Evidence, ball_rule, claim, sphere_rule, worst


def _sampled(kappa: float) -> tuple[epw.PlaneWaves, Rule, Array, Array, Array]:
    """64 propagative waves at 20,000 points: the set, the rule, A, its σ and its V."""
    waves, rule = epw.propagative_waves(kappa, 64), sphere_rule(199)
    matrix = np.sqrt(rule.weights)[:, None] * waves(rule.points)
    _, sigma, right = svd(matrix)
    return waves, rule, matrix, sigma, right.conj()


@claim("Proposition 2.4", "counterexample", kappas=(3, 3))
def regularization_bound(digits: int, kappa: float) -> Evidence:
    """The boundary error is at most 3‖u − Tμ‖ + √2 ε σ_max ‖μ‖.

    The printed bound has a further factor ‖w‖^½, and fails for u = Tμ with μ the first singular
    vector that is dropped. The mended one is tried on every singular vector.
    """
    _, rule, matrix, sigma, vectors = _sampled(kappa)
    epsilon, targets = 1e-3, matrix @ vectors.T
    errors = np.linalg.norm(matrix @ truncated_svd(matrix, targets, epsilon)[0] - targets, axis=0)
    ratio = worst(errors) / (np.sqrt(2) * epsilon * sigma[0])
    return Evidence(ratio, 1, printed_error=ratio / np.sqrt(rule.weights.max()))


@claim("Corollary 2.5", "counterexample", kappas=(2, 2))
def regularization_level(digits: int, kappa: float) -> Evidence:
    """With ε = ε₀, the error in the ball is at most δ‖u‖, for u = Tμ and δ = 0.15.

    The printed ε₀ inherits the factor ‖w‖^½, and is large enough to drop u altogether.
    """
    waves, rule, matrix, sigma, vectors = _sampled(kappa)
    delta, mu, (points, weights) = 0.15, vectors[9], ball_rule(24, kappa)
    inside = np.sqrt(weights)[:, None] * waves(points)
    slopes = np.sqrt(weights)[:, None] * np.einsum("spi,p->si", waves.gradient(points), mu) / kappa
    norm = np.hypot(np.linalg.norm(inside @ mu), np.linalg.norm(slopes))
    # The boundary norm bounds the one inside; the lowest modes set the constant.
    ell = np.arange(8)
    j = epw.special.spherical_bessel(ell, kappa * np.linalg.norm(points, axis=1)[:, None])
    gain = np.max(
        np.sqrt(weights @ j**2 / (4 * np.pi)) / np.abs(epw.special.spherical_bessel(ell, kappa))
    )
    mended = delta * norm / (2 * np.sqrt(2) * gain * sigma[0])
    ratios = [
        np.linalg.norm(
            inside @ (truncated_svd(matrix, matrix @ mu[:, None], epsilon)[0][:, 0] - mu)
        )
        / (delta * norm)
        for epsilon in (mended, mended / np.sqrt(rule.weights.max()))
    ]
    return Evidence(float(ratios[0]), 1, printed_error=float(ratios[1]))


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
    """No fit of b_ℓ^0 by propagative waves has smaller coefficients than the bound allows."""
    ratios, degrees = [], np.arange(15)
    for size, epsilon in ((30, 1e-14), (300, 1e-14), (300, 1e-4)):
        errors, norms = _propagative_fits(kappa, size, degrees, epsilon)
        useful = ~(errors >= 0.99)  # beyond, 1 − η is rounding
        ratios += list(
            epw.coefficient_bound(degrees[useful], kappa, errors[useful]) / norms[useful]
        )
    return Evidence(worst(ratios), 1 + 1e-9)  # attained at ℓ = 0, as P grows


@claim("Theorem 3.4", "best fits, ℓ ≤ 9", kappas=(1, 6))
def real_waves_unstable(digits: int, kappa: float) -> Evidence:
    """However many propagative waves fit b_ℓ^0, ‖μ‖ stays at β_ℓ/√(4π), which has no bound in ℓ.

    This is the theorem for the exponent λ = 0. Definition 2.1 also admits λ > 0 with any P, which
    an astronomically large P would meet.
    """
    degrees, deviations = np.arange(10), []
    for size in (1000, 2000):
        errors, norms = _propagative_fits(kappa, size, degrees, 1e-14)
        deviations += [*np.abs(norms * np.sqrt(4 * np.pi) / epw.beta(degrees, kappa) - 1), *errors]
    return Evidence(worst(deviations), 0.02)  # the Fibonacci set integrates Y_ℓ² to about ℓ/P


@claim("Conjecture 6.2", "best fits, L ≤ 12", kappas=(1, 3), is_proof=False)
def stable_sets(digits: int, kappa: float) -> Evidence:
    """With P = 8(L+1)² Sobol nodes, every density of degree L is met to 1%, for L = 6, 9 and 12.

    The constant in ‖μ‖ ≤ C‖v‖ less than doubles meanwhile. The error is the larger ratio.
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
        constants.append(np.linalg.norm(mu, 2))
    return Evidence(worst([*errors, worst(constants) / (2 * constants[0])]), 1)
