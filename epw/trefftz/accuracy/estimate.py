"""The error of a solution, and how much of it each cause accounts for.

At a point z, the error is a local one, which fades away from the faces, plus one that spreads:

    E(z) = ∫ r(u) r(G_z),      error² = Σ_parts (local² + volume · mean E²) / ∫ |u|².

That holds to first order. The duals test it on each other: θ = E(G_a) at b, relative to G_a, is
near 1 or more wherever the waves may have moved a resonance onto κ, or away from it.
"""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.trefftz.accuracy.far import FAR_DUALS, mend_far_field
from epw.trefftz.accuracy.loudness import Loudness, Meter
from epw.trefftz.accuracy.residuals import Residuals, Sums
from epw.trefftz.accuracy.watch import Watch
from epw.trefftz.discrete import Solution
from epw.trefftz.problem import Problem

FLOOR = 1e-8  # the normal equations square the conditioning, so no estimate is trusted below this
UNSETTLED = 0.5  # the θ from which no digit is trusted: 1, with a margin of 2
_CALM = 0.01  # a θ that leaves no room for a hidden resonance
_QUIETEST = 1e-3  # a part that is more than 60 dB down is measured against that level
_HUGE = 1e100  # stands for an error that is not finite, and can still be added up
_PEAK = 2  # a local error at one point, over its root mean square about the point
_MOST_MIRRORED = 4  # in a corner, a wall is a quarter of its plane


class Shares(NamedTuple):
    """Errors (causes, k), in shares that add up over the causes of `Sums`."""

    volume: Array  # of each field
    receivers: Array  # at each receiver and then in the far field, in its worst field
    parts: Array  # in each part relative to itself, in its worst field
    duals: Array  # θ of each part


class Estimate(NamedTuple):
    errors: Array  # of each field: over the volume, or at its worst receiver
    shares: Shares
    shift: float  # by how much an eigenvalue κ² may be off where θ is largest, relative to κ²
    caution: float  # the factor by which solves have so far shown the estimates to be too low
    of_data: Array  # of each field: what rough data may add, which no more waves would mend

    def confirms(self, earlier: "Estimate") -> bool:
        """Whether the earlier solution was better, and nothing since has cast doubt on it."""
        is_settled = self.shares.duals.sum(axis=0).max() < _CALM
        is_worse = (self.errors >= earlier.errors).all()
        return bool(is_settled and is_worse and self.caution == earlier.caution)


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
    return np.clip(errors / (1 - theta / UNSETTLED), FLOOR * (errors > 0), ceiling)


