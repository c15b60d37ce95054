"""Two spaces, joined by a neck or a slit through the wall at the first one's far end in x."""

import numpy as np
from numpy.random import Generator

import epw
from benchmarks.kinds.sketch import Sketch, centimetres, length, room_size
from benchmarks.shapes import (
    Box,
    box_faces,
    laid_along_x,
    lid,
    pierced_lid,
    rectangle,
    regular_polygon,
    tube,
)
from epw._checks import Array

_NECK_WIDTHS = 0.03, 0.4
_SLIT_WIDTHS = 0.01, 0.08
_WALL_THICKNESSES = 0.04, 0.25
_RESONATOR_MARGINS = 0.08, 0.25  # of the body round its neck
_RESONATOR_DEPTHS = 0.2, 0.6
_FAR_ROOM_DEPTHS = 1.8, 3.5
_END_CORRECTION = 0.85  # of the root of a neck's area, for both its ends


def _rooms(random: Generator) -> tuple[Box, Box]:
    size, thickness = room_size(random), length(random, *_WALL_THICKNESSES)
    start = size[0] + thickness
    end = start + length(random, *_FAR_ROOM_DEPTHS)
    return Box(np.zeros(3), size, "room"), Box((start, 0, 0), (end, *size[1:]), "far room")


def _passage(near: Box, far: Box, low: Array, high: Array) -> Box:
    return Box((near.high[0], *low), (far.low[0], *high), "passage")


def _joined(name: str, near: Box, passage: Box, far: Box) -> Sketch:
    regions = {near.wall: [near], far.wall: [passage, far]}
    return Sketch(name, box_faces([near, passage, far]), regions, {"passage": epw.Neumann()})


def _polygonal_neck(random: Generator, near: Box, far: Box, width: float) -> Sketch:
    sides, wall = int(random.choice([3, 5, 6, 8])), rectangle(*near.high[1:])
    middle = np.array(
        [random.uniform(0.2, 0.8) * near.high[1], width / 2 + random.uniform(0.05, 1)]
    )
    hole = middle + regular_polygon(sides, width / 2, random.uniform(0, np.pi))
    faces = tube(hole, near.high[0], far.low[0], "passage")
    for room, back, front in ((near, 0, near.high[0]), (far, far.high[0], far.low[0])):
        faces += [lid(wall, back, room.wall), *tube(wall, back, front, room.wall)]
        faces += pierced_lid(wall, hole, front, room.wall)
    passage = _passage(near, far, hole.min(axis=0), hole.max(axis=0))
    name = f"neck of {sides} sides and {centimetres(width)} between rooms"
    return _joined(name, near, passage, far)._replace(faces=laid_along_x(faces))


def _resonator(random: Generator, near: Box, far: Box, width: float) -> Sketch:
    """Within a fifth of its Helmholtz frequency, where it matters."""
    low = (random.uniform(0.2, 0.7, 2) * near.high[1:]).round(2)
    margin, depth = length(random, *_RESONATOR_MARGINS), length(random, *_RESONATOR_DEPTHS)
    start = far.low[0]
    body = Box((start, *low - margin), (start + depth, *low + width + margin), "resonator")
    volume, neck = depth * (width + 2 * margin) ** 2, start - near.high[0]
    kappa = width / np.sqrt(volume * (neck + _END_CORRECTION * width)) * random.uniform(0.8, 1.2)
    name = f"neck of {centimetres(width)} into a resonator"
    sketch = _joined(name, near, _passage(near, body, low, low + width), body)
    return sketch._replace(kappa=float(kappa))


def necks(random: Generator, variant: int) -> Sketch:
    (near, far), form = _rooms(random), variant % 4
    if form == 1:  # a wider neck would resonate above the range of κ
        return _resonator(random, near, far, length(random, _NECK_WIDTHS[0], 0.08))
    width = length(random, *_NECK_WIDTHS)
    if form == 2:
        return _polygonal_neck(random, near, far, width)
    y, z = (random.uniform(0.15, 0.7, 2) * near.high[1:]).round(2)
    gap = length(random, 0.02, 0.1)
    low_places = {"at the floor": (y, 0), "in a corner": (0, 0)}
    high_places = {"in mid-wall": (y, z), "near the floor": (y, gap), "near a corner": (gap, gap)}
    places = high_places if form == 0 else low_places
    place = str(random.choice([*places]))
    height = length(random, *_NECK_WIDTHS) if random.random() < 0.5 else width
    low = np.array(places[place], float)
    name = f"neck of {centimetres(width)} by {centimetres(height)} {place}"
    return _joined(name, near, _passage(near, far, low, np.add(low, (width, height))), far)


def slits(random: Generator, variant: int) -> Sketch:
    (near, far), gap = _rooms(random), length(random, *_SLIT_WIDTHS)
    width, span = near.high[1], length(random, 0.7, 1.5)
    y, z = (random.uniform(0.15, 0.35, 2) * near.high[1:]).round(2)
    place, low, high = [
        ("across the whole wall", (0, z), (width, z + gap)),
        ("under a door", (y, 0), (y + span, gap)),
        ("upright in mid-wall", (y, z), (y + gap, z + span)),
        ("from a side wall to mid-wall", (0, 2 * z), (span, 2 * z + gap)),
    ][variant % 4]
    return _joined(f"slit of {centimetres(gap)} {place}", near, _passage(near, far, low, high), far)
