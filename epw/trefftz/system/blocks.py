"""Solving a system of dense blocks in which only neighbouring cells couple."""

from collections.abc import Iterable, Sequence
from functools import partial

from epw._checks import Array
from epw._machine import interruptibly

Blocks = dict[tuple[int, int], Array]  # each in Fortran's order, as LAPACK takes it
Order = list[tuple[int, list[int]]]  # each cell, and the later ones that it couples to by then

_SLOW = 1500  # rows from which an LU would hold up Ctrl-C


def elimination_order(sizes: Sequence[int], pairs: Iterable[tuple[int, int]]) -> Order:
    """Next comes the cell whose elimination fills in least."""
    linked: dict[int, set[int]] = {cell: set() for cell in range(len(sizes))}
    for first, second in pairs:
        linked[first].add(second)
        linked[second].add(first)

    def fill(cell: int) -> tuple[int, int]:
        others = linked[cell]
        new = sum(sizes[a] * sizes[b] for a in others for b in others - linked[a] if a != b)
        return new, sizes[cell] * sum(sizes[other] for other in others)

    order, costs = [], {cell: fill(cell) for cell in linked}
    while linked:
        cell = min(linked, key=costs.__getitem__)
        others = linked.pop(cell)
        for other in others:
            linked[other] = (linked[other] | others) - {cell, other}
        costs |= {near: fill(near) for near in others.union(*(linked[other] for other in others))}
        order.append((cell, sorted(others)))
    return order


def work(sizes: Sequence[int], order: Order) -> tuple[float, float]:
    """The bytes of all blocks with their fill, and the floating-point operations."""
    fronts = [(sizes[cell], sum(sizes[other] for other in others)) for cell, others in order]
    entries = sum(float(n) * (n + 2 * m) for n, m in fronts)
    return 16 * entries, sum(8.0 * n * (n * n / 3 + n * m + m * m) for n, m in fronts)


def eliminate(blocks: Blocks, right: list[Array], order: Order) -> None:
    """Gaussian elimination that pivots within blocks, and overwrites its arguments.

    Diagonal blocks are nearly singular, so their triangular factors are applied one to each side.
    An inverse applied to one side would lose half the digits.
    """
    from scipy.linalg import blas, lapack

    for cell, others in order:
        lu = partial(lapack.zgetrf, blocks[cell, cell], overwrite_a=True)
        factors, pivots, _ = interruptibly(lu) if len(right[cell]) > _SLOW else lu()
        blocks[cell, cell] = factors

        def forward(block: Array, factors: Array = factors, pivots: Array = pivots) -> Array:
            block = lapack.zlaswp(block, pivots, overwrite_a=True)
            return blas.ztrsm(1, factors, block, lower=True, diag=True, overwrite_b=True)

        right[cell] = forward(right[cell])
        for other in others:
            blocks[cell, other] = forward(blocks[cell, other])
        for row in others:
            lower = blas.ztrsm(1, factors, blocks.pop((row, cell)), side=1, overwrite_b=True)
            right[row] = blas.zgemm(-1, lower, right[cell], 1, right[row], overwrite_c=True)
            for column in others:
                old = {"beta": 1, "c": blocks[row, column]} if (row, column) in blocks else {}
                blocks[row, column] = blas.zgemm(
                    -1, lower, blocks[cell, column], **old, overwrite_c=True
                )


def substitute(blocks: Blocks, right: list[Array], order: Order) -> list[Array]:
    """The solution, after `eliminate`. A start of its order gives that of those cells alone."""
    from scipy.linalg import blas

    solved: dict[int, Array] = {}
    for cell, others in reversed(order):
        rest = right[cell]
        for other in solved.keys() & others:
            rest = blas.zgemm(-1, blocks[cell, other], solved[other], 1, rest)
        solved[cell] = blas.ztrsm(1, blocks[cell, cell], rest)
    return [solved[cell] for cell in sorted(solved)]
