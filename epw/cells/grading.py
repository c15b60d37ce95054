"""Cutting thin cells into ever smaller ones towards a source.

Between two walls, the images of a source come again and again. Its field therefore changes over
the width of the gap, which the waves of a far longer cell do not resolve.
"""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.layout import Layout
from epw.cells.partition import Partition
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.flat import cross, unit

_RATIO = 3  # of the farthest to the nearest distance of a cell from the source
_LAST = 2  # widths: a cell that reaches no further from the source is not cut
_THINNEST = 0.5  # widths that a cut must leave of a cell
_LEEWAY = 1.1  # on the ratio, lest a cell be cut for its corner alone
_PARALLEL = 1e-6  # the sine between a face and the walls of the gap
_MOST_CELLS = 150
_NEAR_TRIANGLES = 24  # across whose planes the gap is measured
_NARROWEST = 100  # slacks; smaller cells would be slivers


class Gap(NamedTuple):
    """The shortest way from wall to wall through a point."""

    point: Array
    across: Array
    width: float


def gap_at(layout: Layout, point: Array) -> Gap:
    nearest = layout.wall_distances(point).argsort()[:_NEAR_TRIANGLES]
    normals = layout.piece_planes[np.unique(layout.triangle_pieces[nearest]), :3]
    lengths = convex.ray_lengths(layout.solid, point, np.vstack([normals, -normals]))
    widths = lengths.reshape(2, -1).sum(axis=0)
    return Gap(point, normals[widths.argmin()], max(widths.min(), _NARROWEST * layout.slack))


def _directions(cell: Cell, across: Array) -> Array:
    """Both ways along the length and the breadth of a cell that lies in a gap."""
    flat = cell.planes[:, :3] - np.outer(cell.planes[:, :3] @ across, across)
    flat = unit(flat[np.linalg.norm(flat, axis=1) > _PARALLEL])
    breadth = flat[np.ptp(cell.vertices @ flat.T, axis=0).argmin()]
    length = cross(across, breadth)
    return np.array([length, -length, breadth, -breadth])


def _next_cut(cell: Cell, gap: Gap) -> Array | None:
    """It takes off the farthest part, in equal ratios that end one width from the point."""
    directions = _directions(cell, gap.across)
    levels = (cell.vertices - gap.point) @ directions.T / gap.width
    low, high = levels.min(axis=0), levels.max(axis=0).clip(min=_LAST)
    cuts = high ** (1 - 1 / np.ceil(np.log(high) / np.log(_RATIO)))
    is_due = (high > _LAST) & (cuts > low + _THINNEST)
    if not is_due.any():
        return None
    k = np.where(is_due, high, 0).argmax()
    if high[k] * gap.width < _LEEWAY * _RATIO * np.linalg.norm(cell.nearest(gap.point) - gap.point):
        return None
    return convex.plane_through(gap.point + cuts[k] * gap.width * directions[k], directions[k])


def _span(cells: list[Cell], gap: Gap) -> float:
    """How far the cells about a point reach from it, in widths."""
    near = [c.vertices for c in cells if convex.heights(gap.point, c.planes).max() < gap.width]
    offsets = np.vstack([gap.point, *near]) - gap.point
    return float(np.linalg.norm(offsets, axis=1).max() / gap.width)


def graded(
    layout: Layout, partition: Partition, points: Array, rate: float, aspect: float
) -> Partition:
    """Cut towards each point whose cells reach beyond `aspect` widths of its gap.

    They may reach further if the gap is some wavelengths wide, at the wavenumber `rate`.
    """
    gaps = [gap_at(layout, point) for point in points] if layout.can_be_cut_further else []
    gaps = [g for g in gaps if _span(partition.cells, g) > aspect + rate * g.width / 2]

    def next_cut(cell: Cell) -> Array | None:
        return next((cut for gap in gaps if (cut := _next_cut(cell, gap)) is not None), None)

    return (
        layout.cut_further(partition, next_cut, len(partition.cells) - 1 + _MOST_CELLS)
        if gaps
        else partition
    )
