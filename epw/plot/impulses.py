"""An impulse response against time, and its decay."""

from typing import Any

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._warnings import warn
from epw.acoustics.decays import doubts_of_decay, energy_to_come
from epw.acoustics.impulses import ImpulseResponse
from epw.plot.figures import axes_or_new
from epw.plot.responses import curves, decibels, finish

_PER_PERIOD = 16  # points of a curve, at the top of the band
_RANGE = 80  # dB


def _drawn(h: ImpulseResponse) -> tuple[Array, slice]:
    """The values with time first, and as many of the samples as a curve needs."""
    if not isinstance(h, ImpulseResponse):
        raise TypeError(f"h must be what impulse_response returns, got {check.shown(h)}")
    step = max(int(h.sample_rate / (_PER_PERIOD * h.band[1])), 1)
    return np.moveaxis(h.values, -1, 0), slice(None, None, step)


def impulse_response(h: ImpulseResponse, ax: Any = None) -> Any:
    """The values of an impulse response against time, for each receiver.

    >>> import epw
    >>> box, walls = epw.Cavity.box((3, 2, 2)), epw.Robin(0.1)
    >>> h = epw.acoustics.impulse_response(
    ...     box, (2, 1, 1), source=(1, 1, 1), walls=walls, max_frequency=40, tol=1e-2
    ... )
    >>> impulse_response(h).get_xlabel()
    'time (s)'
    """
    (values, kept), ax = _drawn(h), axes_or_new(ax, (7, 3.6))
    curves(ax, h.times[kept], values[kept], np.real, lw=0.7)
    return finish(ax, "time (s)", f"response, {h.band[0]:g} to {h.band[1]:g} Hz")


def decay(h: ImpulseResponse, ax: Any = None) -> Any:
    """Schroeder's curve of an impulse response: the energy that is still to come, in dB.

    An `AccuracyWarning` says if the room dies away so fast that the curve shows the filter.

    >>> import epw
    >>> box, walls = epw.Cavity.box((3, 2, 2)), epw.Robin(0.004)
    >>> band = {"min_frequency": 40, "max_frequency": 70}
    >>> h = epw.acoustics.impulse_response(
    ...     box, (2.5, 1, 1), source=(0.5, 1, 1), walls=walls, tol=1e-2, **band
    ... )
    >>> decay(h).get_ylabel()
    'energy to come (dB)'
    """
    kept, ax = _drawn(h)[1], axes_or_new(ax, (7, 3.6))
    for doubt in doubts_of_decay(h):
        warn(doubt)
    rest = np.moveaxis(energy_to_come(h.values), -1, 0)
    curves(ax, h.times[kept], np.sqrt(rest[kept]), decibels, lw=1.3)
    ax.set_ylim(-_RANGE, 2)
    return finish(ax, "time (s)", "energy to come (dB)")
