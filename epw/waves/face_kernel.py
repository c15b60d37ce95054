"""The compiled loop for ∫ e^(w·x) over a polygon, for every pair of two sets of waves.

Since e^(w·x) = div(conj(w) e^(w·x))/|w|², the integral is a sum over the sides e, from a to b:

    Σ (conj(w) × e)/|w|² · (E(b) − E(a))/(w·e),    E = e^(w·x).

E at a corner is the product of the two waves there, so a pair costs no exponential.
`proofs/polygon.py` proves the formula and its two series.
"""

import math
from typing import Any

import numpy as np

from epw._checks import Array
from epw.waves.compiling import compiled, inlined

ROW = 128  # trial waves in one pass: the rows of a pass stay in the first-level cache
# Below these, dividing by |w·e| or by |w| times the polygon's width would cost over two bits.
_SMALL_SIDE, _SMALL_FACE = 0.25, 1.0
# The series stop where their next term is under 1e-17.
_SIDE_SERIES = tuple(1 / math.factorial(n + 1) for n in range(11, -1, -1))
_FACE_SERIES = tuple(1 / math.factorial(n + 2) for n in range(19))
# Rows of one flat work array. Their distances are constants, so LLVM sees that none overlap.
_W, _E, _SUM, _LEAST, _TRIAL = (row * ROW for row in (0, 4, 6, 8, 9))


@inlined
def _squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


def _by_triangles(corners: Array, wx: Any, wy: Any) -> Any:
    """The integral over E at corner 0, the origin: 2·area·Σ h_n(w·b, w·c)/(n + 2)! a triangle."""
    total = 0j
    for corner in range(1, len(corners) - 2):
        bx, by = corners[corner, 0], corners[corner, 1]
        cx, cy = corners[corner + 1, 0], corners[corner + 1, 1]
        at_b, at_c = wx * bx + wy * by, wx * cx + wy * cy
        power, homogeneous, series = 1 + 0j, 0j, 0j
        for coefficient in _FACE_SERIES:
            homogeneous = homogeneous * at_b + power
            series += coefficient * homogeneous
            power *= at_c
        total += (bx * cy - by * cx) * series
    return total


_by_triangles_inlined = inlined(_by_triangles)


@inlined
def _careful(corners: Array, width: float, test: Array, trial: Array) -> complex:
    """One pair, with a series wherever the closed form would cancel."""
    wx, wy, start = test[0] + trial[0], test[1] + trial[1], test[2] * trial[2]
    size = _squared(wx) + _squared(wy)
    if size * width**2 < _SMALL_FACE**2:
        return start * _by_triangles_inlined(corners, wx, wy)
    total = 0j
    for side in range(len(corners) - 1):
        ex, ey = corners[side + 1, 0] - corners[side, 0], corners[side + 1, 1] - corners[side, 1]
        z, end = wx * ex + wy * ey, test[side + 3] * trial[side + 3]
        if _squared(z) < _SMALL_SIDE**2:
            mean = 0j
            for coefficient in _SIDE_SERIES:
                mean = mean * z + coefficient
            mean *= start
        else:
            mean = (end - start) * z.conjugate() * (1 / _squared(z))
        total += (wx * ey - wy * ex).conjugate() * mean
        start = end
    return total * (1 / size)


@inlined
def _start(work: Array, test: Array) -> None:
    """w and E at the first corner, for one test wave and a row of trial waves."""
    ux, uy, value = test[0], test[1], test[2]
    for i in range(ROW):
        work[_W + i] = work[_TRIAL + i] + ux.real
        work[_W + ROW + i] = work[_TRIAL + ROW + i] + ux.imag
        work[_W + 2 * ROW + i] = work[_TRIAL + 2 * ROW + i] + uy.real
        work[_W + 3 * ROW + i] = work[_TRIAL + 3 * ROW + i] + uy.imag
        real, imag = work[_TRIAL + 4 * ROW + i], work[_TRIAL + 5 * ROW + i]
        work[_E + i] = value.real * real - value.imag * imag
        work[_E + ROW + i] = value.real * imag + value.imag * real
        work[_SUM + i], work[_SUM + ROW + i], work[_LEAST + i] = 0.0, 0.0, 1.0


