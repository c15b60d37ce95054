"""The walls over a band of wavenumbers, and what they do to the resonances.

A wall like a spring, with β = g − ib and b > 0, carries a wave that fades from it at the rate κb.
Its modes cling to the wall, so that a source or a probe in the open air hardly feels them.
"""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.scene import layout_of
from epw.trefftz.physics.walls import Law
from epw.trefftz.request import Request, request_at

_MOST_CLINGING = 200  # modes on one lining: more would take more loads than any model is worth
_TIGHT = 4  # e-folds over the diameter: a wave that fades more slowly reaches the open air
_SHARP = 10  # b over g: with more loss, its resonances are as wide as the steps between samples
_TRIED = 257  # wavenumbers, at which the walls of a band are looked at


def laws_at(request: Request, kappa: complex) -> dict[str, Law]:
    """Without their data."""
    laws = request_at(request, kappa).conditions
    return {name: law.at(kappa)._replace(data=0) for name, law in laws.items()}


class Linings(NamedTuple):
    """A lining is all the walls that have one admittance. Arrays are (kappas, linings)."""

    kappas: Array
    names: list[list[str]]
    betas: Array
    areas: Array
    volume: float
    diameter: float

    def _surface_rates(self) -> Array:
        rates = -self.kappas.real[:, None] * self.betas.imag
        is_sharp = -self.betas.imag > _SHARP * self.betas.real
        return np.where(is_sharp & (rates * self.diameter > _TIGHT), rates, 0)

    def _counts(self, rates: Array) -> Array:
        """Weyl's law for a square of each lining's area."""
        phases = rates * np.sqrt(self.areas)
        return phases**2 / (4 * np.pi) + phases / np.pi

    @property
    def is_crowded(self) -> Array:
        """Whether too many modes cling for a model to hold them."""
        return self._counts(self._surface_rates()) > _MOST_CLINGING

    @property
    def clinging_rates(self) -> Array:
        """κb where modes cling that a model can hold, and otherwise 0."""
        return np.where(self.is_crowded, 0, self._surface_rates())

    @property
    def clinging_counts(self) -> Array:
        """How many of those lie below each κ."""
        return self._counts(self.clinging_rates)

    @property
    def couplings(self) -> Array:
        """How far a change of 1 in β moves a resonance. A nearly soft wall acts by 1/β."""
        diffuse = self.areas / self.volume / np.maximum(np.abs(self.betas) ** 2, 1)
        return np.maximum(diffuse, self.clinging_rates / (1 + self.betas.imag**2))

    @property
    def dampings(self) -> Array:
        """At each κ, the −Im κ of a diffuse field."""
        return (self.betas.real * np.minimum(self.couplings, self.areas / self.volume)).sum(axis=1)


def linings_between(request: Request, low: float, high: float) -> Linings:
    return linings_at(request, np.linspace(low, high, _TRIED).clip(high / _TRIED))


def linings_at(request: Request, kappas: Array) -> Linings:
    layout = layout_of(request.cavity)
    areas = {name: area for name, area in layout.wall_areas().items() if area}
    # Most walls share a condition, which is asked only once.
    first_names = {id(request.conditions[name]): name for name in areas}
    asked = request._replace(conditions={n: request.conditions[n] for n in first_names.values()})
    rates = [
        [law.rate for law in laws_at(asked, kappa if kappa.imag else kappa.real).values()]
        for kappa in kappas.tolist()
    ]
    betas, linings = np.unique(rates / (1j * kappas[:, None]), axis=1, return_inverse=True)
    lining_of = dict(zip(first_names, linings.ravel().tolist(), strict=True))
    names: list[list[str]] = [[] for _ in betas.T]
    for name in areas:
        names[lining_of[id(request.conditions[name])]].append(name)
    totals = np.array([sum(areas[name] for name in own) for own in names])
    return Linings(kappas, names, betas, totals, abs(layout.volume), layout.diameter)
