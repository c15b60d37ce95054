"""Polygons in space, many at a time. A face is a sequence of indices into an array of vertices."""

import itertools
from collections.abc import Sequence

import numpy as np

from epw._checks import Array

Face = tuple[int, ...]


class Polygons:
    """The sides of all faces in flat arrays: side k of face `owners[k]` is starts[k] → ends[k]."""

    def __init__(self, vertices: Array, faces: Sequence[Sequence[int]]) -> None:
        self.vertices, self._sizes = vertices, np.fromiter(map(len, faces), int)
        self._firsts = np.cumsum(self._sizes) - self._sizes
        self.owners = np.repeat(np.arange(len(faces)), self._sizes)
        self.starts = np.fromiter(itertools.chain.from_iterable(faces), int)
        self.ends = np.roll(self.starts, -1)
        self.ends[self._firsts + self._sizes - 1] = self.starts[self._firsts]

    def middles(self) -> Array:
        """The mean of each face's corners."""
        return np.add.reduceat(self.vertices[self.starts], self._firsts) / self._sizes[:, None]

    def _spokes(self) -> tuple[Array, Array]:
        middles = self.middles()[self.owners]
        return self.vertices[self.starts] - middles, self.vertices[self.ends] - middles

    def vector_areas(self) -> Array:
        """Area times the normal about which the corners turn anticlockwise."""
        return np.add.reduceat(np.cross(*self._spokes()), self._firsts) / 2

    def areas(self) -> Array:
        return np.linalg.norm(self.vector_areas(), axis=1)

    def perimeters(self) -> Array:
        sides = self.vertices[self.ends] - self.vertices[self.starts]
        return np.add.reduceat(np.linalg.norm(sides, axis=1), self._firsts)

    def warps(self) -> Array:
        """How far a corner lies from its face's mean plane, at most."""
        heights = np.abs((self._spokes()[0] * self.vector_areas()[self.owners]).sum(axis=1))
        return np.maximum.reduceat(heights, self._firsts) / np.maximum(self.areas(), 1e-300)

    def strictly_convex(self, slack: float) -> Array:
        """Whether every corner of each face bulges out by more than `slack`, as a triangle's do."""
        after = self.vertices[self.ends] - self.vertices[self.starts]
        before = np.roll(after, 1, axis=0)
        before[self._firsts] = after[self._firsts + self._sizes - 1]
        turns = (np.cross(before, after) * self.vector_areas()[self.owners]).sum(axis=1)
        bulges = turns > slack * np.linalg.norm(before + after, axis=1) * self.areas()[self.owners]
        return np.logical_and.reduceat(bulges, self._firsts) | (self._sizes == 3)

    def winding_oddly(self) -> Array:
        """The faces of four corners or more that do not simply go once round their middle."""
        first, second = self._spokes()
        normals = self.vector_areas()[self.owners]
        sines = (np.cross(first, second) * normals).sum(axis=1)
        sizes = self.areas()[self.owners]
        angles = np.arctan2(sines, (first * second).sum(axis=1) * sizes)
        is_star = np.minimum.reduceat(sines, self._firsts) > 0
        goes_once = np.add.reduceat(angles, self._firsts) < 3 * np.pi
        return np.flatnonzero(~(is_star & goes_once) & (self._sizes > 3))

    def edges(self) -> tuple[Array, Array]:
        """For each side, the number of its edge, and how many sides share that edge."""
        low, high = np.sort([self.starts, self.ends], axis=0)
        _, edge, counts = np.unique(
            low * len(self.vertices) + high, return_inverse=True, return_counts=True
        )
        return edge, counts[edge]

    def neighbours(self, turned: bool) -> Array:
        """(2, n): faces that alone share an edge, and run along it the same way if `turned`."""
        edge, counts = self.edges()
        twice = np.flatnonzero(counts == 2)
        pairs = twice[edge[twice].argsort(kind="stable")].reshape(-1, 2)
        return self.owners[pairs[(np.ptp(self.starts[pairs], axis=1) == 0) == turned].T]


def triangles(vertices: Array, face: Face, normal: Array) -> list[Face]:
    """The face, convex or not, cut into triangles by clipping ears as seen along its normal."""
    axis = int(np.abs(normal).argmax())
    across = [(axis + 1) % 3, (axis + 2) % 3][:: 1 if normal[axis] > 0 else -1]
    place = dict(zip(face, vertices[np.ix_(face, across)].tolist(), strict=True))

    def turn(a: int, b: int, c: int) -> float:
        (ax, ay), (bx, by), (cx, cy) = place[a], place[b], place[c]
        return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)

    def is_ear(a: int, b: int, c: int) -> bool:
        others = (p for p in left if p not in (a, b, c))
        covers = (min(turn(a, b, p), turn(b, c, p), turn(c, a, p)) >= 0 for p in others)
        return turn(a, b, c) > 0 and not any(covers)

    left, found = [*face], []
    while len(left) > 3:
        corners = zip(left, left[1:] + left[:1], left[2:] + left[:2], strict=True)
        tip = next((k + 1 for k, corner in enumerate(corners) if is_ear(*corner)), None)
        if tip is None:
            raise ValueError(
                f"the face with the corner {vertices[face[0]].tolist()} crosses itself"
            )
        found.append((left[tip - 1], left[tip % len(left)], left[(tip + 1) % len(left)]))
        del left[tip % len(left)]
    return [*found, tuple(left)]
