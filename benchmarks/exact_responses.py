"""Exact sweeps and impulse responses of a box, and the errors of ours against them."""

from collections.abc import Callable, Mapping

import numpy as np

import epw
from benchmarks.modal_sum import box_field
from epw._checks import Array
from epw.acoustics import ImpulseResponse
from epw.acoustics.filters import STOP, band_pass

Admittances = Mapping[str, Callable[[complex], complex]]  # causal, and valid at a complex κ

_AROUND = 12  # points that measure the field around a receiver
_CLEAR = 0.4  # metres: nearer to the source, a sum over modes is slow
_FOLDS = 13  # over a period, so that the next one adds 2e-6
_PERIODS = 4  # in lengths of the response: errors grow 25 times as the damping is undone


def panel(resistance: float, mass: float, tuned: float) -> Callable[[complex], complex]:
    """The admittance of a mass on a spring, which resonates at κ = `tuned`."""
    return lambda kappa: 1 / (resistance - 1j * mass * (kappa - tuned**2 / kappa))


def constant(admittance: complex) -> Callable[[complex], complex]:
    return lambda kappa: admittance


def walls_of(admittances: Admittances) -> dict[str, epw.Robin]:
    """They refuse a complex κ, as a table would."""
    return {
        name: epw.Robin(lambda kappa, own=own: own(float(kappa)))
        for name, own in admittances.items()
    }


def field_at(
    size: Array, kappa: complex, source: Array, points: Array, admittances: Admittances
) -> Array:
    return box_field(size, kappa, source, points, {n: own(kappa) for n, own in admittances.items()})


def errors_at(
    size: Array, kappa: float, source: Array, receivers: Array, walls: Admittances, values: Array
) -> Array:
    """At each receiver, relative to the field within a quarter of a wavelength each way.

    That is half as far as `solve` looks, and so the stricter near a node.
    """
    shares = np.random.default_rng(0).uniform(-1, 1, (_AROUND, 3))
    points = (receivers[:, None] + min(np.pi / kappa, min(size)) * shares / 2).clip(0, size)
    is_close = np.linalg.norm(points - source, axis=-1) < _CLEAR
    is_close[:, 0] = True
    points = np.where(is_close[..., None], receivers[:, None], points)
    exact = field_at(size, kappa, source, points, walls)
    return np.abs(values - exact[:, 0]) / np.sqrt(np.mean(np.abs(exact) ** 2, axis=1))


def impulse_error(
    h: ImpulseResponse,
    size: Array,
    source: Array,
    receivers: Array,
    admittances: Admittances,
    period: float | None = None,
) -> float:
    """In the worst channel. With a period in which the sound dies, only real κ are used."""
    folds = 0 if period else _FOLDS
    period = period or _PERIODS * max(h.times[-1], 1 / h.band[0])
    hertz = (np.arange(0.5, STOP * h.band[1] * period) + 1j * folds / (2 * np.pi)) / period
    kappas = 2 * np.pi * (hertz if folds else hertz.real) / 343
    fields = np.array([field_at(size, kappa, source, receivers, admittances) for kappa in kappas])
    spectra = fields * band_pass(*h.band).at(hertz)[:, None] * 2 / (period * h.sample_rate)
    exact = (np.exp(-2j * np.pi * np.outer(h.times, hertz)) @ spectra).real.T
    return float(np.max(np.linalg.norm(h.values - exact, axis=1) / np.linalg.norm(exact, axis=1)))
