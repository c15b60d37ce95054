"""Closed surfaces for cavities: unions of boxes, and bodies with polygonal tubes."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import epw
from epw._checks import Array

Face = tuple[Array, str]  # its corners in order, and its wall
_DIGITS = 9  # sums of lengths that differ by rounding must give one plane


class Box(NamedTuple):
    """Air along the axes, or a solid in it. A flat one only names the walls that it covers."""

    low: ArrayLike
    high: ArrayLike
    wall: str = "walls"
    is_solid: bool = False


def cavity_of(faces: Sequence[Face]) -> epw.Cavity:
    ends = np.cumsum([0, *(len(corners) for corners, _ in faces)])
    return epw.Cavity(
        np.vstack([corners for corners, _ in faces]),
        [range(*span) for span in itertools.pairwise(ends)],
        [wall for _, wall in faces],
    )


def box_faces(boxes: Sequence[Box]) -> list[Face]:
    """The walls of a union, on the grid of all its planes. A later box overrides an earlier."""
    bounds = np.round([(box.low, box.high) for box in boxes], _DIGITS).astype(float)
    lines = [np.unique(bounds[..., axis]) for axis in range(3)]
    spans = np.stack([np.searchsorted(lines[k], bounds[..., k]) for k in range(3)], axis=-1)
    owners = np.full([len(line) + 1 for line in lines], -1)  # with a rim of no box all round
    for index, (low, high) in enumerate(spans):
        owners[tuple(map(slice, low + 1, high + 1))] = index
    is_air = np.array([*(not box.is_solid for box in boxes), False])[owners]
    flat = [k for k, (low, high) in enumerate(spans) if (low == high).any()]
    faces = []
    for axis in range(3):
        step, first, second = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        for cell in np.argwhere(np.diff(is_air, axis=axis)):
            nodes = cell - [0 * step, first, first + second, second]
            sides = sorted([tuple(cell), tuple(cell + step)], key=is_air.__getitem__)
            covers = [k for k in flat if ((spans[k, 0] <= nodes) & (nodes <= spans[k, 1])).all()]
            solid, air = (owners[side] for side in sides)
            owner = covers[-1] if covers else solid if solid >= 0 else air
            corners = np.column_stack([lines[k][nodes[:, k]] for k in range(3)])
            faces.append((corners, boxes[owner].wall))
    return faces


def union_of_boxes(boxes: Sequence[Box]) -> epw.Cavity:
    return cavity_of(box_faces(boxes))


def regular_polygon(sides: int, radius: float, turn: float = 0) -> Array:
    """Anticlockwise about the origin, with its corners at `radius`."""
    angles = turn + 2 * np.pi * np.arange(sides) / sides
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def rectangle(width: float, depth: float) -> Array:
    return np.array([(0, 0), (width, 0), (width, depth), (0, depth)], float)


def lid(outline: Array, z: float, wall: str) -> Face:
    return np.column_stack([outline, np.full(len(outline), z)]), wall


def tube(outline: Array, low: float, high: float, wall: str) -> list[Face]:
    return [
        (np.array([(*a, low), (*b, low), (*b, high), (*a, high)]), wall)
        for a, b in zip(outline, np.roll(outline, -1, axis=0), strict=True)
    ]


def pierced_lid(outline: Array, hole: Array, z: float, wall: str) -> list[Face]:
    """Two faces, since a face has no holes. Both polygons are convex and anticlockwise."""

    def halves(polygon: Array) -> tuple[Array, Array]:
        # Cuts between the extreme corners cross nothing. No side is normal to this direction.
        heights = polygon @ (1, 0.9)
        ring = np.roll(polygon, -heights.argmin(), axis=0)
        top = (heights.argmax() - heights.argmin()) % len(polygon)
        return ring[: top + 1], np.vstack([ring[top:], ring[:1]])

    pairs = zip(halves(outline), halves(hole), strict=True)
    return [lid(np.vstack([outer, inner[::-1]]), z, wall) for outer, inner in pairs]


def prism_faces(outline: ArrayLike, height: float) -> list[Face]:
    plan = np.asarray(outline, float)
    return [lid(plan, 0, "floor"), lid(plan, height, "ceiling"), *tube(plan, 0, height, "walls")]


def laid_along_x(faces: Sequence[Face]) -> list[Face]:
    """What was built along z, with its x and y as the new y and z."""
    return [(np.roll(corners, 1, axis=1), wall) for corners, wall in faces]
