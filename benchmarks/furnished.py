"""Rooms as people draw them: furnished, turned, uneven, and written with few digits."""

import time
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

import epw
from benchmarks.measure import Rows
from benchmarks.shapes import Face
from epw._checks import Array
from epw.cells.scene import layout_of
from epw.geometry.flat import vector_area

_CORNERS = np.array([*np.ndindex(2, 2, 2)])
_SIDES = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]
_PLOT = 1.5  # metres of floor each way for one piece of furniture
_UNEVEN = 0.002, 0.1
ROOMS = 500


class Drawing(NamedTuple):
    vertices: Array
    faces: list[range]
    walls: list[str]
    volume: float
    allowed: float  # what half a digit, or a quarter of the slack, could do to the volume


def box(low: Array, high: Array, wall: str, sides: slice = slice(None)) -> list[Face]:
    corners = low + _CORNERS * np.subtract(high, low)
    return [(corners[[*side]], wall) for side in _SIDES[sides]]


def as_arrays(faces: list[Face]) -> tuple[Array, list[range], list[str]]:
    ends = np.cumsum([len(corners) for corners, _ in faces]).tolist()
    indices = [*map(range, [0, *ends], ends)]
    return np.vstack([corners for corners, _ in faces]), indices, [wall for _, wall in faces]


def _shell(random: Generator, size: Array) -> tuple[list[Face], float]:
    """The wall at the far end in y is a grid of triangles, whose inner corners stand off."""
    x, z = np.meshgrid(np.linspace(0, size[0], 5), np.linspace(0, size[2], 4), indexing="ij")
    bumps = np.zeros(x.shape)
    bumps[1:-1, 1:-1] = random.uniform(-1, 1, (3, 2)) * np.exp(random.uniform(*np.log(_UNEVEN)))
    grid = np.stack([x, size[1] + bumps, z], axis=-1)
    triangles = [grid[[i, i + 1, i + k], [j, j + 1, j + 1 - k]] for i, j, k in np.ndindex(4, 3, 2)]
    plain = box(np.zeros(3), size, "room")
    gained = bumps.sum() * size[0] * size[2] / 12
    return [
        *plain[:3],
        *plain[4:],
        *((corners, "uneven") for corners in triangles),
    ], size.prod() + gained


def _furniture(random: Generator, origin: Array) -> tuple[list[Face], float]:
    """A table, a cupboard with or without a bottom, or one that is sunk into the floor."""
    size, kind = random.uniform((0.5, 0.5, 0.6), (1.1, 1.1, 1.9)), random.integers(4)
    low = origin + np.array([random.choice([0, 0.2]), random.uniform(0.1, 0.2), 0])
    if kind:
        faces = box(low - np.array([0, 0, 0.1 * (kind == 3)]), low + size, "cupboard")
        return (faces[:4] + faces[5:] if kind == 2 else faces), size.prod()
    leg, top = np.array([0.05, 0.05, 0.7]), np.array([*size[:2], 0.04])
    feet = [low + (top - leg) * (i, j, 0) for i, j in np.ndindex(2, 2)]
    faces = [face for foot in feet for face in box(foot, foot + leg, "table")]
    under = low + np.array([0, 0, leg[2]])
    return faces + box(under, under + top, "table"), 4 * leg.prod() + top.prod()


def drawing(seed: int, plots: tuple[int, int] = (3, 2), share: float = 0.5) -> Drawing:
    random = np.random.default_rng(seed)
    faces, volume = _shell(random, np.array([*np.multiply(plots, _PLOT), 2.4]) + random.random(3))
    for plot in np.ndindex(*plots):
        if random.random() < share:
            more, taken = _furniture(random, np.array([*plot, 0]) * _PLOT)
            faces, volume = faces + more, volume - taken
    upright = Rotation.from_rotvec([0, 0, random.uniform(0, 2 * np.pi)])
    turn = upright if seed % 3 else Rotation.from_quat(random.normal(size=4))
    vertices, indices, walls = as_arrays(faces)
    digits = 4 + seed % 4
    vertices = np.vectorize(lambda x: float(f"{x:.{digits}g}"))(turn.apply(vertices))
    area = sum(np.linalg.norm(vector_area(corners)) for corners, _ in faces)
    last = 10 ** (np.floor(np.log10(np.abs(vertices).max())) + 1 - digits)
    return Drawing(
        vertices,
        indices,
        walls,
        volume,
        area * max(last / 2, 1e-5 * np.linalg.norm(np.ptp(vertices, axis=0)) / 4),
    )


def flaws(cavity: epw.Cavity) -> tuple[float, float]:
    """What the cells miss of the volume, and what their faces lack to be closed, as shares."""
    cells, walls, interfaces, _ = layout_of(cavity).partition()
    sums = np.zeros((len(cells), 3))
    for face in (*walls, *interfaces, *(face.turned() for face in interfaces)):
        sums[face.cell] += vector_area(face.corners)
    missed = abs(sum(cell.volume for cell in cells) / cavity.volume - 1)
    return missed, np.linalg.norm(sums, axis=1).sum() / layout_of(cavity).facet_areas.sum()


def seeded_rooms() -> Rows:
    """Each is read and cut. The volume's error is in units of what rounding could do to it."""
    yield (
        "digits",
        "rooms",
        "refused",
        "worst volume",
        "cells' volume",
        "open faces",
        "seconds each",
    )
    for digits in range(4):
        seeds, found, start = range(digits, ROOMS, 4), [], time.perf_counter()
        for *arrays, volume, allowed in map(drawing, seeds):
            try:
                cavity = epw.Cavity(*arrays)
            except ValueError:
                continue
            found.append((abs(cavity.volume - volume) / allowed, *flaws(cavity)))
        worst, seconds = np.max(found, axis=0), (time.perf_counter() - start) / len(seeds)
        yield (
            4 + digits,
            len(seeds),
            len(seeds) - len(found),
            *(f"{x:.1e}" for x in worst),
            f"{seconds:.2f}",
        )


def large_models() -> Rows:
    """A hall with ever more furniture, written with 7 digits."""
    yield "faces", "re-entrant edges", "cells", "reading", "cutting", "ratio to the last"
    last = np.nan
    for plots in ((3, 3), (9, 10), (17, 18)):
        *arrays, _, _ = drawing(7, plots, 1)
        start, cavity = time.perf_counter(), epw.Cavity(*arrays)
        middle, cells = time.perf_counter(), layout_of(cavity).partition().cells
        end, edges = time.perf_counter(), layout_of(cavity).reentrant.sum()
        times = f"{middle - start:.1f} s", f"{end - middle:.1f} s", f"{(end - start) / last:.1f}"
        yield len(arrays[1]), edges, len(cells), *times
        last = end - start
