"""What a cavity is made of: its walls, their creases, and its cells."""

import functools

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.cells import partition
from epw.cells.cutting import cut
from epw.cells.facets import Creases, pieces_and_creases
from epw.cells.partition import Partition
from epw.cells.shells import oriented, winding
from epw.cells.surface import Surface
from epw.geometry import convex
from epw.geometry.flat import cross, unit
from epw.geometry.polygons import Polygons
from epw.geometry.polyhedron import MAX_DENT, Polyhedron, dent

MAX_REENTRANT_EDGES = 100
FLAT = 1e-9  # the bend of a crease between two walls in one plane
_MANY_PLANES = 24  # a convex body with more stands for a curved one
_MOST_PIECES = 500
_SMOOTH = np.radians(30)  # a coarse mesh of a convex body folds inwards by no more


def _slack(vertices: Array) -> float:
    """Corners this near to a plane are on it. Files often hold six digits, or single precision."""
    diagonal = float(np.linalg.norm(np.ptp(vertices, axis=0)))
    return 1e-5 * diagonal + min(2e-7 * np.abs(vertices).max(), 1e-4 * diagonal)


class Layout:
    """All that depends on a cavity's shape alone, and so serves every wavenumber."""

    def __init__(self, surface: Surface) -> None:
        used = surface.vertices[np.unique(np.concatenate(surface.faces))]
        self.low, self.high, self.slack = used.min(axis=0), used.max(axis=0), _slack(used)
        self.diameter = float(np.linalg.norm(self.high - self.low))
        solid = oriented(surface, self.slack)
        self.surface, self.is_one_shell = solid.surface, not solid.shells.any()
        self.pieces, creases, self.facet_walls = pieces_and_creases(solid, self.slack)
        self.piece_planes = np.array([piece.plane for piece in self.pieces])
        self.triangles, self.triangle_pieces = convex.fan([piece.corners for piece in self.pieces])
        self.triangle_facets = np.array([p.facet for p in self.pieces])[self.triangle_pieces]
        self.creases = creases if self.is_one_shell else creases.where(self._in_the_open(creases))
        self._has_many_planes = len(np.unique(self.piece_planes, axis=0)) > _MANY_PLANES
        self._partitions: dict[bytes, Partition] = {}
        folds = self.creases.angles > np.pi + FLAT
        self.is_convex = self.is_one_shell and self._is_smooth(used, folds)
        self.is_curved = self.is_convex and self._has_many_planes
        self.reentrant = folds & (not self.is_convex)

    def _in_the_open(self, creases: Creases) -> Array:
        """Whether there is air beside both walls somewhere along each crease.

        There is none at the lower edges of a cupboard that stands on the floor.
        """
        starts, vectors = creases.ends[:, 0], creases.ends[:, 1] - creases.ends[:, 0]
        is_open = creases.angles <= np.pi + FLAT
        if len(self.triangles) * np.count_nonzero(~is_open) > 1e7:  # far too many to cut anyway
            return np.ones_like(is_open)
        for share in (0.5, 0.02, 0.98, 0.15, 0.85, 0.32, 0.68):
            left = np.flatnonzero(~is_open)
            normals, along = creases.normals[left], unit(vectors[left])[:, None]
            steps = 3 * cross(normals, along * [[1], [-1]]) - 3 * normals
            probes = (starts + share * vectors)[left, None] + self.slack * steps
            is_open[left] = self.is_in_the_air(probes.reshape(-1, 3)).reshape(-1, 2).all(axis=1)
        return is_open

    def _is_smooth(self, vertices: Array, folds: Array) -> bool:
        """Whether it folds inwards only as meshes of smooth convex bodies do."""
        if not folds.any():
            return True
        if self.creases.angles.max() > np.pi + _SMOOTH:
            return False
        probes = np.vstack([vertices, self.creases.ends[folds].mean(axis=1)])
        # A room with one shallow kink is no smooth body, and can be cut exactly.
        return self._has_many_planes and not dent(
            Polyhedron(vertices), probes, MAX_DENT * self.diameter
        )

    @property
    def can_be_cut(self) -> bool:
        return bool(self.reentrant.sum() <= MAX_REENTRANT_EDGES)

    @property
    def can_be_cut_further(self) -> bool:
        """A curved body is one cell however dented or finely meshed, but only as a whole."""
        is_dented = (self.creases.angles > np.pi + FLAT).any()
        return not self.is_curved or not (is_dented or len(self.pieces) > _MOST_PIECES)

    def require_few_edges(self) -> None:
        if not self.can_be_cut:
            raise ValueError(
                f"the cavity has {self.reentrant.sum()} re-entrant edges, and the limit is "
                f"{MAX_REENTRANT_EDGES}. Simplify it: details much smaller than a wavelength "
                "hardly change the field"
            )

    def partition(self, also: Array | None = None) -> Partition:
        """The cells, cut at the re-entrant creases, and at those that the mask `also` marks."""
        chosen = self.reentrant if also is None else self.reentrant | also
        if (key := np.packbits(chosen).tobytes()) not in self._partitions:
            self.require_few_edges()
            if self.is_convex and not chosen.any():
                self._partitions[key] = partition.whole(self.pieces)
            else:
                cells = cut(self.pieces, self.creases.where(chosen), self.slack)
                self._partitions[key] = partition.connected(cells, self.pieces, self.slack)
        return self._partitions[key]

    @functools.cached_property
    def hulls(self) -> tuple[Polyhedron, ...]:
        return tuple(Polyhedron(cell.vertices) for cell in self.partition().cells)

    @functools.cached_property
    def volume(self) -> float:
        if self.can_be_cut and not self.is_one_shell:  # furniture may overlap
            return sum(cell.volume for cell in self.partition().cells)
        polygons = Polygons(self.surface.vertices, self.surface.faces)
        offsets = polygons.middles() - (self.low + self.high) / 2
        return float((offsets * polygons.vector_areas()).sum() / 3)

    @functools.cached_property
    def facet_areas(self) -> Array:
        areas = convex.areas([piece.corners for piece in self.pieces])
        return np.bincount([piece.facet for piece in self.pieces], areas, len(self.facet_walls))

    def wall_areas(self) -> dict[str, float]:
        """The area of each wall that the air touches."""
        parts = [(piece.corners, piece.wall) for piece in self.pieces]
        if self.can_be_cut and not self.is_one_shell:
            parts = [(wall.corners, wall.name) for wall in self.partition().walls]
        areas = convex.areas([corners for corners, _ in parts])
        totals = dict.fromkeys(self.surface.walls, 0.0)
        for (_, name), area in zip(parts, areas.tolist(), strict=True):
            totals[name] += area
        return totals

    def wall_distances(self, point: Array) -> Array:
        """From one point to each of `triangles`."""
        offsets = point - self.triangles
        sides = np.roll(self.triangles, -1, axis=1) - self.triangles
        along = np.clip((offsets * sides).sum(axis=-1) / (sides * sides).sum(axis=-1), 0, 1)
        to_sides = np.linalg.norm(offsets - along[..., None] * sides, axis=-1).min(axis=1)
        normals = unit(cross(sides[:, 0], sides[:, 1]))
        is_over = ((cross(sides, offsets) * normals[:, None]).sum(axis=-1) > 0).all(axis=1)
        return np.where(is_over, np.abs((offsets[:, 0] * normals).sum(axis=1)), to_sides)

    def is_in_the_air(self, points: Array) -> Array:
        """By the walls alone, and so for any cavity; on a wall it can go either way."""
        return winding(self.triangles, points) > 0.5

    def contains(self, points: Array) -> Array:
        if self.is_curved:  # which may be dented, or have too many planes to try each
            return self.hulls[0].contains(points)
        if self.can_be_cut:
            return locate([cell.planes for cell in self.partition().cells], points)[1] <= self.slack
        inside = self.is_in_the_air(points)
        near = ((points >= self.low - self.slack) & (points <= self.high + self.slack)).all(axis=1)
        for k in np.flatnonzero(near & ~inside):
            inside[k] = self.wall_distances(points[k]).min() <= self.slack
        return inside


def locate(cells: list[Array], points: Array) -> tuple[Array, Array]:
    """Of cells given by their planes, the one that each point is least outside, and by how much."""
    best, least = np.zeros(len(points), int), np.full(len(points), np.inf)
    for index, planes in enumerate(cells):
        for span in spans(len(points), 2**18 / len(planes)):
            excess = (planes[:, :3] @ points[span].T - planes[:, 3:]).max(axis=0)
            best[span][excess < least[span]] = index
            least[span] = np.minimum(least[span], excess)
    return best, least
