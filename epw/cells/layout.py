"""What a cavity is made of: its walls, their creases, and its cells."""

import functools
from collections.abc import Callable

import numpy as np

from epw._checks import Array
from epw._warnings import quiet
from epw.cells.air import air_about, air_in
from epw.cells.creases import FLAT, SLIGHT, creases_of
from epw.cells.cutting import cut, cut_further
from epw.cells.dissection import Block, Dissection, Scrap
from epw.cells.facets import Piece
from epw.cells.frame import GROUND, OPEN, Frame
from epw.cells.model import Model
from epw.cells.partition import Partition, partition_of
from epw.geometry import convex, near
from epw.geometry.convex import Cell
from epw.geometry.flat import cross
from epw.geometry.polyhedron import Polyhedron

_MANY_PLANES = 24  # a convex body with more stands for a curved one
_FEW_FOLDS = 100
_MOST_PIECES = 20_000  # a body with more is cut only where it must be
_ON_A_SHEET = 0.02  # of the slack, or the rounding of a file in single precision


class Layout:
    """All that depends on the shape of the air alone, and so serves many wavenumbers.

    Points within `slack` of a plane count as on it.

    frame, solid
        In open space, the box that the cells fill; and the `triangles` that are not its open faces.
    reentrant, is_slight
        For each crease: whether the air is always cut along it, and whether it is a gentle bend.
    is_dented
        Whether some cell may not be convex.
    """

    def __init__(self, model: Model, frame: Frame | None = None) -> None:
        air = air_about(model, frame) if frame else air_in(model)
        slack, self.surface, self.frame = model.slack, model.surface, frame
        self.pieces, self.notes, self.slack = air.pieces, air.notes, slack
        self.doubts, self.sunk = air.doubts, air.sunk
        self.piece_planes = np.array([piece.plane for piece in self.pieces])
        self.triangles, self.triangle_pieces = convex.fan([piece.corners for piece in self.pieces])
        self._is_open = np.array([p.wall == OPEN for p in self.pieces])[self.triangle_pieces]
        self.solid = self.triangles[~self._is_open]
        self.low, self.high = self.triangles.min(axis=(0, 1)), self.triangles.max(axis=(0, 1))
        self.diameter = float(np.linalg.norm(self.high - self.low))
        facets = np.array([piece.facet for piece in self.pieces])
        self.triangle_facets = facets[self.triangle_pieces]
        self.facet_areas = np.bincount(facets, convex.areas([p.corners for p in self.pieces]))
        names = {piece.facet: piece.wall for piece in self.pieces}
        self.facet_walls = [names.get(k, self.pieces[0].wall) for k in range(facets.max() + 1)]
        self.creases = creases_of(self.pieces, self.triangles, slack)
        bends = self.creases.angles - np.pi
        self.reentrant = bends > SLIGHT
        self.is_slight = (np.abs(bends) > FLAT) & (np.abs(bends) <= SLIGHT)
        self.is_convex = (
            air.is_one_room and not (bends > FLAT).any() and self._is_under_its_planes()
        )
        self.is_curved = self.is_convex and len(np.unique(self.piece_planes, axis=0)) > _MANY_PLANES
        self.can_be_cut_further = len(self.pieces) <= _MOST_PIECES
        self._partitions: dict[bytes, Partition] = {}

    def _is_under_its_planes(self) -> bool:
        """For some of them, should a re-entrant crease have gone unnoticed."""
        planes = self.piece_planes[:: 1 + len(self.pieces) // 100]
        return bool(convex.heights(self.triangles, planes).max() <= 4 * self.slack)

    @quiet
    def partition(self, also: Array | None = None) -> Partition:
        """The cells, cut at the re-entrant creases, and at those that the mask `also` marks."""
        chosen = self.reentrant if also is None else self.reentrant | also
        if (key := np.packbits(chosen).tobytes()) not in self._partitions:
            if self.is_convex and not chosen.any():
                lids = [Scrap(p.corners, p.plane, (k,)) for k, p in enumerate(self.pieces)]
                hull = Cell([piece.corners for piece in self.pieces], self.piece_planes)
                space = Dissection(Block(hull, [], lids), self.slack, np.eye(3))
            else:
                space = cut(self.pieces, self.creases.where(chosen), self.triangles, self.slack)
            self._partitions[key] = partition_of(space, self.pieces, self.triangles)
        return self._partitions[key]

    @quiet
    def cut_further(
        self, partition: Partition, next_cut: Callable[[Cell], Array | None], most: int
    ) -> Partition:
        """By the plane that each cell is given, until none is or there are `most` cells."""
        space = cut_further(
            partition.blocks, self.triangles, next_cut, most * self.can_be_cut_further
        )
        return (
            partition
            if space is partition.blocks
            else partition_of(space, self.pieces, self.triangles)
        )

    @functools.cached_property
    def is_dented(self) -> bool:
        return not self.is_convex and bool((self.is_slight & (self.creases.angles > np.pi)).any())

    @functools.cached_property
    def hulls(self) -> tuple[Polyhedron, ...]:
        """They fill the air exactly, unless that would take a cut at each fold of a curved wall."""
        folds = self.is_slight & (self.creases.angles > np.pi)
        is_round = len(self.partition().cells) == 1 and len(self.facet_walls) > _MANY_PLANES
        cells = self.partition(folds & (folds.sum() <= _FEW_FOLDS and not is_round)).cells
        return tuple(Polyhedron(cell.vertices) for cell in cells)

    @functools.cached_property
    def volume(self) -> float:
        a, b, c = (self.triangles - (self.low + self.high) / 2).transpose(1, 0, 2)
        return float((a * cross(b, c)).sum() / 6)

    @property
    def drawn(self) -> list[Piece]:
        """The pieces that the model has, and not the frame."""
        return [piece for piece in self.pieces if piece.wall not in (OPEN, GROUND)]

    def wall_areas(self) -> dict[str, float]:
        """The area of each wall that the air touches. Both sides of a sheet count."""
        totals = dict.fromkeys(self.surface.walls, 0.0)
        for name, area in zip(self.facet_walls, self.facet_areas.tolist(), strict=True):
            if name in totals:
                totals[name] += area
        return totals

    def wall_distances(self, point: Array) -> Array:
        """From one point to each of `triangles`, of which the open ones are infinitely far."""
        return np.where(self._is_open, np.inf, near.distances(point, self.triangles))

    @functools.cached_property
    def _sheets(self) -> Array:
        """The triangles that have air on both sides."""
        if self.is_convex:
            return self.triangles[:0]
        normals, middles = self.piece_planes[self.triangle_pieces, :3], self.triangles.mean(axis=1)
        found = np.zeros(len(middles), bool)
        for i, j in near.near_pairs(middles[:, None], self.triangles, self.slack):
            are_opposite = (normals[i] * normals[j]).sum(axis=1) < -np.cos(FLAT)
            i, j = i[are_opposite], j[are_opposite]
            found[i[near.distances(middles[i], self.triangles[j]) <= self.slack]] = True
        return self.triangles[found]

    def is_on_a_sheet(self, points: Array) -> Array:
        """There, a field has two values."""
        if not len(self._sheets):
            return np.zeros(len(points), bool)
        return near.are_near(points, self._sheets, _ON_A_SHEET * self.slack)

    def is_in_the_air(self, points: Array) -> Array:
        """On a wall it can go either way."""
        return near.are_enclosed(points, self.triangles)

    def contains(self, points: Array) -> Array:
        if not self.frame:
            return self._holds(points)
        found = self.frame.is_beyond(points)
        found[~found] = self._holds(points[~found])
        ground = -np.inf if self.frame.ground is None else self.frame.ground
        return found & (points[:, 2] >= ground - self.slack)

    def _holds(self, points: Array) -> Array:
        if self.is_curved:  # which may have too many planes to try each
            return self.hulls[0].contains(points)
        if self.is_convex:
            return convex.locate([self.piece_planes], points)[1] <= self.slack
        inside = self.is_in_the_air(points)
        inside[~inside] = near.are_near(points[~inside], self.triangles, self.slack)
        return inside
