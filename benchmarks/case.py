"""A problem for `epw.solve`, with the points at which its field is judged."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

import epw
from benchmarks.shapes import Box
from epw._checks import Array
from epw.cells.scene import layout_of
from epw.trefftz.accuracy.loudness import SOURCE_BALL
from epw.trefftz.physics.walls import WallCondition

POINTS = 1000  # in each part: a root mean square of a smooth field is then good to a few percent
_TRIALS = 8 * POINTS  # enough for air that fills a fifth of its boxes

Point = tuple[float, float, float]


class Case(NamedTuple):
    name: str
    cavity: epw.Cavity
    kappa: float
    source: Point | None
    walls: dict[str, WallCondition]
    parts: dict[str, Array]  # uniform points (n, 3) in each part. Together they cover the air
    volumes: dict[str, float]  # of each part without the source's ball, to about 1%

    def root_mean_square(self, values: Mapping[str, Array]) -> float:
        """Over the whole air, of values at the points of each part."""
        squares = [np.mean(np.abs(values[name]) ** 2) for name in self.parts]
        return float(np.sqrt(np.average(squares, weights=[*map(self.volumes.get, self.parts)])))


def sampled_parts(
    cavity: epw.Cavity, source: Point | None, regions: Mapping[str, Sequence[Box]], ball: float
) -> tuple[dict[str, Array], dict[str, float]]:
    """Points and volumes of the air within each region's boxes, which must not overlap."""
    parts, volumes, random = {}, {}, np.random.default_rng(0)
    for name, boxes in regions.items():
        lows = np.array([box.low for box in boxes], float)
        sizes = np.array([box.high for box in boxes]) - lows
        shares = sizes.prod(axis=1)
        chosen = random.choice(len(boxes), _TRIALS, p=shares / shares.sum())
        points = lows[chosen] + sizes[chosen] * random.random((_TRIALS, 3))
        # `contains` would also take points just beyond a wall, where a mesh has no value.
        is_kept = layout_of(cavity).is_in_the_air(points)
        if source is not None:
            is_kept &= np.linalg.norm(points - source, axis=1) >= ball
        parts[name], volumes[name] = points[is_kept][:POINTS], float(shares.sum() * is_kept.mean())
    return parts, volumes


def posed(
    name: str,
    cavity: epw.Cavity,
    kappa: float,
    source: Point | None,
    walls: dict[str, WallCondition],
    regions: Mapping[str, Sequence[Box]],
) -> Case:
    ball = SOURCE_BALL * layout_of(cavity).diameter
    return Case(name, cavity, kappa, source, walls, *sampled_parts(cavity, source, regions, ball))
