"""The cells of a cavity, and what lies beyond each of their faces."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.facets import Piece
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.flat import area


class Wall(NamedTuple):
    """A convex part of a cell's face, with the normal out of the cell."""

    cell: int
    corners: Array
    normal: Array
    name: str


class Interface(NamedTuple):
    """Where two cells touch, with the normal out of the first."""

    cell: int
    other: int
    corners: Array
    normal: Array

    def turned(self) -> "Interface":
        """As the other cell sees it."""
        return Interface(self.other, self.cell, self.corners[::-1], -self.normal)


class Partition(NamedTuple):
    cells: list[Cell]
    walls: list[Wall]
    interfaces: list[Interface]


def whole(pieces: Sequence[Piece]) -> Partition:
    """One cell, whose faces are the walls."""
    cell = Cell([piece.corners for piece in pieces], np.array([piece.plane for piece in pieces]))
    walls = [Wall(0, piece.corners, piece.plane[:3], piece.wall) for piece in pieces]
    return Partition([cell], walls, [])


class _Polygons:
    """Convex polygons, among which to find those that may overlap another in its plane."""

    def __init__(self, polygons: Sequence[Array], planes: Array, slack: float) -> None:
        self.polygons, self.planes, self.slack = polygons, planes, slack
        self.gap = 3 * slack
        self.lows = np.array([corners.min(axis=0) for corners in polygons]) - 4 * slack
        self.highs = np.array([corners.max(axis=0) for corners in polygons]) + 4 * slack

    def near(self, corners: Array, normal: Array) -> list[int]:
        """Those that face the same way and are not plainly elsewhere."""
        overlap = (self.lows < corners.max(axis=0)) & (self.highs > corners.min(axis=0))
        found = np.flatnonzero(overlap.all(axis=1) & (self.planes[:, :3] @ normal > 0.99))
        levels = convex.heights(corners, self.planes[found])
        return found[(levels.min(axis=0) <= self.gap) & (levels.max(axis=0) >= -self.gap)].tolist()

    def carve(self, k: int, corners: Array) -> tuple[Array | None, list[Array]]:
        """The part of a polygon that lies on polygon k, and the rest.

        Planes that nearly coincide may part by more than the slack, but not where they overlap.
        """
        sides = convex.side_planes(self.polygons[k], self.planes[k, :3])
        inside, rest = convex.carved(corners, sides, self.slack)
        if inside is None or np.abs(convex.heights(inside, self.planes[k])).max() > self.gap:
            return None, [corners]
        return inside, rest


def _walls_on(
    face: Array, normal: Array, candidates: _Polygons
) -> tuple[list[tuple[Array, int]], list[Array]]:
    """The parts of a face that each piece covers, and what none covers."""
    rest, covered = [face], []
    for k in candidates.near(face, normal):
        results = [candidates.carve(k, corners) for corners in rest]
        covered += [(inside, k) for inside, _ in results if inside is not None]
        rest = [corners for _, outside in results for corners in outside]
    return covered, rest


def _require_filled(face: Array, parts: Sequence[Array], slack: float) -> None:
    excess = sum(map(area, parts)) - area(face)
    if abs(excess) <= 4 * slack * np.linalg.norm(convex.sides(face), axis=1).sum():
        return
    place = "({:.6g}, {:.6g}, {:.6g})".format(*face.mean(axis=0))
    if excess > 0:
        raise ValueError(
            f"the surface has an inner wall of no thickness near {place}, with air on both sides. "
            "Remove it, or give it a thickness"
        )
    raise ValueError(f"the surface passes through itself, or has a gap, near {place}")


def connected(cells: list[Cell], pieces: Sequence[Piece], slack: float) -> Partition:
    owners = [index for index, cell in enumerate(cells) for _ in cell.faces]
    corners = list(itertools.chain.from_iterable(cell.faces for cell in cells))
    faces = _Polygons(corners, np.vstack([cell.planes for cell in cells]), slack)
    candidates = _Polygons([p.corners for p in pieces], np.array([p.plane for p in pieces]), slack)
    walls, interfaces = [], []
    for index, face, plane in zip(owners, corners, faces.planes, strict=True):
        covered, rest = _walls_on(face, plane[:3], candidates)
        if not rest and len({pieces[piece].wall for _, piece in covered}) == 1:
            covered = [(face, covered[0][1])]
        parts = [part for part, _ in covered]
        for part, piece in covered:
            part = convex.without_straight_corners(part, slack / 8)
            walls.append(Wall(index, part, plane[:3], pieces[piece].wall))
        for other in faces.near(face, -plane[:3]):
            if (shared := faces.carve(other, face)[0]) is not None:
                parts.append(shared)
                if index < owners[other]:
                    shared = convex.without_straight_corners(shared, slack / 8)
                    interfaces.append(Interface(index, owners[other], shared, plane[:3]))
        _require_filled(face, parts, slack)
    return Partition(cells, walls, interfaces)
