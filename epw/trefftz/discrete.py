"""A problem with a level for each cell: what its system costs, and its solution."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import blas_threads, within_quotas
from epw.trefftz.field import CellField
from epw.trefftz.problem import Problem
from epw.trefftz.system.assembly import assemble
from epw.trefftz.system.blocks import eliminate, elimination_order, substitute, work
from epw.trefftz.system.curved import MANY_WALLS
from epw.trefftz.system.right_side import RightSide
from epw.trefftz.system.weak_form import eta_for
from epw.waves.plane import PlaneWaves

_REGULARIZATION = 1e-13  # of a diagonal of 1 or more, where rounding leaves 1e-15
_EXACT_PHASE = 300  # a wave's phase over its cell, beyond which rounding grows in proportion
# Beside the blocks, as `tracemalloc` counts them: for a wave, and for it with a column or a face.
_BYTES_A_WAVE, _BYTES_A_COLUMN, _BYTES_A_FACE = 4000, 100, 300
_FACES = 6  # of a usual cell, whose η sets the scale of its waves
_FACES_AT_ONCE = 80  # the small ones of a curved wall go in tiles
_POINTS_A_FACE = 10  # of the Gauss rules there


class Solution(NamedTuple):
    """Each cell's waves, their coefficients for all right sides, and what damped each of them."""

    levels: Array
    sets: list[PlaneWaves]
    coefficients: list[Array]
    dampings: list[Array]

    def fields(self, problem: Problem) -> list[CellField]:
        """Those of the problem's own right side, which comes first."""
        drive = problem.right_side.drive
        return [
            CellField(cell.planes, waves, columns[:, : drive.fields].copy(), known)
            for cell, waves, columns, known in zip(
                problem.cells, self.sets, self.coefficients, drive.known, strict=True
            )
        ]


class Discrete:
    """The size of the system, its bytes and its floating-point operations are known at once."""

    def __init__(self, problem: Problem, levels: Array | float) -> None:
        self.problem, self.levels = problem, np.zeros(len(problem.cells)) + levels
        pairs = zip(problem.spaces, self.levels.tolist(), strict=True)
        sizes = [space.size(level) for space, level in pairs]
        self._order = elimination_order(sizes, (f[:2] for f in problem.partition.interfaces))
        self.sizes, self.size = np.array(sizes, float), sum(sizes)
        matrix, operations = work(sizes, self._order)
        faces = np.array([len(own) for own in problem.sides])
        a_wave = _BYTES_A_WAVE + _BYTES_A_COLUMN * len(problem.sources)
        self.memory = matrix + self.sizes @ (a_wave + _BYTES_A_FACE * faces.clip(0, _FACES_AT_ONCE))
        points = _POINTS_A_FACE * faces * (faces > MANY_WALLS)
        self.operations = operations + 8 * self.sizes**2 @ points

    def solve(self, right_sides: Sequence[RightSide], seed: int) -> Solution:
        problem, rng = self.problem, np.random.default_rng([seed, self.size])
        sets = [
            space.waves(level, eta_for(problem.kappa, space.cell.area / _FACES), rng)
            for space, level in zip(problem.spaces, self.levels.tolist(), strict=True)
        ]
        with within_quotas():
            # Products are small unless a wall is curved, and idle BLAS threads spin beside ours.
            with nullcontext() if max(map(len, problem.walls)) > MANY_WALLS else blas_threads(1):
                blocks, right = assemble(problem.sides, right_sides, sets)
            dampings = []
            for cell, waves in enumerate(sets):
                own, diagonal = blocks[cell, cell], np.diag_indices(len(waves))
                phases = np.linalg.norm(waves.kappa * waves.directions, axis=1) * waves.radius
                shares = _REGULARIZATION * np.maximum(phases / _EXACT_PHASE, 1)
                dampings.append(shares * np.maximum(np.abs(own[diagonal]), 1))
                own[diagonal] += dampings[-1]
            eliminate(blocks, right, self._order)
            return Solution(self.levels, sets, substitute(blocks, right, self._order), dampings)
