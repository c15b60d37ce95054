"""Where the field is singular, and so which edges of which cells need edge waves."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.layout import FLAT, Layout
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.flat import unit
from epw.sampling.edges import wedge
from epw.trefftz.basis.spaces import Singularity
from epw.trefftz.physics.walls import Law

_WIDEST = np.radians(150)  # at a wider edge, waves decay too slowly to pay
_MOST_SEAMS = 64
_SHORTEST_SEAM = 0.003  # of the diameter: cuts along shorter ones would leave slivers
_SMALL_PATCH = 0.01  # of the diameter: cuts and edge waves hardly resolve a smaller one
_KINK = 0.04
_TIP = 0.1  # of a crease's length: the detail to resolve where it ends in mid-air or mid-wall
_FINEST_DETAIL = 1 / 60  # of a cell's extent along the edge; the waves' number grows as its inverse


class Edges(NamedTuple):
    """What the field does at each crease."""

    exponents: Array  # the lowest power of r that is not smooth
    strengths: Array  # how much of it to expect, from 0 to 1
    distances: Array  # to the nearest source
    jumps: Array  # |Δ(κβ)| along a wall; infinite beside a soft part
    is_driven: Array


def _distances(ends: Array, sources: Array) -> Array:
    sides, found = ends[:, 1] - ends[:, 0], np.full(len(ends), np.inf)
    for source in sources:
        along = np.clip(((source - ends[:, 0]) * sides).sum(axis=1) / (sides**2).sum(axis=1), 0, 1)
        found = np.minimum(
            found, np.linalg.norm(ends[:, 0] + along[:, None] * sides - source, axis=1)
        )
    return found


def edges_of(layout: Layout, laws: Mapping[str, Law], kappa: complex, sources: Array) -> Edges:
    """Between like walls the powers are π/ω, 2π/ω, …; between a soft wall and another, π/2ω, ….

    Whole powers are smooth, so the strength goes to 0 near them.
    """
    ends, facets, _, angles = layout.creases
    of_facet = [laws[name] for name in layout.facet_walls]
    soft = np.array([law.is_soft for law in of_facet])[facets]
    rates = np.array([-law.rate for law in of_facet], complex)[facets]
    exponents = np.pi / angles / (1 + (soft[:, 0] != soft[:, 1]))
    strengths = np.abs(np.sin(np.pi * np.minimum(exponents, 3))) / np.sin(np.pi / 3)
    strengths[exponents < 0.75] = 1

    # Where the admittance jumps along a wall, the field holds Δ(κβ) r log r.
    jumps = np.where(soft[:, 0] != soft[:, 1], np.inf, np.abs(rates[:, 0] - rates[:, 1]))
    jumps[np.abs(angles - np.pi) > 0.5] = 0
    strengths += jumps * np.minimum(_widths(layout), 1 / abs(kappa))

    # Constant data beside a soft wall do not match there, as the traces of a smooth field would.
    constants = [np.nan if callable(law.data) else law.data for law in of_facet]
    data = np.array(constants, complex)[facets]
    is_jump = soft.all(axis=1) & (np.abs(data[:, 0] - data[:, 1]) > 0)
    mismatch = (data * ~soft).sum(axis=1) - rates.sum(axis=1) * (data * soft).sum(axis=1)
    is_kink = (soft[:, 0] != soft[:, 1]) & (np.abs(mismatch) > 0)
    exponents = np.where(is_jump, 0, np.where(is_kink, np.minimum(exponents, 1), exponents))

    # Only at a right angle do mirror images account for a source near the edge.
    distances = _distances(ends, sources)
    is_lit = (distances < 0.06 * layout.diameter) & (np.abs(np.sin(2 * angles)) > 0.01)
    exponents = np.where(is_lit & (not layout.is_curved), np.minimum(exponents, 1), exponents)
    is_strong = is_jump | is_kink | (is_lit & (angles < _WIDEST) & (not layout.is_curved))
    strengths = np.where(is_strong, 1, np.minimum(strengths, 1))
    is_driven = np.array([law.is_driven and not callable(law.data) for law in of_facet])[facets]
    return Edges(exponents, strengths, distances, jumps, is_driven[:, 0] | is_driven[:, 1])


def _widths(layout: Layout) -> Array:
    """Of the smaller facet at each crease."""
    areas = layout.facet_areas[layout.creases.facets].min(axis=1)
    return np.minimum(np.sqrt(areas), 4 * areas / layout.creases.lengths)


def kink_errors(layout: Layout, kappa: complex, resolution: float) -> Array:
    """The error that each slight bend leaves, if no edge waves serve it.

    A bend b changes the field like a wall moved by about b² times the width that is not resolved.
    The factor is fitted to meshes of a ball.
    """
    _, facets, _, angles = layout.creases
    lengths = layout.creases.lengths
    widths = np.minimum(1.5 * layout.facet_areas[facets].min(axis=1) / lengths, resolution)
    gain = max(1, abs(kappa) * layout.volume / layout.facet_areas.sum()) / layout.volume
    return _KINK * gain * (angles - np.pi) ** 2 * lengths * widths**2 * (angles > _WIDEST)


def seam_errors(
    layout: Layout, edges: Edges, kappa: complex, resolution: float, response: float
) -> Array:
    """The same for each change of admittance, where a unit source gives a field of size `response`.

    Unresolved, a patch of width w does not feel its own field. That changes its effect by the
    share 0.47 w Δ(κβ), and a soft one's by all of it. If it is driven, the field is its effect.
    """
    own = _widths(layout)
    widths, lengths = np.minimum(own, resolution), layout.creases.lengths
    shares = np.minimum(edges.jumps * widths, 2)
    # The piston of a small patch allows for its own field, but for its unevenness.
    driven = edges.is_driven * widths / own**2 * np.where(abs(kappa) * own < 1, 0.2, 1)
    return 0.12 * lengths * shares * (4 * response * shares + driven)


def seams_to_cut(layout: Layout, edges: Edges, kappa: complex, tol: float) -> Array:
    """The creases that are too wide for edge waves as they are, and too strong to leave."""
    angles, resolution = layout.creases.angles, layout.diameter / 20
    # Nothing is known yet of resonances, so allow for a sharp one.
    errors = seam_errors(layout, edges, kappa, resolution, 100 / layout.diameter)
    errors += (edges.exponents == 0) + kink_errors(layout, kappa, resolution) * (
        not layout.is_curved
    )
    chosen = (errors > tol / 4) & (angles > _WIDEST) & (angles <= np.pi + FLAT)
    chosen &= layout.creases.lengths > _SHORTEST_SEAM * layout.diameter
    return chosen & (chosen.sum() <= _MOST_SEAMS and layout.can_be_cut_further)


def unserved(layout: Layout, edges: Edges, is_cut: Array, resolution: float) -> Array:
    """The share of each crease's error that its cuts and edge waves leave, by trial."""
    smallness = np.minimum(_SMALL_PATCH * layout.diameter / _widths(layout), 1) ** 2
    coarseness = min(10 * resolution / layout.diameter, 1) ** 2
    return np.where(is_cut, 0.25 * smallness * coarseness * (edges.jumps > 0), 1)


