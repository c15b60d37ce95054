"""The rooms of the benchmarks."""

import numpy as np

import epw
from epw._checks import Array
from epw.cells.scene import layout_of

SOURCE = (1.3, 1.1, 1.2)
SIZE = (6, 4, 3)
L_PLAN = [(0, 0), (6, 0), (6, 2.5), (3.5, 2.5), (3.5, 5), (0, 5)]
FURNITURE = [
    ((2.5, 1.5, 0), (4, 2.4, 0.75)),
    ((4.6, 2.8, 0), (5.5, 3.5, 1.8)),
    ((0.6, 2.6, 0), (2, 3.4, 0.45)),
]
_CORNERS = np.array([*np.ndindex(2, 2, 2)])
_FACES = np.array(
    [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]
)
_WALLS = ["x0", "x1", "y0", "y1", "floor", "ceiling"]


def wavenumber(hertz: float) -> float:
    return 2 * np.pi * hertz / 343


def furnished(blocks: list) -> epw.Cavity:
    """The box, with solid blocks given by their lowest and highest corners."""
    boxes = [((0, 0, 0), SIZE), *blocks]
    vertices = np.vstack([low + _CORNERS * np.subtract(high, low) for low, high in boxes])
    faces = np.vstack([_FACES + 8 * k for k in range(len(boxes))])
    return epw.Cavity(vertices, faces, _WALLS + ["furniture"] * 6 * len(blocks))


def patched(y: float, z: float, width: float) -> epw.Cavity:
    """The box, with a square called "patch" in its wall x0."""
    square = [(0, y, z), (0, y + width, z), (0, y + width, z + width), (0, y, z + width)]
    frame = [(0, 2, 9, 8), (2, 3, 10, 9), (3, 1, 11, 10), (1, 0, 8, 11)]
    faces = [(8, 9, 10, 11), *frame, *_FACES[1:]]
    return epw.Cavity([*_CORNERS * SIZE, *square], faces, ["patch", *["x0"] * 3, *_WALLS])


def points_in(cavity: epw.Cavity, source: tuple | None, count: int = 1000) -> Array:
    """Random points in the air, at least 0.5 from the source."""
    layout, shares = layout_of(cavity), np.random.default_rng(0).random((8 * count, 3))
    points = layout.low + (layout.high - layout.low) * shares
    is_far = source is None or np.linalg.norm(points - source, axis=1) >= 0.5
    return points[cavity.contains(points) & is_far][:count]


def relative(found: Array, expected: Array) -> float:
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))
