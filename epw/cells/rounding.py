"""Taking the rounding out of a model that was turned, and then written with few digits.

Its walls are warped, and what stood on the floor hovers or sinks. Taken at its word, it would be
cut into slivers. So faces that agree within the last digit get one plane, and corners move onto it.
"""

import numpy as np

from epw._checks import Array
from epw.cells.facets import coplanar_groups, fitted_planes
from epw.cells.surface import Surface, consistent, plane_faces, sealed
from epw.geometry import convex
from epw.geometry.flat import unit
from epw.geometry.polygons import Polygons

_DIGITS = range(4, 10)  # with fewer, the numbers are more likely meant than rounded
_NOISY = 0.6  # the share of values that use the last digit; 0.9 for rounded ones
_FARTHEST = 2e-4  # of the diagonal: no more is put down to rounding, whatever the digits
_MOST_PLANES = 4000  # more are a curved surface, which has none to agree on
_LARGE = 32  # planes to which the corners of other faces are drawn too, if they are free to move
_FLATLY = 0.15  # the sine of an angle between planes, under which their line is ill defined
_LONGEST = 3  # step, in units of what is allowed
_NOTHING = 1e-6  # of what is allowed: the rounding of double precision


def _last_digit(corners: Array) -> float:
    """Its value, or 0 if the corners are exact, or are meant as they are."""
    values = np.abs(corners[corners != 0])
    for digits in _DIGITS:
        units = 10 ** (np.floor(np.log10(values)) + 1 - digits)
        if np.abs(values / units - np.round(values / units)).max() < 1e-4:
            tens = [np.unique(axis) / (10 * units.max()) for axis in corners.T]
            shares = [np.mean(np.abs(axis - np.round(axis)) > 1e-4) for axis in tens]
            return float(units.max()) * bool(np.median(shares) > _NOISY)
    is_single = values.max() < 1e38 and (values.astype(np.float32) == values).all()
    return float(np.spacing(np.float32(values.max()))) if is_single else 0


def _agreed(
    corners: list[Array], own: Array, allowed: float, is_rounding: bool
) -> tuple[Array, Array]:
    """Planes, and the one for each set of corners. It is an earlier one, if that fits."""
    planes, chosen, count = np.empty_like(own), np.empty(len(own), int), 0
    is_free = np.empty(len(own), bool)
    for index, (points, plane) in enumerate(zip(corners, own, strict=True)):
        # Rounding keeps equal numbers equal, so a plane across an axis is as it was meant.
        is_turned = not is_rounding or np.ptp(points, axis=0).all()
        near = np.flatnonzero(is_free[:count] & (np.abs(planes[:count, :3] @ plane[:3]) > 0.9))
        levels = convex.heights(points, planes[near])
        if is_turned and (fits := np.abs(levels).max(axis=0) <= allowed).any():
            chosen[index] = near[fits.argmax()]
            continue
        if is_turned and (fits := np.ptp(levels, axis=0) <= allowed).any():
            plane = convex.plane_through(points.mean(axis=0), planes[near[fits.argmax()], :3])
        planes[count], is_free[count], chosen[index], count = plane, is_turned, count, count + 1
    return planes[:count], chosen


def _misses(vertices: Array, planes: Array, ties: Array) -> Array:
    own = planes[ties[:, 1]]
    return np.abs((vertices[ties[:, 0]] * own[:, :3]).sum(axis=1) - own[:, 3])


def _moved(vertices: Array, planes: Array, ties: Array, allowed: float) -> Array:
    """Each vertex onto its planes by the shortest step. `ties` has rows of a vertex and a plane.

    Large planes come first, and one that meets them too flatly to say where is passed over.
    """
    near = np.argwhere(np.abs(convex.heights(vertices, planes[:_LARGE])) <= allowed)
    ties = np.vstack([ties[ties[:, 1].argsort(kind="stable")], near])
    ties = ties[ties[:, 0].argsort(kind="stable")]
    ranks = np.arange(len(ties)) - np.searchsorted(ties[:, 0], ties[:, 0])
    moved, free = vertices.copy(), np.tile(np.eye(3), (len(vertices), 1, 1))
    for rank in range(ranks.max() + 1):
        which, own = ties[ranks == rank, 0], planes[ties[ranks == rank, 1]]
        ways = (free[which] @ own[:, :3, None])[..., 0]
        squares = (ways**2).sum(axis=1, keepdims=True)
        misses = own[:, 3:] - (moved[which] * own[:, :3]).sum(axis=1, keepdims=True)
        ways *= (squares > _FLATLY**2) & (misses**2 <= squares * (_LONGEST * allowed) ** 2)
        moved[which] += ways * misses / squares.clip(_FLATLY**2)
        free[which] -= ways[:, :, None] * ways[:, None] / squares.clip(_FLATLY**2)[..., None]
    return moved


def snapped(surface: Surface, allowed: float, is_rounding: bool = True) -> tuple[Surface, float]:
    """With faces that agree so closely in one plane; and how far they were warped or apart.

    The faces must turn as their neighbours do.
    """
    vertices, polygons = surface.vertices, Polygons(surface.vertices, surface.faces)
    groups = coplanar_groups(polygons, allowed)
    members = np.unique(np.column_stack([groups[polygons.owners], polygons.starts]), axis=0)
    sizes, own = np.bincount(members[:, 0]), fitted_planes(polygons, groups)
    firsts = np.cumsum(sizes) - sizes
    warps = np.maximum.reduceat(_misses(vertices, own, members[:, ::-1]), firsts)
    flat = np.flatnonzero((sizes > 3) & (warps <= allowed))  # a triangle follows its corners
    flat = flat[np.argsort(-np.bincount(groups, polygons.areas())[flat], kind="stable")]
    if not 0 < len(flat) <= _MOST_PLANES:
        return surface, 0
    sets = [
        members[first : first + size, 1]
        for first, size in zip(firsts[flat], sizes[flat], strict=True)
    ]
    planes, chosen = _agreed(
        [vertices[corners] for corners in sets], own[flat], allowed, is_rounding
    )
    ties = np.column_stack([np.concatenate(sets), chosen.repeat(sizes[flat])])
    misses = _misses(vertices, planes, ties)
    moved = _moved(vertices, planes, ties, allowed)
    if not np.abs(moved - vertices)[members[:, 1]].max() > _NOTHING * allowed:
        return surface, 0
    apart = misses[np.bincount(chosen)[ties[:, 1]] > 1].max(initial=warps[flat].max())
    return surface._replace(vertices=moved), float(apart)


def unrounded(surface: Surface, slack: float) -> tuple[Surface, float]:
    """Also how far apart corners may be that were meant to meet."""
    polygons = Polygons(surface.vertices, surface.faces)
    corners = surface.vertices[np.unique(polygons.starts)]
    allowed = min(
        2 * _last_digit(corners), _FARTHEST * float(np.linalg.norm(np.ptp(corners, axis=0)))
    )
    is_turned = (np.abs(unit(polygons.vector_areas())).max(axis=1) < 1 - 1e-12).any()
    if not (allowed and is_turned):
        return surface, 0
    exact, apart = snapped(consistent(plane_faces(sealed(surface, allowed), np.inf)), allowed)
    # Walls that are flat and apart as they stand give no cause to doubt digits that matter.
    return (exact if apart > slack or allowed < 2 * slack else surface), allowed
