"""Rooms whose walls meet at other than right angles."""

import numpy as np
from numpy.random import Generator

from benchmarks.kinds.sketch import Sketch, length, room_size
from benchmarks.shapes import (
    laid_along_x,
    pierced_lid,
    prism_faces,
    rectangle,
    regular_polygon,
    tube,
)

_WEDGE_DEGREES = 10, 50
_FACETS = 8, 32
_PILLAR_SIDES = 5, 8
_PILLAR_RADII = 0.15, 0.5


def wedges(random: Generator, variant: int) -> Sketch:
    (a, b, height), degrees = room_size(random), int(random.integers(*_WEDGE_DEGREES))
    x, reach = random.uniform(0.4, 0.6) * a, random.uniform(0.3, 0.6) * b
    slope, half = np.tan(np.radians(degrees)), reach * np.tan(np.radians(degrees / 2))
    box = [(a, 0), (a, b), (0, b), (0, 0)]
    form, plan = [
        ("solid wedge", [*box, (x - half, 0), (x, reach), (x + half, 0)]),
        ("acute corner", [(0, 0), (a + 2, 0), (a + 2, 0.4 * a * slope), (a, a * slope)]),
        ("leaning fin", [*box, (x - 2 * half, 0), (x + 0.3 * reach, reach), (x, 0)]),
        ("pointed recess", [*box, (x - half, 0), (x, -reach), (x + half, 0)]),
    ][variant % 4]
    if form == "leaning fin":
        degrees = round(np.degrees(np.arctan(0.3 + 2 * half / reach) - np.arctan(0.3)))
    return Sketch(f"{form} of {degrees}°", prism_faces(plan, height))


def _pillar(random: Generator) -> Sketch:
    size, sides = room_size(random), int(random.integers(*_PILLAR_SIDES, endpoint=True))
    plan, middle = rectangle(*size[:2]), random.uniform(0.3, 0.7, 2) * size[:2]
    hole = middle + regular_polygon(sides, length(random, *_PILLAR_RADII), random.random())
    faces = [*tube(plan, 0, size[2], "walls"), *tube(hole, 0, size[2], "pillar")]
    faces += pierced_lid(plan, hole, 0, "floor") + pierced_lid(plan, hole, size[2], "ceiling")
    return Sketch(f"pillar of {sides} sides", faces)


def facets(random: Generator, variant: int) -> Sketch:
    if variant % 3 == 2:
        return _pillar(random)
    (a, b, height), count = room_size(random), int(random.integers(*_FACETS, endpoint=True))
    if variant % 3 == 0:
        return Sketch(f"drum of {count} facets", prism_faces(regular_polygon(count, a / 2), height))
    rise, angles = random.uniform(0.25, 0.5) * b, np.linspace(0, np.pi, count + 1)
    arch = np.column_stack([b / 2 * (1 + np.cos(angles)), 0.7 * height + rise * np.sin(angles)])
    near, far, floor, *rest = prism_faces([(0, 0), (b, 0), *arch], a)
    faces = [(near[0], "ends"), (far[0], "ends"), (floor[0], "floor"), *rest]
    return Sketch(f"vault of {count} facets", laid_along_x(faces))
