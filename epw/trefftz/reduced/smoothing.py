"""The walls' laws over a band, in a form that has a value at complex κ.

A damped resonance lies off the real axis, where only an analytic admittance is defined. One with a
kink or a jump, such as an interpolated table, gives way to a smooth fit, whose misfit is an error.
"""

import numpy as np

from epw._checks import Array
from epw.cells.scene import layout_of
from epw.trefftz.answers import request_at
from epw.trefftz.physics.flux import Trace
from epw.trefftz.physics.walls import Law
from epw.trefftz.request import Request

_POINTS = 1025  # at which an admittance is looked at, evenly in log κ
_ORDER = 8  # of differences: a halved step divides them by 2⁸ if it is smooth, and by 2 at a kink
_SMOOTH, _ROUNDING = 2**6, 1e-12
_BUMPS_A_WIDTH, _SPARE_WIDTHS = 2, 2  # Gaussians in the fit, and how far they go past the band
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


class SmoothWalls:
    """Between these wavenumbers, a rough admittance loses what is much finer than `width`."""

    def __init__(self, request: Request, low: float, high: float, width: float) -> None:
        self._request, self._width, self._kappas = request, width, np.geomspace(low, high, _POINTS)
        betas = admittances(request, self._kappas)
        fine, coarse = (np.abs(np.diff(betas[::k], _ORDER, 0)).max(axis=0) for k in (1, 2))
        is_rough = fine > np.maximum(coarse / _SMOOTH, _ROUNDING * np.abs(betas).max(axis=0))
        self.is_constant = np.allclose(betas, betas[0], rtol=_ROUNDING, atol=0)
        self._names = np.array([*layout_of(request.cavity).wall_areas()])[is_rough].tolist()
        spare = _SPARE_WIDTHS * width
        self._centers = np.arange(low - spare, high + spare, width / _BUMPS_A_WIDTH)
        rows, shares = self._rows(self._kappas), np.sqrt(self._kappas)[:, None]
        self._weights = np.linalg.lstsq(rows * shares, betas[:, is_rough] * shares, _CUTOFF)[0]
        misfits = np.abs(rows @ self._weights - betas[:, is_rough])
        self._shifts = misfits @ areas_a_volume(request)[is_rough]

    def _rows(self, kappas: Array) -> Array:
        return np.exp(-(((kappas[:, None] - self._centers) / self._width) ** 2) / 2)

    def at(self, kappa: complex) -> dict[str, Law]:
        fitted = (self._rows(np.array([kappa])) @ self._weights)[0]
        return laws_at(self._request, kappa) | {
            name: Law(Trace(1, -1j * kappa * beta), 0)
            for name, beta in zip(self._names, fitted.tolist(), strict=True)
        }

    def rates(self, kappas: Array) -> Array:
        """(kappas, walls): κβ·area/volume, over the mean κ."""
        names = layout_of(self._request.cavity).wall_areas()
        rates = [[laws[name].rate for name in names] for laws in map(self.at, kappas.tolist())]
        return rates * areas_a_volume(self._request) / (1j * kappas.mean())

    def shift(self, kappa: complex) -> float:
        """How far the misfit, within the width of a resonance at this κ, may move it."""
        distances = np.abs(self._kappas - kappa.real)
        return float(self._shifts[distances <= distances.min() + abs(kappa.imag)].max())
