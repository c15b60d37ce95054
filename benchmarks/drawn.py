"""Ordinary problems drawn at random, of the kinds on which an error estimate can fail."""

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

import epw
from benchmarks.case import Case, sampled_parts
from benchmarks.kinds.fittings import patches, plates, stairs
from benchmarks.kinds.oblique import facets, wedges
from benchmarks.kinds.passages import necks, slits
from benchmarks.kinds.resonant import resonances
from benchmarks.kinds.sketch import absorbing
from benchmarks.shapes import Box, cavity_of
from epw._checks import Array
from epw.cells.scene import layout_of
from epw.trefftz.accuracy.loudness import SOURCE_BALL

_SKETCHERS = (necks, slits, plates, wedges, stairs, facets, patches, resonances)
KINDS = tuple(sketcher.__name__ for sketcher in _SKETCHERS)
_PHASES = 1, 12  # κ·diagonal: from below the first mode to about the thirtieth
_NEAR_A_WALL, _IN_THE_OPEN = (0.12, 0.3), (0.4, np.inf)  # the source's distance from the walls
_NEAR_SHARE = 0.25  # of the sources
_MOST_SHIFT = 10  # metres, as of a room in the plan of a building


def _source(random: Generator, cavity: epw.Cavity, region: Box) -> Array:
    layout = layout_of(cavity)
    least, most = _NEAR_A_WALL if random.random() < _NEAR_SHARE else _IN_THE_OPEN
    while True:
        point = random.uniform(region.low, region.high)
        if least < layout.wall_distances(point).min() < most and cavity.contains(point):
            return point


def _motion(random: Generator) -> tuple[Array, Array]:
    """A rotation and a shift, which half of the time do nothing."""
    if random.random() < 0.5:
        return np.eye(3), np.zeros(3)
    turn = Rotation.from_quat(random.normal(size=4)).as_matrix()
    return turn, random.uniform(-_MOST_SHIFT, _MOST_SHIFT, 3)


def draw(seed: int) -> Case:
    """The same problem for the same seed, of the kind KINDS[seed % 8]."""
    random, (variant, kind) = np.random.default_rng(seed), divmod(seed, len(KINDS))
    sketch = _SKETCHERS[kind](random, variant)
    upright = cavity_of(sketch.faces)
    layout = layout_of(upright)
    regions = sketch.regions or {"room": [Box(layout.low, layout.high)]}
    walls = {name: absorbing(random) for name in sorted(upright.walls)} | (sketch.walls or {})
    kappa = sketch.kappa or random.uniform(*_PHASES) / layout.diameter
    source = _source(random, upright, next(iter(regions.values()))[0])

    turn, shift = _motion(random)
    cavity = cavity_of([(corners @ turn.T + shift, wall) for corners, wall in sketch.faces])
    # The diagonal is that of a box along the axes, and so changes with a turn.
    ball = SOURCE_BALL * max(layout.diameter, layout_of(cavity).diameter)
    parts, volumes = sampled_parts(upright, source if sketch.has_source else None, regions, ball)
    return Case(
        f"{KINDS[kind]} {seed}: {sketch.name}{', turned' if shift.any() else ''}",
        cavity,
        kappa,
        tuple((turn @ source + shift).tolist()) if sketch.has_source else None,
        walls,
        {name: points @ turn.T + shift for name, points in parts.items()},
        volumes,
    )
