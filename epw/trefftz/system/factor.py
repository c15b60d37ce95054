"""Solving a complex symmetric system in which only neighbouring cells couple.

It is factorised as UᵀU, with no conjugate and no pivoting, in tiles of rows. A tile is filled,
takes what earlier tiles owe it, and is factorised, all by one thread. So threads wait only for a
tile that they need: they overlap along one large cell, and run freely through cells far apart.
"""

import itertools
import threading
from collections.abc import Callable, Sequence

import numpy as np

from epw._checks import Array
from epw._machine import in_threads
from epw.trefftz.system import blas
from epw.trefftz.system.ordering import TILE, Order

# Given a cell, some of its rows, and the later cells: to fill the rows' entries from their own
# diagonal on, then those for each later cell, and last their right sides.
Filler = Callable[[int, slice, list[int], Array], None]

_BASE = 48  # rows that a plain loop factorises faster than calls to BLAS
_LONG_RUN = 64  # columns side by side, on average, that pay for a call of their own
_GROWTH = 1e4  # of an entry of U over the root of the largest diagonal: it would cost eight digits


class PivotError(ArithmeticError):
    pass


def _cholesky(square: Array) -> None:
    from epw.trefftz.kernel import cholesky

    if len(square) <= _BASE:
        cholesky(copy := np.ascontiguousarray(square.T))
        square[:] = copy.T
        return
    half = len(square) // 2
    _cholesky(square[:half, :half])
    blas.divide(square[:half, :half], square[:half, half:], transposed=True)
    blas.subtract_square(square[:half, half:], square[half:, half:])
    _cholesky(square[half:, half:])


class _Tile:
    """Rows of U. `columns` numbers their entries among all unknowns and the right sides."""

    def __init__(self, cell: int, rows: slice, later: list[int], columns: Array) -> None:
        self.cell, self.rows, self.later, self.columns = cell, rows, later, columns
        self.size, self.is_done = rows.stop - rows.start, threading.Event()
        self.earlier: list[_Tile] = []
        self.entries = np.empty((0, 0), complex)

    def take(self, other: "_Tile") -> None:
        first = int(other.columns.searchsorted(self.columns[0]))
        own = other.entries[:, first : first + self.size]
        rest = other.entries[:, first + self.size :]
        blas.subtract_square(own, self.entries[:, : self.size])
        places = self.columns.searchsorted(other.columns[first + self.size :])
        breaks = [0, *((places[1:] - places[:-1] > 1).nonzero()[0] + 1).tolist(), len(places)]
        if len(breaks) > 3 + len(places) / _LONG_RUN:
            product = np.empty((self.size, len(places)), complex, "F")
            blas.subtract_product(own, rest, product, is_empty=True)
            self.entries.T[places] += product.T
            return
        for start, stop in itertools.pairwise(breaks):
            target = self.entries[:, places[start] : places[start] + stop - start]
            blas.subtract_product(own, rest[:, start:stop], target)

    def factorise(self, scale: float) -> None:
        square = self.entries[:, : self.size]
        _cholesky(square)
        blas.divide(square, self.entries[:, self.size :], transposed=True)
        if not np.ptp(square.T.view(float)) < _GROWTH * scale or not square.diagonal().all():
            raise PivotError


def _tiles(sizes: Sequence[int], order: Order, count: int) -> list[_Tile]:
    """The unknowns are numbered in the order of elimination."""
    ends = np.cumsum([sizes[cell] for cell, _ in order]).tolist()
    numbers = {
        cell: np.arange(end - sizes[cell], end) for (cell, _), end in zip(order, ends, strict=True)
    }
    tiles, owing = [], {cell: list[_Tile]() for cell in numbers}
    for cell, later in order:
        columns = np.concatenate(
            [numbers[cell], *map(numbers.__getitem__, later), ends[-1] + np.arange(count)]
        )
        for first in range(0, sizes[cell], TILE):
            tiles.append(
                tile := _Tile(
                    cell, slice(first, min(first + TILE, sizes[cell])), later, columns[first:]
                )
            )
            tile.earlier = [*owing[cell]]
            for other in (cell, *later):
                owing[other].append(tile)
    return tiles


def solved(
    sizes: Sequence[int], order: Order, count: int, fill: Filler, is_large: bool
) -> list[Array]:
    """Each cell's unknowns for `count` right sides. A small system is faster without threads."""
    tiles, has_stopped = _tiles(sizes, order, count), threading.Event()

    def stop() -> None:
        has_stopped.set()
        for tile in tiles:
            tile.is_done.set()

    def task(tile: _Tile) -> None:
        try:
            tile.entries = np.zeros((tile.size, len(tile.columns)), complex, "F")
            fill(tile.cell, tile.rows, tile.later, tile.entries)
            scale = np.sqrt(np.abs(tile.entries.diagonal()).max(initial=1))
            for other in tile.earlier:
                other.is_done.wait()
                if has_stopped.is_set():
                    return
                tile.take(other)
            tile.factorise(scale)
            tile.is_done.set()
        except BaseException:
            stop()
            raise

    in_threads(task, tiles, use_blas=True, pays=is_large, on_stop=stop)
    unknowns = np.empty((sum(sizes), count), complex)
    found = [np.empty((size, count), complex) for size in sizes]
    for tile in reversed(tiles):
        entries, size = tile.entries, tile.size
        rest = np.asfortranarray(
            entries[:, -count:] - entries[:, size:-count] @ unknowns[tile.columns[size:-count]]
        )
        blas.divide(entries[:, :size], rest, transposed=False)
        unknowns[tile.columns[:size]] = found[tile.cell][tile.rows] = rest
        tile.entries = entries[:0, :0].copy()
    return found