@inlined
def _add_side(work: Array, values: Array, value: complex, ex: float, ey: float) -> None:
    """One side's term, from the test wave's `value` and the trial waves' `values` at its end."""
    for i in range(ROW):
        wx = complex(work[_W + i], work[_W + ROW + i])
        wy = complex(work[_W + 2 * ROW + i], work[_W + 3 * ROW + i])
        along = complex(wx.real * ex + wy.real * ey, wx.imag * ex + wy.imag * ey)
        across = complex(wx.real * ey - wy.real * ex, wx.imag * ey - wy.imag * ex)
        end = value * complex(values[i], values[ROW + i])
        term = (end - complex(work[_E + i], work[_E + ROW + i])) * (along * across).conjugate()
        size = _squared(along)
        inverse = 1 / size
        work[_SUM + i] += term.real * inverse
        work[_SUM + ROW + i] += term.imag * inverse
        work[_E + i], work[_E + ROW + i] = end.real, end.imag
        work[_LEAST + i] = size if size < work[_LEAST + i] else work[_LEAST + i]


def in_numpy(corners: Array, width: float, tests: Array, trials: Array, out: Array) -> None:
    """`add_integrals` for when Numba's compiler is switched off."""
    wx, wy = (tests[:, None, axis] + trials[:, axis] for axis in range(2))
    size, total = np.abs(wx) ** 2 + np.abs(wy) ** 2, np.zeros(out.shape, complex)
    for side, (ex, ey) in enumerate(np.diff(corners, axis=0)):
        start, end = (np.outer(tests[:, k], trials[:, k]) for k in (side + 2, side + 3))
        z = wx * ex + wy * ey
        series = start * np.polyval(_SIDE_SERIES, z)
        mean = np.where(np.abs(z) < _SMALL_SIDE, series, (end - start) / z)
        total += (wx * ey - wy * ex).conj() * mean / size
    small = size * width**2 < _SMALL_FACE**2
    total[small] = end[small] * _by_triangles(corners, wx[small], wy[small])
    out += total


@compiled(instead=in_numpy)
def add_integrals(corners: Array, width: float, tests: Array, trials: Array, out: Array) -> None:
    """out[q, p] += ∫ test_q trial_p, with no conjugate, over a polygon at most `width` across.

    `corners` (n + 1, 2) run anticlockwise from the origin and back to it. A wave c·e^(u·x) is the
    row (u₁, u₂, its values at those corners).
    """
    columns = trials.shape[1]
    work, values = np.zeros(_TRIAL + 6 * ROW), np.zeros((columns, 2 * ROW))
    for first in range(0, len(trials), ROW):
        count = min(ROW, len(trials) - first)
        for i in range(count):
            for column in range(columns):
                entry = trials[first + i, column]
                values[column, i], values[column, ROW + i] = entry.real, entry.imag
        for i in range(6 * ROW):
            work[_TRIAL + i] = values[i // (2 * ROW), i % (2 * ROW)]
        for q in range(len(tests)):
            test, row = tests[q], out[q, first:]
            _start(work, test)
            for side in range(len(corners) - 1):
                ex = corners[side + 1, 0] - corners[side, 0]
                ey = corners[side + 1, 1] - corners[side, 1]
                _add_side(work, values[side + 3], test[side + 3], ex, ey)
            doubtful = 0
            for i in range(ROW):
                size = work[_W + i] ** 2 + work[_W + ROW + i] ** 2
                size += work[_W + 2 * ROW + i] ** 2 + work[_W + 3 * ROW + i] ** 2
                is_safe = (work[_LEAST + i] >= _SMALL_SIDE**2) & (size * width**2 >= _SMALL_FACE**2)
                inverse = 1 / size
                work[_SUM + i] = work[_SUM + i] * inverse if is_safe else 0.0
                work[_SUM + ROW + i] = work[_SUM + ROW + i] * inverse if is_safe else 0.0
                work[_LEAST + i] = is_safe
                doubtful += not is_safe
            for i in range(count):
                row[i] += complex(work[_SUM + i], work[_SUM + ROW + i])
            for i in range(count if doubtful else 0):
                if not work[_LEAST + i]:
                    row[i] += _careful(corners, width, test, trials[first + i])
