"""Where the error is watched: at points in every part of the air, and at the receivers.

The error at a point is the residual, tested against the field of a unit source there: its dual.
Duals are more right sides for the same factorisation.
"""

import numpy as np

from epw._checks import Array
from epw.cells.frame import OPEN
from epw.cells.parts import STEPS, parts_of, points_in
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.domain import fibonacci
from epw.trefftz.accuracy.far import FAR_DUALS, outwards
from epw.trefftz.physics.drive import Drive
from epw.trefftz.problem import Problem
from epw.trefftz.system.right_side import RightSide

_POINTS = 1500  # in the volume; a mean square over them is right to some 10%
_LEAST_POINTS = 12  # in a cell, however small
_DUALS, _MORE_DUALS = 2, 3  # in each part, as a mode may vanish at one; and shared out by volume
_INWARDS = 0.7  # a dual's distance from its cell's centre, as a share of a random point's
_RECEIVER_DUALS = 16  # further receivers take the relative error of the nearest of these
_CLEARANCE = 0.3  # of the centre's: a dual stays so far from its cell's faces, or one radian
_DUAL_DATA_ERROR = 1e-3  # only the size of a dual's residual counts
_AROUND = 24  # points that measure the field around a receiver
CUBE_WIDTH = 6  # a cube's width over its volume per area


def _clear_of_faces(cell: Cell, point: Array, kappa: complex) -> Array:
    """The error that spreads changes slowly, and a source on a face would only cost time."""
    margin = min(-_CLEARANCE * convex.heights(cell.center, cell.planes).max(), 1 / abs(kappa))
    planes = np.subtract(cell.planes, (0, 0, 0, margin))
    return convex.pushed_under(point[None], planes, cell.center)[0]


class Watch:
    """The points of one problem, which stay the same from level to level.

    parts, part_volumes, widths
        Each cell's part, and the size of each part.
    holds_cell, holds_dual
        For each part (rows), whether each cell and each fixed dual is in it.
    points, cells, weights
        A rule for the volume, with each point's cell.
    duals, dual_cells, right_side
        The sources of the duals. The first `fixed` watch the parts, and the others receivers.
        In open space, the right side has `FAR_DUALS` more columns.
    receivers, receiver_cells, leaders, followed
        `leaders` are the receivers that have duals, and `followed` counts among these.
    around, around_cells
        Points (receivers, k, 3) near each receiver. The cell is −1 if it is not in the same part.
    """

    def __init__(self, problem: Problem, receivers: Array) -> None:
        self._problem, cells, layout = problem, problem.cells, problem.layout
        self.parts, volumes = parts_of(problem.inner), np.array([cell.volume for cell in cells])
        walls = problem.inner.walls
        owners = self.parts[[wall.cell for wall in walls]]
        areas = np.bincount(owners, convex.areas([w.corners for w in walls]), self.parts.max() + 1)
        self.part_volumes = np.bincount(self.parts, volumes)
        if layout.frame:  # the outer cell goes with the largest part that it touches
            touched = owners[[wall.name == OPEN for wall in walls]]
            self.parts = np.append(self.parts, touched[self.part_volumes[touched].argmax()])
        self.holds_cell = self.parts == np.arange(self.parts.max() + 1)[:, None]
        self.widths = np.minimum(
            CUBE_WIDTH * self.part_volumes / areas, self.part_volumes ** (1 / 3)
        )
        counts = np.ceil(_POINTS * volumes / volumes.sum()).astype(int).clip(_LEAST_POINTS)
        self.points = np.vstack([*map(points_in, cells, counts)])
        self.cells = np.repeat(np.arange(len(cells)), counts)
        self.weights = (volumes / counts)[self.cells]

        picks = np.concatenate([*map(self._picks, self.holds_cell)])
        centers = np.array([cell.center for cell in cells])[self.cells[picks]]
        fixed, self.fixed = centers + _INWARDS * (self.points[picks] - centers), len(picks)
        self.holds_dual = self.holds_cell[:, self.cells[picks]]

        self.receivers, self.receiver_cells = receivers, self._located(receivers)[0]
        self.leaders, self.followed = self._leaders()
        self.around, self.around_cells = self._around()

        self.dual_cells = np.append(self.cells[picks], self.receiver_cells[self.leaders])
        wishes = zip(self.dual_cells, np.vstack([fixed, receivers[self.leaders]]), strict=True)
        self.duals = np.array(
            [
                _clear_of_faces(cells[k], x, problem.kappa) if k < len(cells) else x
                for k, x in wishes
            ]
        )
        laws = {name: law._replace(data=0) for name, law in problem.laws.items()}
        incident = -outwards(layout.frame, FAR_DUALS) if layout.frame else problem.incident
        drive = Drive(layout, problem.partition, laws, self.duals, incident, problem.kappa, True)
        self.right_side = RightSide(problem.sides, drive, layout.diameter, _DUAL_DATA_ERROR)

    def _located(self, points: Array) -> tuple[Array, Array]:
        """The cell of each, and how far it is outside."""
        cells, layout = self._problem.cells, self._problem.layout
        found, excess = convex.locate([cell.planes for cell in cells], points)
        if layout.frame:
            is_beyond = layout.frame.is_beyond(points)
            found[is_beyond], excess[is_beyond] = len(cells), ~layout.contains(points[is_beyond])
        return found, excess

    def _picks(self, holds_cell: Array) -> Array:
        """Points of the rule at equal steps of a part's volume."""
        own = np.flatnonzero(holds_cell[self.cells])
        totals = self.weights[own].cumsum()
        count = _DUALS + round(_MORE_DUALS * totals[-1] / self.part_volumes.sum())
        return own[np.searchsorted(totals, (np.arange(count) + 0.5) / count * totals[-1])]

    def _leaders(self) -> tuple[Array, Array]:
        """Each is the receiver farthest from the earlier ones. Other parts are infinitely far."""
        parts, leaders = self.parts[self.receiver_cells], list[int]()
        nearest, followed = np.full(len(parts), np.inf), np.zeros(len(parts), int)
        while nearest.any() and (len(leaders) < _RECEIVER_DUALS or np.isinf(nearest).any()):
            leader = int(nearest.argmax())
            distances = np.linalg.norm(self.receivers - self.receivers[leader], axis=1)
            is_nearer = (distances < nearest) & (parts == parts[leader])
            nearest[is_nearer], followed[is_nearer] = distances[is_nearer], len(leaders)
            leaders.append(leader)
        return np.array(leaders, int), followed

    def _around(self) -> tuple[Array, Array]:
        """Within half a wavelength and the part's width, over which a field cannot fade much."""
        problem, parts = self._problem, self.parts[self.receiver_cells]
        radii = np.minimum(self.widths[parts], np.pi / abs(problem.kappa))
        shares = ((np.arange(1, _AROUND + 1) * STEPS[0]) % 1) ** (1 / 3)
        points = self.receivers[:, None] + radii[:, None, None] * shares[:, None] * fibonacci(
            _AROUND
        )
        points[:, 0] = self.receivers
        cells, excess = (a.reshape(-1, _AROUND) for a in self._located(points.reshape(-1, 3)))
        is_kept = (excess <= 0) & (self.parts[cells] == parts[:, None])
        is_kept[:, 0] = True
        return points, np.where(is_kept, cells, -1)
