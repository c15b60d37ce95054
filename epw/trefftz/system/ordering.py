"""The order in which cells are eliminated, and what that costs."""

import heapq
from collections.abc import Iterable, Sequence

import numpy as np

Order = list[tuple[int, list[int]]]  # each cell, and the later ones that it couples to by then

TILE = 384  # rows that are eliminated at once: enough for BLAS, and three passes of the face kernel
_FEW = 24  # neighbours that are all looked at again when a cell goes; more wait for their turn


def elimination_order(
    sizes: Sequence[int], pairs: Iterable[tuple[int, int]], last: int = -1
) -> Order:
    """Next comes the cell whose elimination fills in least, for each of its own waves.

    The cell `last` waits for all others.
    """
    weights, linked = np.array(sizes, float), np.eye(len(sizes), dtype=bool)
    for first, second in pairs:
        linked[first, second] = linked[second, first] = True

    def cost(cell: int) -> tuple[float, float, int]:
        near = linked[cell].nonzero()[0]
        own = weights[near]
        if cell == last:
            return np.inf, 0, cell
        return own @ ~linked[near][:, near] @ own / weights[cell], own.sum(), cell

    heapq.heapify(heap := [*map(cost, range(len(sizes)))])
    order = []
    while heap:
        if not linked[cell := (old := heapq.heappop(heap))[-1], cell]:
            continue
        if (new := cost(cell)) > old:
            heapq.heappush(heap, new)
            continue
        linked[:, cell] = False
        others = linked[cell].nonzero()[0]
        linked[others[:, None], others] = True
        order.append((cell, others.tolist()))
        for other in order[-1][1][: _FEW * (len(others) <= _FEW)]:
            heapq.heappush(heap, cost(other))
    places = {cell: place for place, (cell, _) in enumerate(order)}
    return [(cell, sorted(others, key=places.__getitem__)) for cell, others in order]


def work(sizes: Sequence[int], order: Order) -> tuple[float, float]:
    """The bytes of the factor, and the floating-point operations."""
    fronts = [(float(sizes[cell]), sum(map(sizes.__getitem__, others))) for cell, others in order]
    entries = sum(n * ((n + min(n, TILE)) / 2 + m) for n, m in fronts)
    return 16 * entries, sum(4 * n * (n * n / 3 + n * m + m * m) for n, m in fronts)
