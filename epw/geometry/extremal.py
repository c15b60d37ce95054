"""Extremal systems of points on the sphere (Section 2.3), computed once and cached."""

import math
from contextlib import suppress

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._files import cache_folder, replacing
from epw._machine import blas_threads
from epw._quotas import cores
from epw.geometry.domain import Rule, fibonacci

MAX_EXTREMAL_DEGREE = 100  # the cost grows like degree⁶, and this one takes hours
_TABLE = 2**18  # kernel values in angle; linear interpolation between them is right to 1e-7


def square_degree(size: int) -> int:
    """The least L with (L+1)² ≥ size."""
    return math.isqrt(size - 1)


def kernel_matrix(points: Array, degree: int) -> Array:
    """K_L = Σ_(ℓ≤L) (2ℓ+1)/4π · P_ℓ(x·y), which sums to a Jacobi polynomial."""
    from scipy.special import eval_jacobi

    cosines = points @ points.T
    np.fill_diagonal(cosines, 1)
    return (degree + 1) / (4 * np.pi) * eval_jacobi(degree, 1, 0, cosines)


def _maximise(degree: int, seed: int) -> tuple[float, Array]:
    """A local maximum of log det K_L, by L-BFGS from a perturbed Fibonacci set."""
    from scipy.linalg import lapack
    from scipy.optimize import minimize
    from scipy.special import eval_jacobi

    count = (degree + 1) ** 2
    grid = np.cos(np.pi / _TABLE * np.arange(_TABLE + 2))
    kernel = eval_jacobi(degree, 1, 0, grid)
    slope = (degree + 2) / 2 * eval_jacobi(degree - 1, 2, 1, grid)
    lower, spacing = np.tri(count, k=-1, dtype=bool), 1 / (degree + 1)

    def objective(flat: Array) -> tuple[float, Array]:
        vectors = spacing * flat.reshape(count, 3)
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        points = vectors / lengths
        place = np.arccos(np.clip((points @ points.T)[lower], -1, 1)) * (_TABLE / np.pi)
        index = place.astype(int)
        place -= index
        matrix = np.diag(np.full(count, kernel[0] * (1 + 1e-5)))  # definite despite the table
        matrix[lower] = kernel[index] * (1 - place) + kernel[index + 1] * place
        factor, failed = lapack.dpotrf(matrix.T, overwrite_a=True)
        if failed:
            return 1e3 * count, np.zeros_like(flat)
        log_det = 2 * np.log(factor.diagonal()).sum()
        pull = lapack.dpotri(factor, overwrite_c=True)[0].T
        pull[lower] *= slope[index] * (1 - place) + slope[index + 1] * place
        gradient = 2 * (pull @ points + pull.T @ points)
        gradient -= points * (gradient * points).sum(axis=1, keepdims=True)
        return -log_det, (-spacing * gradient / lengths).ravel()

    start = fibonacci(count) / spacing + np.random.default_rng(seed).normal(0, 0.3, (count, 3))
    options = {"maxiter": 600, "ftol": 1e-9, "maxcor": 30}
    with blas_threads(1 if degree < 40 else cores()):  # threads only slow small matrices
        found = minimize(objective, start.ravel(), jac=True, method="L-BFGS-B", options=options)
    points = found.x.reshape(count, 3)
    return -found.fun, points / np.linalg.norm(points, axis=1, keepdims=True)


def _starts(degree: int) -> int:
    """Small systems have poor local maxima, and starts are cheap: about a second for them all."""
    return max(1, min(20, 10_000 // max(degree, 1) ** 3))


def _compute(degree: int) -> Array:
    """The best of several local maxima, with a point at the pole and one on the meridian."""
    if degree == 0:
        return np.array([[0.0, 0.0, 1.0]])
    maxima = (_maximise(degree, seed) for seed in range(_starts(degree)))
    points = max(maxima, key=lambda found: found[0])[1]
    up, north = points[0], np.cross(points[0], points[1])
    north /= np.linalg.norm(north)
    points = points @ np.stack([np.cross(north, up), north, up], axis=1)
    points[0], points[1, 1] = (0, 0, 1), 0
    return points


def _with_weights(points: Array, degree: int) -> Rule:
    check.require(points.shape == ((degree + 1) ** 2, 3), "points", points.shape, "(L+1)² by 3")
    check.directions(points, "points")
    weights = np.linalg.solve(kernel_matrix(points, degree), np.ones(len(points)))
    return Rule(points, weights, points, degree)


def extremal_points(degree: int) -> Rule:
    """(L+1)² points that locally maximise det K_L, with the weights w that solve K_L w = 1.

    The rule is exact to degree L = `degree` ≤ 100. Computing it takes seconds at degree 20 and
    grows like L⁶, so it is kept in $EPW_CACHE_DIR, or else in `epw` under the user's cache
    folder. `read_extremal_points` reads published systems instead.

    >>> rule = extremal_points(2)
    >>> len(rule), bool(np.isclose(rule.weights.sum(), 4 * np.pi))
    (9, True)
    """
    degree = check.integer(degree, "degree", 0, MAX_EXTREMAL_DEGREE)
    folder = cache_folder()
    starts = _starts(degree)  # in the name, so that the best of fewer is not taken for this
    path = folder / f"extremal-{degree}{f'-best-of-{starts}' if starts > 1 else ''}.npy"
    with suppress(OSError, ValueError, TypeError, EOFError):  # absent or damaged: compute again
        return _with_weights(np.load(path), degree)
    rule = _with_weights(_compute(degree), degree)
    with suppress(OSError):  # a cache that cannot be written only costs time
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            np.save(file, rule.points)
    return rule
