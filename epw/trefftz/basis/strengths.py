"""What the field does at each crease: which power of the distance it holds, and how much of it.

This only decides where waves are spent. A wrong guess shows in the residual, and not in the result.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.layout import Layout
from epw.trefftz.physics.walls import Law

WIDEST = np.radians(150)  # at a wider edge, waves decay too slowly to pay
_NEGLIGIBLE = 1e-3  # the strength of a bend of 0.15°, which rounding in a file can make
_STRONG = 0.75  # an exponent under which the power is never near a whole one
_NEARLY_FLAT = 0.5  # radians of bend up to which a change of admittance counts as along one wall
_LIT = 0.06  # of the diameter: a source this near changes the field along the edge
_SQUARE = 0.01  # |sin 2ω| under which mirror images account for such a source
_SHORTEST_SEAM = 0.003  # of the diameter: cuts along shorter ones would leave slivers


class Edges(NamedTuple):
    """One entry for each crease."""

    exponents: Array  # the lowest power of r that is not smooth
    strengths: Array  # how much of it to expect, from 0 to 1
    distances: Array  # to the nearest source
    is_wide: Array  # singular, but too wide for edge waves unless the air is cut along it
    can_be_cut: Array  # wide, and long enough for that


def segment_distances(ends: Array, point: Array) -> Array:
    sides = ends[:, 1] - ends[:, 0]
    along = np.clip(((point - ends[:, 0]) * sides).sum(axis=1) / (sides**2).sum(axis=1), 0, 1)
    return np.linalg.norm(ends[:, 0] + along[:, None] * sides - point, axis=1)


def _widths(layout: Layout) -> Array:
    """Of the smaller facet at each crease. A square's or a long strip's is right to a factor 4."""
    areas = layout.facet_areas[layout.creases.facets].min(axis=1)
    return np.minimum(np.sqrt(areas), 4 * areas / layout.creases.lengths)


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
    strengths[exponents < _STRONG] = 1

    # Where the admittance jumps along a wall, the field holds Δ(κβ) r log r.
    jumps = np.where(soft[:, 0] != soft[:, 1], np.inf, np.abs(rates[:, 0] - rates[:, 1]))
    jumps[np.abs(angles - np.pi) > _NEARLY_FLAT] = 0
    strengths += jumps * np.minimum(_widths(layout), 1 / abs(kappa))

    # Constant data beside a soft wall do not match there, as the traces of a smooth field would.
    constants = [np.nan if callable(law.data) else law.data for law in of_facet]
    data = np.array(constants, complex)[facets]
    is_jump = soft.all(axis=1) & (np.abs(data[:, 0] - data[:, 1]) > 0)
    mismatch = (data * ~soft).sum(axis=1) - rates.sum(axis=1) * (data * soft).sum(axis=1)
    is_kink = (soft[:, 0] != soft[:, 1]) & (np.abs(mismatch) > 0)
    exponents = np.where(is_jump, 0, np.where(is_kink, np.minimum(exponents, 1), exponents))

    distances = np.full(len(ends), np.inf)
    for source in sources:
        distances = np.minimum(distances, segment_distances(ends, source))
    is_lit = (distances < _LIT * layout.diameter) & (np.abs(np.sin(2 * angles)) > _SQUARE)
    is_lit &= ~layout.is_slight
    exponents = np.where(is_lit, np.minimum(exponents, 1), exponents)
    is_strong = is_jump | is_kink | (is_lit & (angles < WIDEST))
    strengths = np.where(is_strong, 1, np.minimum(strengths, 1)) * (
        is_strong | (strengths > _NEGLIGIBLE)
    )

    is_wide = (strengths > 0) & (angles >= WIDEST) & ~layout.reentrant
    can_be_cut = is_wide & layout.can_be_cut_further
    can_be_cut &= layout.creases.lengths > _SHORTEST_SEAM * layout.diameter
    return Edges(exponents, strengths, distances, is_wide, can_be_cut)
