"""The error of a solution, and how much of it each cause accounts for.

At a point z, the error is a local one, which fades away from the faces, plus one that spreads:

    E(z) = ∫ r(u) r(G_z),      error² = Σ_parts (local² + volume · mean E²) / ∫ |u|².

That holds to first order. The duals test it on each other: θ = E(G_a) at b, relative to G_a, is
near 1 or more wherever the waves may have moved a resonance onto κ, or away from it.
"""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.trefftz.accuracy.residuals import Residuals, Sums
from epw.trefftz.accuracy.watch import Watch
from epw.trefftz.discrete import Solution
from epw.trefftz.problem import Problem
from epw.waves.plane import combine

FLOOR = 1e-8  # the normal equations square the conditioning, so no estimate is trusted below this
UNSETTLED = 0.5  # the θ from which no digit is trusted: 1, with a margin of 2
SOURCE_BALL = 0.06  # of the diameter. The field is large there, and must not hide the rest's error
_QUIETEST = 1e-3  # a part that is more than 60 dB down is measured against that level
_HUGE = 1e100  # stands for an error that is not finite, and can still be added up
_PEAK = 2  # a local error at one point, over its root mean square about the point


class Shares(NamedTuple):
    """Errors (causes, k), in shares that add up over the causes of `Sums`."""

    volume: Array  # of each field
    receivers: Array  # at each receiver, in its worst field
    parts: Array  # in each part relative to itself, in its worst field
    duals: Array  # θ of each part


class Estimate(NamedTuple):
    errors: Array  # of each field: over the volume, or at its worst receiver
    shares: Shares
    shift: float  # by how much an eigenvalue κ² may be off where θ is largest, relative to κ²


def _shares(squares: Array, norms: Array) -> Array:
    """From parts of a sum of squares to parts of its root, relative to the root of `norms`."""
    totals = squares.sum(axis=0)
    shares = np.where(totals == 0, 0, squares / np.sqrt(totals * norms))
    return np.nan_to_num(shares, nan=_HUGE, posinf=_HUGE)


def _in_the_worst(shares: Array) -> Array:
    """(causes, k, cases) becomes (causes, k)."""
    return np.take_along_axis(shares, shares.sum(axis=0).argmax(axis=-1)[None, :, None], -1)[..., 0]


def _in_full(errors: Array, theta: float) -> Array:
    """Higher orders add up like a geometric series. Even a field of 0 is not unique at θ = 1."""
    ceiling = np.maximum(errors, 1)
    if theta >= UNSETTLED:
        return ceiling
    return np.where(errors > 0, errors / (1 - theta / UNSETTLED), 0).clip(
        FLOOR * (errors > 0), ceiling
    )


