"""The walls' admittances at complex κ, and the error of that.

A damped resonance lies below the real axis, and a response of a given duration is solved above it.
But an admittance is known only on the axis: a table has no other values, and a user's function need
not take any. A rational function of few terms continues it. One with kinks or ripples gives way to
a smooth fit instead. Either's misfit is an error.
"""

import functools
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from epw._checks import Array
from epw.trefftz.accuracy.estimate import FLOOR
from epw.trefftz.physics.flux import Trace
from epw.trefftz.physics.walls import Law, Robin
from epw.trefftz.reduced.linings import laws_at, linings_at
from epw.trefftz.request import Request

_POINTS = 513  # at which an admittance is looked at, evenly in log κ
_POINTS_A_WIDTH = 4  # at least
_MOST_WIDTHS = 400  # in a band: the smooth fit costs their cube
_TERMS = 40  # of a rational function, where no model has to follow it: as many as a table's fit has
_WIDTH = 2  # heights above the axis: the fit then keeps what a wall does within the response
_FAR_BETTER = 20  # a rational fit must be, as for a membrane, since its poles add resonances
_NEGLIGIBLE = 0.1  # of the tolerance
_BUMPS_A_WIDTH = 2  # Gaussians in the smooth fit
_SPARE_WIDTHS = 2  # how far they go past the band
_MOST_GROWTH = 3  # of a misfit off the axis: at a jump, its slope would have no bound
_LOST = 0.1  # of the width: a misfit that moves resonances so far can also make them
_CUTOFF = 1e-4  # of the fit's singular values: weaker parts would grow too fast off the axis


def _rational(kappas: Array, betas: Array, terms: int) -> Any:
    from scipy.interpolate import AAA

    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # too few terms
        return AAA(kappas, betas, max_terms=terms, clean_up=False)


def _smooth(kappas: Array, betas: Array, width: float) -> Callable[[Array], Array]:
    spare, shares = _SPARE_WIDTHS * width, np.sqrt(kappas)
    centers = np.arange(kappas[0] - spare, kappas[-1] + spare, width / _BUMPS_A_WIDTH)

    def rows(places: Array) -> Array:
        return np.exp(-(((places[:, None] - centers) / width) ** 2) / 2)

    weights = np.linalg.lstsq(rows(kappas) * shares[:, None], betas * shares, _CUTOFF)[0]
    return lambda places: rows(places) @ weights


def _points(low: float, high: float, widest: float) -> Array:
    """Evenly in log κ, up to where they would be further apart than `widest`."""
    kappas = np.geomspace(low, high, _POINTS)
    kappas = kappas[: 1 + np.sum(np.diff(kappas) <= widest)]
    rest = np.linspace(kappas[-1], high, int(np.ceil((high - kappas[-1]) / widest)) + 1)
    return np.append(kappas, rest[1:])


class Varying(NamedTuple):
    """A lining whose admittance changes with κ."""

    names: list[str]
    area_a_volume: float
    admittance: Callable[[Array], Array]
    is_smoothed: bool


