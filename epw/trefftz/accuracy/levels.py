"""Solving at one level, and comparing two."""

import functools
from collections.abc import Iterator
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import blas_threads
from epw.geometry.convex import Cell
from epw.trefftz.accuracy.growth import Work
from epw.trefftz.field import CellField
from epw.trefftz.physics.drive import rule_on
from epw.trefftz.problem import Problem
from epw.trefftz.system.assembly import assemble, assemble_nested
from epw.trefftz.system.blocks import Blocks, Order, eliminate, elimination_order, substitute, work
from epw.trefftz.system.curved import MANY_WALLS
from epw.waves.plane import PlaneWaves, combine

_REGULARIZATION = 1e-13  # on a diagonal near 1, where rounding leaves 1e-15
_PROBES = 7  # sources in each cell, away from its faces
_NESTED = 1000  # fewer waves are cheap, and independent sets show more of their error
_POINTS = 2000  # in the volume; a mean square over them is right to some 10%
# Of the diameter. The field is large there, which must not hide an error in the rest.
_NEAR_SOURCE = 0.06
# The steps of a sequence that fills a cube of four dimensions evenly.
_STEPS = 1.1673039782614187 ** -np.arange(1, 5)


def _points_in(cell: Cell, count: int) -> Array:
    corners, volumes = cell.cones
    shares = (np.arange(1, count + 1)[:, None] * _STEPS) % 1
    cones = np.searchsorted(volumes.cumsum()[:-1], shares[:, 0] * volumes.sum())
    weights = np.diff(np.sort(shares[:, 1:]), prepend=0, append=1)
    return np.einsum("nc,nci->ni", weights, corners[cones])


def _eliminate(blocks: Blocks, right: list[Array], probes: list[Array], order: Order) -> None:
    for index, probe in enumerate(probes):
        right[index] = np.asfortranarray(np.column_stack([right[index], probe]))
        blocks[index, index][np.diag_indices(len(probe))] += _REGULARIZATION
    eliminate(blocks, right, order)


class Level(NamedTuple):
    """A solution, with the values of its sum of waves at the problem's points."""

    level: float
    parts: list[CellField]
    values: Array  # one more column holds the probe

    @property
    def size(self) -> int:
        return sum(len(part.waves) for part in self.parts)


