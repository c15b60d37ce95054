"""The resonances in a band: the poles of pencils, each of which serves a stretch of it.

A pole is a resonance if its residual is small. None is missing down to the depth at which the
pencil still gives every load's field. Where either is in doubt, the search is made again, finer.
"""

import itertools
from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.parts import rooms_of
from epw.cells.scene import layout_of
from epw.trefftz.accuracy.estimate import FLOOR
from epw.trefftz.reduced.continuation import ContinuedWalls
from epw.trefftz.reduced.linings import Linings, laws_at, linings_at, linings_between
from epw.trefftz.reduced.pencil import ALONG, BLOCK, Pencil, Poles, window
from epw.trefftz.reduced.probes import (
    clinging_loads,
    load_count,
    points_on,
    probes_in,
    samples_up_to,
)
from epw.trefftz.reduced.shapes import Recipe, Sample, constant_in
from epw.trefftz.request import Request
from epw.trefftz.solving import solve_request

_DEEPER = 1.5  # the damping that is searched, over that of a diffuse field
_FEWEST_LOADS, _SPARE_LOADS = 12, 2  # and so many more than any multiplicity
_WATCHED = 3  # loads, at least, whose errors are estimated
_FEWEST_SAMPLES = 8
_PLANNED = 500  # wavenumbers, between which the samples are placed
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
_FAINTEST = 0.01  # of those shares: a mode that is searched for has several times as much
_GIVEN = 0.1  # the residual, in steps, up to which the pencil gives a field
_DEPTHS, _PLACES = np.linspace(0, 2, 9), 3 * BLOCK  # at which that is tried
_TERMS = 7  # of a rational admittance that the 13 samples of one pencil determine
_SMOOTHED = 2  # times a step and the depth: the width over which a rough admittance is smoothed
_STILL = 1e-6  # κ·diameter, far under any resonance but that at rest
_LUMPED_POINTS = 200  # from there up to the samples, evenly in log κ: 6% apart
_OFF_THE_AXIS = 3  # times its error: a pole that is nearer to Re κ = 0 is no oscillation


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


def damping(request: Request, low: float, high: float) -> float:
    """The −Im κ that is searched."""
    return _DEEPER * float(linings_between(request, low, high).dampings.max())


def plan(request: Request, low: float, high: float, effort: int = 0) -> tuple[Array, int, Linings]:
    """The real parts of the samples, a step past the band; the loads in the open; the walls."""
    layout, depth = layout_of(request.cavity), damping(request, low, high)
    more = max(_NARROWEST * high, _DEPTHS_A_BAND * depth, high - low) - (high - low)
    high, lowest = high + more / 2, min(_LOWEST / layout.diameter, _LOWEST_SHARE * high)
    linings = linings_at(request, np.geomspace(max(low - more / 2, lowest), high, _PLANNED))
    loads = int(max(load_count(layout, low - depth, high + depth), _FEWEST_LOADS) * _MORE**effort)
    levels = samples_up_to(layout, linings, loads + clinging_loads(linings).sum())
    count = int(max(levels[-1], _FEWEST_SAMPLES) * _MORE**effort)
    found = np.interp(np.linspace(0, levels[-1], count), levels, linings.kappas)
    return np.array([found[0] ** 2 / found[1], *found, 2 * found[-1] - found[-2]]), loads, linings


def _rooms_with(request: Request, names: Container[str]) -> set[int]:
    partition = layout_of(request.cavity).partition()
    rooms = rooms_of(partition)
    return {rooms[wall.cell] for wall in partition.walls if wall.name in names}


def at_rest(request: Request) -> list[Found]:
    """κ = 0, once for each room that has no soft wall, and none whose κβ stays as a mass's does."""
    layout = layout_of(request.cavity)
    lower, higher = (laws_at(request, share * _STILL / layout.diameter) for share in (1, 4))
    leaks = [
        name
        for name, law in lower.items()
        if law.is_soft or 2 * abs(law.rate) > abs(higher[name].rate)
    ]
    rooms = rooms_of(layout.partition())
    tight = sorted({*rooms} - _rooms_with(request, leaks))
    return [Found(0, 0, constant_in(request.cavity, rooms == room)) for room in tight]


def _poles_at_zero(request: Request, kappa: float) -> int:
    """Between walls as they are at this κ: two for a rigid room, and one for other tight ones."""
    laws = laws_at(request, kappa)
    tight = _rooms_with(request, laws) - _rooms_with(request, [n for n in laws if laws[n].is_soft])
    return len(tight) + len(tight - _rooms_with(request, [n for n in laws if laws[n].rate]))


