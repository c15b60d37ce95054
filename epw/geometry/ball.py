"""The ball, and rules on its sphere that are made of turned copies."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen, length
from epw._checks import Array
from epw.geometry.domain import Domain, Rule, Shape
from epw.geometry.extremal import extremal_points, square_degree

_SPARE_POINTS = 4  # on each ring beyond its share: the rings near the poles need them


@functools.lru_cache(maxsize=256)
def gauss(count: int) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights on [−1, 1]."""
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(count)
    return frozen(nodes), frozen(weights)


def product_rule(degree: int) -> tuple[Array, Array, Array]:
    """Heights, azimuths and weights on the unit sphere, exact to the degree.

    The points are Gauss latitudes times equal longitudes.
    """
    (heights, weights), count = gauss(degree // 2 + 1), degree + 1
    azimuths = np.tile(2 * np.pi * np.arange(count) / count, len(heights))
    return np.repeat(heights, count), azimuths, np.repeat(weights * 2 * np.pi / count, count)


def turned(vectors: Array, copies: int) -> Array:
    """The vectors turned about the third axis by 2πj/copies, for each j on a new first axis."""
    angle = 2 * np.pi * np.arange(copies)[:, None] / copies
    (x, y, z), cos, sin = vectors.T, np.cos(angle), np.sin(angle)
    return np.stack([cos * x - sin * y, sin * x + cos * y, z + 0 * cos], axis=-1)


def _ring_counts(polar: Array, copies: int) -> Array:
    """The points of each ring within one copy, spaced about as the rings are."""
    return np.ceil((2 * len(polar) * np.sin(polar) + _SPARE_POINTS) / copies).astype(int)


def _ring_angles(size: int, copies: int) -> tuple[Array, Array]:
    """The polar angles and weights of the fewest Gauss rings that hold `size` points."""
    count = max(1, int(np.sqrt(np.pi * size) / 2 - copies / 2 - _SPARE_POINTS))
    while True:
        heights, weights = gauss(count)
        if copies * _ring_counts(np.arccos(heights), copies).sum() >= size:
            return np.arccos(heights), weights
        count += 1


@dataclass(eq=False)
class BallShape(Shape):
    """Its rules on rings are `copies` copies of one sector, turned about the third axis."""

    center: Array
    radius: float
    copies: int = 1
    rule_kinds = ("gauss", "extremal")

    def _rings(self, polar: Array, ring_weights: Array, degree: int) -> Rule:
        copies, counts = self.copies, _ring_counts(polar, self.copies)
        ring = np.repeat(np.arange(len(polar)), counts)
        place = np.arange(len(ring)) - (np.cumsum(counts) - counts)[ring]
        step = 2 * np.pi / (copies * counts[ring])
        azimuth, sine = step * (place + ring * (np.sqrt(5) - 1) / 2 % 1), np.sin(polar)[ring]
        first = np.stack([sine * np.cos(azimuth), sine * np.sin(azimuth), np.cos(polar)[ring]], -1)
        weights = np.tile(ring_weights[ring] * step, copies)
        degree = min(degree, int(copies * counts.min()) - 1)
        points = turned(first, copies).reshape(-1, 3)
        return self.placed(points, weights, points, degree)

    def rule(self, size: int, kind: str) -> Rule:
        if kind == "extremal":
            unit = extremal_points(square_degree(size))
            return self.placed(unit.points, unit.weights, unit.points, unit.degree)
        polar, weights = _ring_angles(size, self.copies)
        return self._rings(polar, weights, 2 * len(polar) - 1)

    def check_rule(self, size: int) -> Rule:
        polar = _ring_angles(size, self.copies)[0]
        between = np.concatenate([[np.pi], (polar[1:] + polar[:-1]) / 2, [0]])
        return self._rings(between, -np.diff(np.cos([0, *polar[::-1], np.pi]))[::-1], 0)

    def fine_rule(self, gap: float) -> Rule:
        heights, weights = gauss(int(np.ceil(0.8 * np.pi * self.radius / gap)))
        return self._rings(np.arccos(heights), weights, 0)

    def normals_towards(self, rays: Array) -> Array:
        return rays

    def support(self, vectors: Array) -> Array:
        return self.radius * length(vectors)

    def reach(self, rays: Array) -> Array:
        return np.full(rays.shape[:-1], self.radius)

    def excess(self, offsets: Array) -> Array:
        return length(offsets) - self.radius

    def depth(self, offsets: Array) -> Array:
        return -self.excess(offsets)


class Ball(Domain):
    """The ball |x − center| ≤ radius.

    `boundary_rule` has the kinds "gauss", rings at Gauss latitudes, and "extremal", the points
    of Section 2.3.

    >>> Ball((1, 0, 0), 2).contains([(3, 0, 0), (3.1, 0, 0)])
    array([ True, False])
    """

    def __init__(self, center: ArrayLike = (0, 0, 0), radius: float = 1) -> None:
        self.center = frozen(check.point(center, "center"))
        self.radius = check.positive(radius, "radius")

    def __repr__(self) -> str:
        return f"Ball(center={tuple(self.center.tolist())}, radius={self.radius})"

    @property
    def _shape(self) -> Shape:
        return BallShape(self.center, self.radius)


def checked_domain(domain: Domain | None) -> Domain:
    """The domain that a user gave, or the unit ball."""
    if domain is not None and not isinstance(domain, Domain):
        raise TypeError(
            "domain must be an epw.Ball, an epw.Polyhedron or None (the unit ball), "
            f"got {check.shown(domain)}"
        )
    return domain or Ball()
