"""The level at receivers against frequency."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.plot.figures import axes_or_new
from epw.trefftz.sweeping import Response

LEVEL = r"level, $20\,\log_{10}|u|$ (dB)"
MOST_CURVES = 10  # that colours can tell apart
_HEADROOM = 20  # dB above the trusted values; a doubtful one that is higher is marked at the edge
_FEW = 25  # frequencies: too few to pass for a curve, so each gets a dot


def decibels(values: Array) -> Array:
    return 20 * np.log10(np.maximum(np.abs(values), 1e-300))


def curves(ax: Any, x: Array, values: Array, take: Callable[[Array], Array], **style: Any) -> Array:
    """One for each receiver and source, or all in grey under their root mean square.

    Returns the columns that stand out.
    """
    columns = values.reshape(len(x), -1)
    if columns.shape[1] > MOST_CURVES:
        ax.plot(x, take(columns), color="0.75", lw=0.5)
        columns = np.sqrt(np.mean(np.abs(columns) ** 2, axis=1, keepdims=True))
        ax.plot(x, take(columns), "k", label="mean square of all", **style)
        return columns
    for index, column in zip(np.ndindex(values.shape[1:]), columns.T, strict=True):
        names = (f"{name} {k + 1}" for name, k in zip(("receiver", "source"), index, strict=False))
        ax.plot(x, take(column), label=", ".join(names), **style)
    return columns


def finish(ax: Any, xlabel: str, ylabel: str) -> Any:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.margins(x=0.01)
    ax.grid(True, alpha=0.3)
    # Above the axes, where it hides no peak.
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, fontsize="small")
    return ax


def response(swept: Response, ax: Any = None, *, sound_speed: float = 343) -> Any:
    """The level in dB against the frequency in Hz, from `sweep`. Doubtful values are crossed.

    Each receiver has a curve for each source. More than 10 are drawn in grey, under the level of
    their mean square. `sound_speed` is in the cavity's unit of length per second.

    >>> import epw
    >>> room, walls = epw.Cavity.box((6, 4, 3)), epw.Robin(0.1)
    >>> response(epw.sweep(room, [1, 1.1], (5, 3, 1), source=(1, 1, 1), walls=walls)).get_xlabel()
    'frequency (Hz)'
    """
    if not isinstance(swept, Response):
        raise TypeError(f"swept must be what epw.sweep returns, got {check.shown(swept)}")
    order = np.argsort(swept.kappas.real)
    hertz = swept.kappas.real[order] * check.positive(sound_speed, "sound_speed") / (2 * np.pi)
    ax, style = axes_or_new(ax, (7, 3.6)), {"lw": 1.3, "marker": "." * (len(order) < _FEW)}
    values = curves(ax, hertz, swept.values[order], decibels, **style)
    is_doubtful, levels = np.array([bool(swept.doubts[k]) for k in order]), decibels(values)
    if is_doubtful.any():
        if not is_doubtful.all():  # a resonance can read 250 dB, and would flatten the rest
            low, high = ax.dataLim.intervaly
            ax.set_ylim(low - 2, min(high + 2, levels[~is_doubtful].max() + _HEADROOM))
        marks = np.repeat(hertz[is_doubtful], levels.shape[1]), levels[is_doubtful].ravel()
        style = {"label": "doubtful", "zorder": 3, "clip_on": False}
        ax.plot(marks[0], marks[1].clip(*ax.get_ylim()), "kx", **style)
    return finish(ax, "frequency (Hz)", LEVEL)
