"""The cells of a cavity, and what lies beyond each of their faces."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.dissection import Block, Dissection, Scrap
from epw.cells.facets import Piece
from epw.geometry import convex
from epw.geometry.convex import Cell, DentedCell
from epw.geometry.flat import area
from epw.geometry.near import are_enclosed, near_pairs
from epw.geometry.outlines import sides_of
from epw.geometry.tiling import cut_along, joined, overlaid

_DEPTHS = 0.1, 1, 2, 4  # slacks. A wedge of air that is one thick on average is under four
_EXACT = 1e-3  # of the slack: a wall is shared out among blocks without overlap
_IN_MID_AIR = 0.9  # of a thin cell's surface: if so much is open, its neighbours need it
_PARALLEL = 0.9  # the cosine under which a wall in the plane of a face is a mere sliver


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
    blocks: Dissection  # from which they came, to be cut further


def _few(polygons: list[Array], normal: Array, slack: float) -> list[Array]:
    """The same region in as few polygons as we find, and without slivers."""
    if len(polygons) > 1:
        polygons = min(joined(polygons, normal, slack), polygons, key=len)
    polygons = [convex.without_straight_corners(corners, slack / 8) for corners in polygons]
    return [c for c in polygons if convex.is_wider(c, slack / 4)]


def _walls(cell: int, block: Block, pieces: Sequence[Piece], slack: float) -> list[Wall]:
    groups: dict[tuple[str, bytes], list[Scrap]] = defaultdict(list)
    for scrap in block.lids + block.inner:
        plane = np.append(scrap.plane[:3].round(9), round(scrap.plane[3] / slack)) + 0
        groups[pieces[scrap.pieces[0]].wall, plane.tobytes()].append(scrap)
    return [
        Wall(cell, corners, some[0].plane[:3], name)
        for (name, _), some in groups.items()
        for corners in _few([scrap.corners for scrap in some], some[0].plane[:3], slack)
    ]


def _open_parts(
    faces: list[Scrap], first: Block, second: Block, slack: float
) -> tuple[Array, list[Array]]:
    """The normal out of the first block, and what no wall covers of the faces between the two."""
    levels = [convex.heights(b.hull.vertices, faces[0].plane).mean() for b in (first, second)]
    plane = faces[0].plane * np.sign(levels[1] - levels[0])

    def facing(scrap: Scrap) -> Array:
        return scrap.corners[:: 1 if scrap.plane[:3] @ plane[:3] > 0 else -1]

    lids = [lid for lid in first.lids + second.lids if abs(lid.plane[:3] @ plane[:3]) > _PARALLEL]
    covers = [
        facing(lid) for lid in lids if np.abs(convex.heights(lid.corners, plane)).max() <= slack
    ]
    whole = _few([*map(facing, faces)], plane[:3], slack)
    parts = [part for c in whole for part, on in overlaid(c, plane[:3], covers, slack) if not on]
    if first.inner and second.inner:  # these parts may lie in the solid
        sides = sides_of([scrap.corners for scrap in first.inner + second.inner])[0]
        sides = sides[np.abs(convex.heights(sides, plane)).max(axis=1) <= slack]
        parts = [part for corners in parts for part in cut_along(corners, sides, plane[:3], slack)]
    return plane[:3], parts


def _rehouse(space: Dissection, depth: float) -> None:
    """Each stray wall goes to the blocks that hold the air so far in front of it, if any do."""
    strays = [s for s in space.strays if convex.is_wider(s.corners, space.slack)]
    numbers = [*space.blocks]
    rests = [[stray.corners - depth * stray.plane[:3]] for stray in strays]
    of_strays, of_blocks = (
        np.reshape([(corners.min(axis=0), corners.max(axis=0)) for corners in some], (-1, 2, 3))
        for some in ([rest[0] for rest in rests], [b.hull.vertices for b in space.blocks.values()])
    )
    for i, j in (
        pair for batch in near_pairs(of_strays, of_blocks) for pair in zip(*batch, strict=True)
    ):
        block, step = space.blocks[numbers[j]], depth * strays[i].plane[:3]
        found = [convex.carved(rest, block.hull.planes, _EXACT * space.slack) for rest in rests[i]]
        lids = [strays[i]._replace(corners=part + step) for part, _ in found if part is not None]
        space.blocks[numbers[j]] = block._replace(lids=block.lids + lids)
        rests[i] = [rest for _, outside in found for rest in outside]
    space.strays = [
        stray._replace(corners=rest + depth * stray.plane[:3])
        for stray, own in zip(strays, rests, strict=True)
        for rest in own
    ]


def _interfaces(space: Dissection, triangles: Array) -> list[Interface]:
    blocks = space.blocks
    shared = {
        (a, b): _open_parts(faces, blocks[a], blocks[b], space.slack)
        for a, own in space.links.items()
        for b, faces in own.items()
        if a < b
    }
    doubtful = [
        parts for (a, b), (_, parts) in shared.items() if blocks[a].inner and blocks[b].inner
    ]
    middles = np.reshape([part.mean(axis=0) for parts in doubtful for part in parts], (-1, 3))
    is_air = iter(are_enclosed(middles, triangles).tolist())
    for parts in doubtful:
        parts[:] = [part for part in parts if next(is_air)]
    return [
        Interface(a, b, corners, normal)
        for (a, b), (normal, parts) in shared.items()
        for corners in _few(parts, normal, space.slack)
    ]


def partition_of(space: Dissection, pieces: Sequence[Piece], triangles: Array) -> Partition:
    """Air that is only a few slacks thick is no cell, and leaves its walls to its neighbours."""
    for depth in _DEPTHS:
        if space.strays:
            _rehouse(space, depth * space.slack)
    walls = [w for k, block in space.blocks.items() for w in _walls(k, block, pieces, space.slack)]
    interfaces = _interfaces(space, triangles)
    faces: dict[int, list[Array]] = defaultdict(list)
    for wall in walls:
        faces[wall.cell].append(wall.corners)
    for face in (*interfaces, *map(Interface.turned, interfaces)):
        faces[face.cell].append(face.corners)
    cells = {
        number: DentedCell(faces[number], block.hull) if block.inner else block.hull
        for number, block in space.blocks.items()
        if faces[number]
    }
    shared: dict[int, float] = defaultdict(float)
    for face in interfaces:
        for cell in face[:2]:
            shared[cell] += area(face.corners)
    kept = {
        number
        for number, cell in cells.items()
        if cell.volume > space.slack * cell.area / 2 or shared[number] > _IN_MID_AIR * cell.area > 0
    }
    if thin := space.blocks.keys() - kept:
        for number in thin:
            space.drop(number)
        return partition_of(space, pieces, triangles)
    index = {number: k for k, number in enumerate(cells)}
    return Partition(
        [*cells.values()],
        [wall._replace(cell=index[wall.cell]) for wall in walls],
        [Interface(index[a], index[b], *rest) for a, b, *rest in interfaces],
        space,
    )
