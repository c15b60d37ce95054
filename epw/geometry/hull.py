"""The shape of a convex polyhedron: its faces, its edges, and the rules on them."""

import functools
import itertools
from typing import Any

import numpy as np

from epw._arrays import frozen
from epw._checks import Array
from epw._machine import spans
from epw.geometry import patches
from epw.geometry.domain import Rule, Shape
from epw.geometry.patches import Cloud

_FEW_FACES = 256  # up to here, trying every face beats a tree
_ACROSS = 4  # nodes, if there are enough, on the rim of a plate: one would miss its bending moment
_POINTS_A_PATCH = 60  # with fewer, Gauss rules crowd along edges that hardly bend
_COPLANAR = 1 - 1e-14  # triangles whose normals have a larger cosine are parts of one face
_SHARP = np.cos(np.radians(25))  # faces whose normals differ by more meet in a real edge


class Hull(Shape):
    """The convex hull of points (n, 3) that span a volume."""

    rule_kinds = ("gauss", "equispaced", "chebyshev")

    def __init__(self, given: Array) -> None:
        from scipy.spatial import ConvexHull

        middle = (given.min(axis=0) + given.max(axis=0)) / 2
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

    @functools.cached_property
    def _bends(self) -> Array:
        """The cosine between each triangle and its neighbour across from each corner."""
        return np.einsum("ti,tni->tn", self._normals, self._normals[self._neighbours])

    def _partners(self) -> tuple[Array, Array, Array]:
        """Which triangles are half a four-sided face, the other half, and the corner facing it."""
        flat = self._bends > _COPLANAR
        corner, lone = flat.argmax(axis=1), flat.sum(axis=1) == 1
        partner = self._neighbours[np.arange(len(flat)), corner]
        return lone & lone[partner], partner, corner

    def _sharpest_corners(self) -> Array:
        """The corner of each triangle that is across from its shortest side."""
        corners = self._corners[self.triangles]
        sides = np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1)
        return np.linalg.norm(sides, axis=-1).argmin(axis=1)

    def _starting_at(self, corner: Array) -> Array:
        """The vertices (3, n) of each triangle in order, from this corner of it."""
        return self.triangles[np.arange(len(corner)), (corner + np.arange(3)[:, None]) % 3]

    @functools.cached_property
    def _patches(self) -> tuple[Array, Array]:
        """Four-sided faces whole and other faces as triangles, with their normals."""
        paired, partner, corner = self._partners()
        tip, after, before = self._starting_at(np.where(paired, corner, self._sharpest_corners()))
        whole, triangular = [tip, after, tip[partner], before], [after, before, tip, tip]
        quads = self._corners[np.where(paired, whole, triangular).T]
        repeated = paired & (partner < np.arange(len(partner)))
        keep = ~repeated & patches.have_area(quads)
        return quads[keep], self._normals[keep]

    def edge_points(self, spacing: float) -> tuple[Array, Array]:
        triangle, corner = np.nonzero(self._bends < _SHARP)
        start, end = (self._corners[self.triangles[triangle, (corner + k) % 3]] for k in (1, 2))
        counts = np.ceil(np.linalg.norm(end - start, axis=1) / spacing).astype(int) + 1
        edge = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / (counts[edge] - 1)
        return start[edge] + along[:, None] * (end - start)[edge], self._normals[triangle[edge]]

    def _cloud(self, size: int, line: patches.Line) -> tuple[Cloud, int]:
        from scipy.spatial import KDTree

        quads = self._patches[0]
        if size >= _POINTS_A_PATCH * len(quads) or len(quads) <= 8:
            least = min(int(np.sqrt(size / len(quads)) / _ACROSS) + 1, _ACROSS)
            counts = patches.line_counts(quads, size, least)
            return patches.tensor_cloud(quads, counts, line), int(2 * counts.min() - 2)
        fine = patches.tensor_cloud(quads, patches.line_counts(quads, 24 * size), line)
        fine = Cloud(*(array[fine.weights > 1e-18] for array in fine))
        # Waves peak on edges and corners, so points crowd there, as Gauss nodes do at an end.
        spacing = np.sqrt(fine.weights.sum() / size)
        edges = KDTree(self.edge_points(spacing / 4)[0])
        distance = edges.query(fine.points, distance_upper_bound=6 * spacing)[0] / spacing
        return patches.thinned(fine, np.maximum(np.sqrt(6 / (distance + 0.05)), 1), size), 0

    def rule(self, size: int, kind: str) -> Rule:
        quads, normals = self._patches
        if kind == "gauss":
            cloud, degree = self._cloud(size, patches.gauss)
            return self.placed(cloud.points, cloud.weights, normals[cloud.patch], degree)
        line = patches.equispaced if kind == "equispaced" else patches.lobatto
        counts = itertools.count(max(1, int(np.sqrt(size / len(quads))) - 1))
        clouds = (patches.row_cloud(quads, count, line) for count in counts)
        cloud = next(cloud for cloud in clouds if len(cloud.points) >= size)
        area = patches.tensor_cloud(quads, np.ones((len(quads), 2), int)).weights.sum()
        return self.placed(
            cloud.points, area * cloud.weights / len(cloud.points), normals[cloud.patch]
        )

    def check_rule(self, size: int) -> Rule:
        cloud = self._cloud(size, patches.lobatto)[0]
        points, edge_normals = self.edge_points(np.sqrt(cloud.weights.sum() / size))
        # Corners too, or as many of them as there are other points.
        corner = np.unique(self.triangles, return_index=True)[1][:: 1 + len(self.vertices) // size]
        points = np.vstack([cloud.points, points, self._corners[self.triangles.ravel()[corner]]])
        normals = [self._patches[1][cloud.patch], edge_normals, self._normals[corner // 3]]
        return self.placed(
            points, np.full(len(points), cloud.weights.sum() / len(points)), np.vstack(normals)
        )

    def fine_rule(self, gap: float) -> Rule:
        quads, normals = self._patches
        counts = np.ceil(patches.side_lengths(quads) * (self.radius / gap)).astype(int)
        cloud = patches.tensor_cloud(quads, counts, patches.midpoints)
        return self.placed(cloud.points, cloud.weights, normals[cloud.patch])

    def normals_towards(self, rays: Array) -> Array:
        return self._normals[self._face_towards(rays)]

    def support(self, vectors: Array) -> Array:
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

    def reach(self, rays: Array) -> Array:
        face = self._face_towards(rays)
        return self.radius * self._heights[face] / (self._normals[face] * rays).sum(axis=-1)

    def excess(self, offsets: Array) -> Array:
        flat = offsets.reshape(-1, 3)
        excess = np.empty(len(flat))
        for span in spans(len(flat), 2**14):
            face = self._face_towards(flat[span])
            above = (self._normals[face] * flat[span]).sum(axis=-1)
            excess[span] = above - self.radius * self._heights[face]
        return excess.reshape(offsets.shape[:-1])

    def depth(self, offsets: Array) -> Array:
        return (self.radius * self._heights - offsets @ self._normals.T).min(axis=-1)
