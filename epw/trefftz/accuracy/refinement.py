"""What to do after a solve: stop, cut along more creases, or raise the levels of some cells.

The constants only set what a tolerance costs, and when it is given up.
"""

import math
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.trefftz.accuracy.estimate import FLOOR, UNSETTLED, Estimate
from epw.trefftz.discrete import Discrete
from epw.trefftz.problem import MOST_SEAMS, Problem

LOWEST, _HIGHEST = -1.0, 40.0
SETTLED = 0.25  # the error of every part relative to itself, whatever the tolerance
_SETTLED_DUALS = 0.15  # θ, at which higher orders add under a half
_AT_LEVEL_0 = 4e-3  # the estimate in a plain room, which each level divides by 10
_SLOWER = 1.4  # digits beyond that, from which a singular edge takes two levels for each
_PHASES = 40, 140  # κ·diameter, between which the next two change
_EARLY = 0, 0.55  # levels by which one cell of many wavelengths is ahead of that rule
_LOWEST_FIRST, _HIGHEST_FIRST = (-0.4, 0), 4  # under the first, the error leaps to 100%
_CROWD, _MINOR, _BEHIND = 300, 0.04, 0.6  # among so many cells, so small ones start lower
_GRAIN = 0.125  # of levels; a finer one would add no wave to a small cell
_RATES = 0.12, 0.22, 0.8  # what one level does to an error: at best, until it is known, at worst
_AIM = 0.7  # of the tolerance: a solve that just misses it is lost
_LONGEST_STEP, _LONGEST_SHARE = 2, 0.5  # in levels, or of the level: a rate holds no further
_SPARED = 0.2  # levels of the longest step that are given up, to leave the minor cells as they are
_LEAST_GAIN = 0.75  # a solve that is not expected to leave less of the error is not worth its time
_BLAME = 0.4  # of an error: what a cause must account for before it is acted on
_FEW_SEAMS = 16
_WEAKER = 0.1  # seams down to this share of the strongest are cut together
_PATIENCE = 3e11  # operations, some seconds, spent on a tolerance that is out of reach
_EIGENVALUE = 1e-7  # so near to one, relative to κ², it is useless to go on
_FINE = 1e-3  # an error under this that doubles with more waves has met their rounding
_NEAR_THE_FLOOR = 300  # times the floor: an error that stalls under this is rounding


class Plan(NamedTuple):
    """What suited one wavenumber, as a start for the next."""

    seams: Array
    levels: Array


def first_level(problem: Problem) -> Array:
    """Where the error of a plain room is a little under the tolerance."""
    digits = math.log10(_AT_LEVEL_0 / problem.tol)
    phase = abs(problem.kappa) * problem.layout.diameter
    if len(problem.spaces) == 1:
        level = digits - float(np.interp(phase, _PHASES, _EARLY))
    else:
        level = digits + max(digits - _SLOWER, 0)
    level = float(np.clip(level, np.interp(phase, _PHASES, _LOWEST_FIRST), _HIGHEST_FIRST))
    radii = np.array([space.cell.radius for space in problem.spaces])
    is_minor = (radii < _MINOR * problem.layout.diameter) & (len(radii) > _CROWD)
    return level - _BEHIND * is_minor


def within(budget: float, problem: Problem, low: Array | float, high: Array | float) -> Discrete:
    """The levels `high`, or those on the way from `low` that fit in memory, by bisection."""
    found = Discrete(problem, high)
    if found.memory <= budget:
        return found
    found, share, step = Discrete(problem, low), 0.0, 0.5
    while step * np.max(high - low) > _GRAIN / 2:
        trial = Discrete(problem, low + (share + step) * (high - low))
        found, share = (trial, share + step) if trial.memory <= budget else (found, share)
        step /= 2
    return found


def _excesses(estimate: Estimate, tol: float) -> Array:
    """Each error over what it may be, by (causes, errors)."""
    shares, theta = estimate.shares, estimate.shares.duals.sum(axis=0).max()
    allowed = max(tol, FLOOR) * (1 - min(theta, _SETTLED_DUALS) / UNSETTLED)
    return np.hstack(
        [
            shares.volume / allowed,
            shares.receivers / allowed,
            shares.parts / max(SETTLED, tol),
            shares.duals / _SETTLED_DUALS,
        ]
    )


def _of_cells(excesses: Array) -> Array:
    return np.add(*np.split(excesses[:-1], 2))


def _steps(of_cells: Array, sizes: Array, rate: float, low: float, high: Array | float) -> Array:
    """Steps between `low` and `high` that leave each cell an error in proportion to its waves.

    That is the cheapest way to a given sum. They reach the aim, or come near the best they can.
    """

    def worst(steps: Array) -> float:
        return float((rate**steps @ of_cells).max())

    wishes = np.log(of_cells.max(axis=1).clip(np.finfo(float).tiny) / sizes) / -math.log(rate)
    aim = max(_AIM, worst(np.zeros(len(sizes)) + high - _SPARED))
    under, over = low - wishes.max(), np.max(high) - wishes.min()
    while over - under > _GRAIN / 4:
        middle = (under + over) / 2
        is_enough = worst((wishes + middle).clip(low, high)) <= aim
        under, over = (under, middle) if is_enough else (middle, over)
    return np.round((wishes + over).clip(low, high) / _GRAIN + 1 / 4) * _GRAIN  # rather up


