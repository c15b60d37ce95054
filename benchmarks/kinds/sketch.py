"""What each kind of drawn problem returns, and the choices that they share.

A kind takes a generator and a variant, which counts its draws, so that a few cover all its forms.
Lengths are in metres.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

import epw
from benchmarks.shapes import Box, Face
from epw._checks import Array
from epw.trefftz.physics.walls import WallCondition

_ROOM_SIZES = (3, 2.6, 2.3), (5.5, 4.2, 3.2)  # from a study to a living room
_ADMITTANCES = 0.01, 0.3  # from plaster to a thick carpet
_MOST_PHASE = 1.1  # of a complex admittance, in radians, as of a porous layer or a panel


class Sketch(NamedTuple):
    """A problem before it is moved. What it leaves open is drawn alike for all kinds."""

    name: str
    faces: list[Face]
    regions: dict[str, list[Box]] | None = None  # the source is in the first; or one "room"
    walls: dict[str, WallCondition] | None = None  # the others absorb
    kappa: float | None = None
    has_source: bool = True


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def length(random: Generator, low: float, high: float) -> float:
    """In whole millimetres, as on a drawing."""
    return round(log_uniform(random, low, high), 3)


def room_size(random: Generator) -> Array:
    return random.uniform(*_ROOM_SIZES).round(1)


def absorbing(random: Generator, admittances: tuple[float, float] = _ADMITTANCES) -> epw.Robin:
    """Half of them are complex."""
    size, phase = log_uniform(random, *admittances), random.uniform(-_MOST_PHASE, _MOST_PHASE)
    return epw.Robin(complex(size * np.exp(1j * phase)) if random.random() < 0.5 else size)


def centimetres(metres: float) -> str:
    return f"{100 * metres:.3g} cm"
