"""The resonances in a band: the poles of pencils, each of which serves a stretch of it.

A pole is a resonance if its residual is small. None is missing down to the depth at which the
pencil still gives every load's field. Where either is in doubt, the search is made again, finer.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.parts import rooms_of
from epw.cells.scene import layout_of
from epw.trefftz.accuracy.estimate import FLOOR
from epw.trefftz.reduced.pencil import ALONG, BLOCK, Pencil, Poles, window
from epw.trefftz.reduced.probes import load_count, points_on, probes_in, samples_up_to
from epw.trefftz.reduced.shapes import Recipe, Sample, constant_in
from epw.trefftz.reduced.smoothing import SmoothWalls, admittances, areas_a_volume, laws_at
from epw.trefftz.request import Request
from epw.trefftz.solving import solve_request

_DEEPER = 1.5  # the damping that is searched, over that of a diffuse field
_FEWEST_LOADS, _SPARE_LOADS = 12, 2  # and so many more than any multiplicity
_WATCHED = 3  # loads, at least, whose errors are estimated
_FEWEST_SAMPLES = 8
_NARROWEST, _DEPTHS_A_BAND = 0.02, 3  # a band is widened to this share of κ, and so many depths
_LOWEST, _LOWEST_SHARE = 0.3, 0.1  # the first sample, times the diameter, and over the last
_ABOVE = 0.5  # steps: with less damping, samples leave the axis, so as to meet no resonance
_STEPS_AN_ERROR, _DEPTHS_AN_ERROR = 2, 1  # a sample's error, times their sum, moves a pole
_ROUGHEST, _FINEST = 2e-3, 10 * FLOOR  # tolerances of a sample
_FINE = 0.3  # of the tolerance: only a later effort solves more finely than that
_EFFORTS, _MORE, _FINER = 3, 1.35, 5  # each has so many times the loads, samples and accuracy
_NOISE = 0.03  # of the samples' error: weaker parts of them are dropped
_TRUE = 0.03  # a residual, in steps: false poles have 0.1 or more
_ON_A_WALL = 2  # points for each load, at which an admittance that varies is checked
_FELT = 0.03  # a share of the fields: false poles have 0.01 or less
_GIVEN = 0.1  # the residual, in steps, up to which the pencil gives a field
_DEPTHS, _PLACES = np.linspace(0, 2, 9), 3 * BLOCK  # at which that is tried
_SMOOTHED = 2  # times a step and the depth: the width over which a rough admittance is smoothed
_TRIED = 33  # wavenumbers, at which the walls are looked at


class Found(NamedTuple):
    kappa: complex
    error: float  # not relative
    recipe: Recipe
    shift: float = 0  # a further error, from smoothing an admittance


class Stretch(NamedTuple):
    low: float
    high: float
    found: list[Found]
    depth: float  # −Im κ, down to which none is missing; negative if one may be on the axis
    wanted: float

    def is_settled(self, tol: float) -> bool:
        is_accurate = all(max(own.error, own.shift) <= tol * abs(own.kappa) for own in self.found)
        return is_accurate and self.depth >= self.wanted


def wall_rates(request: Request, low: float, high: float) -> Array:
    """(kappas, walls): β·area/volume. The real parts add up to a diffuse field's damping."""
    kappas = np.linspace(low, high, _TRIED).clip(high / _TRIED)
    return admittances(request, kappas) * areas_a_volume(request)


def damping(request: Request, low: float, high: float) -> float:
    """The −Im κ that is searched."""
    return _DEEPER * float(wall_rates(request, low, high).real.sum(axis=1).max())


def plan(request: Request, low: float, high: float, effort: int = 0) -> tuple[Array, int]:
    """The real parts of the samples, which reach a step beyond the band, and how many loads."""
    layout, depth = layout_of(request.cavity), damping(request, low, high)
    more = max(_NARROWEST * high, _DEPTHS_A_BAND * depth, high - low) - (high - low)
    high, lowest = high + more / 2, min(_LOWEST / layout.diameter, _LOWEST_SHARE * high)
    kappas = np.linspace(max(low - more / 2, lowest), high, _TRIED**2)
    loads = int(max(load_count(layout, low - depth, high + depth), _FEWEST_LOADS) * _MORE**effort)
    levels = samples_up_to(layout, kappas, loads)
    count = int(max(levels[-1], _FEWEST_SAMPLES) * _MORE**effort)
    found = np.interp(np.linspace(0, levels[-1], count), levels, kappas)
    return np.array([found[0] ** 2 / found[1], *found, 2 * found[-1] - found[-2]]), loads


