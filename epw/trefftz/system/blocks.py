"""Solving a system of dense blocks in which only neighbouring cells couple."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from epw._checks import Array
from epw._machine import interruptibly, spans

Blocks = dict[tuple[int, int], Array]  # each in Fortran's order, as LAPACK takes it
Order = list[tuple[int, list[int]]]  # each cell, and the later ones that it couples to by then

_PROMPT = 1e10  # operations in one call that Ctrl-C can wait for: under a second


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


def _factorised(block: Array) -> tuple[Array, Array]:
    from scipy.linalg import lapack

    lu = partial(lapack.zgetrf, block, overwrite_a=True)
    factors, pivots, info = interruptibly(lu) if 8 / 3 * len(block) ** 3 > _PROMPT else lu()
    if info:
        raise ValueError(
            f"the waves' system is singular (zgetrf gave {info}); try another seed or kappa"
        )
    return factors, pivots


def _solve_lower(factors: Array, pivots: Array, block: Array) -> Array:
    """L⁻¹ P block, in place. BLAS keeps the interpreter's lock, so it gets the work in strips."""
    from scipy.linalg import blas, lapack

    block = lapack.zlaswp(block, pivots, overwrite_a=True)
    for span in spans(block.shape[1], _PROMPT / (4 * factors.size)):
        blas.ztrsm(1, factors, block[:, span], lower=True, diag=True, overwrite_b=True)
    return block


def _solve_upper(factors: Array, block: Array) -> Array:
    """block U⁻¹, in place."""
    from scipy.linalg import blas

    for span in spans(len(block), _PROMPT / (4 * factors.size)):
        block[span] = blas.ztrsm(1, factors, block[span], side=1, overwrite_b=True)
    return block


def _subtract(left: Array, right: Array, out: Array) -> None:
    """out −= left @ right."""
    from scipy.linalg import blas

    for span in spans(out.shape[1], _PROMPT / (8 * left.size)):
        blas.zgemm(-1, left, right[:, span], 1, out[:, span], overwrite_c=True)


def eliminate(blocks: Blocks, right: list[Array], order: Order) -> None:
    """Gaussian elimination that pivots within blocks, and overwrites its arguments.

    Diagonal blocks are nearly singular, so their triangular factors are applied one to each side.
    An inverse applied to one side would lose half the digits.
    """
    for cell, others in order:
        factors, pivots = _factorised(blocks[cell, cell])
        blocks[cell, cell], right[cell] = factors, _solve_lower(factors, pivots, right[cell])
        for other in others:
            blocks[cell, other] = _solve_lower(factors, pivots, blocks[cell, other])
        for row in others:
            lower = _solve_upper(factors, blocks.pop((row, cell)))
            _subtract(lower, right[cell], right[row])
            for column in others:
                if (row, column) not in blocks:
                    blocks[row, column] = np.zeros((len(lower), len(right[column])), complex, "F")
                _subtract(lower, blocks[cell, column], blocks[row, column])


def substitute(blocks: Blocks, right: list[Array], order: Order) -> list[Array]:
    """The solution, after `eliminate`. It overwrites `right`."""
    from scipy.linalg import blas

    for cell, others in reversed(order):
        for other in others:
            _subtract(blocks[cell, other], right[other], right[cell])
        right[cell] = blas.ztrsm(1, blocks[cell, cell], right[cell], overwrite_b=True)
    return right