class Ladder:
    """The levels of one problem.

    Each also solves for a probe: sources at a few points that no symmetry relates. It excites a
    resonance even if the data do not, and then does not settle from level to level.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self._seed = problem, seed
        volumes = np.array([cell.volume for cell in problem.cells])
        counts = np.ceil(_POINTS * volumes / volumes.sum()).astype(int)
        self._points = [*map(_points_in, problem.cells, counts)]
        self._weights = np.repeat(volumes / counts, counts)
        self._is_curved = max(map(len, problem.walls)) > MANY_WALLS
        self._plans: dict[float, tuple[list[int], Order]] = {}

    def _plan(self, level: float) -> tuple[list[int], Order]:
        if level not in self._plans:
            sizes = [space.size(self.problem.kappa, level) for space in self.problem.spaces]
            pairs = ((face.cell, face.other) for face in self.problem.interfaces)
            self._plans[level] = sizes, elimination_order(sizes, pairs)
        return self._plans[level]

    def cost(self, level: float) -> Work:
        sizes, order = self._plan(level)
        matrix, operations = work(sizes, order)
        walls = np.array([len(own) for own in self.problem.walls])
        a_wave = 2000 + 100 * len(self.problem.sources) + 300 * np.minimum(walls + 4, 80)
        points = 10 * walls * (walls > MANY_WALLS)  # of the Gauss rules on a curved wall
        counts = np.array(sizes, float)
        return Work(sum(sizes), matrix + counts @ a_wave, operations + 8 * counts**2 @ points)

    def _probe(self, index: int, waves: PlaneWaves) -> Array:
        cell = self.problem.cells[index]
        points = 0.6 * _points_in(cell, _PROBES) + 0.4 * cell.center
        strengths = cell.volume * np.exp(1j * (np.arange(_PROBES) ** 2 + 2.4 * index))
        return waves(points).conj().T @ strengths

    def _level(self, level: float, sets: list[PlaneWaves], solved: list[Array]) -> Level:
        parts = [
            CellField(cell.planes, sets[k], solved[k][:, :-1], self.problem.drive.known[k])
            for k, cell in enumerate(self.problem.cells)
        ]
        return Level(level, parts, np.vstack([*map(combine, sets, solved, self._points)]))

    def _random(self, level: float) -> np.random.Generator:
        return np.random.default_rng([self._seed, round(1000 * (level + 9))])

    def solve(self, level: float) -> Level:
        problem, rng, order = self.problem, self._random(level), self._plan(level)[1]
        sets = [space.waves(problem.kappa, problem.eta, level, rng) for space in problem.spaces]
        # Products are small unless a wall is curved, and idle BLAS threads spin beside ours.
        with nullcontext() if self._is_curved else blas_threads(1):
            blocks, right = assemble(problem.sides, problem.right_side, sets)
            probes = [self._probe(*pair) for pair in enumerate(sets)]
        _eliminate(blocks, right, probes, order)
        return self._level(level, sets, substitute(blocks, right, order))

    def first_two(self, low: float, high: float) -> Iterator[Level]:
        """In one plain cell the higher level holds the lower, so one factorisation serves both."""
        problem, (space, *others) = self.problem, self.problem.spaces
        is_plain = not (others or space.singularities or space.surfaces or self._is_curved)
        if not is_plain or self.cost(low).size < _NESTED:
            yield from map(self.solve, (low, high))
            return
        waves = space.waves(problem.kappa, problem.eta, low, self._random(low), high)
        count, order = self.cost(low).size, [(0, [1]), (1, [])]
        with blas_threads(1):
            blocks, right = assemble_nested(problem.sides[0], problem.right_side, waves, count)
            probes = np.split(self._probe(0, waves), [count])
        _eliminate(blocks, right, probes, order)
        lower, higher = substitute(blocks, right, order[:1]), substitute(blocks, right, order)
        blocks.clear()
        yield self._level(low, [waves[:count]], lower)
        yield self._level(high, [waves], [np.vstack(higher)])

    @functools.cached_property
    def _known(self) -> Array:
        """The known fields at the points, and 0 for the probe."""
        kappa, data = self.problem.kappa, self.problem.drive
        pairs, columns = zip(data.known, self._points, strict=True), np.arange(data.fields)
        values = np.vstack([known.trace(kappa, x, np.zeros(3), 1, columns) for known, x in pairs])
        return np.column_stack([values, np.zeros(len(values))])

    def differences(self, coarse: Level, fine: Level) -> Array:
        """Root mean squares over the volume, relative to the finer field; the probe's is last."""
        changes = np.abs(fine.values - coarse.values) ** 2
        squares = np.abs(fine.values + self._known) ** 2
        is_far = np.ones(changes.shape, bool)
        if len(sources := self.problem.sources):
            distances = np.linalg.norm(np.vstack(self._points)[:, None] - sources, axis=-1)
            is_far[:, :-1] = distances > _NEAR_SOURCE * self.problem.layout.diameter
        sums = self._weights @ np.array([changes, changes * is_far, squares, squares * is_far])
        ratios = np.sqrt(np.where(sums[:2] == 0, 0, sums[:2] / sums[2:])).max(axis=0)
        return np.where(np.isnan(ratios), np.inf, ratios)

    def hidden_errors(self, level: Level, most: float) -> tuple[float, float]:
        """The error that comparing levels does not show: now, and with the `most` waves."""
        problem, diameter = self.problem, self.problem.layout.diameter
        # The size of a unit source's field. Its right side would be 2iη conj(v).
        volumes = np.array([cell.volume for cell in problem.cells])
        sizes = np.sqrt(np.average(np.abs(level.values) ** 2, 0, self._weights))
        response = 2 * problem.eta * sizes[-1] / np.sqrt(_PROBES * volumes @ volumes)
        is_unit = len(problem.sources) and not any(law.is_driven for law in problem.laws.values())
        response = max(response, sizes[:-1].max() if is_unit else 0, 1 / (2 * np.pi * diameter))
        damping = 2 * _REGULARIZATION * response * diameter  # which a resonance amplifies
        now, least = (problem.unseen_error(size, response) for size in (level.size, most))
        # A smooth field has nothing to hide, which shows in how well it meets the conditions.
        share = (
            min(self._residual(level) * max(1, response * diameter) / now, 1)
            if now > problem.tol / 10
            else 1
        )
        return share * now + damping, share * least + damping

    def _residual(self, level: Level) -> float:
        """The root mean square on the worst wall, relative to the field in the volume."""
        problem, worst = self.problem, np.zeros(self.problem.drive.fields)
        rate = max(abs(problem.kappa), 1 / problem.layout.diameter)
        for part, walls in zip(level.parts, problem.walls, strict=True):
            for name in {wall.name for wall in walls}:
                law, some = problem.laws[name], [wall for wall in walls if wall.name == name]
                points, weights, normals = rule_on(some[:: 1 + len(some) // 500], 30)
                slopes = np.einsum("nki,ni->nk", part.gradients(points), normals)
                misses = law.trace.of_slope * slopes + law.trace.of_value * part.values(points)
                misses -= law.sample(points, normals).reshape(len(points), -1)
                misses /= law.trace.of_slope * rate + abs(law.trace.of_value)
                worst = np.maximum(worst, np.average(np.abs(misses) ** 2, 0, weights))
        squares = np.average(np.abs(level.values + self._known)[:, :-1] ** 2, 0, self._weights)
        return float(np.nan_to_num(np.sqrt(worst / squares)).max())
