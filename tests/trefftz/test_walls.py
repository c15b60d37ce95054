"""A new kind of wall is one class."""

from dataclasses import dataclass

import numpy as np
import pytest

import epw
from benchmarks.cavities import SIZE, points_in, relative
from benchmarks.modal_sum import WALLS, box_field
from epw.trefftz.physics.flux import Trace
from epw.trefftz.physics.walls import WallCondition

BOX = epw.Cavity.box(SIZE)


@dataclass(frozen=True)
class Membrane(WallCondition):
    """A limp sheet with air behind it. Its mass is that of a layer of air so thick."""

    thickness: float
    data: complex = 0

    def trace(self, kappa):
        return Trace(1, -1j * kappa / (1 - 1j * kappa * self.thickness))

    def in_words(self):
        return "membrane"


def test_a_membrane_gives_the_field_of_its_admittance():
    source, kappa = (5.8, 1.1, 0.9), 1.7
    field = epw.solve(BOX, kappa, source=source, walls={"x1": Membrane(2)}, tol=1e-4)
    points = points_in(BOX, source, 200)
    exact = box_field(SIZE, kappa, source, points, {"x1": 1 / (1 - 2j * kappa)})
    assert relative(field(points), exact) < 1e-4
    swept = epw.sweep(BOX, kappa, points[:3], source=source, walls={"x1": Membrane(2)})
    assert np.abs(swept.values[0] - exact[:3]).max() < 1e-3 * np.abs(exact).max()


def test_a_trace_that_the_solver_cannot_take_is_refused():
    class Scaled(Membrane):
        def trace(self, kappa):
            return Trace(2, 1)

    with pytest.raises(ValueError, match="plus a multiple of u"):
        epw.solve(BOX, 1, walls=Scaled(1))


@pytest.mark.parametrize(("kappa", "beta"), [(2, 0.23 - 0.45j), (3, 0.5 - 0.4j)])
def test_springy_walls_that_meet_in_corners_give_the_exact_sum(kappa, beta):
    """They carry surface waves, so their lines of images grow."""
    source = (1.1, 1.3, 0.8)
    field, points = (
        epw.solve(BOX, kappa, source=source, walls=epw.Robin(beta)),
        points_in(BOX, source, 200),
    )
    exact = box_field(SIZE, kappa, source, points, dict.fromkeys(WALLS, beta))
    assert relative(field(points), exact) < 1e-3
