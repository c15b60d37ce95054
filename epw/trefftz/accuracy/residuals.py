"""What the fields leave of each condition, and the sums of that from which errors follow.

A residual ρ of the trace a∂ₙ + b is orthogonal to all that the waves resolve. So it is mended by
a wave that decays from the face at their resolution k or faster, with the slope Λ = k·tanh(k·depth)
for each unit of its value. On an interface, each side mends half the jumps in u and in ∂ₙu.

    amplitude² = |ρ|²/(a²Λ² + |b|²)
    r²         = Λ·amplitude² + η|ρ|²/(a²η² + |b|²)      its energy, and what the weak form charges
    local²     = ∫ amplitude²/(2k + 1/depth)             its mean square, times the volume
"""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import blas_threads, in_threads, spans
from epw.cells.partition import Interface, Wall
from epw.geometry import convex
from epw.trefftz.accuracy.samples import Patches
from epw.trefftz.accuracy.watch import Watch
from epw.trefftz.discrete import Solution
from epw.trefftz.physics.flux import SLOPE, VALUE, Trace
from epw.trefftz.problem import Problem
from epw.trefftz.system.weak_form import Side, sheets_of

_BESIDE = 2.5  # radians of the resolution: so near to a crease, a residual is put down to it
_MARKS = 200  # points on a crease as long as the diameter, to measure that distance from
_RAYS = 200  # faces of a thin cell behind which the air is measured, rather than the cell
_CORNERS = 500  # of a curved cell, which are enough to measure it
_CLOSED = 1e-12  # of a cell's area
_AT_AN_EDGE = 2  # the resolution there, over that of the cell
_EDGE_RECEIVERS = 16  # that are nearest to edges, and so have the largest errors of this kind
_CANCELLING = 0.4  # of the sum of the faces' fields there: without a peak, they partly cancel
_SHEETS_AT_ONCE = 16
_PAIRS_AT_ONCE = 2**18  # of receivers and samples


class Sums(NamedTuple):
    """By cause: each cell's faces, then those beside unserved creases again, and last rounding."""

    products: Array  # (causes, duals, fields): ∫ r(dual) r(field)
    common: Array  # (causes, fixed duals, fixed duals): the same with the residuals' phases
    local: Array  # (causes, fields): local², in the cause's cell
    near: Array  # (causes, receivers, fields): amplitude², as it reaches each receiver


class _Measured(NamedTuple):
    """On one side of a sheet, with a column for each field and each dual."""

    points: Array
    weights: Array
    rates: Array  # k
    signed: Array  # r for each trace apart, with the residual's phase
    r: Array
    local: Array
    amplitudes: Array


class _Sheet:
    """An interface, or all walls of one cell that have one condition."""

    def __init__(self, sides: Sequence[Side], depths: Sequence[dict[int, float]]) -> None:
        self.face, self.etas = sides[0].face, np.array([side.eta for side in sides])
        self.cells = [*sides[0].trials]
        self.patches = Patches([side.face for side in sides])
        self.depths = np.array([min(depths[k][_key(s.face)] for k in self.cells) for s in sides])


