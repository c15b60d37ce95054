"""The ultra-weak form. For each wave v of each cell K, with x = ∂ₙ − iη and n out of K,

    Σ_interfaces ∫ (x u_K − x u_L) conj(x v)  +  Σ_walls ∫ gain·(trace u_K − data) conj(x v)  =  0,

where L is the cell beyond the interface. Nothing else knows which condition holds where.
"""

from collections.abc import Mapping
from typing import NamedTuple

from epw.cells.partition import Interface, Partition, Wall
from epw.trefftz.physics.flux import Trace, gain, incoming
from epw.trefftz.physics.walls import Law


class Side(NamedTuple):
    """A face as one cell sees it: ∫ (Σ trials[L](u_L) − scale·data) conj(test(v))."""

    face: Wall | Interface
    test: Trace
    trials: dict[int, Trace]
    scale: complex


def _on_interface(face: Interface, eta: float) -> Side:
    x = incoming(eta)
    return Side(face, x, {face.cell: x, face.other: x.times(-1)}, 1)


def _on_wall(face: Wall, law: Law, eta: float) -> Side:
    scale = gain(law.trace, eta)
    return Side(face, incoming(eta), {face.cell: law.trace.times(scale)}, scale)


def sides_of(partition: Partition, laws: Mapping[str, Law], eta: float) -> list[list[Side]]:
    """Those of each cell."""
    sides: list[list[Side]] = [[] for _ in partition.cells]
    for face in partition.interfaces:
        sides[face.cell].append(_on_interface(face, eta))
        sides[face.other].append(_on_interface(face.turned(), eta))
    for wall in partition.walls:
        sides[wall.cell].append(_on_wall(wall, laws[wall.name], eta))
    return sides
