"""Colour scales."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from epw._checks import Array
from epw._extras import optional


def log_colours(values: Array, decades: float = 16) -> dict[str, Any]:
    """A logarithmic scale from the largest value down; what is smaller gets the lowest colour."""
    top = max(float(np.nanmax(values)), 1e-300)
    bottom = min(max(float(np.nanmin(values)), top * 10.0**-decades), top / 10)
    return {
        "norm": optional("matplotlib.colors", "plot").LogNorm(bottom, top, clip=True),
        "cmap": "viridis",
    }


def share_scale(axes: Iterable[Any]) -> None:
    """Widen the colour scale of each of these panels to the one that holds them all."""
    images = [image for ax in axes for image in ax.collections if image.colorbar]
    limits = [image.get_clim() for image in images]
    for image in images:
        image.set_clim(np.min(limits), np.max(limits))
