"""Sets of vector plane waves, their sums, and the integrals of their traces over a face."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._machine import require_memory
from epw._warnings import warn
from epw.vector.equations import Equation, VectorField, unit_normals
from epw.waves import faces
from epw.waves.plane import PlaneWaves, combine, selection

_OF_EACH_WAVE = ("directions", "polarizations", "is_pressure", "log_scales")


@dataclass(frozen=True, eq=False, repr=False)
class VectorWaves(VectorField):
    """The waves polarizations[p] · exp(log_scales[p] + i kappas[p] directions[p]·(x − center)).

    `waves` and `polarized` make them. At points (..., 3), a call, `curl` and `traction` give
    (..., P, 3), and `gradient` gives (..., P, 3, 3). An integer, a slice, an array of integers or
    a mask selects waves. `is_pressure` tells the pressure waves of an elastic set from the others.

    >>> import epw
    >>> some = epw.elastic.waves(2, 4, size=60)[:6]
    >>> isinstance(some, VectorWaves), some((0, 0, 0.5)).shape, some.kappas[:3]
    (True, (6, 3), array([4., 4., 2.]))
    """

    equation: Equation
    directions: Array
    polarizations: Array
    is_pressure: Array
    log_scales: Array
    center: Array
    radius: float
    is_trace: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "kappa", self.equation.kappa)
        for name in _OF_EACH_WAVE:
            object.__setattr__(self, name, frozen(getattr(self, name)))

    def __len__(self) -> int:
        return len(self.directions)

    def __getitem__(self, index: slice | ArrayLike) -> "VectorWaves":
        chosen = selection(index, len(self))
        return replace(self, **{name: getattr(self, name)[chosen] for name in _OF_EACH_WAVE})

    def __iter__(self) -> Iterator["VectorWaves"]:
        return (self[index] for index in range(len(self)))

    __array__ = PlaneWaves.__array__

    def __repr__(self) -> str:
        kind = f"{'traces of ' * self.is_trace}{len(self)} {self.equation.name} waves"
        return f"<{kind}, {self.directions.imag.any(axis=1).sum()} evanescent, {self.equation}>"

    @property
    def kappas(self) -> Array:
        """The wavenumber of each wave."""
        return np.where(self.is_pressure, self.equation.kappa_p or 0, self.equation.kappa)

    @cached_property
    def scalar_parts(self) -> list[tuple[Array, PlaneWaves]]:
        """For each wavenumber, the indices of its waves, and their scalar factors."""
        return [
            (
                own := np.flatnonzero(self.kappas == kappa),
                PlaneWaves(
                    self.directions[own],
                    kappa,
                    log_scales=self.log_scales[own],
                    center=self.center,
                    radius=self.radius,
                ),
            )
            for kappa in np.unique(self.kappas)
        ]

    def on_face(self, boundary: str, normal: ArrayLike) -> "VectorWaves":
        """Their traces on a plane with this normal, for `face_integrals`.

        Each is the same scalar wave times another constant vector. `boundary` is as for `fit`,
        so "impedance" holds this set's own κ, and "traction" is over its own μ. Between two media
        these are not continuous: docs/vector-waves.md says what is.
        """
        name = check.option(boundary, "boundary", self.equation.boundaries)
        unit = unit_normals(check.point(normal, "normal"))
        vectors = self.equation.trace(name, self.polarizations, slopes(self), unit)
        traces = replace(self, polarizations=vectors, is_trace=True)
        if name != "impedance":
            return traces
        return _ImpedanceTraces(*(getattr(traces, field.name) for field in fields(traces)))

    def _times(self, points: Array, factors: Array) -> Array:
        require_memory(
            32 * len(points) * factors.size, f"{len(self)} waves at {len(points)} points"
        )
        scalars = np.empty((len(points), len(self)), complex)
        for own, waves in self.scalar_parts:
            scalars[:, own] = waves(points)
        return np.einsum("sp,p...->sp...", scalars, factors)

    def _values(self, points: Array) -> Array:
        return self._times(points, self.polarizations)

    def _gradients(self, points: Array) -> Array:
        return self._times(points, slopes(self))


class _ImpedanceTraces(VectorWaves):
    """They hold their set's κ, so they cannot be matched with another medium's."""


def slopes(waves: VectorWaves) -> Array:
    """Each wave's gradient over its scalar factor."""
    if waves.is_trace:
        raise TypeError(
            "traces on a face have values only; take derivatives of the waves themselves"
        )
    return (
        waves.polarizations[:, :, None] * (1j * waves.kappas[:, None] * waves.directions)[:, None]
    )