def _is_a_tip(layout: Layout, end: Array, other: Array) -> bool:
    """Whether the field is singular at this end of a crease: no wall stands square across it."""
    is_across = layout.piece_planes[:, :3] @ unit(end - other) > 0.999
    return not (
        np.abs(convex.heights(end, layout.piece_planes[is_across])) <= 2 * layout.slack
    ).any()


def singularities(layout: Layout, cell: Cell, edges: Edges, is_cut: Array) -> list[Singularity]:
    """The creases that run along edges of this cell."""
    is_sharp = (layout.creases.angles < _WIDEST) | is_cut | (not layout.is_curved)
    chosen = np.flatnonzero((edges.strengths > 1e-3) & is_sharp)
    if len(chosen) * len(cell.planes) > 1e6:  # the rim of a finely meshed cone, say
        return []
    ends = layout.creases.ends[chosen]
    first, last = convex.spans_below(ends, cell.planes, 2 * layout.slack)
    lengths = (last - first) * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    found: list[Singularity] = []
    for k in np.flatnonzero(lengths > 16 * layout.slack):
        exponent, strength, distance = (float(values[chosen[k]]) for values in edges[:3])
        seen = wedge(cell.vertices, ends[k, 0], ends[k, 1], 8 * layout.slack)
        tips = zip(ends[k], (ends[k, 1], ends[k, 0]), (first[k] == 0, last[k] == 1), strict=True)
        if any(is_here and _is_a_tip(layout, end, other) for end, other, is_here in tips):
            distance = min(distance, _TIP * float(layout.creases.lengths[chosen[k]]))
        own = Singularity(seen, exponent, strength, max(distance, _FINEST_DETAIL * seen.length))
        if seen.angle < _WIDEST:
            _add(found, own)
    return found


def _add(found: list[Singularity], new: Singularity) -> None:
    """Creases along one edge of a cell share their waves, or these would come twice."""
    for k, old in enumerate(found):
        if abs(old.wedge.along @ new.wedge.along) + old.wedge.inward @ new.wedge.inward > 2 - 1e-6:
            exponent, strength = min(old.exponent, new.exponent), max(old.strength, new.strength)
            found[k] = Singularity(old.wedge, exponent, strength, min(old.detail, new.detail))
            return
    found.append(new)
