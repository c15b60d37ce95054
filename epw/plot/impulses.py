"""An impulse response against time, and its decay."""

from typing import Any

import numpy as np

from epw import _checks as check
from epw._checks import Array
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

    >>> import epw
    >>> box, walls = epw.Cavity.box((3, 2, 2)), epw.Robin(0.1)
    >>> h = epw.acoustics.impulse_response(
    ...     box, (2, 1, 1), source=(1, 1, 1), walls=walls, max_frequency=40, tol=1e-2
    ... )
    >>> decay(h).get_ylabel()
    'energy to come (dB)'
    """
    (values, kept), ax = _drawn(h), axes_or_new(ax, (7, 3.6))
    rest = np.cumsum(values[::-1] ** 2, axis=0)[::-1][kept]
    curves(ax, h.times[kept], np.sqrt(rest / rest[0].clip(np.finfo(float).tiny)), decibels, lw=1.3)
    ax.set_ylim(-_RANGE, 2)
    return finish(ax, "time (s)", "energy to come (dB)")
