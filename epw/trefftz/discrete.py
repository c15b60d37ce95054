"""A problem with a level for each cell: what its system costs, and its solution."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import blas_threads, within_quotas
from epw.trefftz import memory
from epw.trefftz.basis.outer import Outgoing
from epw.trefftz.field import CellField
from epw.trefftz.physics.drive import Drive
from epw.trefftz.physics.flux import VALUE, Trace
from epw.trefftz.problem import Problem
from epw.trefftz.system.assembly import Assembly, of_waves, side_by_side
from epw.trefftz.system.curved import MANY_WALLS, rule_error
from epw.trefftz.system.factor import PivotError, solved
from epw.trefftz.system.ordering import work
from epw.trefftz.system.outer_rows import fill_outer
from epw.trefftz.system.right_side import RightSide
from epw.trefftz.system.weak_form import eta_for
from epw.waves.plane import PlaneWaves, combine

_REGULARIZATION = 1e-13  # of a diagonal of 1 or more, where rounding leaves 1e-15
_STRONGER = 1, 1e3, 1e6  # the factors on it that are tried in turn, should a pivot break down
_EXACT_PHASE = 300  # a wave's phase over its cell, beyond which rounding grows in proportion
_FACES = 6  # of a usual cell, whose η sets the scale of its waves
_POINTS_A_FACE = 10  # of the Gauss rules there
_THREADED = 3e6  # operations for each face; with fewer, threads mostly wait for the interpreter


class Solution(NamedTuple):
    """Each cell's waves, their coefficients for all right sides, and what damped each of them."""

    levels: Array
    sets: list[PlaneWaves]
    outer: Outgoing | None  # its coefficients and dampings come last
    coefficients: list[Array]
    dampings: list[Array]
    is_large: bool  # whether threads pay

    def trace(
        self, cell: int, trace: Trace, points: Array, normals: Array, count: int | None = None
    ) -> Array:
        """Of a cell's sums, for the first `count` right sides."""
        columns, normals = self.coefficients[cell][:, :count], trace.of_slope.real * normals
        if self.outer and cell == len(self.sets):
            return self.outer.summed(columns, points, normals, trace.of_value)
        rows = np.empty((len(points), 5))
        rows[:, :3], rows[:, 3:] = normals, (trace.of_value.real, trace.of_value.imag)
        return combine(self.sets[cell], columns, points, None if trace == VALUE else rows)

    def fields(self, problem: Problem, drive: Drive | None = None) -> list[CellField]:
        """Those of the problem's own right side, which comes first, or of the last one's drive."""
        own = slice(-drive.fields, None) if drive else slice(problem.right_side.columns)
        drive = drive or problem.right_side.drive
        return [
            CellField(cell.planes, waves, columns[:, own].copy(), known)
            for cell, waves, columns, known in zip(
                problem.cells, self.sets, self.coefficients, drive.known, strict=False
            )
        ]


class Discrete:
    """The size of the system, its bytes and its floating-point operations are known at once."""

    def __init__(self, problem: Problem, levels: Array | float) -> None:
        self.problem, self.levels = problem, np.zeros(len(problem.spaces)) + levels
        pairs = zip(problem.spaces, self.levels.tolist(), strict=True)
        sizes = [space.size(level) for space, level in pairs]
        self.sizes, self.size = np.array(sizes, float), sum(sizes)
        matrix, operations = work(sizes, problem.order)
        faces = np.array([len(own) for own in problem.sides])
        self.memory = matrix + memory.of_waves(problem, self.sizes)
        self.memory += memory.of_listening(problem) + problem.extras.held
        points = _POINTS_A_FACE * faces * (faces > MANY_WALLS)
        self.operations = operations + 4 * self.sizes**2 @ points
        self._is_large = self.operations > _THREADED * faces.clip(0, MANY_WALLS).sum()

    def solve(self, right_sides: Sequence[RightSide], seed: int) -> Solution:
        problem, rng = self.problem, np.random.default_rng([seed, self.size])
        made = [
            space.waves(level, eta_for(problem.kappa, space.cell.area / _FACES), rng)
            for space, level in zip(problem.spaces, self.levels.tolist(), strict=True)
        ]
        sets = [waves for waves in made if isinstance(waves, PlaneWaves)]
        outer = made[-1] if isinstance(made[-1], Outgoing) else None
        for factor in _STRONGER:
            # Idle BLAS threads would spin beside ours, and ours make better use of the cores.
            with within_quotas(), blas_threads(1), suppress(PivotError):
                return self._damped(sets, outer, right_sides, factor * _REGULARIZATION)
        raise ValueError("the waves' system breaks down at a pivot; try another seed or kappa")

    def _damped(
        self,
        sets: list[PlaneWaves],
        outer: Outgoing | None,
        data: Sequence[RightSide],
        share: float,
    ) -> Solution:
        problem, tol = self.problem, self.problem.tol
        assembly = Assembly(problem.sides, data, sets, outer, tol)
        phases = [
            side_by_side(np.linalg.norm(w.kappa * w.directions, axis=1)) * w.radius for w in sets
        ]
        least = [rule_error(tol) * (len(own) > MANY_WALLS) for own in problem.walls]
        dampings = [
            share * np.maximum(own / _EXACT_PHASE, 1) + more
            for own, more in zip(phases, least, strict=True)
        ]
        dampings += [np.full(outer.size, share + rule_error(tol))] if outer else []

        def fill(cell: int, rows: slice, later: list[int], out: Array) -> None:
            if outer and cell == len(sets) and (frame := problem.layout.frame):
                fill_outer(problem.sides[cell], outer, frame.margin, data, tol, rows, out)
            else:
                assembly.fill(cell, rows, later, out)
                pairs = np.abs(out.diagonal()).reshape(-1, 2)
                dampings[cell][rows] *= pairs.max(axis=1, initial=1).repeat(2)
            out[np.diag_indices(len(out))] += dampings[cell][rows]

        count = sum(own.columns for own in data)
        found = solved([*map(len, dampings)], problem.order, count, fill, self._is_large)
        for k in range(len(sets)):
            found[k], dampings[k] = of_waves(found[k]), np.tile(dampings[k][::2], 2)
        return Solution(self.levels, sets, outer, found, dampings, self._is_large)
