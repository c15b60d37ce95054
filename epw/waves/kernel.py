"""The compiled loops: plane waves and sums of spherical waves at many points.

Each loop runs over a short row of points with no branch and no library call, which is what lets
LLVM vectorise it. The functions release the GIL; callers spread them over threads.
"""

import math
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from epw._checks import Array
from epw.waves import uncompiled
from epw.waves.compiling import compiled, inlined

ROW = 256  # points in one pass: the rows of a pass stay in the first-level cache
# Adding this rounds to an integer, which then stands in the low bits of the mantissa.
_ROUNDER = 1.5 * 2.0**52
_LN2 = (0.6931471803691238, 1.9082149292705877e-10)
# π in parts of 27 bits, so that multiples up to 2²⁶ are exact even without a fused multiply-add.
_PI = (3.141592651605606, 1.9841871479187034e-09, 1.1442377452219664e-17)
MAX_PHASE = 2.0**26 * math.pi
# Highest power first, from mpmath.chebyfit, each right to 4e-18: e^r for |r| ≤ ln(2)/2, and
# sin(r)/r and cos(r), in r², for |r| ≤ π/2.
# fmt: off
_EXP = (
    2.5110037605963777e-08, 2.763263963904103e-07, 2.755724091857897e-06, 2.4801485482328494e-05,
    0.00019841269890047113, 0.0013888888952314775, 0.008333333333319601, 0.0416666666664881,
    0.1666666666666668, 0.5000000000000019, 1.0, 1.0,
)
_SIN = (
    2.7215749422983443e-15, -7.643026557971632e-13, 1.605894087848656e-10, -2.505210689056952e-08,
    2.7557319211229606e-06, -0.00019841269841208676, 0.008333333333333186, -0.16666666666666666,
    1.0,
)
_COS = (
    4.608977003001797e-14, -1.1462901901757276e-11, 2.0876561839933163e-09, -2.755731639102575e-07,
    2.4801587277414926e-05, -0.001388888888877299, 0.04166666666666388, -0.4999999999999997, 1.0,
)
# fmt: on


