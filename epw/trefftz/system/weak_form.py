"""The ultra-weak form. For each wave v of each cell K, with x = ∂ₙ − iη and n out of K,

    Σ_interfaces ∫ (x u_K − x u_L) conj(x v)/η + Σ_walls ∫ gain·(trace u_K − data) conj(x v)/η = 0,

where L is the cell beyond the interface. Nothing else knows which condition holds where.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epw.cells.partition import Interface, Partition, Wall
from epw.geometry import convex
from epw.geometry.flat import area
from epw.trefftz.physics.flux import Trace, gain, incoming
from epw.trefftz.physics.walls import Law

# η is far above the usual κ: steep waves would otherwise match slopes and neglect values.
_ETA_OVER_KAPPA, _ETA_TIMES_WIDTH = 6, 50


class Side(NamedTuple):
    """A face as one cell sees it: ∫ (Σ trials[L](u_L) − scale·data) conj(test(v))."""

    face: Wall | Interface
    eta: float
    test: Trace
    trials: dict[int, Trace]
    scale: complex


def eta_for(kappa: complex, size: float) -> float:
    """On a face of this area. Any η > 0 gives the same exact solution."""
    return max(_ETA_OVER_KAPPA * abs(kappa), _ETA_TIMES_WIDTH / float(np.sqrt(size)))


def _on_interface(face: Interface, eta: float) -> Side:
    x = incoming(eta)
    return Side(face, eta, x.times(1 / eta), {face.cell: x, face.other: x.times(-1)}, 1)


def _on_wall(face: Wall, law: Law, eta: float) -> Side:
    scale = gain(law.trace, eta)
    return Side(face, eta, incoming(eta).times(1 / eta), {face.cell: law.trace.times(scale)}, scale)


def sheets_of(sides: Sequence[Sequence[Side]], laws: Mapping[str, Law]) -> list[list[Side]]:
    """Each interface once, and together all walls of a cell that have one condition."""
    sheets: dict[object, list[Side]] = defaultdict(list)
    for side in (side for own in sides for side in own):
        if isinstance(face := side.face, Wall):
            trace, data = laws[face.name]
            sheets[face.cell, trace, id(data) if callable(data) else complex(data)].append(side)
        elif face.cell < face.other:
            sheets[id(side)].append(side)
    return [*sheets.values()]


def sides_of(partition: Partition, laws: Mapping[str, Law], kappa: complex) -> list[list[Side]]:
    """Those of each cell. The faces of one wall in one cell share the η of their mean area."""
    sides: list[list[Side]] = [[] for _ in partition.cells]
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
