"""One plane polygon, with coordinates in its plane."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import spans

_NEXT, _LAST = np.array([[1, 2, 0], [2, 0, 1]])
_WARP = 1e-6  # of the width: what single precision leaves of a flat polygon


def cross(a: Array, b: Array) -> Array:
    """np.cross, which takes ten times as long on short arrays."""
    return a.take(_NEXT, -1) * b.take(_LAST, -1) - a.take(_LAST, -1) * b.take(_NEXT, -1)


def unit(vectors: Array) -> Array:
    return vectors / np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True))


def vector_area(corners: Array) -> Array:
    """Area times the normal about which the corners turn anticlockwise."""
    spokes = corners[1:] - corners[0]
    return cross(spokes[:-1], spokes[1:]).sum(axis=0) / 2


def area(corners: Array) -> float:
    return float(np.linalg.norm(vector_area(corners)))


def plane_axes(normal: Array, along: Array | None = None) -> Array:
    """Two unit vectors whose cross product is the normal, the first as near `along` as may be."""
    second = unit(cross(normal, np.eye(3)[np.abs(normal).argmin()] if along is None else along))
    return np.array([cross(second, normal), second])


class Flat(NamedTuple):
    """The polygon origin + outline @ axes."""

    origin: Array
    axes: Array
    outline: Array  # (n + 1, 2): anticlockwise, from (0, 0) and back to it
    width: float  # the farthest that a corner is from the first


def flattened(corners: Array) -> Flat:
    spokes = corners - corners[0]
    distances = np.linalg.norm(spokes, axis=1)
    sides = np.diff(spokes, axis=0)
    longest = sides[np.abs(sides).sum(axis=1).argmax()]  # so that a rectangle's are exact
    axes = plane_axes(unit(vector_area(spokes / distances.max())), longest)
    outline = np.vstack([spokes @ axes.T, (0, 0)])
    return Flat(corners[0], axes, outline, float(distances.max()))


def _turns(a: Array, b: Array, c: Array) -> Array:
    """Twice the signed areas of triangles whose corners are complex numbers."""
    return ((b - a).conj() * (c - a)).imag


def _has_wrong_winding(points: Array, slack: float) -> bool:
    """Whether the outline goes round some place backwards or twice, as if it crosses at a corner.

    Between two corners' abscissae no sides cross, so one vertical line there meets every region.
    """
    starts, ends = points[:-1], points[1:]
    stops = np.unique(starts.real)
    lines = ((stops[1:] + stops[:-1]) / 2)[np.diff(stops) > slack]
    for span in spans(len(lines), 2**20 / len(starts)):
        x = lines[span, None]
        steps = (ends.real > x).astype(int) - (starts.real > x)
        sides = ends - starts
        slopes = sides.imag / np.where(sides.real == 0, 1, sides.real)
        heights = np.where(steps != 0, starts.imag + (x - starts.real) * slopes, 9.0)
        order = heights.argsort(axis=1)
        windings = np.take_along_axis(steps, order, 1).cumsum(axis=1)[:, :-1]
        gaps = np.diff(np.take_along_axis(heights, order, 1), axis=1)
        if (((windings < 0) | (windings > 1)) & (gaps > slack)).any():
            return True
    return False


def crosses_itself(face: Flat, slack: float = 0) -> bool:
    """Touching is no crossing, so a polygon may reach a hole through a slit."""
    points, slack = (face.outline @ (1, 1j)) / face.width, max(slack / face.width, 1e-12)
    starts, ends = points[:-1], points[1:]

    def separates(a: Array, b: Array, c: Array, d: Array) -> Array:
        first, second = _turns(a, b, c), _turns(a, b, d)
        margin = slack * np.abs(b - a)
        return (np.minimum(first, second) < -margin) & (np.maximum(first, second) > margin)

    for span in spans(len(starts), 2**20 / len(starts)):
        a, b = starts[span, None], ends[span, None]
        if (separates(a, b, starts, ends) & separates(starts, ends, a, b)).any():
            return True
    return _has_wrong_winding(points, slack)


def checked_polygon(polygon: ArrayLike, name: str = "polygon") -> Flat:
    """A user's polygon. A corner may come twice in a row, as when the first is repeated last."""
    corners = check.points(polygon, name)
    if corners.ndim != 2:
        raise ValueError(f"{name} must have shape (n, 3), got {corners.shape}")
    corners = corners[(corners != np.roll(corners, -1, axis=0)).any(axis=1)]
    if len(corners) < 3:
        raise ValueError(f"{name} must have 3 distinct corners or more, got {len(corners)}")
    spokes = corners - corners[0]
    width = np.abs(spokes).max()
    _, extents, axes = np.linalg.svd(spokes / width, full_matrices=False)
    rounding = 4 * np.finfo(float).eps * np.abs(corners).max() / width
    if extents[1] <= rounding:
        raise ValueError(f"{name} has no area: its corners lie on a line")
    if (warp := np.abs(spokes @ axes[2]).max()) > (_WARP + rounding) * width:
        raise ValueError(f"{name} is not flat: a corner lies {warp:.2g} off its plane")
    if area(spokes / width) <= rounding or crosses_itself(face := flattened(corners)):
        raise ValueError(f"{name} crosses itself; give its corners in order round it")
    return face
