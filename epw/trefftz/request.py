"""The arguments of `solve`, checked."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._machine import memory_budget
from epw._warnings import quiet, warn
from epw.cells.cavity import checked_scene
from epw.cells.frame import GROUND
from epw.cells.layout import Layout
from epw.cells.scene import Scene, layout_of, not_in_the_air, require_few_edges
from epw.geometry import convex
from epw.geometry.domain import fibonacci
from epw.geometry.polyhedron import Polyhedron
from epw.trefftz.exterior_field import checked_directions
from epw.trefftz.physics.model_doubts import model_doubts
from epw.trefftz.physics.walls import Law, WallCondition, Walls, conditions_by_wall

_RAYS = 20  # from a point: if each meets a face, it is enclosed
_ECHO = (
    ". For the echo there, leave it out of the receivers of solve, and call field.scattered at the "
    "source. In a sweep, put it a millimetre away, and subtract e^(iκr)/4πr"
)


class Request(NamedTuple):
    """All but the wavenumber."""

    cavity: Scene
    sources: Array  # (k, 3)
    incident: Array  # (k, 3)
    is_one_field: bool  # whether neither was given as a list
    receivers: Array  # (n, 3)
    conditions: Mapping[str, WallCondition | Law]
    tol: float
    seed: int
    budget: float
    doubts: tuple[str, ...]  # on the model, which were issued as it was checked
    held: float = 0  # of the budget, by the caller of one solve


def request_at(request: Request, kappa: complex) -> Request:
    """With each admittance as its number at this κ, which can be checked, compared and sent."""
    try:
        return request._replace(
            conditions={name: c.at(kappa) for name, c in request.conditions.items()}
        )
    except ValueError as error:
        raise ValueError(f"at kappa={kappa:g}: {error}") from error


def _rows(given: ArrayLike | None, name: str, count: str) -> Array:
    points = np.empty((0, 3)) if given is None else check.points(given, name)
    if given is not None and (points.ndim > 2 or not points.size):
        raise ValueError(
            f"{name} must have shape (3,) or ({count}, 3) with {count} > 0, got {points.shape}"
        )
    return frozen(points.reshape(-1, 3))


def _span(layout: Layout) -> str:
    low, high = (check.shown(corner.round(6)) for corner in (layout.low, layout.high))
    return "" if layout.frame else f"; the cavity spans {low} to {high}"


def _place_out_of_the_air(scene: Scene, point: Array, wall: str, distance: float) -> str:
    layout = layout_of(scene)
    if layout.frame:
        return f"{not_in_the_air(scene)}, {distance:.3g} from {wall}"
    vertices, faces, _ = layout.surface
    triangles = convex.fan([vertices[[*face]] for face in faces])[0]
    if np.isfinite(convex.ray_lengths(triangles, point, fibonacci(_RAYS))).all():
        return (
            f"inside a solid or a closed-off space, {distance:.3g} behind {wall}; move it into the "
            "air, or if that space is meant to be the air, say so with inside (--inside)"
        )
    return (
        f"{not_in_the_air(scene)}, {distance:.3g} beyond {wall}{_span(layout)}. For open air, use "
        "epw.Exterior (--outside)"
    )


def _checked_sources(source: ArrayLike | None, scene: Scene) -> Array:
    sources, layout = _rows(source, "source", "k"), layout_of(scene)
    are_inside = layout.contains(sources) if layout.frame else layout.is_in_the_air(sources)
    is_ground = np.array([piece.wall == GROUND for piece in layout.pieces])[layout.triangle_pieces]
    for position, is_inside in zip(sources, are_inside, strict=True):
        distances = np.where(is_ground, np.inf, layout.wall_distances(position))
        wall = layout.pieces[layout.triangle_pieces[distances.argmin()]].wall
        if distances.min() <= 2 * layout.slack:
            raise ValueError(
                f"the source {check.shown(position)} is on the wall {wall!r}; move it into the "
                f"{'air' if layout.frame else 'cavity'}, or drive a patch of the wall with Neumann "
                "data"
            )
        if not is_inside:
            place = _place_out_of_the_air(scene, position, f"the wall {wall!r}", distances.min())
            raise ValueError(f"the source {check.shown(position)} is {place}")
    return sources


def _checked_receivers(receivers: ArrayLike | None, scene: Scene, sources: Array) -> Array:
    points, layout = _rows(receivers, "receivers", "n"), layout_of(scene)
    if len(points) and (outside := ~layout.contains(points)).any():
        raise ValueError(
            f"the receiver {check.shown(points[outside][0])} is {not_in_the_air(scene)} "
            f"({outside.sum()} of {len(points)} are){_span(layout)}"
        )
    if (is_on := layout.is_on_a_sheet(points)).any():
        raise ValueError(
            f"the receiver {check.shown(points[is_on][0])} is on a sheet, where the field has a "
            "value on each side; move it a little towards the side that you mean"
        )
    for source in sources:
        if (near := np.linalg.norm(points - source, axis=1) <= layout.slack).any():
            raise ValueError(
                f"the receiver {check.shown(points[near][0])} is at the source, where the field "
                f"is infinite{_ECHO if layout.frame else ''}"
            )
    return points


def _require_a_drive_in_the_air(conditions: Mapping[str, WallCondition], scene: Scene) -> None:
    driven = [name for name, wall in conditions.items() if callable(wall.data) or wall.data != 0]
    if driven and not any(map(layout_of(scene).wall_areas().get, driven)):
        raise ValueError(
            f"the driven wall {driven[0]!r} touches no air: it is hidden, so it could drive nothing"
        )


@quiet
def checked_request(
    cavity: Scene | Polyhedron,
    source: ArrayLike | None,
    receivers: ArrayLike | None,
    walls: Walls,
    tol: float,
    seed: int,
    max_memory: float | None,
    incident: ArrayLike | None = None,
) -> Request:
    scene = checked_scene(cavity)
    conditions, tol = conditions_by_wall(walls, scene.walls), check.fraction(tol, "tol")
    require_few_edges(scene)
    if source is None and incident is None:
        _require_a_drive_in_the_air(conditions, scene)
    if incident is not None and not layout_of(scene).frame:
        raise ValueError(
            "an incident wave cannot come into a closed cavity. For scattering by a body, use "
            "epw.Exterior or epw.read_exterior (--outside)"
        )
    sources = _checked_sources(source, scene)
    directions = checked_directions(_rows(incident, "incident", "k"), "incident")
    is_one = np.ndim(source) < 2 and np.ndim(incident) < 2  # type: ignore[arg-type]
    points, budget = _checked_receivers(receivers, scene, sources), memory_budget(max_memory)
    seed, doubts = check.seed(seed), tuple(model_doubts(layout_of(scene), conditions))
    for doubt in doubts:
        warn(doubt)
    return Request(
        scene, sources, directions, is_one, points, conditions, tol, seed, budget, doubts
    )
