"""Tips: the ends of singular creases in mid-air or mid-wall, as at a vent's or a table's corners.

The field changes there at every scale. Waves can decay away from a tip only if it is a sharp
vertex of their cell, so the cells about it are cut until it is.
"""

import numpy as np

from epw._checks import Array
from epw.cells.layout import Layout
from epw.cells.partition import Partition
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.flat import unit
from epw.geometry.near import near_pairs

_SQUARE = 0.999  # the cosine between a crease and the normal of a wall that ends it squarely
_ONWARDS = np.cos(np.radians(10))  # between two creases that make one smooth edge
_WIDEST = np.cos(np.radians(121))  # between two edges at a tip: what the cuts leave at a crease
_MOST_CELLS = 2000  # more, which no memory would hold


def touches(cell: Cell, points: Array, slack: float) -> Array:
    return convex.heights(points, cell.planes).max(axis=-1) <= 2 * slack


def are_tips(cells: list[Cell], segments: Array, slack: float) -> Array:
    """For each end of segments (n, 2, 3): whether it is in the air, and no wall ends it squarely.

    At such a wall the field has a mirror image, in which the crease goes on.
    """
    ends = segments.reshape(-1, 3)
    onwards = unit(ends - segments[:, ::-1].reshape(-1, 3))
    is_met, is_square, goes_on = np.zeros((3, len(ends)), bool)
    for cell in cells:
        here = np.flatnonzero(touches(cell, ends, slack))
        is_on = np.abs(convex.heights(ends[here], cell.planes)) <= 2 * slack
        beyond = unit(cell.vertices - ends[here, None]) @ onwards[here, :, None]
        is_apart = np.linalg.norm(cell.vertices - ends[here, None], axis=-1) > 8 * slack
        is_met[here] = True
        is_square[here] |= (is_on & (onwards[here] @ cell.planes[:, :3].T > _SQUARE)).any(axis=1)
        goes_on[here] |= (is_apart & (beyond[..., 0] > np.sqrt(1 - _SQUARE**2))).any(axis=1)
    # A crease that another one continues is part of a curved edge.
    for i, j in near_pairs(ends[:, None], ends[:, None], 2 * slack):
        is_met[i[(onwards[i] * onwards[j]).sum(axis=1) < -_ONWARDS]] = False
    return (is_met & (goes_on | ~is_square)).reshape(-1, 2)


def rays_from(cell: Cell, tip: Array, slack: float) -> Array:
    """The directions to the cell's other vertices."""
    offsets = cell.vertices - tip
    return unit(offsets[np.linalg.norm(offsets, axis=1) > 8 * slack])


def _next_cut(cell: Cell, tips: Array, slack: float) -> Array | None:
    """It halves the widest angle at a tip."""
    for tip in tips[touches(cell, tips, slack)]:
        rays = rays_from(cell, tip, slack)
        cosines = rays @ rays.T
        if cosines.min(initial=1) < _WIDEST:
            first, second = np.unravel_index(cosines.argmin(), cosines.shape)
            plane = convex.plane_through(tip, unit(rays[first] - rays[second]))
            if cell.is_cut_by(plane, 8 * slack):
                return plane
    return None


def pointed(layout: Layout, partition: Partition, tips: Array) -> Partition:
    """With each tip a sharp vertex of all cells that touch it."""
    most = len(partition.cells) + _MOST_CELLS
    return layout.cut_further(partition, lambda cell: _next_cut(cell, tips, layout.slack), most)
