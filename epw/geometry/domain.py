"""What every domain offers, and the rules on its boundary."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._machine import require_memory, spans
from epw._warnings import quiet

# Points this far outside, relative to the radius, count as on the boundary: float32 rounding.
ROUNDING = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """A cubature rule on a boundary: ∫ f ≈ Σ weights·f(points).

    `points` and the outward `normals` have shape (n, 3). The rule is exact for polynomials up
    to `degree`.

    >>> import epw
    >>> rule = epw.Ball().boundary_rule(100)
    >>> bool(np.isclose(rule.weights @ rule.points[:, 2] ** 2, 4 * np.pi / 3))
    True
    """

    points: Array
    weights: Array
    normals: Array
    degree: int = 0

    def __post_init__(self) -> None:
        points = check.points(self.points)
        weights = check.positives(self.weights, "weights")
        normals = check.points(self.normals, "normals")
        if not (weights.size and points.shape == normals.shape == (weights.size, 3)):
            raise ValueError(
                "points, weights and normals must have shapes (n, 3), (n,) and (n, 3) with n > 0, "
                f"got {points.shape}, {weights.shape} and {normals.shape}"
            )
        for name, array in (("points", points), ("weights", weights.ravel()), ("normals", normals)):
            object.__setattr__(self, name, frozen(array))

    def __len__(self) -> int:
        return len(self.weights)

    def __repr__(self) -> str:
        return f"<Rule of {len(self)} points, exact to degree {self.degree}>"


def fibonacci(count: int) -> Array:
    """Nearly uniform points on the unit sphere."""
    index = np.arange(count)
    height, turn = 1 - (2 * index + 1) / count, np.pi * (3 - np.sqrt(5)) * index
    sine = np.sqrt((1 - height) * (1 + height))
    return np.stack([sine * np.cos(turn), sine * np.sin(turn), height], axis=-1)


class Domain(ABC):
    """A convex body inside the sphere of its `center` and `radius`."""

    center: Array
    radius: float
    _rule_kinds: tuple[str, ...]

    def boundary_rule(self, size: int, kind: str = "gauss") -> Rule:
        """A rule with at least `size` points; the class lists its kinds."""
        size = check.size(size)
        require_memory(2000 * size, f"a rule of size={size}")
        return self._rule(size, check.option(kind, "kind", self._rule_kinds))

    @quiet
    def contains(self, points: ArrayLike) -> Any:
        """Whether each point is inside, on the boundary, or outside by rounding only."""
        points = check.points(points)
        flat, inside = points.reshape(-1, 3), np.empty(points.size // 3, bool)
        for span in spans(len(flat), 2**14):
            inside[span] = self._excess(flat[span] - self.center) <= self._slack
        return inside.reshape(points.shape[:-1])[()]

    @property
    def _slack(self) -> float:
        return ROUNDING * self.radius + 8 * np.finfo(float).eps * np.abs(self.center).max()

    def _interior_points(self, count: int) -> Array:
        """Points spread through the volume."""
        rays = fibonacci(count)
        depth = 0.97 * np.cbrt((np.arange(count) + 0.5) * np.sqrt(2) % 1)
        return self.center + rays * (depth * self._reach(rays))[:, None]

    @property
    def _diameter(self) -> float:
        """The largest of many widths, and so a few percent too small at most."""
        rays = fibonacci(100)
        return float((self._support(rays) + self._support(-rays)).max())

    def _foot(self, offset: Array) -> Rule:
        """The one point at which the ray from the centre to center + offset leaves the domain."""
        ray = offset[None] / np.linalg.norm(offset)
        return Rule(self.center + self._reach(ray) * ray, np.ones(1), self._normals_towards(ray))

    @abstractmethod
    def _fine_rule(self, gap: float, copies: int = 1) -> Rule:
        """A rule with a point within `gap` of every point of the boundary, on the same face."""

    @abstractmethod
    def _normals_towards(self, rays: Array) -> Array:
        """The outward normal where each unit vector from the centre meets the boundary."""

    @abstractmethod
    def _rule(self, size: int, kind: str) -> Rule: ...

    @abstractmethod
    def _check_rule(self, size: int) -> Rule:
        """Points between those of the Gauss rule of that size, with the edges and corners."""

    @abstractmethod
    def _support(self, vectors: Array) -> Array:
        """The largest v·(x − center) over the domain, for each vector v."""

    @abstractmethod
    def _reach(self, rays: Array) -> Array:
        """The distance from the centre to the boundary along each unit vector."""

    @abstractmethod
    def _excess(self, offsets: Array) -> Array:
        """How far center + offset lies beyond the boundary; negative inside."""
