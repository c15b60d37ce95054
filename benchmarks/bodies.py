"""Bodies in open space, each drawn from a seed, and the true error of `solve` about them."""

import time
import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import epw
from benchmarks.cavities import relative
from benchmarks.furnished import as_arrays, box
from benchmarks.measure import Rows
from benchmarks.shapes import tube
from epw._checks import Array
from epw.geometry.domain import fibonacci

SEEDS = range(32)
_PHASES = 0.01, 0.3, 3, 8, 15, 40  # κ·diameter
_FINER = 8  # the truth is a solve with other waves at a tolerance so much smaller


class Body(NamedTuple):
    name: str
    space: epw.Exterior
    middle: Array
    diameter: float
    core: Array | None  # a point in the solid


def _hull(rng: np.random.Generator) -> list:
    corners = fibonacci(6) + rng.normal(0, 0.1, (6, 3))
    return [(corners[face], "body") for face in ConvexHull(corners).simplices]


def _ell(rng: np.random.Generator) -> list:
    a, b = rng.uniform(0.3, 0.7, 2)
    plan = np.array([(0, 0), (1, 0), (1, b), (a, b), (a, 1), (0, 1)]) - 0.15
    lids = [(np.column_stack([plan, np.full(6, z)]), "body") for z in (-0.2, 0.3)]
    return tube(plan, -0.2, 0.3, "body") + lids


def _brick(rng: np.random.Generator) -> list:
    return box(-rng.uniform(0.15, 0.5, 3), rng.uniform(0.15, 0.5, 3), "body")


# Its polygons, whether it holds the origin, and whether it stands on the ground.
_KINDS: dict[str, tuple[Any, bool, bool]] = {
    "brick": (_brick, True, False),
    "plate": (lambda rng: _brick(rng)[:1], False, False),
    "house": (_brick, True, True),
    "hull": (_hull, True, False),
    "barrier": (lambda rng: _brick(rng)[:1], False, True),
    "L": (_ell, True, True),
    "open box": (lambda rng: _brick(rng)[1:], False, False),
    "two bricks": (
        lambda rng: _brick(rng) + box((0.9, 0, -0.6), (1.3, 0.5, 0), "body"),
        True,
        True,
    ),
}


def body(seed: int) -> Body:
    """Turned, scaled, and away from the origin."""
    rng, name = np.random.default_rng(seed), [*_KINDS][seed % len(_KINDS)]
    make, is_solid, stands = _KINDS[name]
    vertices, faces, walls = as_arrays(make(rng))
    turn = Rotation.from_euler("z", rng.uniform(0, 6)) if stands else Rotation.random(None, rng)
    core = rng.uniform(-3, 3, 3)
    vertices = 10 ** rng.uniform(-1, 1) * turn.apply(vertices) + core
    space = epw.Exterior(vertices, faces, walls, ground=vertices[:, 2].min() if stands else None)
    diameter = np.linalg.norm(vertices[:, None] - vertices, axis=-1).max()
    return Body(name, space, vertices.mean(axis=0), diameter, core if is_solid else None)


def sky(space: epw.Exterior, count: int = 300) -> Array:
    directions = fibonacci(count)
    return directions if space.ground is None else directions[directions[:, 2] > 0]


def points_about(found: Body, count: int = 1000) -> Array:
    """In the air, within a diameter of its middle."""
    rng = np.random.default_rng(0)
    points = found.middle + found.diameter * fibonacci(count) * rng.random((count, 1)) ** (1 / 3)
    return points[found.space.contains(points)]


def _problem(seed: int, found: Body) -> tuple[str, dict[str, Any]]:
    rng = np.random.default_rng([seed, 1])
    wall = [epw.Neumann(), epw.Dirichlet(), epw.Robin(0.3 + 0.1j)][rng.integers(3)]
    direction = sky(found.space)[rng.integers(20, 140)]
    if rng.random() < 0.6:
        return f"{wall.in_words()}, a wave", {"walls": wall, "incident": -direction}
    source = found.middle + found.diameter * rng.uniform(0.7, 2) * direction
    return f"{wall.in_words()}, a source", {"walls": wall, "source": source}


def seeded_bodies(seeds: Any = SEEDS) -> Rows:
    """The true error is the worse of the scattered field's about the body, and the far field's."""
    yield "body", "κ·diameter", "tol", "waves", "seconds", "reported", "true", "true/reported"
    ratios = []
    for seed in seeds:
        found = body(seed)
        (words, given), phase = _problem(seed, found), _PHASES[(seed + seed // 8) % len(_PHASES)]
        points, directions, fields = points_about(found), sky(found.space), {}
        tolerances = (1e-2, 1e-3, 1e-4)[: 1 + (phase < 40) + (phase < 15 and seed % 3 == 0)]
        for tol in (*tolerances, tolerances[-1] / _FINER):
            start = time.perf_counter()
            with warnings.catch_warnings(action="ignore", category=epw.AccuracyWarning):
                field = epw.solve(
                    found.space, phase / found.diameter, tol=tol, seed=len(fields), **given
                )
            fields[tol] = field, time.perf_counter() - start
        truth = fields.popitem()[1][0]
        for tol, (field, seconds) in fields.items():
            true = max(
                relative(field.scattered(points), truth.scattered(points)),
                relative(field.far_field(directions), truth.far_field(directions)),
            )
            ratios.append(true / field.error)
            reported = f"{field.error:.1e}{', warned' * bool(field.doubts)}"
            figures = f"{seconds:.1f}", reported, f"{true:.1e}", f"{ratios[-1]:.2f}"
            yield f"{found.name} {seed}, {words}", phase, tol, field.history[-1][0], *figures
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}, median {np.median(ratios):.2f}"
    yield f"{len(ratios)} solves", *[""] * 6, spread
