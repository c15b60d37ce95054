"""The edges and the vertices of each cell at which the field is singular."""

import functools
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.layout import Layout
from epw.cells.tips import are_tips, rays_from, touches
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.sampling.edges import Wedge, wedge
from epw.sampling.tips import cone_axis
from epw.trefftz.basis.strengths import WIDEST, Edges, segment_distances

_WEAKEST = 0.01  # a weaker singularity would get no waves at the usual levels
_WEAKEST_TIP, _MILD = (
    0.3,
    1.5,
)  # a weaker one of a higher exponent, as at an uneven wall, has no tips
_FEW = 64  # seams; more are the facets of a curved wall
_MOST_PAIRS = 1e6  # of creases and planes: more are the rim of a finely meshed cone, say
_FINEST_DETAIL = 1 / 60  # of a cell's extent along the edge; the waves' number grows as its inverse
_NEEDLE = 4  # slacks of volume for each area: so thin a cell has no wedge to speak of
_SAME_EDGE = 1e-6  # what two cosines may lack of 1


class SingularEdge(NamedTuple):
    """An edge of a cell at which the field holds r^exponent."""

    point: Array
    wedge: Wedge
    exponent: float
    strength: float
    detail: float  # the shortest length over which the field changes along the edge
    clearance: float  # to the next wall or singular crease: only nearer than this is it one power


class Tip(NamedTuple):
    """A vertex of a cell at which singular creases end."""

    point: Array
    axis: Array
    exponent: float
    strength: float
    size: float  # the least clearance of those creases
    reach: float  # to the nearest earlier tip of the cell, whose waves serve both beyond it


class Singularities:
    """The creases that get waves of their own, and the tips at their ends."""

    def __init__(self, layout: Layout, cells: list[Cell], edges: Edges, is_cut: Array) -> None:
        self._layout, self._slack = layout, layout.slack
        is_served = (edges.strengths > _WEAKEST) & (~edges.is_wide | is_cut)
        # A few seams may lie on the edges of cells by chance; the facets of a curved wall do not.
        self._chosen = np.flatnonzero(is_served | (edges.is_wide & (edges.is_wide.sum() <= _FEW)))
        if len(self._chosen) * max(len(cell.planes) for cell in cells) > _MOST_PAIRS:
            self._chosen = self._chosen[:0]
        self._ends = layout.creases.ends[self._chosen]
        self._edges = [values[self._chosen] for values in edges[:3]]
        self._clearance = functools.cache(self._clearance_of)
        strong = np.flatnonzero(
            (is_served & ((edges.strengths > _WEAKEST_TIP) | (edges.exponents < _MILD)))[
                self._chosen
            ]
        )
        creases, sides = np.nonzero(are_tips(cells, self._ends[strong], self._slack))
        self._tip_creases = strong[creases]
        self.tips = self._ends[self._tip_creases, sides]

    def _clearance_of(self, index: int) -> float:
        layout, middle = self._layout, self._ends[index].mean(axis=0)
        own = layout.creases.facets[self._chosen[index], :, None]
        to_walls = layout.wall_distances(middle)[(layout.triangle_facets != own).all(axis=0)]
        distances = np.append(to_walls, segment_distances(self._ends, middle))
        return float(distances[distances > 8 * self._slack].min(initial=layout.diameter))

    def edges_of(self, cell: Cell) -> list[SingularEdge]:
        ends, slack = self._ends, self._slack
        first, last = convex.spans_below(ends, cell.planes, 2 * slack)
        lengths = (last - first) * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        found: list[SingularEdge] = []
        is_needle = cell.volume < _NEEDLE * slack * cell.area
        for k in np.flatnonzero((lengths > 16 * slack) & (not is_needle)):
            exponent, strength, distance = (float(values[k]) for values in self._edges)
            seen = wedge(cell.vertices, ends[k, 0], ends[k, 1], 8 * slack)
            detail, clearance = max(distance, _FINEST_DETAIL * seen.length), self._clearance(k)
            if seen.angle < WIDEST:
                _add(found, SingularEdge(ends[k, 0], seen, exponent, strength, detail, clearance))
        return found

    def tips_of(self, cell: Cell) -> list[Tip]:
        found: list[Tip] = []
        for point in self.tips[touches(cell, self.tips, self._slack)]:
            reach = min((np.linalg.norm(point - tip.point) for tip in found), default=np.inf)
            if reach <= 8 * self._slack:
                continue
            if (axis := cone_axis(rays_from(cell, point, self._slack))) is not None:
                own = self._tip_creases[np.linalg.norm(self.tips - point, axis=1) < 8 * self._slack]
                exponent, strength = self._edges[0][own].min(), self._edges[1][own].max()
                size = min(map(self._clearance, own))
                found.append(Tip(point, axis, exponent, strength, size, float(reach)))
        return found


def _add(found: list[SingularEdge], new: SingularEdge) -> None:
    """Creases along one edge of a cell share their waves, or these would come twice."""
    for k, old in enumerate(found):
        cosines = abs(old.wedge.along @ new.wedge.along) + old.wedge.inward @ new.wedge.inward
        if cosines > 2 - _SAME_EDGE:
            found[k] = old._replace(
                exponent=min(old.exponent, new.exponent),
                strength=max(old.strength, new.strength),
                detail=min(old.detail, new.detail),
                clearance=min(old.clearance, new.clearance),
            )
            return
    found.append(new)
