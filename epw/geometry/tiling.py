"""Regions of one plane, as few convex polygons. All turn anticlockwise about the plane's normal."""

from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw.geometry import convex
from epw.geometry.flat import area, cross, plane_axes, unit
from epw.geometry.outlines import outline, sides_of

_FEW_SIDES = 16  # of one polygon, which are not worth joining first
_FILLED = 1e-9  # of a hull's area: a hole that is smaller than this is under the slack


def cut_along(region: Array, segments: Array, normal: Array, slack: float) -> list[Array]:
    """A convex polygon in parts that none of the segments (n, 2, 3) runs through."""
    pieces, tasks = [], [(region, segments)]
    while tasks:
        region, segments = tasks.pop()
        first, last = convex.spans_below(segments, convex.side_planes(region, normal), slack)
        vectors = segments[:, 1] - segments[:, 0]
        lengths = (last - first) * np.linalg.norm(vectors, axis=1)
        segments, vectors, lengths = (a[lengths > slack] for a in (segments, vectors, lengths))
        outward = unit(cross(vectors, normal))
        lines = np.column_stack([outward, (outward * segments[:, 0]).sum(axis=1)])
        levels = convex.heights(region, lines)
        cuts = np.flatnonzero((levels.min(axis=0) < -slack) & (levels.max(axis=0) > slack))
        if not len(cuts):
            pieces.append(convex.without_straight_corners(region, slack / 8))
            continue
        # Among equals the middle one, or the sides of a round hole would be cut off one by one.
        longest = cuts[lengths[cuts] > lengths[cuts].max() / 2]
        parts = convex.halves(region, lines[longest[len(longest) // 2]], slack)
        tasks += [(part, segments[cuts]) for part in parts if part is not None]
    return pieces


def joined(polygons: Sequence[Array], normal: Array, slack: float) -> list[Array]:
    """The union of polygons that do not overlap. They may be concave, and it may have holes."""
    from scipy.spatial import ConvexHull, QhullError

    sides, axes = sides_of(polygons)[0], plane_axes(normal)
    corners = sides[:, 0]
    places = (sides - corners[0]) @ axes.T
    try:
        hull = ConvexHull(places[:, 0])
    except QhullError:  # all on one line
        return []
    turns = places @ (1, 1j)
    whole = convex.without_straight_corners(corners[hull.vertices], slack / 8)
    total = (turns[:, 0].conj() * turns[:, 1]).imag.sum() / 2
    if total > hull.volume * (1 - _FILLED):
        return [whole]

    def is_inside(part: Array) -> bool:
        # Not at its centre, which often lies on a side between two of the polygons.
        point = np.average(part, axis=0, weights=np.sqrt(np.arange(len(part)) + np.pi))
        spokes = turns - (point - corners[0]) @ axes.T @ (1, 1j)
        return bool(np.angle(spokes[:, 1] * spokes[:, 0].conj()).sum() > np.pi)

    is_plain = len(polygons) == 1 and len(sides) <= _FEW_SIDES
    rim = sides if is_plain else outline(sides, slack)
    found = [*filter(is_inside, cut_along(whole, rim, normal, slack))]
    # A sliver among them can hide a part of the outline. Cuts along every side cannot fail.
    if abs(sum(map(area, found)) - total) > slack * hull.area:
        found = [*filter(is_inside, cut_along(whole, sides, normal, slack))]
    return found


def overlaid(
    region: Array, normal: Array, covers: Sequence[Array], slack: float
) -> list[tuple[Array, list[int]]]:
    """A convex polygon in parts, each with the convex covers that lie on it, from the first."""
    if not covers:
        return [(region, [])]
    rims = [convex.side_planes(cover, normal) for cover in covers]
    corners, sizes = np.concatenate(covers), np.fromiter(map(len, covers), int)
    firsts, found, tasks = np.cumsum(sizes) - sizes, [], [(region, np.arange(len(covers)))]
    while tasks:
        region, among = tasks.pop()
        levels = convex.heights(corners, convex.side_planes(region, normal))
        among = among[(np.minimum.reduceat(levels, firsts)[among] < -slack).all(axis=1)]
        for place, k in enumerate(among.tolist()):
            inside, rest = convex.carved(region, rims[k], slack)
            if inside is not None:
                later, middle = among[place + 1 :], inside.mean(axis=0)
                lows = np.minimum.reduceat(corners, firsts)[later] <= middle + slack
                highs = np.maximum.reduceat(corners, firsts)[later] >= middle - slack
                near = later[(lows & highs).all(axis=1)].tolist()
                found.append(
                    (
                        inside,
                        [k, *(n for n in near if convex.heights(middle, rims[n]).max() < -slack)],
                    )
                )
                tasks += [(part, later) for part in rest]
                break
        else:
            found.append((region, []))
    return found


def width(corners: Array, normal: Array) -> float:
    """Of a convex polygon, the shortest way across."""
    return float(
        np.nanmin(-convex.heights(corners, convex.side_planes(corners, normal)).min(axis=0))
    )