def with_conjugates(waves: VectorWaves) -> VectorWaves:
    second = -waves.directions, waves.polarizations, waves.is_pressure, waves.log_scales
    both: dict[str, Any] = {
        name: np.concatenate([getattr(waves, name), np.conj(own).astype(own.dtype)])
        for name, own in zip(_OF_EACH_WAVE, second, strict=True)
    }
    return replace(waves, **both)


def has_pairs(waves: VectorWaves) -> bool:
    """Whether the second half are the complex conjugates of the first."""
    paired = with_conjugates(waves[: -(-len(waves) // 2)])
    return all(np.array_equal(getattr(waves, n), getattr(paired, n)) for n in _OF_EACH_WAVE)


class VectorCombination(VectorField):
    """Σ_p coefficients[p] · waves[p]."""

    def __init__(self, waves: VectorWaves, coefficients: Array) -> None:
        self.waves, self.coefficients = waves, coefficients
        self.equation, self.kappa = waves.equation, waves.kappa

    def _scalar_sums(self, factors: Array) -> Iterator[tuple[PlaneWaves, Array]]:
        columns = np.einsum(
            "pk,pi->pki", *(own.reshape(len(own), -1) for own in (self.coefficients, factors))
        ).reshape(*self.coefficients.shape, *factors.shape[1:])
        return ((waves, columns[own]) for own, waves in self.waves.scalar_parts)

    def _values(self, points: Array) -> Array:
        parts = self._scalar_sums(self.waves.polarizations)
        return np.sum([combine(*part, points) for part in parts], axis=0)

    def _gradients(self, points: Array) -> Array:
        parts = self._scalar_sums(slopes(self.waves))
        return np.sum([combine(*part, points) for part in parts], axis=0)


def face_integrals(test: VectorWaves, trial: VectorWaves, polygon: ArrayLike) -> Array:
    """The matrix [q, p] = ∫ conj(test_q)·trial_p dS over a plane polygon, in closed form.

    For traces, pass `waves.on_face(boundary, normal)`. The polygon and the accuracy are as for
    `epw.face_integrals`.

    >>> import epw
    >>> waves = epw.maxwell.polarized(epw.PlaneWaves([(0, 0, 1)], kappa=2))
    >>> traces = waves.on_face("impedance", (0, 0, -1))
    >>> square = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
    >>> face_integrals(traces, traces, square).real.round(9).diagonal()
    array([16., 16.])
    """
    for name, waves in (("test", test), ("trial", trial)):
        if not isinstance(waves, VectorWaves):
            raise TypeError(f"{name} must be a set of vector waves, got {check.shown(waves)}")
    are_impedances = isinstance(test, _ImpedanceTraces) and isinstance(trial, _ImpedanceTraces)
    if are_impedances and not test.equation.matches(trial.equation):
        warn(
            f"one impedance trace holds {test.equation} and the other {trial.equation}, so "
            "matching them does not join two media. Build both with one kappa, as "
            "docs/vector-waves.md shows"
        )
    require_memory(56 * len(test) * len(trial), f"a {len(test)} by {len(trial)} matrix")
    found = test.polarizations.conj() @ trial.polarizations.T
    for rows, left in test.scalar_parts:
        for columns, right in trial.scalar_parts:
            found[np.ix_(rows, columns)] *= faces.face_integrals(left, right, polygon)
    return found
