"""Beyond the thesis: `solve`, held to the one cavity whose field is known exactly."""

import numpy as np

import epw
from epw import reference
from epw.validation.claims.common import Evidence, claim, deviation

_SIZE, _SOURCE, _TOL = (1.0, 0.75, 0.5), (0.25, 0.1875, 0.125), 1e-6
_POINTS = [(0.875, 0.5, 0.375), (0.75, 0.125, 0.0625), (0.375, 0.6875, 0.25)]
_WALLS = {"x0": 0.25, "x1": 0.0625, "y0": 0.125 + 0.25j, "floor": 0.5 - 0.125j, "ceiling": 2}


@claim("Cavities", "modal sum", kappas=(0.1, 25))
def box_green(digits: int, kappa: float) -> Evidence:
    """`solve` at tol = 1e-6 gives the exact field of a source in a box with unequal, complex
    admittances, within 3·tol.
    """
    exact = [reference.box_green(_SIZE, kappa, _SOURCE, x, _WALLS, digits=9) for x in _POINTS]
    walls = {name: epw.Robin(admittance) for name, admittance in _WALLS.items()}
    field = epw.solve(epw.Cavity.box(_SIZE), kappa, source=_SOURCE, walls=walls, tol=_TOL)
    return Evidence(deviation(field(np.array(_POINTS)), exact), 3 * _TOL)
