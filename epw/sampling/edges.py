"""Waves that decay away from an edge, for fields that are singular along it.

At an edge of inner angle ω a field holds r^(π/ω), which is a Laplace integral of evanescent waves
over their rate of decay. The trapezoid rule in the logarithm of the rate converges fast.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._warnings import quiet
from epw.geometry.flat import cross, plane_axes, unit
from epw.geometry.polyhedron import Polyhedron
from epw.waves.plane import PlaneWaves

MAX_LEVEL = 20
WIDEST = np.radians(170)  # the waves' decay, and so the step, goes to 0 as the angle nears π
_DEPTH = 0.7  # values need less of it than the slopes in `solve` do
_ON_EDGE = 1e-5  # of the radius
# `python -m benchmarks constants` shows what each of these does to the cost of a solve.
_STEP, _FINER = 1.3, 0.88  # in log a at a right angle and level 0, and its factor for each level
_LONGEST_STEP = 1.4  # a narrow cell could take longer ones, but gains nothing by them
_SLOWEST = 6  # e-folds over the cell's radius: the cell's own waves have the slower rates
_REACH, _DEEPER, _SHALLOWER = 2.3, 2.2, 0.9 / 2.3  # the range of log a at level 0, above and below
_ALONG, _MORE_ALONG = 3, 1.2  # wavenumbers q beside those that κ needs, and more for each level
_WIDER_BAND = 1.5  # radians over the edge by which the range of q grows with each level
_SPACING = 5.5  # radians over the edge between further q: under 2π, lest they repeat within it
_DETAIL = 0.7  # e-folds that each level takes off the spectrum of a detail


class Wedge(NamedTuple):
    """A convex cell as seen from one of its edges."""

    along: Array
    inward: Array  # the bisector
    angle: float
    length: float  # the cell's extent along the edge
    radius: float


def wedge(vertices: Array, start: Array, end: Array, slack: float) -> Wedge:
    """The angle is π or more unless the line through these two points is an edge of the hull."""
    along = unit(end - start)
    axes = plane_axes(along)
    places = (vertices - start) @ axes.T @ (1, 1j)
    middle = places.mean()
    angles = np.angle(places[np.abs(places) > slack] * middle.conjugate())
    bisector = np.exp(1j * (np.angle(middle) + (angles.max() + angles.min()) / 2))
    radius = np.linalg.norm(vertices - vertices.mean(axis=0), axis=1).max()
    inward = bisector.real * axes[0] + bisector.imag * axes[1]
    angle = np.ptp(angles) if abs(middle) > slack else 2 * np.pi
    return Wedge(along, inward, float(angle), float(np.ptp(vertices @ along)), float(radius))


def edge_vectors(
    kappa: complex,
    cell: Wedge,
    level: float,
    depth: float,
    detail: float = np.inf,
    deeper: float = 0,
    taper: float = 0,
) -> Array:
    """Wave vectors a·across + q·along + i √(a² + q² − κ²)·inward.

    `depth` stretches the range of log a, and `deeper` adds to it. `taper` shortens its first steps
    by that share, and lengthens the last. `detail` is the shortest length over which the field
    changes along the edge.
    """
    step = min(_LONGEST_STEP, _STEP * _FINER**level * (np.pi - cell.angle) / (np.pi / 2))
    reach = depth * _REACH * (np.sqrt(1 + _DEEPER * level) if level > 0 else 1 + _SHALLOWER * level)
    reach += deeper
    slowest = abs(kappa) + _SLOWEST / cell.radius
    shares = np.linspace(0, 1, round(reach / step) + 1)
    rates = slowest * np.exp(reach * shares * (1 - taper * (1 - shares)))
    count = int(abs(kappa) * cell.length / np.pi + _ALONG + _MORE_ALONG * level)
    band = abs(kappa) + _WIDER_BAND * max(level, 0) / cell.length
    nodes = band * np.cos(np.pi * (np.arange(count) + 0.5) / count)
    a, q = np.tile(rates, count), np.repeat(nodes, len(rates))
    # Beyond the band no other waves of the cell help, so these take the small rates too.
    spacing = _SPACING / cell.length
    top = np.hypot(abs(kappa), _DETAIL * max(level + 1, 0) / detail)
    along = np.arange(band + spacing / 2, top, spacing)[:, None]
    across = along * np.sinh(np.arange(step / 2, reach, step))
    along, across = (grid[across < rates[-1] / 2] for grid in np.broadcast_arrays(along, across))
    a, q = np.concatenate([a, across, across]), np.concatenate([q, along, -along])
    a, q = np.append(a, -a)[:, None], np.append(q, q)[:, None]
    decay = np.sqrt(a**2 + q**2 - kappa**2 + 0j)
    return a * cross(cell.along, cell.inward) + q * cell.along + 1j * decay * cell.inward


def _ends(cell: Polyhedron, edge: ArrayLike) -> Array:
    given = check.reals(edge, "edge")
    if given.shape == (2,):
        given = cell.vertices[check.integers(edge, "edge", 0, len(cell.vertices) - 1)]
    if given.shape != (2, 3):
        raise ValueError(
            f"edge must be two points, or two indices into cell.vertices, got shape {given.shape}"
        )
    apart = np.linalg.norm(given[1] - given[0]) > _ON_EDGE * cell.radius
    check.require(bool(apart), "edge", given, "two different points")
    return given


@quiet
def edge_waves(kappa: complex, cell: Polyhedron, edge: ArrayLike, *, level: int = 6) -> PlaneWaves:
    """Waves that decay away from one edge of a cell, for a field that is singular along it.

    Join them to the cell's own `evanescent_waves` with `PlaneWaves.concatenate`. Each has the
    largest modulus 1 on the cell, and may overflow a short way outside it. The steepest live within
    1e-4 of the cell's size from the edge, so integrate them with `face_integrals`, or with a rule
    that is graded towards the edge: `cell.boundary_rule` does not see them.

    edge
        Two points on the edge, or two indices into `cell.vertices`. The cell's angle there must be
        under 170°, and the number of waves grows as it nears that: cut a wide cell in two.
    level
        From 0 to 20. A higher one reaches nearer to the edge, and resolves more along it.

    >>> import epw
    >>> cell = Polyhedron([(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)])
    >>> edge_waves(5, cell, [(0, 0, 0), (0, 0, 1)])
    <PlaneWaves: 242 waves, 242 evanescent, kappa=5.0>
    """
    kappa, level = check.wavenumber(kappa), check.integer(level, "level", 0, MAX_LEVEL)
    if not isinstance(cell, Polyhedron):
        raise TypeError(f"cell must be an epw.Polyhedron, got {check.shown(cell)}")
    start, end = ends = _ends(cell, edge)
    seen = wedge(cell.vertices, start, end, _ON_EDGE * cell.radius)
    if seen.angle > np.pi - 1e-4 or not cell.contains(ends).all():
        raise ValueError(f"edge must lie on an edge of the cell, got {check.shown(ends)}")
    if seen.angle > WIDEST:
        raise ValueError(
            f"the cell's angle at this edge is {np.degrees(seen.angle):.1f}°, too wide for waves "
            "to decay along both faces; cut the cell in two through the edge"
        )
    vectors = edge_vectors(kappa, seen, level, _DEPTH)
    log_scales = (vectors.imag @ (cell.vertices - cell.center).T).min(axis=1)
    return PlaneWaves(
        vectors / kappa, kappa, log_scales=log_scales, center=cell.center, radius=cell.radius
    )
