"""Choosing the next size on the way to a tolerance, and knowing when to stop.

For analytic data, log(error) falls about linearly in the degree, and so in √P.
"""

import math

ROUNDING_FLOOR = 1e-14  # no fit gets reliably below this
_NEAR_FLOOR = 1e-11  # below this, an error that stops falling is rounding
_STEP = (1.15, 1.7)  # of √P: enough for the costs to sum to a few of the last, and no leap


def first_size(reach: float, degree: int = 0) -> int:
    """Where convergence starts, for reach = κ·radius and data known to hold modes of `degree`."""
    return int(max(2 * (min(reach, 1e6) + 5) ** 2, 3 * (degree + 1) ** 2))


def _predicted_root(history: list[tuple[int, float]], tol: float) -> float:
    """√P at which the rate between the last two fits reaches the tolerance, with some to spare."""
    if len(history) < 2:
        return math.inf
    (size0, error0), (size1, error1) = history[-2:]
    rate = math.log(error0 / error1) / (math.sqrt(size1) - math.sqrt(size0))
    target = max(tol / 4, ROUNDING_FLOOR)
    return math.sqrt(size1) + math.log(error1 / target) / rate if rate > 0 else math.inf


def next_size(history: list[tuple[int, float]], tol: float, largest: int) -> int | str:
    """The size to try after these (size, error) pairs, or the reason to stop.

    `largest` is the most that the memory budget holds.
    """
    size, error = history[-1]
    stalled = len(history) > 1 and error > min(e for _, e in history[:-1]) / 2
    if error < ROUNDING_FLOOR / 2 or (stalled and min(e for _, e in history) < _NEAR_FLOOR):
        return "rounding"
    root, limit = math.sqrt(size), math.sqrt(largest)
    if _STEP[0] * root > limit:
        return "memory"
    # Data of high degree show no progress at first, so a poor rate counts only once it has been
    # seen twice, at a size that is no longer cheap.
    predictions = [_predicted_root(history[:end], tol) for end in (len(history), -1)]
    if len(history) > 2 and size > largest / 8 and min(predictions) > 1.3 * limit:
        return "rate"
    low, high = (step * root for step in _STEP)
    wanted = min(max(predictions[0], low), limit)
    if high < wanted < high * _STEP[0] ** 2:  # two short steps at the end would cost the most
        wanted = wanted if wanted < 1.1 * high else 0.75 * wanted
    else:
        wanted = min(wanted, high)
    return int(wanted**2)
