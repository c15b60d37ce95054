"""The compiled loops of the cavity solver: a piston's field, and Legendre moments of waves."""

import cmath
import math

import numpy as np

from epw._checks import Array
from epw.waves.compiling import compiled, inlined

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_GROWTH_SERIES = tuple(1 / math.factorial(n + 1) for n in range(11, -1, -1))
_SMALL = 0.25  # under this, that series is right to 1e-17, and e^z − 1 would cancel
_STEP, _TURN = 1.2, 4  # ten nodes give 9 digits if τ and the phase move no further
_ON_A_SIDE, _LEAST_STEP = 1e-14, 1e-9  # keep a point on a side's line from stalling the steps


@inlined
def _growth(z: complex) -> complex:
    """(e^z − 1)/z."""
    if abs(z.real) + abs(z.imag) > _SMALL:
        return (cmath.exp(z) - 1) / z
    total = 0j
    for coefficient in _GROWTH_SERIES:
        total = total * z + coefficient
    return total


@compiled()
def piston(outline: Array, kappa: complex, points: Array, out: Array) -> None:
    """out[s] = ∫ G dS over a polygon in the plane z = 0, and its gradient, at points with z ≥ 0.

    In polar coordinates about a point's foot, the radial integral is closed. That leaves one along
    each side, which is smooth in τ if the place on the side is b sinh τ, at the distance b cosh τ.
    """
    out[:] = 0
    for s in range(len(points)):
        z = max(points[s, 2], 0.0)
        direct = cmath.exp(1j * kappa * z)
        for side in range(len(outline) - 1):
            ex = outline[side + 1, 0] - outline[side, 0]
            ey = outline[side + 1, 1] - outline[side, 1]
            length = math.hypot(ex, ey)
            ex, ey = ex / length, ey / length
            x, y = outline[side, 0] - points[s, 0], outline[side, 1] - points[s, 1]
            start, height = x * ex + y * ey, x * ey - y * ex
            b = max(math.hypot(height, z), _ON_A_SIDE * length)
            low, end = math.asinh(start / b), math.asinh((start + length) / b)
            value, tangential, normal = 0j, 0j, 0j
            while low < end:
                high = min(end, low + _STEP, math.asinh(math.sinh(low) + _TURN / (abs(kappa) * b)))
                high = max(high, low + _LEAST_STEP)
                for node in range(len(_NODES)):
                    distance = b * math.cosh(low + (high - low) * (1 + _NODES[node]) / 2)
                    weight = (high - low) / 2 * _WEIGHTS[node] * direct
                    phase = 1j * kappa * (distance - z)
                    growth = _growth(phase)
                    value += weight * growth * (distance / (distance + z))
                    tangential += weight * (1 + phase * growth)
                    normal += weight * (1j * kappa * z * growth - 1) * (1 / (distance + z))
                low = high
            out[s, 0] += height * value / (4 * math.pi)
            out[s, 1] -= ey * tangential / (4 * math.pi)
            out[s, 2] += ex * tangential / (4 * math.pi)
            out[s, 3] += height * normal / (4 * math.pi)


@inlined
def _over(a: complex, b: complex) -> complex:
    return a * b.conjugate() * (1 / (b.real * b.real + b.imag * b.imag))


@compiled()
def legendre_moments(exponents: Array, out: Array) -> None:
    """out[p, j] = e^(−|Re z|) ∫ P_j(t) e^(zt) dt over [−1, 1], for z = exponents[p] and j ≥ 0, 1.

    They obey m_(j−1) − m_(j+1) = (2j + 1) m_j/z, which is stable upwards only for large z.
    """
    count = out.shape[1]
    for p in range(len(exponents)):
        z, row = exponents[p], out[p]
        size, turn = abs(z), complex(math.cos(z.imag), math.sin(z.imag))
        up = math.exp(z.real - abs(z.real)) * turn
        down = math.exp(-z.real - abs(z.real)) * turn.conjugate()
        first = 2 * down * _growth(2 * z) if size < _SMALL / 2 else _over(up - down, z)
        second = 0j if size < 1 else _over(up + down - first, z)
        if size > max(count * count / 4, 2 * count):
            row[0], row[1], inverse = first, second, _over(1, z)
            for j in range(1, count - 1):
                row[j + 1] = row[j - 1] - (2 * j + 1) * inverse * row[j]
            continue
        # m_j/m_(j−1) by its continued fraction, from beyond the turning point's Airy zone.
        ratio = 0j
        for j in range(int(max(count, size) + 6 * size ** (1 / 3)) + 8, 0, -1):
            ratio = _over(z, 2 * j + 1 + z * ratio)
            if j < count:
                row[j] = ratio
        row[0], row[1] = first, second if abs(second) > abs(first) else first * row[1]
        for j in range(2, count):
            row[j] *= row[j - 1]


@compiled()
def add_terms(
    integrals: Array,
    places: Array,
    slopes: Array,
    of_slope: Array,
    of_value: Array,
    is_real: bool,
    out: Array,
) -> None:
    """out[q, p] += integrals[k, p] (slopes[q] of_slope[p] + of_value[p]), for q = places[k].

    If `is_real`, q + 1 is the conjugate of the wave q, as each odd p is of the one before.
    """
    for k in range(len(places)):
        given, row, slope = integrals[k], out[places[k]], slopes[places[k]]
        for p in range(len(given)):
            row[p] += given[p] * (slope * of_slope[p] + of_value[p])
        if is_real:
            row, slope = out[places[k] + 1], slope.conjugate()
            for p in range(0, len(given), 2):
                row[p] += given[p + 1].conjugate() * (slope * of_slope[p] + of_value[p])
                row[p + 1] += given[p].conjugate() * (slope * of_slope[p + 1] + of_value[p + 1])


@compiled()
def to_real_basis(block: Array) -> None:
    """From pairs φ, φ′ to (φ + φ′)/√2 and (φ − φ′)/i√2, along both axes."""
    for q in range(0, block.shape[0], 2):
        first, second = block[q], block[q + 1]
        for p in range(0, len(first), 2):
            a, b = first[p] + second[p], first[p + 1] + second[p + 1]
            c, d = first[p] - second[p], first[p + 1] - second[p + 1]
            first[p], first[p + 1] = 0.5 * (a + b), -0.5j * (a - b)
            second[p], second[p + 1] = -0.5j * (c + d), -0.5 * (c - d)


@compiled()
def cholesky(lower: Array) -> None:
    """A = L Lᵀ in the lower triangle, with no conjugate. A pivot of 0 leaves its column 0."""
    inverses = np.zeros(len(lower), np.complex128)
    for i in range(len(lower)):
        row = lower[i]
        for j in range(i + 1):
            other, rest = lower[j], row[j]
            for k in range(j):
                rest -= row[k] * other[k]
            row[j] = rest * inverses[j] if j < i else cmath.sqrt(rest)
        if row[i] != 0:
            inverses[i] = _over(1, row[i])