def _depths(problem: Problem, index: int) -> dict[int, float]:
    """How thick the air is along the normal of each of a cell's faces, by its `_key`."""
    cell, faces = problem.spaces[index].cell, [side.face for side in problem.sides[index]]
    if index == len(problem.cells):
        return dict.fromkeys(map(_key, faces), problem.layout.diameter)
    normals = np.array([face.normal for face in faces])
    depths = np.ptp(cell.vertices[:: 1 + len(cell.vertices) // _CORNERS] @ normals.T, axis=0)
    if len(thin := np.flatnonzero(depths < cell.radius)[:_RAYS]):
        rays = np.vstack([normals[thin], -normals[thin]])
        lengths = convex.ray_lengths(problem.layout.solid, cell.center, rays)
        depths[thin] = np.minimum(lengths.reshape(2, -1).sum(axis=0), problem.layout.diameter)
    return dict(zip(map(_key, faces), depths.tolist(), strict=True))


def _key(face: Wall | Interface) -> int:
    """It is the same from both sides of an interface."""
    return hash(np.sort(face.corners, axis=None).tobytes())


class Residuals:
    def __init__(self, problem: Problem, watch: Watch) -> None:
        self._problem, self._watch = problem, watch
        self._drives = problem.right_side.drive, watch.right_side.drive
        depths = [_depths(problem, index) for index in range(len(problem.spaces))]
        self._sheets = [_Sheet(sides, depths) for sides in sheets_of(problem.sides, problem.laws)]
        self._cracks = np.zeros((len(problem.spaces), 3))
        for sheet in self._sheets:
            self._cracks[sheet.cells] += np.outer(
                (1, -1)[: len(sheet.cells)], sheet.patches.vector_area
            )

    @functools.cached_property
    def _unserved(self) -> Any:
        """A tree of points along the creases that have no waves."""
        from scipy.spatial import KDTree

        creases = self._problem.layout.creases.where(self._problem.unserved)
        counts = np.ceil(_MARKS * creases.lengths / self._problem.layout.diameter).astype(int)
        owners = np.repeat(np.arange(len(counts)), counts)
        shares = (np.arange(len(owners)) - (counts.cumsum() - counts)[owners] + 0.5) / counts[
            owners
        ]
        starts, ends = creases.ends[owners].transpose(1, 0, 2)
        return KDTree(starts + shares[:, None] * (ends - starts))

    def _conditions(
        self, sheet: _Sheet, solution: Solution, points: Array, normals: Array
    ) -> Iterator[tuple[Trace, Array]]:
        """Each trace, with the residual that one side of the sheet has to mend."""

        of_waves = functools.partial(solution.trace, points=points, normals=normals)
        face, drives = sheet.face, [(drive, np.arange(drive.fields)) for drive in self._drives]
        if isinstance(face, Wall):
            trace = self._problem.laws[face.name].trace
            data = np.hstack([drive.on_wall(face, normals, points, all_) for drive, all_ in drives])
            yield trace, of_waves(face.cell, trace) - data
            return
        for trace in (VALUE, SLOPE):
            data = np.hstack([drive.across(face, trace, points, all_) for drive, all_ in drives])
            yield trace, (of_waves(face.cell, trace) - of_waves(face.other, trace) - data) / 2

    def _measured(self, sheet: _Sheet, solution: Solution) -> _Measured:
        spaces = [(self._problem.spaces[k], float(solution.levels[k])) for k in sheet.cells]

        def resolutions(points: Array) -> Array:
            return np.array([space.resolution(level, points) for space, level in spaces])

        bandwidth = min(space.bandwidth(level) for space, level in spaces)
        samples = sheet.patches.samples(bandwidth, lambda x: resolutions(x).max(axis=0))
        points, weights, faces, _ = samples
        slow, depths = resolutions(points).min(axis=0), sheet.depths[faces]
        # What changes sign across a narrow face, as on the facets of a curved wall, fades faster.
        fast, normals = np.hypot(slow, np.pi / sheet.patches.widths[faces]), sheet.patches.normals
        signed, squares = [], np.zeros(())
        for trace, residuals in self._conditions(sheet, solution, points, normals[faces]):
            low, high = (
                _factors(trace, k, depths, sheet.etas[faces])[..., None] for k in (slow, fast)
            )
            factors = high + samples.coherence(residuals) * (low - high)
            squares = squares + factors * (residuals.real**2 + residuals.imag**2)
            signed.append(np.sqrt(factors[0]) * residuals)
        return _Measured(points, weights, slow, np.array(signed), np.sqrt(squares[0]), *squares[1:])

    def sums(self, solution: Solution) -> Sums:
        watch, cells, fields = self._watch, len(self._problem.spaces), self._drives[0].fields
        duals, causes = watch.right_side.columns, 2 * cells + 1
        sums = Sums(
            np.zeros((causes, duals, fields)),
            np.zeros((causes, watch.fixed, watch.fixed), complex),
            np.zeros((causes, fields)),
            np.zeros((causes, len(watch.receivers), fields)),
        )
        with blas_threads(1):
            for span in spans(len(self._sheets), _SHEETS_AT_ONCE):
                some = self._sheets[span]
                found = in_threads(
                    lambda s: self._measured(s, solution), some, pays=solution.is_large
                )
                for sheet, seen in zip(some, found, strict=True):
                    self._add(sheet, seen, sums)
        # The damping of the coefficients is one more term of the weak form, whose size is 2i.
        for columns, damping in zip(solution.coefficients, solution.dampings, strict=True):
            own, of_duals = np.split(
                np.abs(columns) * np.sqrt(damping / 2)[:, None], [fields], axis=1
            )
            sums.products[-1] += of_duals.T @ own
            sums.common[-1] += of_duals[:, : watch.fixed].T @ of_duals[:, : watch.fixed]
        self._add_cracks(solution, sums)
        self._add_peaks(solution, sums)
        self._add_edges(solution, sums)
        return sums

    def _add_peaks(self, solution: Solution, sums: Sums) -> None:
        """Under a source that is nearer to a face than the waves resolve, the residual may peak.

        The samples miss that, and it hardly counts, but at receivers that are as near.
        """
        watch, spaces, sources = self._watch, self._problem.spaces, self._problem.sources
        rates = np.array([own.bandwidth(k) for own, k in zip(spaces, solution.levels, strict=True)])
        for index, source in enumerate(sources):
            distances = np.linalg.norm(watch.receivers - source, axis=1)
            heard = np.flatnonzero(distances * rates[watch.receiver_cells] < 1)
            if not len(heard):
                continue
            cells = watch.receiver_cells[heard]
            peaks = self._under(source, watch.receivers[heard], rates[cells].min(), solution)
            columns = (
                slice(self._drives[0].fields) if len(sources) == 1 else slice(index, index + 1)
            )
            sums.near[: len(spaces), heard, columns] += peaks[..., columns]

    def _add_edges(self, solution: Solution, sums: Sums) -> None:
        """Beside an edge, the residuals at all distances from it add up, and fade only slowly."""
        watch, count = self._watch, len(self._watch.receivers)
        rates, finer = np.empty(count), np.empty(count)
        for cell in np.unique(watch.receiver_cells).tolist():
            space, level = self._problem.spaces[cell], float(solution.levels[cell])
            is_in = watch.receiver_cells == cell
            rates[is_in] = space.bandwidth(level)
            finer[is_in] = space.resolution(level, watch.receivers[is_in]) / rates[is_in]
        nearest = np.argsort(-finer)[:_EDGE_RECEIVERS]
        for k in nearest[finer[nearest] > _AT_AN_EDGE]:
            squares = self._under(watch.receivers[k], watch.receivers[[k]], rates[k], solution)
            sums.near[: len(squares), k] += squares[:, 0] * _CANCELLING**2

    def _under(self, point: Array, receivers: Array, rate: float, solution: Solution) -> Array:
        """The field of all residuals within 1/rate of a point. Round an edge, any face counts.

        It is squared, and shared out as (cells, receivers, fields).
        """
        found = np.zeros((len(self._problem.spaces), len(receivers), self._drives[0].fields))
        for sheet in self._sheets:
            (points, weights, _), normals = sheet.patches.about(point, 1 / rate)
            if not len(points):
                continue
            gaps = np.linalg.norm(receivers[:, None] - points, axis=-1)
            gaps = np.sqrt(gaps**2 + weights)  # a point stands for a patch
            for trace, residuals in self._conditions(sheet, solution, points, normals):
                layer = weights * _layer(trace, gaps, rate)
                amplitudes = np.abs(layer @ residuals[:, : found.shape[2]])
                found[sheet.cells] += amplitudes / len(sheet.cells)
        return found * found.sum(axis=0)

    def _add_cracks(self, solution: Solution, sums: Sums) -> None:
        """The form needs Green's identity, which fails where a cell's faces do not close."""
        fields, spaces = self._drives[0].fields, self._problem.spaces
        for k, (cell, crack) in enumerate(zip(self._problem.cells, self._cracks, strict=False)):
            if np.linalg.norm(crack) > _CLOSED * cell.area:
                value, slope = (
                    np.abs(solution.trace(k, trace, cell.center[None], crack)[0])
                    for trace in (VALUE, SLOPE)
                )
                both = np.outer(value, slope)
                sums.products[len(spaces) + k] += (both + both.T)[fields:, :fields] / 2

    def _add(self, sheet: _Sheet, seen: _Measured, sums: Sums) -> None:
        watch, fields, is_beside = self._watch, self._drives[0].fields, np.zeros(len(seen.r), bool)
        if isinstance(sheet.face, Wall) and self._problem.unserved.any():
            is_beside = self._unserved.query(seen.points)[0] * seen.rates < _BESIDE
        heard = np.flatnonzero(np.isin(watch.parts[watch.receiver_cells], watch.parts[sheet.cells]))
        fixed = seen.signed[..., fields : fields + watch.fixed].reshape(-1, watch.fixed)
        for offset, own in ((0, ~is_beside), (len(self._problem.spaces), is_beside)):
            if not own.any():
                continue
            causes, weights = np.add(sheet.cells, offset), seen.weights * own
            sums.products[causes] += (seen.r[:, fields:].T * weights) @ seen.r[:, :fields]
            sums.common[causes] += (fixed.T.conj() * np.tile(weights, len(seen.signed))) @ fixed
            sums.local[causes] += weights @ seen.local[:, :fields]
            for span in spans(len(heard), _PAIRS_AT_ONCE / len(weights)):
                reach = _reach(watch.receivers[heard[span]], seen.points, seen.rates) * weights
                sums.near[causes[:, None], heard[span]] += (
                    reach @ seen.amplitudes[:, :fields] / len(causes)
                )


def _factors(trace: Trace, rates: Array, depths: Array, eta: Array) -> Array:
    """r², local² and amplitude² for a residual of 1."""
    a, b = abs(trace.of_slope), abs(trace.of_value)
    stiffness = rates * np.tanh(rates * depths)
    amplitudes = 1 / ((a * stiffness) ** 2 + b**2)
    energy = stiffness * amplitudes + eta / ((a * eta) ** 2 + b**2)
    return np.array([energy, amplitudes / (2 * rates + 1 / depths), amplitudes])


def _layer(trace: Trace, distances: Array, rate: float) -> Array:
    """The field of a residual of 1 on a unit area, as far as the waves do not mend it."""
    stiffness = abs(trace.of_slope) + abs(trace.of_value) * distances
    return np.exp(-rate * distances) / (2 * np.pi * distances * stiffness)


def _reach(receivers: Array, points: Array, rates: Array) -> Array:
    """The weights of amplitude² at each receiver. On a plane through it, their integral is 1."""
    distances = np.linalg.norm(receivers[:, None] - points, axis=-1)
    return 2 / np.pi * rates**2 * np.exp(-2 * rates * distances)
