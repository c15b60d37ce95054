"""The small faces of a curved wall, on which Gauss rules beat the closed forms.

The exact field meets its condition at every point, so a rule need not be exact: it is consistent as
long as the matrix and the right side share it.
"""

from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.cells.partition import Interface, Wall
from epw.geometry import convex
from epw.geometry.patches import triangle_rule
from epw.trefftz.system.right_side import RightSide
from epw.trefftz.system.weak_form import Side
from epw.waves.plane import PlaneWaves

MANY_WALLS = 48  # a cell with more has a curved wall
_SMALL = 8.0  # a face is small if no wave's exponent changes by more from its middle to a corner
_NODES_A_CHANGE = 0.6  # a Gauss rule starts to converge at ½
_POINTS_A_WAVE = 40  # up to this many, a rule costs less than the rest, and gets more nodes
_STEEP = 4  # times the median rate: only edge waves are steeper
_ALIVE = -20.0  # log of a peak on a face, under which the wave's square is lost in rounding
_TILE = 256  # points in one product, so that memory goes with the waves alone


def node_counts(waves: PlaneWaves, walls: Sequence[Wall | Interface]) -> Array:
    """Gauss nodes each way for each of a cell's walls, or 0 for the closed form."""
    if len(walls) <= MANY_WALLS:
        return np.zeros(len(walls), int)
    sizes = np.array([len(wall.corners) for wall in walls])
    corners, firsts = np.concatenate([wall.corners for wall in walls]), np.cumsum(sizes) - sizes
    spokes = np.linalg.norm(corners - np.repeat(corners[firsts], sizes, axis=0), axis=1)
    vectors = waves.kappa * waves.directions
    rates = np.linalg.norm(vectors.real, axis=1)
    is_steep = rates > _STEEP * np.median(rates)
    fastest = np.full(len(walls), rates[~is_steep].max())
    for k in np.flatnonzero(is_steep):  # edge waves count only where they live
        logs = waves.log_scales[k] - (corners - waves.center) @ vectors[k].imag
        fastest = np.maximum(fastest, rates[k] * (np.maximum.reduceat(logs, firsts) > _ALIVE))
    changes = fastest * np.maximum.reduceat(spokes, firsts) / 2
    is_small, counts = changes <= _SMALL, (_NODES_A_CHANGE * changes).astype(int) + 1
    triangles, budget = (sizes - 2) * is_small, _POINTS_A_WAVE * len(waves)
    # One spare node is never left out: a facet's tilt against a wave's slope is of degree 2.
    extra = 1 + sum(triangles @ (counts + more) ** 2 <= budget for more in (2, 3))
    return (counts + extra) * is_small


def add_by_rule(
    sides: Sequence[Side], data: Sequence[RightSide], waves: PlaneWaves, count: int, block: Array
) -> Array:
    """Add these parts of one wall to their cell's block, and return their right side."""
    from scipy.linalg import blas

    triangles, owners = convex.fan([side.face.corners for side in sides])
    points, weights = triangle_rule(triangles, count)
    normals = np.repeat(np.array([side.face.normal for side in sides])[owners], count**2, axis=0)
    side, right = sides[0], np.zeros((len(waves), sum(d.columns for d in data)), complex)
    for span in spans(len(points), _TILE):
        values = waves(points[span])
        tests = values * side.test.of_waves(waves, normals[span]) * weights[span, None]
        trials = values * side.trials[side.face.cell].of_waves(waves, normals[span])
        blas.zgemm(1, tests, trials, 1, block, trans_a=2, overwrite_c=True)
        given = np.hstack(
            [d.data(side, normals[span], points[span], np.arange(d.columns)) for d in data]
        )
        right += blas.zgemm(1, tests, given, trans_a=2)
    return right
