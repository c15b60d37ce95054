"""`interior_error` against the true error, over arrays of microphones, fields and noise."""

import itertools
import warnings
from collections.abc import Iterator

import numpy as np

import epw
from benchmarks.measure import Function, Rows
from epw._checks import Array
from epw.geometry.domain import Domain, fibonacci

ROOM = epw.Polyhedron(list(itertools.product((0, 6), (0, 4), (0, 3))))
NOISES = (0, 1e-4, 0.01, 0.1)


def _arrays(rng: np.random.Generator) -> Iterator[tuple[str, Array, Domain, float]]:
    for kappa, count in itertools.product((2, np.pi, 4.4934, 5.2), (64, 300)):
        name = "sphere, on resonance" if 3 < kappa < 5 else "sphere"
        yield name, fibonacci(count), epw.Ball(), kappa
    grid = np.array(
        list(itertools.product(np.linspace(1, 5, 12), np.linspace(0.5, 3.5, 12), [1.2]))
    )
    for kappa in (np.pi / 6, 1.83):  # the room's first mode, and 100 Hz
        yield "plane", grid, ROOM, kappa
        yield "cluster", rng.uniform(0, 1.5, (200, 3)), ROOM, kappa
        yield "cluster", rng.uniform(0, (4, 4, 3), (300, 3)), ROOM, kappa
        for count in (150, 500):
            yield "volume", rng.uniform(0, (6, 4, 3), (count, 3)), ROOM, kappa


def _fields(rng: np.random.Generator, domain: Domain, kappa: float) -> Iterator[Function]:
    """A plane wave, a standing wave, a diffuse field, and sources at three distances."""
    rays = rng.normal(size=(30, 3))
    waves = epw.PlaneWaves(rays / np.linalg.norm(rays, axis=1, keepdims=True), kappa)
    amplitudes, rule = rng.normal(size=60).view(complex), domain.boundary_rule(200)
    yield lambda points: np.exp(1j * kappa * points[:, 2])
    yield lambda points: waves(points)[:, 0].real
    yield lambda points: waves(points) @ amplitudes
    for gap, foot in zip((1, 0.5, 0.2), rng.integers(len(rule), size=3), strict=True):
        yield epw.PointSource(rule.points[foot] + gap * domain.radius * rule.normals[foot], kappa)


def cases(seed: int) -> Iterator[tuple[str, float, float, bool]]:
    """For each fit: the array, the true error, the estimate, and whether it warned."""
    rng = np.random.default_rng(seed)
    for name, points, domain, kappa in _arrays(rng):
        inside = domain.center + domain.radius * rng.uniform(-1, 1, (15_000, 3))
        inside = inside[domain.contains(inside)][:2000]
        for field, noise in itertools.product(list(_fields(rng, domain, kappa)), NOISES):
            values, exact = field(points), field(inside)
            deviation = noise * np.linalg.norm(values) / np.sqrt(2 * len(values))
            values = values + rng.normal(0, deviation, 2 * len(values)).view(complex)
            with warnings.catch_warnings(action="ignore"):
                solution = epw.fit_samples(points, values, kappa, domain=domain)
            true = np.abs(solution(inside) - exact).max() / np.abs(exact).max()
            yield name, true, solution.interior_error, bool(solution.doubts)


def interior_errors() -> Rows:
    """The true error inside over `interior_error`, both capped at 100%."""
    yield "array", "fits", "least", "median", "greatest", "warned", "largest error not warned of"
    found = [case for seed in range(3) for case in cases(seed)]
    for name in dict.fromkeys(case[0] for case in found):
        true, estimate, warned = np.transpose([case[1:] for case in found if case[0] == name])
        ratios = np.quantile(np.minimum(true, 1) / np.minimum(estimate, 1), (0, 0.5, 1))
        silent = f"{true[warned == 0].max():.0%}" if not warned.all() else "-"
        yield name, len(true), *(f"{r:.2f}" for r in ratios), f"{warned.mean():.0%}", silent
