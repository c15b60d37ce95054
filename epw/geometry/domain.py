"""What every domain offers to users, what its shape offers to the library, and boundary rules."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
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


class Shape(ABC):
    """The geometry of a domain, as the library needs it. Users never see it, so it may change."""

    center: Array
    radius: float
    rule_kinds: tuple[str, ...]

    @property
    def slack(self) -> float:
        """How far outside a point may lie by rounding alone."""
        return ROUNDING * self.radius + 8 * np.finfo(float).eps * np.abs(self.center).max()

    def interior_points(self, count: int) -> Array:
        """Points spread through the volume."""
        rays = fibonacci(count)
        depth = 0.97 * np.cbrt((np.arange(count) + 0.5) * np.sqrt(2) % 1)
        return self.center + rays * (depth * self.reach(rays))[:, None]

    @property
    def diameter(self) -> float:
        """The largest of many widths, and so a few percent too small at most."""
        rays = fibonacci(100)
        return float((self.support(rays) + self.support(-rays)).max())

    def foot(self, offset: Array) -> Rule:
        """The one point at which the ray from the centre to center + offset leaves the domain."""
        ray = offset[None] / np.linalg.norm(offset)
        return Rule(self.center + self.reach(ray) * ray, np.ones(1), self.normals_towards(ray))

    def placed(self, points: Array, weights: Array, normals: Array, degree: int = 0) -> Rule:
        """The rule whose points and weights are given about the centre, in radii."""
        return Rule(self.center + self.radius * points, self.radius**2 * weights, normals, degree)

    def edge_points(self, spacing: float) -> tuple[Array, Array]:
        """Points along the sharp edges, if any, about the centre in radii; and a normal at each."""
        return np.empty((0, 3)), np.empty((0, 3))

    @abstractmethod
    def fine_rule(self, gap: float) -> Rule:
        """A rule with a point within `gap` of every point of the boundary, on the same face."""

    @abstractmethod
    def normals_towards(self, rays: Array) -> Array:
        """The outward normal where each unit vector from the centre meets the boundary."""

    @abstractmethod
    def rule(self, size: int, kind: str) -> Rule:
        """A rule of at least `size` points, of one of the `rule_kinds`."""

    @abstractmethod
    def check_rule(self, size: int) -> Rule:
        """Points between those of the Gauss rule of that size, with the edges and corners."""

    @abstractmethod
    def support(self, vectors: Array) -> Array:
        """The largest v·(x − center) over the domain, for each vector v."""

    @abstractmethod
    def reach(self, rays: Array) -> Array:
        """The distance from the centre to the boundary along each unit vector."""

    @abstractmethod
    def excess(self, offsets: Array) -> Array:
        """How far center + offset lies beyond the boundary; negative inside.

        It is measured from the face through which the ray from the centre leaves.
        """

    @abstractmethod
    def depth(self, offsets: Array) -> Array:
        """The distance to the boundary from each center + offset inside. Slower than `excess`."""


class Domain(ABC):
    """A convex body inside the sphere of its `center` and `radius`."""

    center: Array
    radius: float

    @property
    @abstractmethod
    def _shape(self) -> Shape: ...

    def boundary_rule(self, size: int, kind: str = "gauss") -> Rule:
        """A rule with at least `size` points; the class lists its kinds."""
        size = check.size(size)
        require_memory(2000 * size, f"a rule of size={size}")
        return self._shape.rule(size, check.option(kind, "kind", self._shape.rule_kinds))

    @quiet
    def contains(self, points: ArrayLike) -> Any:
        """Whether each point is inside, on the boundary, or outside by rounding only."""
        points = check.points(points)
        flat, inside = points.reshape(-1, 3), np.empty(points.size // 3, bool)
        for span in spans(len(flat), 2**14):
            inside[span] = self._shape.excess(flat[span] - self.center) <= self._shape.slack
        return inside.reshape(points.shape[:-1])[()]


# The library's one way from a domain to its shape.
shape_of: Callable[[Domain], Shape] = operator.attrgetter("_shape")