def _shift_left(_: Any, value: Any, places: Any) -> Any:
    """The double whose bits are those of `value`, shifted left."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[0], args[1].type)
        return builder.bitcast(builder.shl(bits, args[1]), args[0].type)

    return numba.float64(numba.float64, numba.int64), generate


_shifted_bits: Any = intrinsic(_shift_left)


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


@inlined
def _exp(x: float) -> float:
    """e^x; exactly 0 below e^-708, where subnormals would be slow, and inf on overflow."""
    x = -750.0 if x < -708.0 else x
    x = 710.0 if x > 710.0 else x
    n = (x * (1 / math.log(2)) + _ROUNDER) - _ROUNDER
    rest = (x - n * _LN2[0]) - n * _LN2[1]
    half_power = _shifted_bits((-1022.0 if n < -1022.0 else n) + (_ROUNDER + 1022), 52)
    return 2 * _polynomial(_EXP, rest) * half_power


@inlined
def _wave(wave: Array, rows: Array, count: int, real: Array, imag: Array) -> None:
    """exp(i k·x + shift + i turn) along a row, for wave = (Re k, Im k, shift) and maybe turn."""
    ax, ay, az, bx, by, bz, shift = wave[0], wave[1], wave[2], wave[3], wave[4], wave[5], wave[6]
    turn = wave[7] if len(wave) > 7 else 0.0
    x, y, z = rows[0], rows[1], rows[2]
    count = (count + 31) // 32 * 32  # whole vectors: a scalar remainder costs more than padding
    # Two short loops overlap better in the processor than one long one.
    for i in range(count):
        real[i] = _exp(shift - bx * x[i] - by * y[i] - bz * z[i])
    for i in range(count):
        phase = turn + ay * y[i] + ax * x[i] + az * z[i]
        rounded = phase * (1 / math.pi) + _ROUNDER
        n = rounded - _ROUNDER
        rest = ((phase - n * _PI[0]) - n * _PI[1]) - n * _PI[2]
        size = math.copysign(real[i], _shifted_bits(rounded, 63))
        real[i] = size * _polynomial(_COS, rest * rest)
        imag[i] = size * rest * _polynomial(_SIN, rest * rest)


@inlined
def _load(vectors: Array, start: int, rows: Array) -> int:
    count = min(ROW, len(vectors) - start)
    for i in range(count):
        for axis in range(vectors.shape[1]):
            rows[axis, i] = vectors[start + i, axis]
    return count


@compiled(instead=uncompiled.fill)
def fill(waves: Array, points: Array, traces: Array, out_real: Array, out_imag: Array) -> None:
    """out[s, p] = (a + i n·k_p) φ_p(x_s), where traces[s] = (n₁, n₂, n₃, Re a, Im a)."""
    rows, trace = np.zeros((3, ROW)), np.empty((5, ROW))
    real, imag = np.empty(ROW), np.empty(ROW)
    nx, ny, nz, a_real, a_imag = trace[0], trace[1], trace[2], trace[3], trace[4]
    for start in range(0, len(points), ROW):
        count = _load(points, start, rows)
        _load(traces, start, trace)
        for p in range(len(waves)):
            k = waves[p]
            _wave(k, rows, count, real, imag)
            ax, ay, az, bx, by, bz = k[0], k[1], k[2], k[3], k[4], k[5]
            for i in range(count):
                u = a_real[i] - bx * nx[i] - by * ny[i] - bz * nz[i]
                v = a_imag[i] + ax * nx[i] + ay * ny[i] + az * nz[i]
                real[i], imag[i] = u * real[i] - v * imag[i], u * imag[i] + v * real[i]
            column_real, column_imag = out_real[start:, p], out_imag[start:, p]
            for i in range(count):
                column_real[i], column_imag[i] = real[i], imag[i]


@compiled(instead=uncompiled.accumulate)
def accumulate(waves: Array, points: Array, of_real: Array, of_imag: Array, out: Array) -> None:
    """out[s, t] = Σ_p of_real[p, t] Re φ_p(x_s) + of_imag[p, t] Im φ_p(x_s)."""
    rows, real, imag = np.zeros((3, ROW)), np.empty(ROW), np.empty(ROW)
    sums = np.empty((out.shape[1], 2, ROW))
    for start in range(0, len(points), ROW):
        count = _load(points, start, rows)
        sums[:] = 0
        for p in range(len(waves)):
            _wave(waves[p], rows, count, real, imag)
            for t in range(len(sums)):
                a, b, sum_real, sum_imag = of_real[p, t], of_imag[p, t], sums[t, 0], sums[t, 1]
                for i in range(count):
                    sum_real[i] += a.real * real[i] + b.real * imag[i]
                    sum_imag[i] += a.imag * real[i] + b.imag * imag[i]
        for i in range(count):
            for t in range(len(sums)):
                out[start + i, t] = complex(sums[t, 0, i], sums[t, 1, i])


@compiled(instead=uncompiled.add_sources)
def add_sources(
    positions: Array,
    weights: Array,
    targets: Array,
    kappa: complex,
    of_value: complex,
    points: Array,
    out: Array,
) -> None:
    """out[targets[m], s] += weights[m] (n·∇ + of_value) G(x − positions[m]); points[s] is x, n."""
    place, rows, radial = np.ones((6, ROW)), np.zeros((3, ROW)), np.zeros(7)
    real, imag, slope = np.empty(ROW), np.empty(ROW), np.empty(ROW)
    radial[0], radial[3], distance = kappa.real, kappa.imag, rows[0]
    x, y, z, nx, ny, nz = place[0], place[1], place[2], place[3], place[4], place[5]
    for start in range(0, len(points), ROW):
        count = _load(points, start, place)
        for m in range(len(positions)):
            px, py, pz = positions[m, 0], positions[m, 1], positions[m, 2]
            for i in range(count):
                distance[i] = math.sqrt((x[i] - px) ** 2 + (y[i] - py) ** 2 + (z[i] - pz) ** 2)
            for i in range(count):
                slope[i] = (x[i] - px) * nx[i] + (y[i] - py) * ny[i] + (z[i] - pz) * nz[i]
            _wave(radial, rows, count, real, imag)
            weight, total = weights[m] / (4 * math.pi), out[targets[m], start:]
            for i in range(count):
                inverse = 1 / distance[i]
                along = slope[i] * inverse
                factor = of_value + complex(-along * (inverse + kappa.imag), along * kappa.real)
                total[i] += weight * factor * complex(real[i] * inverse, imag[i] * inverse)


@compiled()
def sum_modes(coefficients: Array, radial: Array, plus: Array, drop: Array, out: Array) -> None:
    """out[s, t] = Σ coefficients[t, (ℓ, m)] radial[ℓ, s] Y_ℓ^m(d_s), for d_s with d₃ ≥ 0.

    plus = d₁ + i d₂ and drop = d₃ − 1. The recurrence runs on differences, as in
    `epw.special.legendre_functions`, but on normalised values, which stay in range.
    """
    lift = 2.0**300  # keeps sin^m θ above underflow while it matters, up to degree 2000
    count, degrees = len(plus), len(radial)
    value, change, term = np.empty(count), np.empty(count), np.empty(count)
    sectoral = np.full(count, lift / math.sqrt(4 * math.pi))
    turn, phase = np.exp(1j * np.angle(-plus)), np.ones(count, np.complex128)
    sine, sums = np.abs(plus), np.empty((len(coefficients), 4, count))
    out[:] = 0
    for m in range(degrees):
        value[:], change[:], sums[:] = sectoral, 0.0, 0.0
        for ell in range(m, degrees):
            a, b = (2 * ell + 1) / (ell + m + 1), (ell - m) / (ell + m + 1)
            growth = math.sqrt((2 * ell + 3) * (ell + m + 1) / ((2 * ell + 1) * (ell - m + 1)))
            row = radial[ell]
            for i in range(count):
                term[i] = value[i] * row[i]
                step = a * drop[i] * value[i] + b * change[i]
                value[i], change[i] = growth * (value[i] + step), growth * step
            for t in range(len(sums)):
                up = coefficients[t, ell * (ell + 1) + m]
                down = coefficients[t, ell * (ell + 1) - m] * (1 - 2 * (m % 2)) * (m > 0)
                even, odd = up + down, 1j * (up - down)
                for part, factor in enumerate((even.real, even.imag, odd.real, odd.imag)):
                    if factor != 0:
                        total = sums[t, part]
                        for i in range(count):
                            total[i] += factor * term[i]
        factor = math.sqrt((2 * m + 3) / (2 * m + 2))
        for i in range(count):
            cos, sin = phase[i].real / lift, phase[i].imag / lift
            for t in range(len(sums)):
                out[i, t] += complex(
                    cos * sums[t, 0, i] + sin * sums[t, 2, i],
                    cos * sums[t, 1, i] + sin * sums[t, 3, i],
                )
            phase[i] *= turn[i]
            sectoral[i] *= factor * sine[i]
