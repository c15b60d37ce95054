"""Whether a model in open space looks like a half or a quarter of a body.

Such a part is open where it was cut, so it is solved as a thin shell. An open box has the same
shape, so the signs are few: a cut lies in a coordinate plane, or passes through a driven wall.
"""

from collections.abc import Collection

import numpy as np

from epw._checks import Array
from epw.cells.creases import Creases
from epw.cells.layout import Layout
from epw.cells.rooms import place
from epw.cells.wetted import CRACK
from epw.geometry import convex

# Walls meet a mirror plane at right angles, but for the slant of a curved wall's facets. A horn's
# mouth flares more.
_SLANT = np.sin(np.radians(15))


def _is_cut(plane: Array, edges: Creases, corners: Array, slack: float) -> bool:
    """Whether a body may have been cut by this plane, which holds these free edges."""
    ends, heights = edges.ends.reshape(-1, 3), convex.heights(corners, plane)
    if len(edges.ends) < 2 or min(heights.max(), -heights.min()) > slack:
        return False
    if np.linalg.matrix_rank(ends - ends[0], tol=slack * np.sqrt(len(ends))) < 2:
        return False  # the straight rim of a screen
    is_square = np.abs(edges.normals[:, 0] @ plane[:3]) < _SLANT
    return bool(edges.lengths[is_square].sum() > edges.lengths.sum() / 2)


def _cuts(planes: Array, rim: Creases, needed: Array, corners: Array, slack: float) -> list[Array]:
    """Those of the planes that cut the `needed` free edges, if they account for them all."""
    found, left = [], needed.copy()
    for plane in planes:
        is_on = np.abs(convex.heights(rim.ends, plane)).max(axis=1) <= slack
        if (is_on & left).any() and _is_cut(plane, rim.where(is_on), corners, slack):
            found.append(plane)
            left &= ~is_on
    return [] if left.any() else found


def _planes_along(rim: Creases, corners: Array) -> Array:
    """Among them is each plane that holds a bend of the rim, and has the model on one side."""
    from scipy.spatial import ConvexHull

    points = np.vstack([rim.ends.reshape(-1, 3), corners.mean(axis=0)])
    hull = ConvexHull(points - points[-1], qhull_options="QJ")  # which allows a flat one
    normals, offsets = hull.equations[:, :3], hull.equations[:, 3]
    return np.column_stack([normals, normals @ points[-1] - offsets])


def _in_words(plane: Array, slack: float) -> str:
    axis = int(np.abs(plane[:3]).argmax())
    if not np.isclose(abs(plane[axis]), 1, rtol=0, atol=1e-9):
        return f"{place(plane[:3].round(4))}·x = {plane[3]:.4g}"
    level = plane[3] / plane[axis]
    return f"{'xyz'[axis]} = {level if abs(level) > slack else 0:.4g}"


def doubts_on_halves(layout: Layout, driven: Collection[str]) -> list[str]:
    rim, slack = layout.creases.where(layout.creases.angles == 2 * np.pi), CRACK * layout.slack
    if not layout.frame or not len(rim.ends):
        return []
    corners = np.concatenate([piece.corners for piece in layout.drawn])
    is_driven = np.array([layout.facet_walls[facet] in driven for facet in rim.facets[:, 0]])
    planes = _cuts(np.eye(3, 4), rim, np.ones_like(is_driven), corners, slack)
    if not planes and is_driven.any() and not is_driven.all():
        planes = _cuts(_planes_along(rim, corners), rim, is_driven, corners, slack)
    if not planes:
        return []
    part = {1: "a half", 2: "a quarter"}.get(len(planes), "a part")
    where = " and ".join(_in_words(plane, slack) for plane in planes)
    return [
        f"the model looks like {part} of a body, cut open at {where}. It is solved as it stands: "
        "a thin shell, with air on both sides. If the whole body is meant, mirror the model there "
        "before you export it. If it stands on a floor, give ground (--ground Z)"
    ]
