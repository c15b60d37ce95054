"""Cutting the air into few convex cells, none of them wide at a singular edge."""

import itertools
from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw.cells.facets import Creases, Piece
from epw.cells.shells import winding
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.flat import area, cross, unit

_SQUARE = np.radians(30.01)  # walls that meet this near to a right angle are continued as cuts
_Fragment = tuple[Array, Array]  # the corners and the plane of what a cell holds of a wall


class _Knives:
    """The planes that must cut every cell that touches their crease."""

    def __init__(self, creases: Creases, slack: float) -> None:
        planes, segments = [], []
        for ends, (first, second), angle in zip(
            creases.ends, creases.normals, creases.angles, strict=True
        ):
            along = unit(ends[1] - ends[0])
            if abs(angle - 1.5 * np.pi) < _SQUARE:
                normals = [first, second]
            elif angle < 1.5 * np.pi:
                normals = [unit(cross(along, first + second))]
            else:  # a fin: halves would be too wide, so take quarters
                normals = [unit(first - second), unit(cross(along, first - second))]
            planes += [convex.plane_through(ends.mean(axis=0), normal) for normal in normals]
            segments += [ends] * len(normals)
        self.planes, self.segments = np.reshape(planes, (-1, 4)), np.reshape(segments, (-1, 2, 3))
        self.lengths = np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1)
        self.slack = slack

    def _pending(self, cell: Cell) -> tuple[Array, Array]:
        """The planes that have yet to cut the cell, and the parts of their creases in it."""
        first, last = convex.spans_below(self.segments, cell.planes, self.slack)
        due = ((last - first) * self.lengths > 8 * self.slack) & cell.is_cut_by(
            self.planes, self.slack
        )
        starts, ends = self.segments[due, :1], self.segments[due, 1:]
        return self.planes[due], starts + np.column_stack([first, last])[due, :, None] * (
            ends - starts
        )

    def are_done_with(self, cell: Cell) -> bool:
        return not len(self._pending(cell)[0])

    def best(self, cell: Cell) -> Array | None:
        """A small cut that serves much of the creases and severs few, so that cuts stay local."""
        planes, parts = self._pending(cell)
        if len(planes) < 2:
            return planes[0] if len(planes) else None
        start, end = (convex.heights(parts[:, k], planes) for k in range(2))
        held = np.maximum(np.abs(start), np.abs(end)) <= self.slack
        severed = (np.minimum(start, end) < -self.slack) & (np.maximum(start, end) > self.slack)
        areas = np.array([area(cell.section(plane, self.slack)) for plane in planes])
        costs = areas * (1 + severed.sum(axis=0)) / held.sum(axis=0).clip(1)
        # Ties go to the first, whatever the rounding, so that a rotated cavity is cut alike.
        return planes[(costs <= costs.min() * (1 + 1e-4)).argmax()]


def _parted(fragments: list[_Fragment], plane: Array, slack: float) -> list[list[_Fragment]]:
    """What lies below the plane, and what lies above it."""
    sizes = np.array([len(corners) for corners, _ in fragments], int)
    levels = convex.heights(np.concatenate([corners for corners, _ in fragments]), plane)
    firsts = np.cumsum(sizes) - sizes
    below = (np.minimum.reduceat(levels, firsts) < -slack).tolist()
    above = (np.maximum.reduceat(levels, firsts) > slack).tolist()
    parts: list[list[_Fragment]] = [[], []]
    for fragment, is_below, is_above in zip(fragments, below, above, strict=True):
        if is_below and is_above:
            for part, half in zip(parts, convex.halves(fragment[0], plane, slack), strict=True):
                part += [] if half is None else [(half, fragment[1])]
        elif is_below or is_above:
            parts[is_above].append(fragment)
    return parts


def _trimmed(cell: Cell, fragments: list[_Fragment], slack: float) -> tuple[Cell, list[_Fragment]]:
    """Without the solid behind each wall that has all other walls in front of it."""
    if not fragments:
        return cell, fragments
    planes = np.array([plane for _, plane in fragments])
    highest = convex.heights(np.concatenate([c for c, _ in fragments]), planes).max(axis=0)
    cell = cell.below(planes[highest <= slack], slack)
    within = cell.is_cut_by(planes, slack) & (highest > slack)
    return cell, list(itertools.compress(fragments, within))


def _leaves(start: Cell, pieces: Sequence[Piece], knives: _Knives, slack: float) -> list[Cell]:
    triangles = convex.fan([piece.corners for piece in pieces])[0]
    tasks, cells = [(start, [(piece.corners, piece.plane) for piece in pieces])], []
    while tasks:
        cell, fragments = _trimmed(*tasks.pop(), slack)
        if not fragments and winding(triangles, cell.center[None])[0] < 0.5:
            continue
        plane = knives.best(cell)
        if plane is None and not fragments:
            cells.append(cell)
            continue
        plane = max(fragments, key=lambda part: area(part[0]))[1] if plane is None else plane
        parts = _parted(fragments, plane, slack) if fragments else [[], []]
        tasks += zip(cell.split(plane, slack), parts, strict=True)
    return cells


def _union(first: Cell, second: Cell, frame: Cell, knives: _Knives, slack: float) -> Cell | None:
    """The two cells as one, if they share a face, and that is convex and needs no cut."""
    planes = []
    for cell, other in ((first, second), (second, first)):
        levels = convex.heights(other.vertices, cell.planes)
        beyond = levels.max(axis=0) > slack
        if beyond.sum() != 1 or abs(levels[:, beyond].min()) > slack:
            return None
        planes.append(cell.planes[~beyond])
    if not knives.are_done_with(Cell(first.faces + second.faces, np.vstack(planes))):
        return None
    union = frame.below(np.vstack(planes), slack)
    is_exact = abs(union.volume - first.volume - second.volume) <= slack * union.area
    return union if is_exact else None


def _merged(cells: list[Cell], frame: Cell, knives: _Knives, slack: float) -> list[Cell]:
    """A cut runs on beyond the crease that it serves; undo it there. Small cells go first."""
    waiting, done = sorted(cells, key=lambda cell: -cell.volume), list[Cell]()
    while waiting:
        cell = waiting.pop()
        low, high = cell.vertices.min(axis=0) - slack, cell.vertices.max(axis=0) + slack
        for other in reversed(waiting + done):
            if (other.vertices.min(axis=0) > high).any() or (
                other.vertices.max(axis=0) < low
            ).any():
                continue
            union = _union(cell, other, frame, knives, slack)
            if union is not None:
                (waiting if other in waiting else done).remove(other)
                waiting.append(union)
                break
        else:
            done.append(cell)
    return done


def cut(pieces: Sequence[Piece], creases: Creases, slack: float) -> list[Cell]:
    """Convex cells that fill the air, with an angle of at most 120° at each of these creases."""
    corners = np.concatenate([piece.corners for piece in pieces])
    low, high = corners.min(axis=0), corners.max(axis=0)
    frame = Cell.box(low - (high - low) / 8, high + (high - low) / 8)
    knives = _Knives(creases, slack)
    return _merged(_leaves(frame, pieces, knives, slack), frame, knives, slack)