class Refinement:
    """It learns from each solve what a level gains."""

    def __init__(self, tol: float, budget: float) -> None:
        self._tol, self._budget, self._rate = tol, budget, _RATES[1]
        self._seen: list[tuple[Discrete, Estimate]] = []

    def after(self, discrete: Discrete, estimate: Estimate) -> Discrete | str:
        """What to solve next; or the reason to stop, which is empty if all is well."""
        excesses = _excesses(estimate, self._tol)
        totals = excesses.sum(axis=0)
        self._learn(discrete, estimate)
        if totals.max() <= 1:
            return "floor" if estimate.errors.max() > self._tol else ""
        is_unsettled = estimate.shares.duals.sum(axis=0).max() >= UNSETTLED
        if is_unsettled and not estimate.shift > _EIGENVALUE:
            return "resonance"
        unserved = np.split(excesses[:-1], 2)[1].sum(axis=0)
        unserved = (unserved * (unserved > _BLAME * totals)).max()
        # Many seams are a curved wall, where more waves are tried before a cell for each facet.
        is_due = unserved > 1 and (
            len(self._seen) > 1 or discrete.problem.unserved.sum() <= _FEW_SEAMS
        )
        if is_due and (cut := self._cut_further(discrete.problem)):
            return cut
        rounding = excesses[-1] * (excesses[-1] > _BLAME * totals)
        reason = self._reason_to_stop(discrete, totals.max(), unserved, rounding.max())
        found = reason or self._raised(discrete, _of_cells(excesses))
        return "unsettled" if is_unsettled and found in ("memory", "rate") else found

    def plan(self) -> Plan:
        """Half way down to the levels that would have been enough, since errors scatter."""
        discrete, estimate = self._seen[-1]
        of_cells = _of_cells(_excesses(estimate, self._tol)) / _AIM
        steps = _steps(of_cells, discrete.sizes, _RATES[0], -_LONGEST_STEP, _GRAIN)
        return Plan(discrete.problem.seams, (discrete.levels + steps / 2).clip(LOWEST))

    def _learn(self, discrete: Discrete, estimate: Estimate) -> None:
        if self._seen and self._seen[-1][0].problem is not discrete.problem:
            self._seen, self._rate = [], _RATES[1]
        if self._seen:
            before, old = self._seen[-1][0], _excesses(self._seen[-1][1], self._tol)
            worst, steps = old.sum(axis=0).argmax(), discrete.levels - before.levels
            rates = np.linspace(_RATES[0], _RATES[2])
            expected = rates[:, None] ** steps @ _of_cells(old)[:, worst]
            found = _excesses(estimate, self._tol)[:, worst].sum()
            self._rate = float(np.interp(found, expected, rates))
        self._seen.append((discrete, estimate))

    def _cut_further(self, problem: Problem) -> Discrete | None:
        strengths = problem.edges.strengths * (problem.edges.can_be_cut & ~problem.seams)
        seams = problem.seams | (strengths > _WEAKER * strengths.max())
        if not strengths.any() or seams.sum() > MOST_SEAMS:
            return None
        finer = problem.with_seams(seams)
        found = within(self._budget, finer, LOWEST, first_level(finer))
        return found if found.memory <= self._budget else None

    def _reason_to_stop(self, now: Discrete, worst: float, unserved: float, rounding: float) -> str:
        errors = [estimate.errors.max() for _, estimate in self._seen]
        has_stalled = len(errors) > 2 and min(errors[-2:]) > _LEAST_GAIN * min(errors[:-2])
        if errors[-1] < _NEAR_THE_FLOOR * FLOOR and (has_stalled or rounding > 1):
            return "floor"
        if rounding > 1 and has_stalled:
            return "rounding"
        if now.operations > _PATIENCE and 2 * min(errors) < errors[-1] < _FINE:
            return "floor"
        # Without edge waves, an error falls as 1/waves at best, and memory grows as their square.
        if unserved > math.sqrt(self._budget / now.memory) and len(errors) > 1:
            return "detail"
        needed = math.log(worst) / -math.log(self._rate)
        if now.levels.max() >= _HIGHEST or (
            len(errors) > 2
            and now.operations > _PATIENCE
            and Discrete(now.problem, (now.levels + needed).clip(max=_HIGHEST)).memory
            > 2 * self._budget
        ):
            return "rate"
        return ""

    def _raised(self, now: Discrete, of_cells: Array) -> Discrete | str:
        longest = np.maximum(_LONGEST_STEP, _LONGEST_SHARE * now.levels)
        steps = _steps(of_cells, now.sizes, self._rate, 0, longest)
        found = within(self._budget, now.problem, now.levels, now.levels + steps)
        if np.array_equal(found.levels, now.levels + steps):
            return found if found.size > now.size else Discrete(now.problem, now.levels + 1)
        left = (self._rate ** (found.levels - now.levels) @ of_cells).max()
        return found if left < max(_LEAST_GAIN * of_cells.sum(axis=0).max(), 1) else "memory"
