"""Climbing from level to level: what the error is, which level comes next, and when to stop.

Two levels differ by about the error of the lower. That of the higher is less by the rate of
convergence, which the differences show once there are two of them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

LOWEST = -1.0
FLOOR = 1e-8  # the normal equations square the conditioning, so no estimate is trusted below this
SETTLED = 0.25  # a field that changes by more between levels is not yet resolved, or resonates
_USUAL_RATE = 0.35  # what a level does to the error, until more is known
_LEAST_SHARE = 0.4  # of the difference that the higher level's error is put at
_STEP = (0.6, 1.0, 2.5)  # the shortest that tells something, the usual, and the longest
_PATIENCE = 3e11  # operations, some seconds, spent on a tolerance that is out of reach


class Rung(NamedTuple):
    level: float
    size: int
    difference: float  # from the rung before, in the worst field; infinite for the first
    probe: float


def first_level(tol: float, reach: float) -> float:
    """Where the error of a plain room is near `tol`, for reach = κ·diameter."""
    # In a room of many wavelengths, the error falls from 100% within two levels.
    return min(max(math.log10(2e-3 / tol), min(reach / 60 - 0.8, 0.3)), 3.0)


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
    return max(1.2 * ratio / (1 - ratio), _LEAST_SHARE)


def next_level(
    rungs: list[Rung], tol: float, highest: float, operations: Callable[[float], float]
) -> float | str:
    """The level to try after these, or the reason to stop. `highest` is what the memory holds."""
    last, changes = (
        rungs[-1],
        [max(rung.difference, rung.probe * (rung.probe > SETTLED)) for rung in rungs],
    )
    if len(rungs) == 1:
        return min(last.level + _STEP[1], highest)
    if changes[-1] > SETTLED and len(rungs) > 3 and last.level > 6:
        return "resonance"
    has_stalled = len(rungs) > 3 and min(changes[-2:]) > 0.8 * min(changes[:-2])
    if changes[-1] < FLOOR or (has_stalled and min(changes) < 300 * FLOOR):
        return "floor"
    if highest - last.level < _STEP[0]:
        return "memory"
    # The pair that is accepted will start at the first level whose own error is near the tolerance.
    rate = _rate(rungs)
    error = changes[-1] * rate ** (last.level - rungs[-2].level)
    needed = math.log(max(tol, FLOOR) / min(max(error, FLOOR), 1)) / math.log(rate)
    if len(rungs) > 3 and last.level + needed > highest + 2 and operations(last.level) > _PATIENCE:
        return "rate"
    # High levels mean slow convergence, which only longer steps can show.
    step = min(max(needed - 0.3, _STEP[1]), _STEP[2]) * max(1, last.level / 5)
    return min(last.level + step, highest)