class Estimator:
    """For the solutions of one problem, in the order in which they are found."""

    def __init__(self, problem: Problem, receivers: Array) -> None:
        self._problem, self.watch = problem, Watch(problem, receivers)
        self._residuals, self._meter = Residuals(problem, self.watch), Meter(problem, self.watch)
        self._caution = 1.0
        self._last: tuple[Array, Array] | None = None

    def estimate(self, solution: Solution) -> Estimate:
        sums, loudness = self._residuals.sums(solution), self._meter.read(solution)
        squares, usual = self._in_the_parts(sums, loudness), np.fmin(loudness.parts, loudness.far)
        volumes = self.watch.part_volumes[:, None]
        quietest = _QUIETEST**2 * (volumes * loudness.parts).sum(axis=0) / volumes.sum()
        of_parts = _in_the_worst(_shares(squares, np.maximum(usual, quietest) * volumes))
        of_volume = self._over_the_volume(squares, loudness)
        far_away = self._beyond_the_frame(sums, solution)
        at_receivers = np.hstack([self._at_receivers(sums, loudness.around, usual), *far_away])
        thetas, shift = self._of_duals(sums, loudness)
        theta, errors = thetas.sum(axis=0).max(), of_volume.sum(axis=0)
        caution = self._caution_after(loudness.values, _in_full(errors, theta))
        errors = np.maximum(errors, at_receivers.sum(axis=0).max(axis=0, initial=0))
        shares = Shares(
            caution * of_volume, caution * _in_the_worst(at_receivers), caution * of_parts, thetas
        )
        of_data = self._of_data(loudness)
        return Estimate(_in_full(caution * errors, theta), shares, shift, caution, of_data)

    def _of_data(self, loudness: Loudness) -> Array:
        """A flow that is lost on a wall is a source, as loud as the duals: near a mode, very."""
        volumes = self.watch.part_volumes
        gain = np.sqrt(loudness.duals.max() / (volumes @ loudness.parts / volumes.sum()))
        return np.nan_to_num(self._problem.right_side.lost_flow * gain).clip(max=1)

    def _in_the_parts(self, sums: Sums, loudness: Loudness) -> Array:
        """∫ |error|² by (causes, parts, fields)."""
        watch, is_own = self.watch, self.watch.holds_dual
        # Near a resonance, the duals and the error are all one mode, whose nodes may lie at duals.
        bias = np.fmax(is_own @ loudness.duals / (is_own @ loudness.at_duals), 1)
        weights = is_own * (bias * watch.part_volumes / is_own.sum(axis=1))[:, None]
        products = sums.products[:, : watch.fixed]
        is_in = np.hstack([watch.holds_cell, watch.holds_cell, np.zeros((len(is_own), 1))]).T
        return weights @ (products * products.sum(axis=0)) + is_in[..., None] * sums.local[:, None]

    def _over_the_volume(self, squares: Array, loudness: Loudness) -> Array:
        """With the source's ball or without it, whichever is worse."""
        volumes, far = self.watch.part_volumes[:, None], self._meter.far_volumes
        both = [
            _shares((squares * own / volumes).sum(axis=1), np.nansum(own * means, axis=0))
            for own, means in ((volumes, loudness.parts), (far, loudness.far))
        ]
        return _in_the_worst(np.stack(both, axis=-1))

    def _at_receivers(self, sums: Sums, around: Array, of_parts: Array) -> Array:
        """By (causes, receivers, fields); relative to the field around each, or to its part's."""
        watch = self.watch
        norms = np.fmin(around, of_parts[watch.parts[watch.receiver_cells]])
        products = sums.products[:, watch.fixed :]
        spread = (products * products.sum(axis=0))[:, watch.followed]
        spread *= np.nan_to_num(norms / norms[watch.leaders][watch.followed], nan=1)
        # At an edge or a corner, the other walls mirror what each one leaves.
        in_the_air = (watch.around_cells >= 0).mean(axis=1, keepdims=True)
        mirrors = np.clip(1 / (2 * in_the_air), 1, _MOST_MIRRORED)
        return _shares(spread + _PEAK**2 * mirrors * sums.near, norms)

    def _beyond_the_frame(self, sums: Sums, solution: Solution) -> list[Array]:
        """In open space: by (causes, 1, fields), the error of the far field relative to itself.

        What the frame leaks to each receiver is added to the `sums`.
        """
        problem, outer = self._problem, len(self._problem.cells)
        if not (frame := problem.layout.frame):
            return []
        is_beyond = self.watch.receiver_cells == outer
        far = mend_far_field(problem, frame, solution, self.watch.receivers[is_beyond])
        sums.near[outer, is_beyond] += far.leaks / _PEAK**2
        products = sums.products[:, -FAR_DUALS:] / (4 * np.pi)
        squares = (products * products.sum(axis=0)).mean(axis=1)
        squares[outer] += far.leak
        return [_shares(squares, far.size + (self._meter.faintest * frame.diagonal) ** 2)[:, None]]

    def _of_duals(self, sums: Sums, loudness: Loudness) -> tuple[Array, float]:
        """θ by (causes, parts), and the shift of κ² that would give the largest."""
        watch, found, shifts = self.watch, [], []
        for is_own, volume, width in zip(
            watch.holds_dual, watch.part_volumes, watch.widths, strict=True
        ):
            own, free = (
                np.flatnonzero(is_own),
                1 / (2 * width),
            )  # a source's field between two walls
            sizes = np.sqrt(loudness.duals[own] + free**2)
            # With itself, a dual would show mainly its local error.
            pairs = np.abs(sums.common[:, own[:, None], own]) * (own[:, None] != own) / sizes
            found.append(_in_the_worst(pairs.reshape(len(pairs), 1, -1))[:, 0])
            shifts.append(found[-1].sum() / (volume * sizes.max() * abs(self._problem.kappa) ** 2))
        thetas = np.nan_to_num(np.transpose(found), nan=_HUGE, posinf=_HUGE)
        return thetas, float(shifts[thetas.sum(axis=0).argmax()])

    def _caution_after(self, values: Array, errors: Array) -> float:
        """Two solutions cannot differ by more than their errors. If they do, those are too low."""
        if self._last is not None:
            weights, (before, old) = self.watch.weights, self._last
            changes = weights @ np.abs(values - before) ** 2 / (weights @ np.abs(values) ** 2)
            excess = np.sqrt(changes) / (old + errors)
            self._caution = float(excess[(old > 0) & (old < UNSETTLED)].max(initial=self._caution))
        self._last = values, errors
        return self._caution
