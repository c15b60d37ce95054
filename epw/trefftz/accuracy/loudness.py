"""How strong the fields are where the error is watched, since every error is relative to that."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.trefftz.accuracy.watch import Watch
from epw.trefftz.discrete import Solution
from epw.trefftz.physics.flux import VALUE
from epw.trefftz.problem import Problem

SOURCE_BALL = 0.06  # of the diameter. The field is large there, and must not hide the rest's error
_FAINTEST = 1e-10  # of the free field: a scattered one that is weaker is lost in its rounding
_ENTRIES_AT_ONCE = 2**16


class Loudness(NamedTuple):
    """Mean squares. Those of duals are of their waves alone, and of the fixed duals only."""

    values: Array  # (points, fields): the fields themselves, at the points of the volume
    parts: Array  # (parts, fields)
    far: Array  # (parts, fields): outside the source's ball, and NaN if a part is all inside
    around: Array  # (receivers, fields)
    duals: Array  # (duals,): over the dual's own part
    at_duals: Array  # (duals,): over the duals' points in that part


def _by_cell(cells: Array) -> Iterator[tuple[int, Array]]:
    for cell in np.unique(cells).tolist():
        yield cell, np.flatnonzero(cells == cell)


def _waves_at(solution: Solution, points: Array, cells: Array, count: int) -> Array:
    values = np.empty((len(points), count), complex)
    for cell, own in _by_cell(cells):
        values[own] = solution.trace(cell, VALUE, points[own], np.zeros(3), count)
    return values


class Meter:
    """It keeps the known fields in the volume, which are the same for every solution.

    far_volumes
        Of each part, outside the ball about each field's source.
    faintest
        The least that each field is taken to be. In open space, a field is the scattered one.
    """

    def __init__(self, problem: Problem, watch: Watch) -> None:
        self._watch, self._drive = watch, problem.right_side.drive
        self._points = np.vstack([watch.points, watch.duals[: watch.fixed]])
        self._cells = np.append(watch.cells, watch.dual_cells[: watch.fixed])
        self.faintest = _FAINTEST * np.median(np.abs(self._free_at(self._points)), axis=0)
        self._known = self._known_at(self._points, self._cells)
        self._is_far = np.ones((len(watch.points), self._drive.fields), bool)
        if len(problem.sources):
            distances = np.linalg.norm(watch.points[:, None] - problem.sources, axis=-1)
            self._is_far &= distances > SOURCE_BALL * problem.layout.diameter
        self._rules = watch.holds_cell[:, watch.cells] * watch.weights
        self.far_volumes = self._rules @ self._is_far

    def _free_at(self, points: Array) -> Array:
        drive = self._drive
        return drive.free.trace(drive.kappa, points, np.zeros(3), 1, np.arange(drive.fields))

    def _known_at(self, points: Array, cells: Array) -> Array:
        drive, columns = self._drive, np.arange(self._drive.fields)
        values = np.empty((len(points), drive.fields), complex)
        for cell, own in _by_cell(cells):
            values[own] = drive.known[cell].trace(drive.kappa, points[own], np.zeros(3), 1, columns)
        return values + self.faintest

    def _around(self, solution: Solution) -> Array:
        """A few receivers at a time, since there may be thousands, and as many fields."""
        watch, fields = self._watch, self._drive.fields
        found = np.empty((len(watch.receivers), fields))
        for span in spans(len(found), _ENTRIES_AT_ONCE / (watch.around.shape[1] * fields)):
            is_around = watch.around_cells[span] >= 0
            points, cells = watch.around[span][is_around], watch.around_cells[span][is_around]
            values = _waves_at(solution, points, cells, fields) + self._known_at(points, cells)
            counts = is_around.sum(axis=1)
            scattered, total = (
                np.add.reduceat(np.abs(own) ** 2, counts.cumsum() - counts)
                for own in (values, values + self._free_at(points))
            )
            found[span] = np.minimum(scattered, total) / counts[:, None]  # in a shadow, the total
        return found

    def read(self, solution: Solution) -> Loudness:
        watch, fields, count = self._watch, self._known.shape[1], len(self._watch.points)
        values = _waves_at(solution, self._points, self._cells, fields + watch.fixed)
        values[:, :fields] += self._known
        inside, at_duals = np.split(np.abs(values) ** 2, [count])
        means, is_own = self._rules @ inside / watch.part_volumes[:, None], watch.holds_dual
        return Loudness(
            values[:count, :fields],
            means[:, :fields],
            self._rules @ (inside[:, :fields] * self._is_far) / self.far_volumes,
            self._around(solution),
            (means[:, fields:] * is_own).sum(axis=0),
            (is_own @ at_duals[:, fields:] * is_own / is_own.sum(axis=1, keepdims=True)).sum(
                axis=0
            ),
        )
