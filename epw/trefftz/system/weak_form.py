"""The ultra-weak form. With x = ∂ₙ − iη, t = ∂ₙ/η + i and n outward, for each wave v of a cell K,

    Σ_interfaces ∫ (x u_K − x u_L) t v  +  Σ_walls ∫ gain·(trace u_K − data) t v  =  0,

where L is the cell beyond the interface. Nothing else knows which condition holds where.

The form is symmetric in u and v: its terms in ∂ₙu v − u ∂ₙv add up to 0 over a cell's boundary.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epw.cells.frame import GROUND
from epw.cells.partition import Interface, Partition, Wall
from epw.geometry import convex
from epw.geometry.flat import area
from epw.trefftz.physics.flux import Trace, gain, incoming, testing
from epw.trefftz.physics.walls import Law

# η is far above the usual κ: steep waves would otherwise match slopes and neglect values.
_ETA_OVER_KAPPA, _ETA_TIMES_WIDTH = 6, 50


class Form(NamedTuple):
    """The factors of ∂ₙv ∂ₙu, ∂ₙv u, v ∂ₙu and v u in an integrand."""

    slopes: complex
    test_slope: complex
    trial_slope: complex
    values: complex


class Side(NamedTuple):
    """A face as one cell sees it: ∫ (Σ trials[L](u_L) − scale·data) test(v)."""

    face: Wall | Interface
    eta: float
    test: Trace
    trials: dict[int, Trace]
    scale: complex

    def form(self, cell: int) -> Form:
        """For the trial waves of this cell; for the side's own, without the terms that cancel."""
        a, b, c, d = (complex(own * other) for own in self.test for other in self.trials[cell])
        return Form(a, (b + c) / 2, (b + c) / 2, d) if cell == self.face.cell else Form(a, b, c, d)


def eta_for(kappa: complex, size: float) -> float:
    """On a face of this area. Any η > 0 gives the same exact solution."""
    return max(_ETA_OVER_KAPPA * abs(kappa), _ETA_TIMES_WIDTH / float(np.sqrt(size)))


def _on_interface(face: Interface, eta: float) -> Side:
    x = incoming(eta)
    return Side(face, eta, testing(eta), {face.cell: x, face.other: x.times(-1)}, 1)


def _on_wall(face: Wall, law: Law, eta: float) -> Side:
    scale = gain(law.trace, eta)
    return Side(face, eta, testing(eta), {face.cell: law.trace.times(scale)}, scale)


def sheets_of(sides: Sequence[Sequence[Side]], laws: Mapping[str, Law]) -> list[list[Side]]:
    """Each interface once, and together all walls of a cell that have one condition."""
    sheets: dict[object, list[Side]] = defaultdict(list)
    for side in (side for own in sides for side in own):
        if isinstance(face := side.face, Wall):
            trace, data = laws[face.name]
            given = id(data) if callable(data) else complex(data)
            sheets[face.cell, trace, given, face.name == GROUND].append(side)
        elif face.cell < face.other:
            sheets[id(side)].append(side)
    return [*sheets.values()]


def sides_of(
    partition: Partition, count: int, laws: Mapping[str, Law], kappa: complex
) -> list[list[Side]]:
    """Those of `count` cells. The faces of one wall in one cell share the η of their mean area."""
    sides: list[list[Side]] = [[] for _ in range(count)]
    for face in partition.interfaces:
        eta = eta_for(kappa, area(face.corners))
        sides[face.cell].append(_on_interface(face, eta))
        sides[face.other].append(_on_interface(face.turned(), eta))
    numbers: dict[tuple[int, str], int] = {}
    groups = [numbers.setdefault((wall.cell, wall.name), len(numbers)) for wall in partition.walls]
    areas = np.bincount(groups, convex.areas([wall.corners for wall in partition.walls]))
    for wall, size in zip(partition.walls, (areas / np.bincount(groups))[groups], strict=True):
        eta = eta_for(kappa, size)
        sides[wall.cell].append(_on_wall(wall, laws[wall.name], eta))
    return sides
