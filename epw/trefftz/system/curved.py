"""The small faces of a curved wall, on which Gauss rules beat the closed forms.

The exact field meets its condition at every point, so a rule need not be exact: it is consistent as
long as the matrix and the right side share it.
"""

from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.cells.partition import Wall
from epw.geometry import convex
from epw.geometry.patches import triangle_rule
from epw.trefftz.problem import Problem
from epw.waves.plane import PlaneWaves

MANY_WALLS = 48  # a cell with more has a curved wall
_SMALL = 8.0  # a face is small if no wave's exponent changes by more from its middle to a corner
_POINTS_A_WAVE = 40


def node_counts(waves: PlaneWaves, walls: Sequence[Wall]) -> Array:
    """Gauss nodes each way for each of a cell's walls, or 0 for the closed form."""
    if len(walls) <= MANY_WALLS:
        return np.zeros(len(walls), int)
    sizes = np.array([len(wall.corners) for wall in walls])
    corners, firsts = np.concatenate([wall.corners for wall in walls]), np.cumsum(sizes) - sizes
    spokes = np.linalg.norm(corners - np.repeat(corners[firsts], sizes, axis=0), axis=1)
    vectors = waves.kappa * waves.directions
    rates = np.linalg.norm(vectors.real, axis=1)
    is_steep = rates > 4 * np.median(rates)
    fastest = np.full(len(walls), rates[~is_steep].max())
    for k in np.flatnonzero(is_steep):  # edge waves count only where they live
        logs = waves.log_scales[k] - (corners - waves.center) @ vectors[k].imag
        fastest = np.maximum(fastest, rates[k] * (np.maximum.reduceat(logs, firsts) > -20))
    changes = fastest * np.maximum.reduceat(spokes, firsts) / 2
    is_small, counts = changes <= _SMALL, (0.6 * changes).astype(int) + 1
    triangles, budget = (sizes - 2) * is_small, _POINTS_A_WAVE * len(waves)
    extra = sum(triangles @ (counts + more) ** 2 <= budget for more in (1, 2, 3))
    return (counts + extra) * is_small


def add_by_rule(
    problem: Problem, waves: PlaneWaves, walls: Sequence[Wall], count: int, block: Array
) -> Array:
    """Add these parts of one wall to their cell's block, and return their right side."""
    from scipy.linalg import blas

    triangles, owners = convex.fan([wall.corners for wall in walls])
    points, weights = triangle_rule(triangles, count)
    normals = np.repeat(np.array([wall.normal for wall in walls])[owners], count**2, axis=0)
    law, right = problem.laws[walls[0].name], np.zeros((len(waves), problem.data.fields), complex)
    gain = law.gain(problem.eta)
    for span in spans(len(points), 256):
        values, slopes = waves(points[span]), 1j * waves.kappa * normals[span] @ waves.directions.T
        tests = values * (slopes - 1j * problem.eta) * weights[span, None]
        trials = values * (gain * law.of_slope * slopes + gain * law.of_value)
        blas.zgemm(1, tests, trials, 1, block, trans_a=2, overwrite_c=True)
        data = problem.data.on_wall(walls[0], normals[span], points[span])
        right += blas.zgemm(1, tests, data, trans_a=2)
    return right