class Estimator:
    def __init__(self, problem: Problem, receivers: Array) -> None:
        self.problem, self.watch = problem, Watch(problem, receivers)
        self._residuals, self._fields = Residuals(problem, self.watch), problem.right_side.columns
        watch = self.watch
        self._is_kept = watch.around_cells >= 0
        self._points = np.vstack(
            [watch.points, watch.duals[: watch.fixed], watch.around[self._is_kept]]
        )
        cells = np.concatenate(
            [watch.cells, watch.dual_cells[: watch.fixed], watch.around_cells[self._is_kept]]
        )
        self._in_cells = [np.flatnonzero(cells == k) for k in range(len(problem.cells))]
        self._known = np.empty((len(cells), self._fields), complex)
        for known, own in zip(problem.right_side.drive.known, self._in_cells, strict=True):
            columns = np.arange(self._fields)
            self._known[own] = known.trace(
                problem.kappa, self._points[own], np.zeros(3), 1, columns
            )
        self._is_far = np.ones((len(watch.points), self._fields), bool)
        if len(problem.sources):
            distances = np.linalg.norm(watch.points[:, None] - problem.sources, axis=-1)
            self._is_far &= distances > SOURCE_BALL * problem.layout.diameter
        self._in_parts = watch.parts == np.arange(watch.parts.max() + 1)[:, None]
        self._rules = self._in_parts[:, watch.cells] * watch.weights
        self._volumes = self._rules.sum(axis=1)
        self._caution = 1.0
        self._last: tuple[Array, Array] | None = None

    def _values(self, solution: Solution) -> Array:
        """The fields, and the waves of the duals that watch the parts."""
        values = np.empty((len(self._points), self._fields + self.watch.fixed), complex)
        for waves, columns, own in zip(*solution[1:3], self._in_cells, strict=True):
            values[own] = combine(waves, columns[:, : values.shape[1]], self._points[own])
        values[:, : self._fields] += self._known
        return values

    def _in_the_parts(self, sums: Sums, in_volume: Array, at_duals: Array) -> Array:
        """∫ |error|² by (causes, parts, fields), given the duals' squares at two sets of points."""
        watch = self.watch
        products = sums.products[:, : watch.fixed]
        is_own = watch.dual_parts[: watch.fixed] == np.arange(len(self._volumes))[:, None]
        means = is_own / is_own.sum(axis=1, keepdims=True)
        # Near a resonance, the duals and the error are all one mode, whose nodes may lie at duals.
        weights = (self._rules @ in_volume * is_own).sum(axis=1) / (means @ at_duals * is_own).sum(
            axis=1
        )
        means *= np.fmax(weights, self._volumes)[:, None]
        is_in = np.hstack([self._in_parts, self._in_parts, np.zeros((len(means), 1))]).T
        return means @ (products * products.sum(axis=0)) + is_in[..., None] * sums.local[:, None]

    def _at_receivers(self, sums: Sums, squares: Array, of_parts: Array) -> Array:
        """Relative to the field around each, or in its part if that is less."""
        watch, around = self.watch, np.zeros((*self._is_kept.shape, self._fields))
        around[self._is_kept] = squares
        around = around.sum(axis=1) / self._is_kept.sum(axis=1, keepdims=True)
        norms = np.fmin(around, of_parts[watch.parts[watch.receiver_cells]])
        products = sums.products[:, watch.fixed :]
        spread = (products * products.sum(axis=0))[:, watch.followed]
        spread *= np.nan_to_num(norms / norms[watch.leaders][watch.followed], nan=1)
        return _shares(spread + _PEAK**2 * sums.near, norms)

    def _of_duals(self, sums: Sums, squares: Array) -> tuple[Array, float]:
        """θ by (causes, parts), and the shift of κ² that would give the largest."""
        parts, found, shifts = self.watch.dual_parts[: self.watch.fixed], [], []
        for part, volume in enumerate(self._volumes):
            own = np.flatnonzero(parts == part)
            free = 1 / (2 * self.watch.widths[part])  # the source's own field between two walls
            sizes = np.sqrt(self._rules[part] @ squares[:, own] / volume + free**2)
            # With itself, a dual would show mainly its local error.
            pairs = np.abs(sums.common[:, own[:, None], own]) * (own[:, None] != own) / sizes
            found.append(_in_the_worst(pairs.reshape(len(pairs), 1, -1))[:, 0])
            shifts.append(found[-1].sum() / (volume * sizes.max() * abs(self.problem.kappa) ** 2))
        thetas = np.nan_to_num(np.transpose(found), nan=_HUGE, posinf=_HUGE)
        return thetas, float(shifts[thetas.sum(axis=0).argmax()])

    def _check_against_the_last(self, values: Array, errors: Array) -> None:
        """Two solutions cannot differ by more than their errors. If they do, those are too low."""
        if self._last is not None:
            weights, (before, old) = self.watch.weights, self._last
            changes = np.sqrt(
                weights @ np.abs(values - before) ** 2 / (weights @ np.abs(values) ** 2)
            )
            excess = changes / (old + errors + FLOOR)
            self._caution = float(excess[(old > 0) & (old < UNSETTLED)].max(initial=self._caution))
        self._last = values, errors

    def estimate(self, solution: Solution) -> Estimate:
        sums, values = self._residuals.sums(solution), self._values(solution)
        count, fields = len(self.watch.points), self._fields
        squares, volumes = np.abs(values) ** 2, self._volumes[:, None]
        of_duals, around = np.split(squares[count:], [self.watch.fixed])
        errors = self._in_the_parts(sums, squares[:count, fields:], of_duals[:, fields:])
        far = self._rules @ self._is_far / volumes
        norms, far_norms = (self._rules @ (squares[:count, :fields] * k) for k in (1, self._is_far))
        both = _shares(errors.sum(axis=1), norms.sum(axis=0))
        both = np.stack([both, _shares((errors * far).sum(axis=1), far_norms.sum(axis=0))], axis=-1)
        means = np.fmin(norms / volumes, far_norms / (far * volumes))
        quietest = _QUIETEST**2 * norms.sum(axis=0) / volumes.sum()
        thetas, shift = self._of_duals(sums, squares[:count, fields:])
        at_receivers = self._at_receivers(sums, around[:, :fields], means)
        shares = Shares(
            _in_the_worst(both),
            _in_the_worst(at_receivers),
            _in_the_worst(_shares(errors, np.maximum(means, quietest) * volumes)),
            thetas,
        )
        theta = thetas.sum(axis=0).max()
        self._check_against_the_last(
            values[:count, :fields], _in_full(shares.volume.sum(axis=0), theta)
        )
        shares = Shares(*(self._caution * array for array in shares))._replace(duals=thetas)
        at_receivers = self._caution * at_receivers.sum(axis=0).max(axis=0, initial=0)
        first_order = np.maximum(shares.volume.sum(axis=0), at_receivers)
        return Estimate(_in_full(first_order, theta), shares, shift)