class ContinuedWalls:
    """Between these wavenumbers, a rough admittance loses what is much finer than `width`.

    One is rough if a rational fit of so many terms moves a resonance by over a share of tol·κ.
    """

    def __init__(
        self, request: Request, band: tuple[float, float], width: float, terms: int, tol: float
    ) -> None:
        self._request, self._width = request, width
        self._kappas = kappas = _points(*band, width / _POINTS_A_WIDTH)
        self._shifts, self._slopes = np.zeros((2, len(kappas)))
        self._poles, self._residues = np.empty((2, 0), complex)
        self.varying: list[Varying] = []
        self.linings = linings = linings_at(request, kappas)
        for names, area, betas, couplings in zip(
            linings.names, linings.areas, linings.betas.T, linings.couplings.T, strict=True
        ):
            if np.allclose(betas, betas[0], rtol=FLOOR, atol=0):
                continue
            fit = rational = _rational(kappas, betas, terms)
            moves = couplings * np.abs(rational(kappas) - betas)
            is_rough = not (moves <= _NEGLIGIBLE * tol * kappas).all()
            if is_rough:
                smooth = _smooth(kappas, betas, width)
                if not _FAR_BETTER * moves.max() < np.max(couplings * abs(smooth(kappas) - betas)):
                    fit = smooth
            if fit is rational:
                self._poles = np.append(self._poles, rational.poles())
                self._residues = np.append(self._residues, couplings.max() * rational.residues())
            self.varying.append(Varying(names, area / linings.volume, fit, is_rough))
            misfit = fit(kappas) - betas
            self._shifts += couplings * np.abs(misfit)
            self._slopes += couplings * np.abs(np.gradient(misfit, kappas))

    def at(self, kappa: complex) -> dict[str, Law]:
        """The laws without data, at a real κ if any admittance varies."""
        laws = laws_at(self._request, kappa)
        for own in self.varying:
            if own.is_smoothed:
                beta = own.admittance(np.array([kappa])).item()
                laws |= dict.fromkeys(own.names, Law(Trace(1, -1j * kappa * beta), 0))
        return laws

    def shift(self, kappa: complex) -> float:
        """How far the error of the admittances at this κ may move a resonance."""
        distances, height = np.abs(self._kappas - kappa.real), abs(kappa.imag)
        is_near = distances <= distances.min() + height
        on_axis, growth = self._shifts[is_near].max(), height * self._slopes[is_near].max()
        # A causal wall has no pole above the axis, and the way up cannot be taken past one.
        is_passed = (self._poles.imag > 0) & (self._poles.imag < 2 * kappa.imag)
        passed = np.abs(self._residues / (kappa - self._poles))[is_passed].sum()
        return float(on_axis + min(growth, _MOST_GROWTH * on_axis) + passed)

    def hides(self, low: float, high: float) -> bool:
        """Whether the fit has lost so much here that a wall may have had a resonance of its own."""
        own = (low <= self._kappas) & (self._kappas <= high)
        return bool(self._shifts[own].max(initial=0) > _LOST * self._width)


def _passive(admittance: Callable[[Array], Array], kappa: complex) -> complex:
    """A causal wall that is passive on the axis is so above it, but for the fit's error."""
    beta = admittance(np.array([kappa])).item()
    return complex(max(beta.real, 0), beta.imag)


class WallsAbove:
    """The walls at a height above the real axis, up to the top of a band.

    request
        With admittances that take a κ there.
    error
        The root mean square of `errors` over the band.
    has_room
        Whether the smooth fit could be finer than it is.
    """

    def __init__(self, request: Request, band: tuple[float, float], height: float) -> None:
        low, high = band
        self.has_room = _WIDTH * height > high / _MOST_WIDTHS
        width = max(_WIDTH * height, high / _MOST_WIDTHS)
        lowest = min(height, low) / _POINTS_A_WIDTH
        tol = request.tol * height / high  # a resonance is as near as the height
        self._walls = ContinuedWalls(request, (lowest, high + width), width, _TERMS, tol)
        conditions: dict[str, Any] = dict(request.conditions)
        for name, law in laws_at(request, low).items():
            if not law.is_soft:
                conditions[name] = Robin(law.rate / (1j * low), conditions[name].data)
        for own in self._walls.varying:
            admittance = functools.partial(_passive, own.admittance)
            conditions |= {name: Robin(admittance, conditions[name].data) for name in own.names}
        self.request = request._replace(conditions=conditions)
        places = np.linspace(low, high, _MOST_WIDTHS * _POINTS_A_WIDTH) + 1j * height
        self.error = float(np.sqrt(np.mean(self.errors(places) ** 2)))

    def errors(self, kappas: Array) -> Array:
        """Of the field: how far a resonance may move, over how near the least damped one is."""
        if not self._walls.varying:
            return np.zeros(len(kappas))
        linings = self._walls.linings
        dampings = np.interp(kappas.real, linings.kappas, linings.dampings)
        return np.array([*map(self._walls.shift, kappas)]) / (kappas.imag + dampings / 2)