def at_rest(request: Request, kappa: float) -> list[Found]:
    """κ = 0, once for each room that has no soft wall at this other κ."""
    partition, laws = layout_of(request.cavity).partition(), laws_at(request, kappa)
    rooms = rooms_of(partition)
    soft = {rooms[wall.cell] for wall in partition.walls if laws[wall.name].is_soft}
    return [Found(0, 0, constant_in(request.cavity, rooms == k)) for k in sorted({*rooms} - soft)]


def _in_a_gap(kappas: Array, near: float, step: float) -> float:
    """A place near this one that is far from all poles, so that no error can move one across."""
    ends = np.sort([near - step / 2, *kappas[np.abs(kappas - near) < step / 2], near + step / 2])
    return float(ends[np.diff(ends).argmax() :][:2].mean())


class _Survey:
    """The solves for one band, at one effort."""

    def __init__(
        self, request: Request, low: float, high: float, effort: int, report: Callable[[int], None]
    ) -> None:
        self._request, self._band, layout = request, (low, high), layout_of(request.cavity)
        places, loads = plan(request, low, high, effort)
        probes, self._steps = probes_in(layout, loads, np.empty((0, 3))), np.gradient(places)
        rate, depth = wall_rates(request, *places[[0, -1]])[0].sum(), damping(request, low, high)
        self._zeros = len(at_rest(request, high)) * (2 - bool(rate))
        width = _SMOOTHED * (self._steps.max() + depth)
        self._walls = SmoothWalls(request, places[0], places[-1], width)
        # A user's function need not take a complex κ.
        heights = (_ABOVE * self._steps - rate.real).clip(0) * (not self._walls.varying)
        self._kappas, self._samples = places + 1j * heights, list[Sample]()
        reach = _STEPS_AN_ERROR * self._steps + _DEPTHS_AN_ERROR * depth
        tolerances = (request.tol * places / reach).clip(_FINE * request.tol, _ROUGHEST)
        watched, others = np.split(probes.loads, [max(len({*probes.parts}), _WATCHED)])
        for kappa, tol in zip(self._kappas.tolist(), tolerances / _FINER**effort, strict=True):
            report(len(places) - len(self._samples))
            laws = self._walls.at(kappa if kappa.imag else kappa.real)
            own = request._replace(
                sources=watched, is_one_field=False, conditions=laws, tol=max(tol, _FINEST)
            )
            field, _, loaded = solve_request(
                own, kappa if kappa.imag else kappa.real, loads=others if len(others) else None
            )
            self._samples.append([field, *loaded])
        self._errors = np.array([sample[0].error for sample in self._samples])
        self._values = self._at(probes.points)
        self._on_walls = [
            self._at(points_on(layout, own.names, _ON_A_WALL * loads))
            for own in self._walls.varying
        ]

    def _at(self, points: Array) -> Array:
        return np.array([np.column_stack([f(points) for f in own]) for own in self._samples])

    def _wall_residuals(self, poles: Poles, own: slice) -> Array:
        """As moves of κ. Fields with different admittances can add up to one that meets none."""

        def sizes(weights: Array, values: Array) -> Array:
            sums = np.tensordot(weights, values[own], ([1, 2], [0, 2]))
            return np.sqrt(np.mean(np.abs(sums) ** 2, axis=1))

        kappas, found = self._kappas[own], np.zeros(len(poles.kappas))
        for wall, values in zip(self._walls.varying, self._on_walls, strict=True):
            wanted = wall.admittance(poles.kappas)[:, None]
            misses = kappas * wall.admittance(kappas) / poles.kappas[:, None] - wanted
            products = sizes(poles.weights * misses[..., None], values) * sizes(
                poles.weights, values
            )
            found += wall.area_a_volume * products / (2 * sizes(poles.weights, self._values) ** 2)
        return np.nan_to_num(found, nan=np.inf)

    def _depth(self, pencil: Pencil, low: float, high: float, step: float, wanted: float) -> float:
        """Down to which the pencil gives the field of every load."""
        found, places = -1.0, np.linspace(max(low, self._kappas[0].real), high, _PLACES)
        for depth in _DEPTHS * wanted if wanted else [0]:
            values, residuals = pencil.at(places - 1j * depth, slice(None))
            left = np.sqrt(residuals.sum(axis=(1, 2)) / (np.abs(values) ** 2).sum(axis=(1, 2)))
            if not left.max() < _GIVEN * max(step, depth):
                break
            found = depth
        return found

    def _stretch(self, first: int, low: float) -> Stretch:
        own, (_, top) = window(first, len(self._kappas)), self._band
        kappas, values, errors = self._kappas[own], self._values[own], self._errors[own]
        pencil = Pencil(kappas, values, values.shape[1], _NOISE * float(np.median(errors)))
        poles, last = pencil.poles(), first + BLOCK
        whole = np.hypot(poles.residuals, self._wall_residuals(poles, own))
        steps = np.interp(poles.kappas.real, self._kappas.real, self._steps)
        residuals = whole / np.maximum(steps, -poles.kappas.imag)
        is_true, nearest = residuals < _TRUE, pencil.nearest(poles.kappas)
        moved = errors[nearest] * np.maximum(np.abs(poles.kappas - kappas[nearest]), steps / 2)
        misses = np.hypot(ALONG * whole, moved)
        is_counted = np.ones(len(misses), bool)
        if not own.start and kappas[0].real < self._steps[own].max():  # it sees κ = 0
            zeros = np.argsort(np.abs(poles.kappas))[: self._zeros]
            is_counted[zeros] = False
        if self._walls.varying:  # below the samples, nothing is known of the walls
            is_counted &= poles.kappas.real > self._kappas[0].real / 2
        high = top
        if own.stop < len(self._kappas):
            high = _in_a_gap(poles.kappas.real[is_true], self._kappas[last].real, self._steps[last])
            high = high if high < top - self._steps[last] / 2 else top
        places, depths = poles.kappas.real, -poles.kappas.imag
        wanted = damping(self._request, low, high)
        shifts = np.array([*map(self._walls.shift, poles.kappas)])
        slack = np.where(is_true, misses, 0)
        is_counted &= (low - slack <= places) & (places <= high + slack)
        depth = self._depth(pencil, low, high, self._steps[own].max(), wanted)
        is_unclear = is_counted & ~is_true & (poles.shares > _FELT)
        together = np.abs(poles.kappas[:, None] - poles.kappas) < misses[:, None] + misses
        is_unclear |= (
            is_counted & is_true & (together @ (1 * is_true) > values.shape[2] - _SPARE_LOADS)
        )
        depth = min(depth, (depths - poles.residuals)[is_unclear].min(initial=np.inf))
        is_accurate = misses <= self._request.tol * np.abs(poles.kappas)
        is_listed = (depths <= wanted + steps) | (is_accurate & (not self._walls.varying))
        found = [
            Found(
                complex(np.clip(places[k], low, high), -max(depths[k], 0) * bool(wanted)),
                misses[k],
                Recipe(self._samples[own], poles.weights[k]),
                shifts[k],
            )
            for k in np.flatnonzero(is_counted & is_true & is_listed)
        ]
        return Stretch(low, high, found, -1 if self._walls.hides(low, high) else depth, wanted)

    def stretches(self) -> Iterator[Stretch]:
        (low, high), first = self._band, 0
        while low < high:
            while (
                first + 2 * BLOCK < len(self._kappas) and self._kappas[first + BLOCK - 1].real < low
            ):
                first += 1
            yield (found := self._stretch(first, low))
            low, first = found.high, first + BLOCK


def search(
    request: Request, low: float, high: float, report: Callable[[int], None], effort: int = 0
) -> Sequence[Stretch]:
    """`report` hears before each solve how many are foreseen."""
    found, stretches = list[Stretch](), _Survey(request, low, high, effort, report).stretches()
    for is_settled, run in itertools.groupby(stretches, lambda own: own.is_settled(request.tol)):
        own = [*run]
        if not is_settled and effort + 1 < _EFFORTS:
            own = [*search(request, own[0].low, own[-1].high, report, effort + 1)]
        found += own
    return found
