"""How strong the fields are where the error is watched, since every error is relative to that."""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.trefftz.accuracy.watch import Watch
from epw.trefftz.discrete import Solution
from epw.trefftz.physics.flux import VALUE
from epw.trefftz.problem import Problem

SOURCE_BALL = 0.06  # of the diameter. The field is large there, and must not hide the rest's error
_FAINTEST = 1e-10  # of the free field: a scattered one that is weaker is lost in its rounding


class Loudness(NamedTuple):
    """Mean squares. Those of duals are of their waves alone, and of the fixed duals only."""

    values: Array  # (points, fields): the fields themselves, at the points of the volume
    parts: Array  # (parts, fields)
    far: Array  # (parts, fields): outside the source's ball, and NaN if a part is all inside
    around: Array  # (receivers, fields)
    duals: Array  # (duals,): over the dual's own part
    at_duals: Array  # (duals,): over the duals' points in that part


class Meter:
    """It keeps the known fields at all points, which are the same for every solution.

    far_volumes
        Of each part, outside the ball about each field's source.
    faintest
        The least that each field is taken to be. In open space, a field is the scattered one.
    """

    def __init__(self, problem: Problem, watch: Watch) -> None:
        self._watch, self._is_around = watch, watch.around_cells >= 0
        points = watch.points, watch.duals[: watch.fixed], watch.around[self._is_around]
        cells = watch.cells, watch.dual_cells[: watch.fixed], watch.around_cells[self._is_around]
        self._points, owners = np.vstack(points), np.concatenate(cells)
        self._in_cells = [np.flatnonzero(owners == k) for k in range(len(problem.spaces))]
        drive = problem.right_side.drive
        self._known = np.empty((len(owners), drive.fields), complex)
        columns = np.arange(drive.fields)
        for known, own in zip(drive.known, self._in_cells, strict=True):
            self._known[own] = known.trace(drive.kappa, self._points[own], np.zeros(3), 1, columns)
        self._free = drive.free.trace(drive.kappa, self._points, np.zeros(3), 1, columns)
        self.faintest = _FAINTEST * np.median(np.abs(self._free), axis=0)
        self._known += self.faintest
        self._is_far = np.ones((len(watch.points), drive.fields), bool)
        if len(problem.sources):
            distances = np.linalg.norm(watch.points[:, None] - problem.sources, axis=-1)
            self._is_far &= distances > SOURCE_BALL * problem.layout.diameter
        self._rules = watch.holds_cell[:, watch.cells] * watch.weights
        self.far_volumes = self._rules @ self._is_far

    def read(self, solution: Solution) -> Loudness:
        watch, fields, count = self._watch, self._known.shape[1], len(self._watch.points)
        values = np.empty((len(self._points), fields + watch.fixed), complex)
        for cell, own in enumerate(self._in_cells):
            values[own] = solution.trace(
                cell, VALUE, self._points[own], np.zeros(3), values.shape[1]
            )
        values[:, :fields] += self._known
        inside, at_duals, near = np.split(np.abs(values) ** 2, [count, count + watch.fixed])
        means, is_own = self._rules @ inside / watch.part_volumes[:, None], watch.holds_dual
        totals = np.abs(values[:, :fields] + self._free)[count + watch.fixed :] ** 2
        around = np.zeros((2, *self._is_around.shape, fields))
        around[:, self._is_around] = near[:, :fields], totals  # in a shadow, the total is the less
        return Loudness(
            values[:count, :fields],
            means[:, :fields],
            self._rules @ (inside[:, :fields] * self._is_far) / self.far_volumes,
            around.sum(axis=2).min(axis=0) / self._is_around.sum(axis=1, keepdims=True),
            (means[:, fields:] * is_own).sum(axis=0),
            (is_own @ at_duals[:, fields:] * is_own / is_own.sum(axis=1, keepdims=True)).sum(
                axis=0
            ),
        )
