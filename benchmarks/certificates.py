"""The proved bound of `certify` against the true error."""

import time
import warnings

import mpmath
import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import spherical_jn

import epw
from benchmarks.measure import Rows
from epw import reference
from epw.geometry.domain import fibonacci
from epw.validation import certify

FITS = 30
MOST_RATIO = 30
MOST_TIME = 300
_STARTS = 6  # of the local searches
_ROUNDING = 1e-12  # under this times the coefficients' sum, doubles cannot find the largest error
_EXACT_POINTS = 60
_DIGITS = 30
_BOUNDARIES = ("dirichlet", "neumann", "impedance")


def _eigenvalue(ell, boundary):
    """The first κ·radius above 1 at which the condition is blind to the degree."""
    x, slope = np.linspace(1, 12, 100), boundary == "neumann"
    at = np.flatnonzero(np.diff(np.sign(spherical_jn(ell, x, slope))))[0]
    return brentq(lambda t: spherical_jn(ell, t, slope), x[at], x[at + 1], xtol=1e-15)


def seeded_fit(seed):
    """Odd seeds have a shifted, scaled ball, and two seeds in five an eigenvalue."""
    rng, boundary = np.random.default_rng(seed), _BOUNDARIES[seed % 3]
    radius = 10 ** rng.uniform(-1, 1) if seed % 2 else 1.0
    ball = epw.Ball(radius * rng.uniform(-1.5, 1.5, 3) * (seed % 2), radius)
    reach, at_eigenvalue = 10 ** rng.uniform(-0.5, 1.2), seed % 5 < 2
    if at_eigenvalue:
        reach = _eigenvalue(rng.integers(4), boundary) + rng.choice([0, 1e-7])
    if seed % 4 < 2:
        ray = rng.normal(size=3)
        offset = radius * rng.uniform(1.2, 3) * ray / np.linalg.norm(ray)
        field = epw.PointSource(ball.center + offset, reach / radius)
    else:
        field = epw.random_solution(reach / radius, int(rng.integers(2, 12)), seed=seed)
    size = int(rng.choice([150, 400, 1000, 2000]))
    with warnings.catch_warnings(action="ignore"):
        solution = epw.fit(field, field.kappa, ball, boundary=boundary, size=size, seed=seed)
    return solution, field, at_eigenvalue


def _exact_error(solution, field, point):
    """The stored waves one by one in 30 digits, against the reference's field."""
    waves, exact = solution.waves, {"kappa": field.kappa, "digits": _DIGITS}
    with mpmath.workdps(_DIGITS):
        if isinstance(field, epw.PointSource):
            total = -reference.point_source(field.position, point, **exact)
        else:
            modes = reference.spherical_wave(*epw.modes(field.max_degree), point, **exact)
            total = -mpmath.fdot(modes, field.coefficients.tolist())
        y = [
            1j * waves.kappa * mpmath.fsub(*pair) for pair in zip(point, waves.center, strict=True)
        ]
        stored = (solution.coefficients, waves.log_scales, waves.directions)
        for c, log, d in zip(*(array.tolist() for array in stored), strict=True):
            total += c * mpmath.exp(mpmath.fdot(y, d) + log)
        return float(abs(total))


def largest_errors(solution, field):
    """The largest error that calls in doubles show, and that of the exact sum."""
    ball = solution.domain

    def inside(y):
        y = y / np.maximum(1, np.linalg.norm(y, axis=-1, keepdims=True))
        return ball.center + ball.radius * (1 - 1e-14) * y

    def error(y):
        return np.abs(solution(inside(y)) - field(inside(y)))

    shells = [r * fibonacci(1500) for r in np.linspace(0, 0.98, 30)]
    points = np.vstack([fibonacci(40_000), *shells])
    errors = error(points)
    best, sampled = points[np.argsort(-errors)], errors.max()
    peaks = [
        minimize(lambda y: -error(y) / sampled, start, method="Nelder-Mead").x
        for start in best[:_STARTS]
    ]
    sampled = max(sampled, error(np.array(peaks)).max())
    if sampled > _ROUNDING * np.abs(solution.coefficients).sum():
        return sampled, sampled
    candidates = inside(np.vstack([peaks, best[:_EXACT_POINTS]]))
    return sampled, max(_exact_error(solution, field, point) for point in candidates)


def _damaged(solution, bound, seed):
    """One coefficient is moved by ten times the bound. Each wave peaks at 1 on the ball."""
    coefficients = solution.coefficients.copy()
    coefficients[seed * 37 % len(coefficients)] += 10 * bound
    facts = {name: getattr(solution, name) for name in ("boundary", "residuals", "errors")}
    return epw.Solution(solution.waves, coefficients, solution.domain, **facts)


def _row(name, solution, field, seed):
    bound, (sampled, true) = certify(solution, field), largest_errors(solution, field)
    raised = certify(_damaged(solution, bound, seed), field) / bound
    assert max(true, sampled) <= bound <= MOST_RATIO * true, (name, true, sampled, bound)
    assert raised >= 9, (name, raised)  # by the triangle inequality, the error is now that large
    figures = f"{true:.1e}", f"{bound / true:.2f}", f"{bound / sampled:.2f}", f"{raised:.0f}"
    return name, f"{solution.kappa * solution.domain.radius:.4g}", len(solution.waves), *figures


def seeded_fits() -> Rows:
    """`certify` on seeded fits. The run stops if a bound is too low, too high or too slow."""
    yield "fit", "κ·radius", "waves", "true error", "bound/true", "bound/sampled", "damaged/bound"
    for seed in range(FITS):
        solution, field, at_eigenvalue = seeded_fit(seed)
        words = [solution.boundary, type(field).__name__]
        words += ["shifted"] if seed % 2 else []
        words += ["eigenvalue"] if at_eigenvalue and solution.boundary != "impedance" else []
        yield _row(", ".join(words), solution, field, seed)
    field = epw.PointSource((1.7, -0.5, 0.5), 5)
    start = time.process_time()
    solution = epw.fit(field, 5, size=2704)
    fitted = time.process_time()
    certify(solution, field)
    seconds = time.process_time() - fitted
    times = seconds / (fitted - start)
    assert times < MOST_TIME, times
    yield _row(f"in {seconds:.1f} s, {times:.0f} times the fit's time", solution, field, 0)
