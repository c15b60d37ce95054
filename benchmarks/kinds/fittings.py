"""Rectangular rooms with a plate, stairs or a patch."""

import numpy as np
from numpy.random import Generator

import epw
from benchmarks.kinds.sketch import Sketch, absorbing, centimetres, length, room_size
from benchmarks.shapes import Box, box_faces

_PLATE_THICKNESSES = 0.01, 0.1
_PATCH_WIDTHS = 0.05, 0.8
_RISES, _TREADS = (0.15, 0.35), (0.25, 0.5)  # from a staircase to a choir's risers
_STRONG_ADMITTANCES = 0.7, 3.0


def plates(random: Generator, variant: int) -> Sketch:
    size, thickness = room_size(random), length(random, *_PLATE_THICKNESSES)
    x, y, z = (random.uniform(0.35, 0.65, 3) * size).round(2)
    form, low, high = [
        ("partition from floor to ceiling", (x, 0, 0), (x + thickness, y, size[2])),
        ("floating panel", (x - 0.6, y - 0.4, z), (x + 0.6, y + 0.4, z + thickness)),
        ("screen on the floor at a wall", (x, 0, 0), (x + thickness, y, z)),
        ("shelf", (0, y - 0.6, z), (0.5, y + 0.6, z + thickness)),
    ][variant % 4]
    faces = box_faces([Box((0, 0, 0), size), Box(low, high, "plate", is_solid=True)])
    walls = {"plate": epw.Neumann()} if random.random() < 0.6 else {}
    return Sketch(f"{form}, {centimetres(thickness)} thick", faces, walls=walls)


def stairs(random: Generator, variant: int) -> Sketch:
    size, count = room_size(random), 2 + variant % 3
    rise, tread = length(random, *_RISES), length(random, *_TREADS)
    is_wide, landing = variant % 2 == 0, length(random, 0.1, 0.8)
    width = size[1] if is_wide else length(random, 0.9, 1.5)
    steps = [
        Box((0, 0, 0), (landing + (count - k) * tread, width, (k + 1) * rise), "stairs", True)
        for k in range(count)
    ]
    name = f"{count} steps {'across the room' if is_wide else 'along a wall'}"
    walls = {"stairs": epw.Neumann()} if random.random() < 0.5 else {}
    return Sketch(name, box_faces([Box((0, 0, 0), size), *steps]), walls=walls)


def patches(random: Generator, variant: int) -> Sketch:
    size, width = room_size(random), length(random, *_PATCH_WIDTHS)
    height = width if random.random() < 0.5 else length(random, *_PATCH_WIDTHS)
    y, z = (random.uniform(0.1, 0.9, 2) * (size[1:] - (width, height))).round(2)
    form, condition = [
        ("soft", epw.Dirichlet()),
        ("absorbing", absorbing(random, _STRONG_ADMITTANCES)),
        ("moving", epw.Neumann(1)),
        ("pressure-driven", epw.Dirichlet(1)),
        ("driven and absorbing", epw.Robin(1, complex(np.exp(2j * np.pi * random.random())))),
    ][variant % 5]
    faces = box_faces([Box((0, 0, 0), size), Box((0, y, z), (0, y + width, z + height), "patch")])
    name = f"{form} patch of {centimetres(width)} by {centimetres(height)}"
    return Sketch(name, faces, walls={"patch": condition}, has_source=not condition.data)
