"""From scalar waves to vector ones: their polarisations, and the sets that `fit` draws."""

from dataclasses import replace

import numpy as np

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw.geometry.ball import checked_domain, turned
from epw.geometry.domain import Domain, fibonacci
from epw.sampling.strategies import degree_for, evanescent_waves
from epw.vector.equations import Equation, across
from epw.vector.plane import VectorWaves, with_conjugates
from epw.waves.plane import PlaneWaves


def _unit(vectors: Array) -> Array:
    return vectors / length(np.abs(vectors))[:, None]


def _transverse(d: Array) -> Array:
    """(n, 2, 3): the real c = a × b for d = a cosh t + i b sinh t, and d × c."""
    c = np.where(length(d.imag)[:, None] > 0, np.cross(d.real, d.imag), across(d.real))
    return np.stack([c := _unit(c), _unit(np.cross(d, c))], axis=1)


def checked_scalars(waves: PlaneWaves, name: str) -> float:
    """Their wavenumber."""
    if not isinstance(waves, PlaneWaves):
        raise TypeError(f"{name} must be an epw.PlaneWaves, got {check.shown(waves)}")
    return check.real_wavenumber(waves.kappa, "a vector wave")


def polarized(
    equation: Equation, transverse: PlaneWaves, pressure: PlaneWaves | None = None
) -> VectorWaves:
    """Two waves for each transverse one, and then the pressure waves."""
    d, center = transverse.directions, transverse.center
    parts = [(d.repeat(2, 0), _transverse(d).reshape(-1, 3), transverse.log_scales.repeat(2))]
    if pressure is not None:
        logs, shift = pressure.log_scales, center - pressure.center
        moved = logs + 1j * pressure.kappa * pressure.directions @ shift if shift.any() else logs
        parts.append((pressure.directions, _unit(pressure.directions), moved))
    directions, vectors, logs = map(np.concatenate, zip(*parts, strict=True))
    is_pressure = np.arange(len(logs)) >= 2 * len(d)
    return VectorWaves(equation, directions, vectors, is_pressure, logs, center, transverse.radius)


def _drawn(
    equation: Equation, size: int, domain: Domain, degree: int | None, seed: int
) -> VectorWaves:
    """The kinds take turns. Without a degree, they travel into one half of space."""
    count = -(-size // equation.kinds)

    def scalars(kappa: float) -> PlaneWaves:
        if degree is not None:
            return evanescent_waves(kappa, count, degree, seed=seed, domain=domain)
        return PlaneWaves(
            fibonacci(2 * count)[:count], kappa, 1, center=domain.center, radius=domain.radius
        )

    if equation.kappa_p is None:
        return polarized(equation, scalars(equation.kappa))[:size]
    order = np.column_stack([np.arange(2 * count).reshape(-1, 2), np.arange(count) + 2 * count])
    both = polarized(equation, scalars(equation.kappa), scalars(equation.kappa_p))
    return both[order.ravel()[:size]]


def symmetric_set(
    equation: Equation, size: int, domain: Domain, degree: int | None, copies: int, seed: int
) -> VectorWaves:
    """At least `size` waves: turned copies of a drawn set, and then all their conjugates."""
    drawn = _drawn(equation, -(-size // (2 * copies)), domain, degree, seed)
    directions, vectors = (
        turned(own, copies).reshape(-1, 3) for own in (drawn.directions, drawn.polarizations)
    )
    copied = drawn[np.tile(np.arange(len(drawn)), copies)]
    return with_conjugates(replace(copied, directions=directions, polarizations=vectors))


def wave_set(
    equation: Equation, size: int, domain: Domain | None, evanescent: bool, seed: int
) -> VectorWaves:
    size, domain, seed = check.size(size), checked_domain(domain), check.seed(seed)
    degree = round(degree_for(size / equation.kinds)) if evanescent else None
    found = symmetric_set(equation, size, domain, degree, 1, seed)[:size]
    return found if evanescent else replace(found, log_scales=found.log_scales - np.log(size) / 2)
