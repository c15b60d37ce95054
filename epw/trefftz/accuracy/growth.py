"""Climbing from level to level: what the error is, which level comes next, and when to stop.

Two levels differ by about the error of the lower. That of the higher is less by the rate of
convergence, which the differences show once there are two of them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epw._checks import Array

LOWEST, _HIGHEST = -1.0, 50.0
FLOOR = 1e-8  # the normal equations square the conditioning, so no estimate is trusted below this
SETTLED = 0.25  # a field that changes by more between levels is not yet resolved, or resonates
_USUAL_RATE = 0.25  # what a level does to the error, until more is known
_LEAST_SHARE = 0.4  # of the difference that the higher level's error is put at
_STEP = (0.6, 1.0, 2.5)  # the shortest that tells something, the usual, and the longest
_PATIENCE = 3e11  # operations, some seconds, spent on a tolerance that is out of reach


class Work(NamedTuple):
    size: int
    memory: float
    operations: float


Cost = Callable[[float], Work]  # of a level


class Rung(NamedTuple):
    level: float
    difference: float  # from the rung before, in the worst field; infinite for the first
    probe: float  # the same for the probe
    hidden: float = 0  # an error that no difference shows
    lasting: float = 0  # the part of it that would be left when the memory is full


def first_level(tol: float, reach: float, cells: int) -> float:
    """Where the error of a plain room is near `tol`, for reach = κ·diameter."""
    # In one cell of many wavelengths the error falls sooner, but from 100% within two levels.
    early = min(max(reach - 45, 0) / 60, 0.5) if cells == 1 else 0
    return min(max(math.log10(1.5e-3 / tol) - early, min(reach / 60 - 0.8, -0.3)), 3.0)


def _rate(rungs: list[Rung]) -> float:
    """The factor by which one level shrinks the error, from the last three differences at most."""
    if len(rungs) < 3:
        return _USUAL_RATE
    first = max(1, len(rungs) - 3)
    ratio = max(rungs[-1].difference, FLOOR) / max(rungs[first].difference, FLOOR)
    rate = ratio ** (1 / (rungs[-2].level - rungs[first - 1].level))
    return min(max(rate, 0.1), 0.9) if math.isfinite(rate) else 0.9


def share(rungs: list[Rung]) -> float:
    """The last rung's error over its difference: the sum of the steps still to come."""
    low, high = rungs[-2].level, rungs[-1].level
    # Differences are noisy, and no error that we know of falls more slowly than this power.
    ratio = min(_rate(rungs) ** (high - low), ((low + 3) / (high + 3)) ** 3)
    if SETTLED < rungs[-2].difference < math.inf:  # a sudden agreement may be chance
        ratio = max(ratio, 0.6)
    return max(1.2 * ratio / (1 - ratio), _LEAST_SHARE)


def errors(rungs: list[Rung], differences: Array) -> Array:
    """Of each field on the last rung."""
    least = np.where(differences > 0, max(FLOOR, rungs[-1].hidden), 0)
    least = np.maximum(least, rungs[-1].probe if rungs[-1].probe > SETTLED else 0)
    return np.maximum(differences * share(rungs), least).clip(max=1e100)


def highest_level(cost: Cost, budget: float, low: float, high: float) -> float:
    """The highest up to `high` that fits in memory, by bisection above one that does."""
    if cost(high).memory <= budget:
        return high
    while high - low > 0.05:
        middle = (low + high) / 2
        low, high = (middle, high) if cost(middle).memory <= budget else (low, middle)
    return low


def next_level(rungs: list[Rung], tol: float, cost: Cost, budget: float) -> float | str:
    """The level to try after these, or the reason to stop."""
    last = rungs[-1]
    if len(rungs) == 1:
        return last.level + 1
    changes = [max(rung.difference, rung.probe * (rung.probe > SETTLED)) for rung in rungs]
    if last.probe > SETTLED and len(rungs) > 3 and last.level > 6:
        return "resonance"
    if last.lasting > max(tol, last.hidden / 2, 3 * changes[-1]):
        return "detail"
    has_stalled = len(rungs) > 3 and min(changes[-2:]) > 0.8 * min(changes[:-2])
    if changes[-1] < FLOOR or (has_stalled and min(changes) < 300 * FLOOR):
        return "floor"
    # The pair that is accepted will start at the first level whose own error is near the tolerance.
    rate = _rate(rungs)
    error = changes[-1] * rate ** (last.level - rungs[-2].level)
    needed = math.log(max(tol, FLOOR) / min(max(error, FLOOR), 1)) / math.log(rate)
    needed = max(needed, (last.level + 3) * (math.sqrt(last.hidden / tol) - 1) + 0.5)  # it is ∝ 1/P
    is_dear = len(rungs) > 3 and cost(last.level).operations > _PATIENCE
    if last.level > _HIGHEST or (
        is_dear and cost(min(last.level + needed, _HIGHEST)).memory > 2 * budget
    ):
        return "rate"
    # High levels mean slow convergence, which only longer steps can show.
    step = min(max(needed - 0.3, _STEP[1]), _STEP[2]) * max(1, last.level / 5)
    level = highest_level(cost, budget, last.level, last.level + step)
    return level if level - last.level > _STEP[0] else "memory"
