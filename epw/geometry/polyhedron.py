"""Convex polyhedra."""

import functools
import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._machine import spans
from epw.geometry import patches
from epw.geometry.domain import Domain, Rule
from epw.geometry.patches import Cloud

_FLAT = 1e-7  # thickness over width below which vertices count as lying in a plane
_FEW_FACES = 256  # up to here, trying every face beats a tree
_POINTS_A_PATCH = 60  # with fewer, Gauss rules crowd along edges that hardly bend
_SHARP = np.cos(np.radians(25))  # faces whose normals differ by more meet in a real edge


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

    _rule_kinds = ("gauss", "equispaced", "chebyshev")

    def __init__(self, vertices: ArrayLike) -> None:
        from scipy.spatial import ConvexHull

        given = check.points(vertices, "vertices").reshape(-1, 3)
        if len(given) < 4:
            raise ValueError(f"vertices must be at least 4 points, got {len(given)}")
        middle = (given.min(axis=0) + given.max(axis=0)) / 2
        extents = np.linalg.svd(given - given.mean(axis=0), compute_uv=False)
        if not extents[2] > _FLAT * extents[0]:
            raise ValueError("vertices must span a volume, but these are flat: in a plane or line")
        scale = np.abs(given - middle).max()
        hull = ConvexHull((given - middle) / scale)
        kept, triangles = np.unique(hull.simplices, return_inverse=True)
        self.vertices, self.triangles = frozen(given[kept]), frozen(triangles.reshape(-1, 3))
        self._normals, self._neighbours = hull.equations[:, :3], hull.neighbors

        inside = hull.points[kept].mean(axis=0)
        cones = hull.points[hull.simplices] - inside
        volumes = np.abs(np.linalg.det(cones))
        centroid = inside + volumes @ cones.sum(axis=1) / (4 * volumes.sum())
        center = middle + scale * centroid
        self.center = frozen(np.where(np.abs(center) < 1e-14 * scale, 0, center))  # 0 if meant so
        self.radius = float(
            scale * np.linalg.norm((self.vertices - self.center) / scale, axis=1).max()
        )
        self._corners = (self.vertices - self.center) / self.radius
        self._heights = (self._normals * self._corners[self.triangles[:, 0]]).sum(axis=1)

    def __repr__(self) -> str:
        center = ", ".join(f"{value:.6g}" for value in self.center)
        return (
            f"<Polyhedron of {len(self.vertices)} vertices, "
            f"center ({center}), radius {self.radius:.6g}>"
        )

    @functools.cached_property
    def _bends(self) -> Array:
        """The cosine between each triangle and its neighbour across from each corner."""
        return np.einsum("ti,tni->tn", self._normals, self._normals[self._neighbours])

    @functools.cached_property
    def _patches(self) -> tuple[Array, Array]:
        """Four-sided faces whole and other faces as triangles, with their normals."""
        flat = self._bends > 1 - 1e-14
        side, index = flat.argmax(axis=1), np.arange(len(flat))
        partner, lone = self._neighbours[index, side], flat.sum(axis=1) == 1
        paired = lone & lone[partner]
        corners = self._corners[self.triangles]
        facing = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1), axis=-1)
        apex = np.where(paired, side, facing.argmin(axis=1))
        before, after, tip = (self.triangles[index, (apex + k) % 3] for k in (2, 1, 0))
        opposite = self.triangles[partner, side[partner]]
        quads = np.where(paired, [tip, after, opposite, before], [after, before, tip, tip]).T
        a, b, c, d = np.moveaxis(self._corners[quads], 1, 0)
        keep = (~paired | (index < partner)) & (np.abs(np.cross(c - a, d - b)).max(axis=1) > 1e-14)
        return self._corners[quads[keep]], self._normals[keep]

    def _edge_points(self, spacing: float) -> tuple[Array, Array]:
        """Points along the sharp edges, each end included, and the triangle of each."""
        triangle, corner = np.nonzero(self._bends < _SHARP)
        start, end = (self._corners[self.triangles[triangle, (corner + k) % 3]] for k in (1, 2))
        counts = np.ceil(np.linalg.norm(end - start, axis=1) / spacing).astype(int) + 1
        edge = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / (counts[edge] - 1)
        return start[edge] + along[:, None] * (end - start)[edge], triangle[edge]

    def _cloud(self, size: int, line: patches.Line) -> tuple[Cloud, int]:
        from scipy.spatial import KDTree

        quads = self._patches[0]
        if size >= _POINTS_A_PATCH * len(quads) or len(quads) <= 8:
            counts = patches.line_counts(quads, size)
            return patches.tensor_cloud(quads, counts, line), int(2 * counts.min() - 2)
        fine = patches.tensor_cloud(quads, patches.line_counts(quads, 24 * size), line)
        fine = Cloud(*(array[fine.weights > 1e-18] for array in fine))
        # Waves peak on edges and corners, so points crowd there, as Gauss nodes do at an end.
        spacing = np.sqrt(fine.weights.sum() / size)
        edges = KDTree(self._edge_points(spacing / 4)[0])
        distance = edges.query(fine.points, distance_upper_bound=6 * spacing)[0] / spacing
        return patches.thinned(fine, np.maximum(np.sqrt(6 / (distance + 0.05)), 1), size), 0

    def _placed(self, points: Array, weights: Array, normals: Array, degree: int = 0) -> Rule:
        return Rule(self.center + self.radius * points, self.radius**2 * weights, normals, degree)

    def _rule(self, size: int, kind: str) -> Rule:
        quads, normals = self._patches
        if kind == "gauss":
            cloud, degree = self._cloud(size, patches.gauss)
            return self._placed(cloud.points, cloud.weights, normals[cloud.patch], degree)
        line = patches.equispaced if kind == "equispaced" else patches.lobatto
        counts = itertools.count(max(1, int(np.sqrt(size / len(quads))) - 1))
        clouds = (patches.row_cloud(quads, count, line) for count in counts)
        cloud = next(cloud for cloud in clouds if len(cloud.points) >= size)
        area = patches.tensor_cloud(quads, np.ones((len(quads), 2), int)).weights.sum()
        return self._placed(
            cloud.points, area * cloud.weights / len(cloud.points), normals[cloud.patch]
        )

    def _check_rule(self, size: int) -> Rule:
        cloud = self._cloud(size, patches.lobatto)[0]
        points, triangle = self._edge_points(np.sqrt(cloud.weights.sum() / size))
        # Corners too, or as many of them as there are other points.
        corner = np.unique(self.triangles, return_index=True)[1][:: 1 + len(self.vertices) // size]
        points = np.vstack([cloud.points, points, self._corners[self.triangles.ravel()[corner]]])
        normals = [
            self._patches[1][cloud.patch],
            self._normals[triangle],
            self._normals[corner // 3],
        ]
        return self._placed(
            points, np.full(len(points), cloud.weights.sum() / len(points)), np.vstack(normals)
        )

    def _fine_rule(self, gap: float, copies: int = 1) -> Rule:
        quads, normals = self._patches
        counts = np.ceil(patches.side_lengths(quads) * (self.radius / gap)).astype(int)
        cloud = patches.tensor_cloud(quads, counts, patches.midpoints)
        return self._placed(cloud.points, cloud.weights, normals[cloud.patch])

    def _normals_towards(self, rays: Array) -> Array:
        return self._normals[self._face_towards(rays)]

    def _support(self, vectors: Array) -> Array:
        parts = spans(len(vectors), 2**20 / len(self._corners))
        return self.radius * np.concatenate([(vectors[s] @ self._corners.T).max(1) for s in parts])

    @functools.cached_property
    def _dual_tree(self) -> Any:
        """A tree whose nearest point to (x/|x|, 0) is the face with the largest n·x/height."""
        from scipy.spatial import KDTree

        dual = self._normals * (self._heights.min() / self._heights)[:, None]
        return KDTree(np.column_stack([dual, np.sqrt(np.maximum(1 - (dual**2).sum(axis=1), 0))]))

    def _face_towards(self, offsets: Array) -> Array:
        """The triangle through which the ray from the centre to each point leaves."""
        if len(self._normals) <= _FEW_FACES:
            return np.einsum("...i,fi", offsets, self._normals / self._heights[:, None]).argmax(-1)
        rays = np.nan_to_num(offsets / np.linalg.norm(offsets, axis=-1, keepdims=True))
        return self._dual_tree.query(np.concatenate([rays, 0 * rays[..., :1]], axis=-1))[1]

    def _reach(self, rays: Array) -> Array:
        face = self._face_towards(rays)
        return self.radius * self._heights[face] / (self._normals[face] * rays).sum(axis=-1)

    def _excess(self, offsets: Array) -> Array:
        flat = offsets.reshape(-1, 3)
        excess = np.empty(len(flat))
        for span in spans(len(flat), 2**14):
            face = self._face_towards(flat[span])
            above = (self._normals[face] * flat[span]).sum(axis=-1)
            excess[span] = above - self.radius * self._heights[face]
        return excess.reshape(offsets.shape[:-1])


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
