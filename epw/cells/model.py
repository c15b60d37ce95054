"""A model as it was drawn, made fit to be read: welded, flat, and without its rounding."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._warnings import warn
from epw.cells.creases import SLIGHT
from epw.cells.rooms import place
from epw.cells.rounding import unrounded
from epw.cells.surface import Surface, consistent, plane_faces, touching, welded_surface
from epw.geometry.flat import unit
from epw.geometry.polygons import Polygons

MOST_EDGES = 10_000  # sharp ones: finding the air and cutting it would take minutes beyond this
_TWISTED = 500  # slacks, or 0.5% of the diagonal: so warped a face leaves its shape in doubt
_NAMED = 3


class Model(NamedTuple):
    surface: Surface
    inside: Array | None
    gap: float
    crack: float  # so wide an opening may be due to rounding
    slack: float  # corners this near to a plane are on it
    notes: list[str]

    def sharp_edges(self) -> Counter[str]:
        """By wall. Which side is air is not known yet, so re-entrant or not, they all count."""
        polygons = Polygons(self.surface.vertices, self.surface.faces)
        normals, (first, second) = unit(polygons.vector_areas()), polygons.neighbours(turned=False)
        is_sharp = (normals[first] * normals[second]).sum(axis=1) < np.cos(SLIGHT)
        owners = np.append(first[is_sharp], polygons.owners[polygons.edges()[1] != 2][::2])
        return Counter(self.surface.walls[face] for face in owners.tolist())


def costliest(counts: Counter[str]) -> str:
    """Which walls have most of some edges, and what to do about it."""
    shares = [
        f"{name!r} ({count / counts.total():.0%})" for name, count in counts.most_common(_NAMED)
    ]
    return (
        f"Most belong to {', '.join(shares)}. Simplify the model, or leave out walls or "
        "objects with without=[...] (--without NAME): details much smaller than a wavelength "
        "hardly change the field"
    )


def _slack(corners: Array) -> float:
    """Files often hold six digits, or single precision."""
    diagonal = float(np.linalg.norm(np.ptp(corners, axis=0)))
    return 1e-5 * diagonal + min(2e-7 * np.abs(corners).max(), 1e-4 * diagonal)


def _warp_notes(surface: Surface, slack: float) -> list[str]:
    polygons = Polygons(surface.vertices, surface.faces)
    warps = np.where(polygons.areas() > slack**2, polygons.warps(), 0)
    if not (count := np.count_nonzero(warps > slack)):
        return []
    note = (
        f"Cut {count} warped face{'s' * bool(count > 1)} into triangles. A corner lies "
        f"{warps.max():.2g} off the plane near {place(polygons.middles()[warps.argmax()])}."
    )
    if warps.max() > _TWISTED * slack:
        warn(f"{note} Other triangles would give another shape, so draw those that you mean.")
    return [note]


def model_of(drawn: Surface, inside: Array | None, gap: float) -> Model:
    surface, covered = welded_surface(drawn)
    notes = [f"Faces come twice, and the later one counts: {a} covers {b}." for a, b in covered]
    corners = surface.vertices[np.unique(np.concatenate(surface.faces))]
    slack = max(_slack(corners), touching(corners))
    surface = plane_faces(surface, np.inf)
    exact, rounding = unrounded(surface, slack)
    if (moved := np.nanmax(np.linalg.norm(exact.vertices - surface.vertices, axis=1))) > slack:
        notes.append(f"Moved rounded corners by up to {moved:.2g}, onto the planes of their walls.")
    notes += _warp_notes(exact, slack)
    return Model(consistent(plane_faces(exact, slack)), inside, gap, rounding, slack, notes)