def _walls_resonate(request: Request, low: float, high: float) -> bool:
    """So low, the air is one spring, and meets the walls' mass where κ = Σ Im β·area/volume."""
    low = max(low, _STILL / layout_of(request.cavity).diameter)
    linings = linings_at(request, np.geomspace(min(low, high), high, _LUMPED_POINTS))
    shares = linings.betas.imag * linings.areas / linings.volume
    # In a cavity of several rooms, each lining may meet the air alone.
    is_over = np.column_stack([shares, shares.sum(axis=1)]) > linings.kappas[:, None]
    return bool(np.diff(is_over, axis=0).any())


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
        places, loads, linings = plan(request, low, high, effort)
        probes = probes_in(layout, loads, linings, np.empty((0, 3)))
        self._steps, depth = np.gradient(places), damping(request, low, high)
        width = _SMOOTHED * (self._steps.max() + depth)
        self._walls = ContinuedWalls(request, (places[0], places[-1]), width, _TERMS, request.tol)
        heights = (_ABOVE * self._steps - linings.dampings.min()).clip(0)
        if self._walls.varying:  # on the axis, their admittances have no error
            heights[:] = 0
        self._kappas, self._samples = places + 1j * heights, list[Sample]()
        reach = _STEPS_AN_ERROR * self._steps + _DEPTHS_AN_ERROR * depth
        tolerances = (request.tol * places / reach).clip(_FINE * request.tol, _ROUGHEST)
        watched, others = np.split(probes.loads, [max(probes.unlike, _WATCHED)])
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

    def _may_lie_below(self, poles: Poles, misses: Array, low: float, high: float) -> bool:
        """Whether a resonance may lie under the samples, where the walls were not looked at."""
        sizes, places = np.abs(poles.kappas), poles.kappas.real
        is_suspect = (np.maximum(low - misses, _OFF_THE_AXIS * misses) < places) & (places < high)
        is_suspect &= -poles.kappas.imag < damping(self._request, low, high) + high
        # The two poles of each room's even field are the walls' affair, and the rest a passage's.
        even = np.argsort(sizes)[: 2 * len(_rooms_with(self._request, self._request.conditions))]
        is_suspect[even[sizes[even] < high]] = False
        is_felt = (is_suspect & (poles.shares > _FELT)).any()
        return bool(is_felt) or _walls_resonate(self._request, low, high)

    def _stretches_from(self, first: int, low: float) -> list[Stretch]:
        """The one that a pencil serves, after any below the samples that needs a search."""
        own, (_, top) = window(first, len(self._kappas)), self._band
        kappas, values, errors = self._kappas[own], self._values[own], self._errors[own]
        pencil = Pencil(kappas, values, values.shape[1], _NOISE * float(np.median(errors)))
        poles, last = pencil.poles(), first + BLOCK
        whole = np.hypot(poles.residuals, self._wall_residuals(poles, own))
        steps = np.interp(poles.kappas.real, self._kappas.real, self._steps)
        residuals = whole / np.maximum(steps, -poles.kappas.imag)
        # One sample's error makes a pole at that sample, with no residual, but hardly a share.
        is_true = (residuals < _TRUE) & (poles.shares > _FAINTEST)
        nearest = pencil.nearest(poles.kappas)
        moved = errors[nearest] * np.maximum(np.abs(poles.kappas - kappas[nearest]), steps / 2)
        misses = np.hypot(ALONG * whole, moved)
        is_counted = np.ones(len(misses), bool)
        lowest, below = self._kappas[0].real, []
        if self._walls.varying:
            end = _in_a_gap(poles.kappas.real[is_true], 3 / 4 * lowest, lowest / 2)
            is_counted &= poles.kappas.real > end
            if low < end and self._may_lie_below(poles, misses, low, end):
                below, low = [Stretch(low, end, [], -1, damping(self._request, low, end))], end
        else:
            zeros = np.argsort(np.abs(poles.kappas))[: _poles_at_zero(self._request, top)]
            is_counted[zeros[np.abs(poles.kappas[zeros]) < lowest / 2]] = False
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
        depth = -1 if self._walls.hides(low, high) else depth
        return [*below, Stretch(low, high, found, depth, wanted)]

    def stretches(self) -> Iterator[Stretch]:
        (low, high), first = self._band, 0
        while low < high:
            while (
                first + 2 * BLOCK < len(self._kappas) and self._kappas[first + BLOCK - 1].real < low
            ):
                first += 1
            yield from (found := self._stretches_from(first, low))
            low, first = found[-1].high, first + BLOCK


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
