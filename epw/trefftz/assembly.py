"""The ultra-weak formulation: each face's condition, tested with x(v) for each wave v of its cell.

A wave's trace on a plane face is a number times the wave, so every entry is a face integral.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import in_threads, spans
from epw.geometry import convex
from epw.geometry.flat import Flat, flattened
from epw.geometry.partition import Wall
from epw.geometry.patches import triangle_rule
from epw.trefftz.blocks import Blocks
from epw.trefftz.problem import Problem
from epw.waves.faces import OnFace, add_products, on_face, row_spans
from epw.waves.plane import PlaneWaves

_REGULARIZATION = 1e-13  # on a diagonal near 1, where rounding leaves 1e-15
_MANY_WALLS = 48  # a cell with more has a curved wall, whose small faces take Gauss rules
_SMALL = 8.0  # a face is small if no wave's exponent changes by more from its middle to a corner
_POINTS_A_WAVE = 40
_NEGLIGIBLE = (
    -60.0
)  # log of a wave's peak on a face; smaller ones would only slow the factorisation


class _Term(NamedTuple):
    """∫ conj(tests[q]) trials[p] over a face."""

    face: Flat
    tests: Array
    trials: Array


def _trace(waves: PlaneWaves, normals: Array, of_value: complex) -> Array:
    """(normals·∇φ + of_value·φ)/φ."""
    return 1j * waves.kappa * (normals @ waves.directions.T) + of_value


def _rows(seen: OnFace, factors: Array) -> Array:
    return seen.rows(factors * np.where(seen.log_peaks > _NEGLIGIBLE, np.exp(seen.log_peaks), 0))


def _block(terms: Sequence[_Term], shape: tuple[int, int]) -> Array:
    block = np.empty(shape, complex, order="F")

    def task(span: slice) -> None:
        block[:, span] = 0
        for face, tests, trials in terms:
            add_products(face, trials[span], tests, block.T[span])

    in_threads(task, row_spans(shape[1], shape[0] * max(len(terms), 1)))
    return block


def _small_faces(waves: PlaneWaves, walls: Sequence[Wall]) -> tuple[Array, Array]:
    """Whether each wall takes a Gauss rule, and how much the waves vary on it."""
    if len(walls) <= _MANY_WALLS:
        return np.zeros(len(walls), bool), np.zeros(len(walls))
    sizes = np.array([len(wall.corners) for wall in walls])
    corners, firsts = np.concatenate([wall.corners for wall in walls]), np.cumsum(sizes) - sizes
    halves = (
        np.maximum.reduceat(
            np.linalg.norm(corners - np.repeat(corners[firsts], sizes, 0), axis=1), firsts
        )
        / 2
    )
    vectors = waves.kappa * waves.directions
    rates = np.linalg.norm(vectors.real, axis=1)
    is_steep = rates > 4 * np.median(rates)
    fastest = np.full(len(walls), rates[~is_steep].max())
    for k in np.flatnonzero(is_steep):
        logs = waves.log_scales[k] - (corners - waves.center) @ vectors[k].imag
        fastest = np.maximum(fastest, rates[k] * (np.maximum.reduceat(logs, firsts) > -20))
    return fastest * halves <= _SMALL, fastest * halves


def _add_by_rule(
    problem: Problem,
    waves: PlaneWaves,
    walls: Sequence[Wall],
    changes: Array,
    block: Array,
    right: Array,
) -> None:
    """The exact field meets its condition at every point, so any one rule is consistent."""
    from scipy.linalg import blas

    triangles, owners = convex.fan([wall.corners for wall in walls])
    counts = (0.6 * changes[owners]).astype(int) + 1
    budget = _POINTS_A_WAVE * len(waves)
    counts += max(
        (extra for extra in range(4) if ((counts + extra) ** 2).sum() <= budget), default=0
    )
    names, normals = (
        np.array(values)[owners]
        for values in zip(*((w.name, w.normal) for w in walls), strict=True)
    )
    for name, count in sorted(set(zip(names.tolist(), counts.tolist(), strict=True))):
        chosen, law = (names == name) & (counts == count), problem.laws[name]
        points, weights = triangle_rule(triangles[chosen], count)
        outward, gain = np.repeat(normals[chosen], count**2, axis=0), law.gain(problem.eta)
        data = problem.wall_data(walls[0].cell, name, outward, points, problem.columns)
        for span in spans(len(points), 1024):
            values, slopes = waves(points[span]), _trace(waves, outward[span], 0)
            tests = values * (slopes - 1j * problem.eta) * weights[span, None]
            trials = values * (gain * law.of_slope * slopes + gain * law.of_value)
            blas.zgemm(1, tests, trials, 1, block, trans_a=2, overwrite_c=True)
            right += blas.zgemm(1, tests, data[span], trans_a=2)


def assemble(problem: Problem, sets: Sequence[PlaneWaves]) -> tuple[Blocks, list[Array]]:
    """The blocks, and each cell's rows of the right side."""
    terms: dict[tuple[int, int], list[_Term]] = defaultdict(list)
    right = [np.zeros((len(waves), len(problem.columns)), complex) for waves in sets]
    incoming = -1j * problem.eta

    on_cell: dict[int, list[int]] = defaultdict(list)
    for index, wall in enumerate(problem.walls):
        on_cell[wall.cell].append(index)
    by_rule = {}
    for cell, indices in on_cell.items():
        waves = sets[cell]
        is_small, changes = _small_faces(waves, [problem.walls[index] for index in indices])
        if is_small.any():
            by_rule[cell] = (
                [problem.walls[k] for k in np.array(indices)[is_small]],
                changes[is_small],
            )
        for index in np.array(indices)[~is_small].tolist():
            wall = problem.walls[index]
            law, face = problem.laws[wall.name], flattened(wall.corners)
            seen, x = on_face(waves, face), _trace(waves, wall.normal, incoming)
            condition = law.gain(problem.eta) * _trace(
                waves, law.of_slope * wall.normal, law.of_value
            )
            terms[cell, cell].append(_Term(face, _rows(seen, x).conj(), _rows(seen, condition)))
            if load := problem.wall_load(index):
                right[cell] += x.conj()[:, None] * load.against(waves)

    for index, interface in enumerate(problem.interfaces):
        face, pair = flattened(interface.corners), (interface.cell, interface.other)
        both = {cell: on_face(sets[cell], face) for cell in pair}
        for sign in (1, -1):
            (cell, other), normal = pair[::sign], sign * interface.normal
            x, y = (_trace(sets[k], normal, incoming) for k in (cell, other))
            own = _rows(both[cell], x)
            terms[cell, cell].append(_Term(face, own.conj(), own))
            terms[cell, other].append(_Term(face, own.conj(), _rows(both[other], -y)))
            if load := problem.interface_load(index, sign):
                right[cell] += x.conj()[:, None] * load.against(sets[cell])

    pairs = {*terms, *((cell, cell) for cell in range(len(sets)))}
    blocks = {(i, j): _block(terms[i, j], (len(sets[i]), len(sets[j]))) for i, j in pairs}
    for cell, (walls, changes) in by_rule.items():
        _add_by_rule(problem, sets[cell], walls, changes, blocks[cell, cell], right[cell])
    for cell, waves in enumerate(sets):
        blocks[cell, cell][np.diag_indices(len(waves))] += _REGULARIZATION
    return blocks, right
