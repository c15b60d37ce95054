"""∫ g φ over a convex polygon, for smooth data g and waves φ of any rate of decay.

An error of quadrature here would be amplified by the inverse root of the regularisation, but an
error in g is not. So g becomes a Legendre series on parallelograms, to a modest accuracy, and
that is integrated against the waves exactly.

A triangle is the sum of the parallelograms at its corners, less twice its medial triangle. After a
few such steps what is left is small, and far from where steep waves live, so a Gauss rule serves.
If g is smooth and no wave is steep, one serves from the start.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.geometry.ball import gauss
from epw.geometry.flat import cross
from epw.geometry.patches import place, quadrilaterals, side_lengths
from epw.waves.plane import PlaneWaves, wave_table

Sampler = Callable[[Array, Array], Array]  # of points (n, 3) and columns (k,): values (n, k)

_MARGIN, _MOST_NODES = 18, 64  # nodes each way: beyond those for the oscillation, and in all
_MOST_SPLITS = 300  # for one polygon and column; data with a jump would never be resolved
_NEGLIGIBLE = -42.0  # log of a wave's peak on a panel, beside its peak on the cell
_NODES_A_RADIAN = 0.55  # a Legendre series of e^(iκx) starts to converge at ½
_TAIL = 3  # last degrees that must be small: one or two can vanish by symmetry
_PARALLELOGRAM = 1e-13  # of the coordinates: what rounding leaves of one
_DEEPEST = 12  # medial triangles; the weight 2^depth would then cost over three digits
_CORE_ORDERS = np.arange(4, 132, 8)  # to try on the last medial triangle
_CORE_ERROR = -30  # log of the error that is allowed there
_PLAIN_NODES = 48  # each way: up to so many on a whole patch cost less than a triangle's panels
_ENTRIES_AT_ONCE = 2**20


class _Panel(NamedTuple):
    """Σ coefficients[i, j, :] P_i(s) P_j(t) at middle + (s, t) @ halves, times the area element."""

    middle: Array
    halves: Array
    coefficients: Array
    columns: Array


class _Patch(NamedTuple):
    """For a Gauss rule."""

    corners: Array
    weight: float
    degree: int  # of the data


@functools.cache
def _transform(count: int) -> tuple[Array, Array]:
    """Gauss nodes, and the matrix from values there to coefficients of orthonormal polynomials."""
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(count)
    basis = np.polynomial.legendre.legvander(nodes, count - 1) * np.sqrt(np.arange(count) + 0.5)
    return nodes, basis.T * weights


class Load:
    """The data on one polygon. `allowed` is the error in L² for each column on a panel.

    unresolved
        For each column, what is left above that: the error's ∫ |·|², and a bound on its ∫ |·|.
    """

    def __init__(
        self, corners: Array, sample: Sampler, allowed: Array, rate: float, widest: float
    ) -> None:
        self._sample, self._allowed, self._rate, self._widest = sample, allowed, rate, widest
        self._panels: list[_Panel] = []
        self._cores: list[_Patch] = []
        self._splits, self.unresolved = np.zeros(len(allowed), int), np.zeros((2, len(allowed)))
        self._plain: list[_Patch] = []  # those that wait for panels until a steep wave comes
        twist = np.abs(corners[0] + corners[2] - corners[1] - corners[-1]).max()
        if len(corners) == 4 and twist <= _PARALLELOGRAM * np.abs(corners).max():
            self._add_parallelogram(corners.mean(axis=0), (corners[[1, 3]] - corners[0]) / 2, 1)
            return
        for patch in quadrilaterals([corners])[0]:
            if degree := self._degree_on(patch):
                self._plain.append(_Patch(patch, 1, degree))
            else:
                self._add_panels(patch)

    def _counts(self, lengths: Array) -> tuple[Array, Array]:
        """Nodes along sides of these lengths, and whether each side is too long."""
        counts = (_MARGIN + 2 * np.ceil(_NODES_A_RADIAN * self._rate * lengths / 2)).astype(int)
        return counts, (counts > _MOST_NODES) | (lengths > self._widest)

    def _degree_on(self, patch: Array) -> int:
        """That of the data, or 0 if one series does not hold them."""
        counts, is_long = self._counts(side_lengths(patch[None])[0])
        if is_long.any():
            return 0
        s, t = (_transform(int(count))[0] for count in counts)
        points, elements = place(patch[None], s.repeat(len(t)), np.tile(t, len(s)))
        series = self._series(points[0], counts, np.arange(len(self._allowed)))
        tails = _tails(series, elements.max())
        needed = np.array([(tail > self._allowed**2).any(axis=1).sum() for tail in tails])
        return 0 if (needed > counts - _TAIL).any() else max(2, int(needed.max()))

    def _add_panels(self, patch: Array) -> None:
        self._add_triangle(patch[:3])
        if (patch[2] != patch[3]).any():
            self._add_triangle(patch[[0, 2, 3]])

    def _add_triangle(self, corners: Array) -> None:
        for depth in range(_DEEPEST):
            weight, before = (-2.0) ** depth, self._splits.sum()
            medial = (corners + corners[[1, 2, 0]]) / 2
            degrees = [
                self._add_parallelogram(ends.mean(axis=0), (ends - corner) / 2, weight)
                for corner, ends in zip(corners, medial[[[0, 2], [1, 0], [2, 1]]], strict=True)
            ]
            corners = medial
            if depth and self._splits.sum() == before:
                break
        self._cores.append(_Patch(corners[[0, 1, 2, 2]], -2 * weight, max(degrees)))

    def _add_parallelogram(self, middle: Array, halves: Array, weight: float) -> int:
        """Halve it, across the sides that need it, column by column. Returns the top degree."""
        tasks, degree = [(middle, halves, np.arange(len(self._allowed)))], 0
        for middle, halves, columns in tasks:  # the list grows, so large panels come first
            counts, split = self._counts(2 * np.linalg.norm(halves, axis=1))
            if not split.any():
                element = float(np.linalg.norm(cross(*halves)))
                s, t = (_transform(int(count))[0] for count in counts)
                points = middle + s[:, None, None] * halves[0] + t[:, None] * halves[1]
                series = self._series(points.reshape(-1, 3), counts, columns)
                tails = _tails(series, element * weight**2)
                is_rough = np.array([tail[-_TAIL] for tail in tails]) > self._allowed[columns] ** 2
                again = is_rough.any(axis=0) & (self._splits[columns] < _MOST_SPLITS)
                is_left = is_rough.any(axis=0) & ~again
                left = (tails[0][-_TAIL] + tails[1][-_TAIL])[is_left]
                self.unresolved[:, columns[is_left]] += left, np.sqrt(4 * element * left)
                if not again.all():
                    kept = columns[~again]
                    needed = (tail[:, ~again] > self._allowed[kept] ** 2 / 4 for tail in tails)
                    first, second = (max(2, int(mask.any(axis=1).sum())) for mask in needed)
                    norms = np.sqrt(np.outer(np.arange(first) + 0.5, np.arange(second) + 0.5))
                    scaled = series[:first, :second, ~again] * (weight * element * norms)[..., None]
                    self._panels.append(_Panel(middle, halves, scaled, kept))
                    degree = max(degree, first, second)
                columns, split = columns[again], is_rough[:, again].sum(axis=1) > 0
                self._splits[columns] += 1
            if len(columns):
                halves = halves / (1 + split[:, None])
                signs = np.array([*np.ndindex(*(1 + split))]) * 2 - split
                tasks += [(middle + shift, halves, columns) for shift in signs @ halves]
        return degree

    def _series(self, points: Array, counts: Array, columns: Array) -> Array:
        to_first, to_second = (_transform(int(count))[1] for count in counts)
        values = np.ascontiguousarray(self._sample(points, columns)).view(float)
        halfway = (to_first @ values.reshape(counts[0], -1)).reshape(*counts, -1)
        return (to_second @ halfway).view(complex)

    def against(self, waves: PlaneWaves) -> Array:
        """∫ g φ, with a row for each wave and a column for each g."""
        table = wave_table(waves)
        exponents, logs = 1j * table[:, :3] - table[:, 3:6], table[:, 6] + 1j * table[:, 7]
        total = np.zeros((len(waves), len(self._allowed)), complex)

        def nodes(patch: _Patch) -> Array:
            levels = exponents @ (patch.corners - waves.center).T + logs[:, None]
            return _nodes_for(levels, patch.degree)

        rules = [(patch, nodes(patch)) for patch in self._plain]
        for patch in (patch for patch, counts in rules if counts.max() > _PLAIN_NODES):
            self._add_panels(patch.corners)
        rules = [rule for rule in rules if rule[1].max() <= _PLAIN_NODES]
        self._plain = [patch for patch, _ in rules]
        for middle, halves, coefficients, columns in self._panels:
            changes = exponents @ halves.T
            peaks = exponents @ (middle - waves.center) + logs + np.abs(changes.real).sum(axis=1)
            alive = np.flatnonzero(peaks.real > _NEGLIGIBLE)
            first, second = (_moments(changes[alive, k], coefficients.shape[k]) for k in range(2))
            second *= np.exp(peaks[alive, None])
            flat = coefficients.reshape(len(coefficients), -1)
            for span in spans(len(alive), _ENTRIES_AT_ONCE / flat.shape[1]):
                inner = (first[span] @ flat).reshape(-1, *coefficients.shape[1:])
                total[alive[span, None], columns] += (second[span, None] @ inner)[:, 0]
        for patch, counts in rules + [(core, nodes(core)) for core in self._cores]:
            (s, s_weights), (t, t_weights) = map(gauss, counts.tolist())
            points, elements = place(patch.corners[None], s.repeat(len(t)), np.tile(t, len(s)))
            weights = patch.weight * elements[0] * np.outer(s_weights, t_weights).ravel()
            values = weights[:, None] * self._sample(points[0], np.arange(total.shape[1]))
            total += waves(points[0]).T @ values
        return total


def _moments(exponents: Array, count: int) -> Array:
    from epw.trefftz.kernel import legendre_moments

    out = np.empty((len(exponents), count), complex)
    legendre_moments(exponents, out)
    return out


def _tails(series: Array, element: float) -> list[Array]:
    """The squared norm that is lost by stopping before each degree, along either side."""
    power = element * (series.real**2 + series.imag**2)
    return [power.sum(axis=1 - axis)[::-1].cumsum(axis=0)[::-1] for axis in range(2)]


def _nodes_for(levels: Array, degree: int) -> Array:
    """Gauss nodes each way on a patch, for data of this degree and waves with these logarithms at
    its corners. The coefficient of degree n of e^(zt) is about (e|z|/2n)^n at most.
    """
    changes = np.abs(levels - levels[:, [1, 2, 3, 0]])
    sizes, orders = np.maximum(changes[:, :2], changes[:, 2:]).T / 2, _CORE_ORDERS[:, None, None]
    bounds = levels.real.max(axis=1) + np.minimum(orders * np.log(np.e * sizes / (2 * orders)), 0)
    is_enough = bounds.max(axis=-1) <= _CORE_ERROR
    is_enough[-1] = True
    return (degree + _CORE_ORDERS[is_enough.argmax(axis=0)]) // 2 + 2  # one for the area element
