"""Convex polyhedra."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import spans
from epw.geometry.domain import Domain, Shape, shape_of
from epw.geometry.hull import Hull

_FLAT = 1e-7  # thickness over width below which vertices count as lying in a plane
MAX_DENT = 0.005  # of the bounding box's diagonal: what meshes of smooth convex bodies may have


class Polyhedron(Domain):
    """The convex hull of `vertices`, an array (n, 3) of at least four points not in a plane.

    `vertices` keeps the hull's corners, and `triangles` indexes them. `center` is the centroid
    and `radius` the distance to the farthest corner. `boundary_rule` has the kinds "gauss", and
    "equispaced" and "chebyshev", the equally weighted grids of Section 7.4. Where the faces are
    too many for a Gauss rule on each, points are picked from one, more densely near sharp edges.

    >>> room = Polyhedron([(x, y, z) for x in (0, 6) for y in (0, 4) for z in (0, 3)])
    >>> round(float(room.boundary_rule(500).weights.sum()), 9)
    108.0
    """

    def __init__(self, vertices: ArrayLike) -> None:
        given = check.points(vertices, "vertices").reshape(-1, 3)
        if len(given) < 4:
            raise ValueError(f"vertices must be at least 4 points, got {len(given)}")
        extents = np.linalg.svd(given - given.mean(axis=0), compute_uv=False)
        if not extents[2] > _FLAT * extents[0]:
            raise ValueError("vertices must span a volume, but these are flat: in a plane or line")
        self._hull = hull = Hull(given)
        self.vertices, self.triangles = hull.vertices, hull.triangles
        self.center, self.radius = hull.center, hull.radius

    @property
    def _shape(self) -> Shape:
        return self._hull

    def __repr__(self) -> str:
        center = ", ".join(f"{value:.6g}" for value in self.center)
        return (
            f"<Polyhedron of {len(self.vertices)} vertices, "
            f"center ({center}), radius {self.radius:.6g}>"
        )


def dent(hull: Polyhedron, points: Array, allowed: float) -> float:
    """The depth of the points under the hull, if it is more than allowed; otherwise 0."""
    shape, offsets = shape_of(hull), points - hull.center
    bounds = -shape.excess(offsets)  # by one face only, so it can be too large
    suspects = offsets[np.argsort(-bounds)[: np.count_nonzero(bounds > allowed)]]
    for span in spans(len(suspects), 2**22 / len(hull.triangles)):
        if (deepest := shape.depth(suspects[span]).max()) > allowed:
            return deepest
    return 0.0


def cube() -> Polyhedron:
    """The cube Q₁ of Section 7.4, [−1/√3, 1/√3]³, inscribed in the unit sphere.

    >>> cube()
    <Polyhedron of 8 vertices, center (0, 0, 0), radius 1>
    """
    return Polyhedron(np.array(list(itertools.product((-1, 1), repeat=3))) / np.sqrt(3))


def tetrahedron() -> Polyhedron:
    """The regular tetrahedron T₁ of Section 7.4, inscribed in the unit sphere, apex upwards.

    >>> tetrahedron().vertices[3]
    array([0., 0., 1.])
    """
    x, y = np.sqrt(2 / 9), np.sqrt(2 / 3)
    return Polyhedron([(-x, y, -1 / 3), (-x, -y, -1 / 3), (2 * x, 0, -1 / 3), (0, 0, 1)])
