"""Space cut into convex blocks, each of which knows its neighbours and the walls within it.

Neighbours are handed down from cut to cut, and never found again by comparing coordinates. So
rounding can leave a sliver, but it cannot tear the dissection.
"""

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.facets import Piece
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.flat import cross, plane_axes

_FINE = 1e-3  # of the slack: what is left of it between planes that are all but parallel
_MARGIN = 1 / 8  # of a model's extent, between it and the first block's faces


class Scrap(NamedTuple):
    """A convex polygon, anticlockwise about its plane's normal, and the pieces that lie on it."""

    corners: Array
    plane: Array
    pieces: tuple[int, ...]


class Block(NamedTuple):
    hull: Cell
    inner: list[Scrap]  # walls that pass through it
    lids: list[Scrap]  # walls on its faces, with the air on its side


def _spans(scraps: list[Scrap], plane: Array) -> tuple[Array, Array]:
    """The least and the greatest height of each."""
    sizes = np.array([len(scrap.corners) for scrap in scraps], int)
    levels = convex.heights(np.concatenate([np.empty((0, 3)), *(s.corners for s in scraps)]), plane)
    firsts = np.cumsum(sizes) - sizes
    return np.minimum.reduceat(levels, firsts), np.maximum.reduceat(levels, firsts)


def _in_plane(scraps: list[Scrap], plane: Array, slack: float) -> tuple[list[Scrap], list[Scrap]]:
    """Those that lie in the plane, and the others."""
    is_on = (np.abs(_spans(scraps, plane)).max(axis=0) <= slack).tolist()
    found: tuple[list[Scrap], list[Scrap]] = [], []
    for scrap, is_near in zip(scraps, is_on, strict=True):
        found[not (is_near or scrap.plane is plane)].append(scrap)
    return found


def _parted(scraps: list[Scrap], plane: Array, slack: float) -> list[list[Scrap | None]]:
    """The part of each below the plane, and that above.

    The slack counts along a scrap. Across the plane it would be a wide strip of one that grazes it.
    """
    cosines = np.reshape([scrap.plane for scrap in scraps], (-1, 4))[:, :3] @ plane[:3]
    lows, highs = _spans(scraps, plane)
    slacks = slack * np.sqrt((1 - cosines**2).clip(_FINE**2))
    is_split, is_above = (lows < -slacks) & (highs > slacks), (lows + highs > 0).tolist()
    parts = [
        [s if own == side else None for s, own in zip(scraps, is_above, strict=True)]
        for side in (0, 1)
    ]
    for k in np.flatnonzero(is_split).tolist():
        for side, half in zip(
            parts, convex.halves(scraps[k].corners, plane, slacks[k]), strict=True
        ):
            side[k] = None if half is None else Scrap(half, *scraps[k][1:])
    return parts


def own_axes(pieces: Sequence[Piece]) -> Array:
    """Those of the largest piece, so that a model is cut alike however it is turned."""
    areas = convex.areas([piece.corners for piece in pieces])
    corners, plane, *_ = pieces[(areas > areas.max() * (1 - 1e-4)).argmax()]
    lengths = np.linalg.norm(sides := convex.sides(corners), axis=1)
    axes = plane_axes(plane[:3], sides[(lengths > lengths.max() * (1 - 1e-4)).argmax()])
    return np.vstack([axes, cross(*axes)])


class Dissection:
    """
    blocks
        By their numbers, which are never used again.
    links
        For each block and each neighbour, the faces between them. Both share the list.
    strays
        Walls within the slack of some block's air, which rounding has put on the wrong side.
    """

    def __init__(self, block: Block, slack: float, axes: Array) -> None:
        self.blocks, self.slack, self.axes, self._count = {0: block}, slack, axes, 1
        self.links: dict[int, dict[int, list[Scrap]]] = {0: {}}
        self.strays: list[Scrap] = []

    @classmethod
    def around(cls, pieces: Sequence[Piece], slack: float) -> "Dissection":
        """One box, with all pieces inside it."""
        axes = own_axes(pieces)
        places = np.concatenate([piece.corners for piece in pieces]) @ axes.T
        low, high = places.min(axis=0), places.max(axis=0)
        box = Cell.box(low - _MARGIN * (high - low).max(), high + _MARGIN * (high - low).max())
        planes = np.column_stack([box.planes[:, :3] @ axes, box.planes[:, 3]])
        scraps = [Scrap(piece.corners, piece.plane, (k,)) for k, piece in enumerate(pieces)]
        return cls(
            Block(Cell([face @ axes for face in box.faces], planes), scraps, []), slack, axes
        )

    def copy(self) -> "Dissection":
        other = copy.copy(self)
        other.blocks, other.links = {**self.blocks}, {k: {**v} for k, v in self.links.items()}
        return other

    def add(self, block: Block, links: dict[int, list[Scrap]]) -> int:
        number, self._count = self._count, self._count + 1
        self.blocks[number], self.links[number] = block, links
        for other, faces in links.items():
            self.links[other][number] = faces
        return number

    def remove(self, number: int) -> tuple[Block, dict[int, list[Scrap]]]:
        for other in self.links[number]:
            del self.links[other][number]
        return self.blocks.pop(number), self.links.pop(number)

    def split(self, number: int, plane: Array) -> tuple[int, int, list[Scrap]]:
        """The blocks below and above a plane that cuts this one, and the walls in that plane."""
        (hull, inner, lids), links = self.remove(number)
        on, inner = _in_plane(inner, plane, self.slack)
        others = [other for other, faces in links.items() for _ in faces]
        scraps = [*inner, *lids, *(face for faces in links.values() for face in faces)]
        numbers, hulls = list[int](), hull.split(plane, _FINE * self.slack)
        for half, own in zip(hulls, _parted(scraps, plane, self.slack), strict=True):
            near: dict[int, list[Scrap]] = {}
            for other, face in zip(others, own[len(inner) + len(lids) :], strict=True):
                if face:
                    near.setdefault(other, []).append(face)
            if numbers and len(cap := hulls[0].faces[-1]) > 2:
                near[numbers[0]] = [Scrap(cap, plane, ())]
            grazing, through = _in_plane([*filter(None, own[: len(inner)])], plane, self.slack)
            on += grazing
            numbers.append(
                self.add(
                    Block(half, through, [*filter(None, own[len(inner) : len(inner) + len(lids)])]),
                    near,
                )
            )
        return numbers[0], numbers[1], on

    def take_out(self, number: int, plane: Array) -> list[Scrap]:
        """The inner walls in a plane that only touches this block."""
        on, others = _in_plane(self.blocks[number].inner, plane, self.slack)
        self.blocks[number] = self.blocks[number]._replace(inner=others)
        return on

    def drop(self, number: int) -> None:
        """It holds no air to speak of."""
        block = self.remove(number)[0]
        self.strays = self.strays + block.inner + block.lids
