"""The far field in a plane, as a polar plot."""

from typing import Any

import numpy as np

from epw import _checks as check
from epw.cells.scene import layout_of
from epw.plot.figures import axes_or_new
from epw.plot.responses import MOST_CURVES, decibels
from epw.trefftz.exterior_field import ExteriorField

_ANGLES = 721
_LEAST_SPAN, _MOST_SPAN, _RING = 20, 40, 10  # dB


def directivity(u: ExteriorField, ax: Any = None, *, view: str = "z") -> Any:
    """The level of the far field in dB under its peak, in the plane across the axis `view`.

    `u` is what `solve` gives in an `Exterior`, and `ax` must have `projection="polar"`.

    >>> import epw
    >>> box = epw.Exterior.box((0.3, 0.2, 0.4))
    >>> directivity(epw.solve(box, 5, walls={"x1": epw.Neumann(1)}, tol=0.05)).name
    'polar'
    """
    if not isinstance(u, ExteriorField):
        raise TypeError(f"u must be what epw.solve gives in an Exterior, got {check.shown(u)}")
    normal, frame = "xyz".index(check.option(view, "view", (*"xyz",))), layout_of(u.cavity).frame
    if (ax := axes_or_new(ax, (4.6, 4.6), projection="polar")).name != "polar":
        raise ValueError('ax must be polar: make it with projection="polar"')
    is_half = view != "z" and frame and frame.ground is not None
    angles = np.linspace(0, np.pi if is_half else 2 * np.pi, _ANGLES)
    directions = np.insert(np.column_stack([np.cos(angles), np.sin(angles)]), normal, 0, axis=1)
    levels = decibels(u.far_field(directions)).reshape(_ANGLES, -1)
    peak = levels.max()
    span = np.clip(_RING * np.ceil((peak - levels.min()) / _RING), _LEAST_SPAN, _MOST_SPAN)
    for number, curve in enumerate((levels - peak).clip(-span).T, 1):
        ax.plot(angles, curve, lw=1.5, label=f"field {number}")
    rings, names = np.arange(_RING - span, 1, _RING), "xyz".replace(view, "")
    labels = [f"{ring:.0f}{' dB' * (not ring or not is_half)}" for ring in rings]  # half is narrow
    ax.set(rlim=(-span, 2), rticks=rings, yticklabels=labels)
    ax.set_thetamax(np.degrees(angles[-1]))
    ax.tick_params(labelsize="small")
    ax.grid(True, alpha=0.4)
    ax.set_title(
        f"far field of the bodies, from +{names[0]} towards +{names[1]}\n"
        f"0 dB is |F| = {10 ** (peak / 20):.3g}"
    )
    if 1 < levels.shape[1] <= MOST_CURVES:
        ax.legend(loc="center left", bbox_to_anchor=(1.1, 0.5), frameon=False, fontsize="small")
    return ax
