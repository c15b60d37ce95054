"""The walls' laws over a band, in a form that has a value at complex κ.

A damped resonance lies off the real axis, and the model knows an admittance only by its samples.
One that they cannot pin down, with kinks or ripples, gives way to a smooth fit, and the misfit
is an error.
"""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.scene import layout_of
from epw.trefftz.accuracy.estimate import FLOOR
from epw.trefftz.answers import request_at
from epw.trefftz.physics.flux import Trace
from epw.trefftz.physics.walls import Law
from epw.trefftz.request import Request

_POINTS = 513  # at which an admittance is looked at, evenly in log κ
_TERMS = 7  # of a rational function that the 13 samples of one pencil determine
_FAR_BETTER = 20  # a rational fit must be, as for a membrane, since its poles add resonances
_NEGLIGIBLE = 0.1  # of the tolerance
_BUMPS_A_WIDTH, _SPARE_WIDTHS = 2, 2  # Gaussians in the fit, and how far they go past the band
_MOST_GROWTH = 3  # of a misfit off the axis: at a jump, its slope would have no bound
_LOST = 0.1  # of the width: a misfit that moves resonances so far can also make them
_CUTOFF = 1e-4  # of the fit's singular values: weaker parts would grow too fast off the axis


def laws_at(request: Request, kappa: complex) -> dict[str, Law]:
    """Without their data."""
    laws = request_at(request, kappa).conditions
    return {name: law.at(kappa)._replace(data=0) for name, law in laws.items()}


def admittances(request: Request, kappas: Array) -> Array:
    """(kappas, walls), in the order of the walls' areas."""
    names = layout_of(request.cavity).wall_areas()
    rates = [[laws[name].rate for name in names] for k in kappas for laws in [laws_at(request, k)]]
    return rates / (1j * kappas[:, None])


def areas_a_volume(request: Request) -> Array:
    layout = layout_of(request.cavity)
    return np.array([*layout.wall_areas().values()]) / abs(layout.volume)


def _rational(kappas: Array, betas: Array) -> Callable[[Array], Array]:
    from scipy.interpolate import AAA

    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # too few terms
        return AAA(kappas, betas, max_terms=_TERMS, clean_up=False)


def _smooth(kappas: Array, betas: Array, width: float) -> Callable[[Array], Array]:
    spare, shares = _SPARE_WIDTHS * width, np.sqrt(kappas)
    centers = np.arange(kappas[0] - spare, kappas[-1] + spare, width / _BUMPS_A_WIDTH)

    def rows(places: Array) -> Array:
        return np.exp(-(((places[:, None] - centers) / width) ** 2) / 2)

    weights = np.linalg.lstsq(rows(kappas) * shares[:, None], betas * shares, _CUTOFF)[0]
    return lambda places: rows(places) @ weights


class Varying(NamedTuple):
    """The walls that share one admittance."""

    names: list[str]
    area_a_volume: float
    admittance: Callable[[Array], Array]
    is_smoothed: bool


class SmoothWalls:
    """Between these wavenumbers, a rough admittance loses what is much finer than `width`."""

    def __init__(self, request: Request, low: float, high: float, width: float) -> None:
        self._request, self._width, self._kappas = request, width, np.geomspace(low, high, _POINTS)
        kappas, names = self._kappas, np.array([*layout_of(request.cavity).wall_areas()])
        kinds, of_walls = np.unique(admittances(request, kappas), axis=1, return_inverse=True)
        self.varying, (self._shifts, self._slopes) = list[Varying](), np.zeros((2, _POINTS))
        for kind, betas in enumerate(kinds.T):
            if np.allclose(betas, betas[0], rtol=FLOOR, atol=0):
                continue
            is_own, fit = of_walls.ravel() == kind, _rational(kappas, betas)
            scale = areas_a_volume(request)[is_own].sum()
            moves = scale * np.abs(fit(kappas) - betas) / kappas
            if is_rough := not moves.max() <= _NEGLIGIBLE * request.tol:
                smooth = _smooth(kappas, betas, width)
                misses = [np.abs(own(kappas) - betas).max() for own in (fit, smooth)]
                fit = fit if _FAR_BETTER * misses[0] < misses[1] else smooth
            self.varying.append(Varying(names[is_own].tolist(), scale, fit, is_rough))
            self._shifts += scale * np.abs(misfit := fit(kappas) - betas)
            self._slopes += scale * np.abs(np.gradient(misfit, kappas))

    def at(self, kappa: complex) -> dict[str, Law]:
        return laws_at(self._request, kappa) | {
            name: Law(Trace(1, -1j * kappa * own.admittance(np.array([kappa])).item()), 0)
            for own in self.varying
            for name in own.names * own.is_smoothed
        }

    def shift(self, kappa: complex) -> float:
        """How far the misfit, within the width of a resonance at this κ, may move it."""
        distances, depth = np.abs(self._kappas - kappa.real), abs(kappa.imag)
        is_near = distances <= distances.min() + depth
        on_axis, growth = self._shifts[is_near].max(), depth * self._slopes[is_near].max()
        return float(on_axis + min(growth, _MOST_GROWTH * on_axis))

    def hides(self, low: float, high: float) -> bool:
        """Whether the fit has lost so much here that a wall may have had a resonance of its own."""
        own = (low <= self._kappas) & (self._kappas <= high)
        return bool(self._shifts[own].max(initial=0) > _LOST * self._width)
