"""The frame: a box about some bodies. Cells fill it, and all beyond it is one more cell."""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.partition import Interface, Partition
from epw.cells.surface import Surface
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.flat import cross, unit
from epw.geometry.polygons import Polygons

OPEN, GROUND = "the open space", "the ground"  # as names of walls
_MARGIN = 0.29  # of the bodies' diagonal: a narrower one takes more outer functions than it saves
_RADIANS = 6  # a wider margin takes more waves than it saves
_STEP, _MOST_STEPS = 2**0.5, 12  # margins come in steps, so that a sweep needs few frames
_ALOFT = 1.5  # margins: bodies that are higher above the ground get a frame that is off it
_TRIED = 8  # of the largest faces, whose directions are tried as the frame's
_TIE = 1e-3  # of a box's area: a smaller gain is no reason to turn it


class Frame(NamedTuple):
    """The bodies lie between `low` and `high`, along `axes`, and the frame a margin beyond."""

    axes: Array
    low: Array
    high: Array
    margin: float
    ground: float | None

    @property
    def diagonal(self) -> float:
        return float(np.linalg.norm(self.high - self.low))

    @property
    def middle(self) -> Array:
        return (self.low + self.high) / 2 @ self.axes

    @property
    def is_grounded(self) -> bool:
        return self.ground is not None and bool(self.low[2] - self.ground < _ALOFT * self.margin)

    def box(self, margin: float) -> Cell:
        """With this margin, and on the ground if the frame is. The bottom is the fifth face."""
        low = self.low - margin
        low[2] = self.ground if self.is_grounded else low[2]
        own = Cell.box(low, self.high + margin)
        planes = np.column_stack([own.planes[:, :3] @ self.axes, own.planes[:, 3]])
        return Cell([face @ self.axes for face in own.faces], planes)

    @property
    def surface(self) -> Surface:
        corners, numbers = np.unique(self.box(self.margin).vertices, axis=0, return_inverse=True)
        walls = [*[OPEN] * 4, GROUND if self.is_grounded else OPEN, OPEN]
        return Surface(corners, [*map(tuple, numbers.reshape(6, 4).tolist())], walls)

    def at(self, kappa: complex) -> "Frame":
        steps = np.ceil(np.log(self.margin * abs(kappa) / _RADIANS) / np.log(_STEP))
        return self._replace(margin=self.margin / _STEP ** float(np.clip(steps, 0, _MOST_STEPS)))

    @property
    def open_planes(self) -> Array:
        return np.delete(self.box(self.margin).planes, [4] * self.is_grounded, axis=0)

    def is_beyond(self, points: Array) -> Array:
        return convex.locate([self.open_planes], points)[1] > 0

    def mirrored(self, points: Array) -> Array:
        """In the ground."""
        return points * (1, 1, -1) + (0, 0, 2 * (self.ground or 0))


def _candidates(surface: Surface, is_upright: bool) -> list[Array]:
    polygons, found = Polygons(surface.vertices, surface.faces), [np.eye(3)]
    for face in np.argsort(-polygons.areas(), kind="stable")[:_TRIED]:
        normal = unit(polygons.vector_areas()[face])
        for side in unit(convex.sides(surface.vertices[[*surface.faces[face]]])[:4]):
            up = np.array([0, 0, 1.0]) if is_upright else normal
            if np.linalg.norm(across := cross(up, side)) > 0.5:
                found.append(np.array([cross(unit(across), up), unit(across), up]))
    return found


def frame_about(surface: Surface, ground: float | None) -> Frame:
    """The widest that is used. It is turned with the bodies, so as to be small."""
    corners = surface.vertices[np.unique(np.concatenate(surface.faces))]
    corners = corners.clip((-np.inf, -np.inf, -np.inf if ground is None else ground))
    candidates = _candidates(surface, ground is not None)
    extents = np.array([np.ptp(corners @ axes.T, axis=0) for axes in candidates])
    extents += _MARGIN * extents[0].max()
    areas = (extents * np.roll(extents, 1, axis=1)).sum(axis=1)
    axes = candidates[(areas <= areas.min() * (1 + _TIE)).argmax()]
    low, high = (corners @ axes.T).min(axis=0), (corners @ axes.T).max(axis=0)
    return Frame(axes, low, high, _MARGIN * float(np.linalg.norm(high - low)), ground)


def opened(partition: Partition) -> Partition:
    """With the frame's faces as interfaces to the outer cell, whose number follows the others'."""
    outer = len(partition.cells)
    faces = [
        Interface(w.cell, outer, w.corners, w.normal) for w in partition.walls if w.name == OPEN
    ]
    walls = [wall for wall in partition.walls if wall.name != OPEN]
    return partition._replace(walls=walls, interfaces=partition.interfaces + faces)
