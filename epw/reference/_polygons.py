"""Plane polygons in exact arithmetic: their checks and their plane."""

import itertools
from fractions import Fraction
from functools import lru_cache
from typing import Any

from epw import _checks
from epw.reference import _arguments, _work
from epw.reference._arguments import Vector

Polygon = tuple[Vector, ...]

# How far a corner may be from the plane, in widths. Rounded corners are seldom exactly in one.
FLATNESS = Fraction(1, 10**9)


def dot(a: Vector, b: Vector) -> Fraction:
    return sum((x * y for x, y in zip(a, b, strict=True)), Fraction(0))


def minus(a: Vector, b: Vector) -> Vector:
    return tuple(x - y for x, y in zip(a, b, strict=True))


def normal(*corners: Vector) -> Vector:
    """The normal from which the corners run anticlockwise, as long as twice the area."""
    sides = list(itertools.pairwise((*corners, corners[0])))
    return tuple(
        sum((a[i] * b[j] - a[j] * b[i] for a, b in sides), Fraction(0))
        for i, j in ((1, 2), (2, 0), (0, 1))
    )


@lru_cache(maxsize=16)
def flattened(corners: Polygon) -> Polygon:
    """The corners projected on the plane through their mean, across their `normal`."""
    n = normal(*corners)
    heights = [dot(x, n) / dot(n, n) for x in corners]
    mean = sum(heights, Fraction(0)) / len(corners)
    return tuple(
        minus(x, tuple((height - mean) * entry for entry in n))
        for x, height in zip(corners, heights, strict=True)
    )


def _meet(n: Vector, first: Polygon, second: Polygon) -> bool:
    """Whether two segments across the normal n have a point in common."""
    for side, other in (first, second), (second, first):
        if any(max(x[i] for x in side) < min(x[i] for x in other) for i in range(3)):
            return False
        if dot(n, normal(*side, other[0])) * dot(n, normal(*side, other[1])) > 0:
            return False
    return True


def checked(value: Any) -> Polygon:
    """The corners of a simple plane polygon. A corner given twice in a row counts once."""
    given = _arguments.points(value, "polygon")
    if given.ndim != 1:
        raise ValueError(f"polygon must have shape (n, 3), got shape {(*given.shape, 3)}")
    corners = tuple(x for i, x in enumerate(given) if x != given[i - 1])
    _work.require(2e-5 * len(corners) ** 2, "the number of corners")
    if not corners or not any(n := normal(*corners)):
        raise ValueError(
            f"polygon must enclose an area and not cross itself, got {_checks.shown(value)}"
        )
    flat = flattened(corners)
    width = max(max(column) - min(column) for column in zip(*corners, strict=True))
    if max(dot(gap, gap) for gap in map(minus, corners, flat)) > (FLATNESS * width) ** 2:
        raise ValueError(f"polygon must be flat to 1e-9 of its width, got {_checks.shown(value)}")
    sides = list(itertools.pairwise((*flat, flat[0])))
    for i, j in itertools.combinations(range(len(sides)), 2):
        if 1 < j - i < len(sides) - 1 and _meet(n, sides[i], sides[j]):
            raise ValueError(f"polygon must not cross or touch itself, as its sides {i} and {j} do")
    return corners
