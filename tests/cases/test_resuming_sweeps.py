"""A saved wavenumber is reused for the same inputs, and for no others."""

import numpy as np
import pytest

import epw

CORNERS = np.array([*np.ndindex(2, 2, 2)]) * (3.0, 1, 1)
FACES = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]
NAMES = ["piston", "end", *["side"] * 4]
WALLS = {"piston": epw.Neumann(1), "end": epw.Robin(1)}
SEATS, KAPPA, TOL = np.array([(0.5, 0.2, 0.7), (2, 0.6, 0.4)]), 1.0, 1e-3
GIVEN = {
    "cavity": epw.Cavity(CORNERS, FACES, NAMES),
    "kappas": [KAPPA],
    "receivers": SEATS,
    "walls": WALLS,
    "tol": TOL,
    "max_memory": 1e8,
}


def swapped(items):
    return [items[1], items[0], *items[2:]]


def resumed(folder, **changes):
    """Whether the result was there at the start, and its values."""
    heard = []
    response = epw.sweep(**GIVEN | changes, folder=folder, progress=lambda n, _: heard.append(n))
    return heard[0] == 1, response.values[0]


@pytest.mark.parametrize(
    "turned",
    [(CORNERS, FACES, swapped(NAMES)), (CORNERS, swapped(FACES), NAMES)],
    ids=["names", "faces"],
)
def test_the_same_corners_with_the_ends_exchanged_send_the_wave_back(turned, tmp_path):
    x = SEATS[:, 0]
    for is_saved in (False, True):
        for duct, distances in ((GIVEN["cavity"], x), (epw.Cavity(*turned), 3 - x)):
            found, values = resumed(tmp_path, cavity=duct)
            # tol is a mean over the volume, and single points may be a few times worse.
            np.testing.assert_allclose(values, 1j * np.exp(1j * distances), rtol=5 * TOL)
            assert found == is_saved


def test_each_other_input_is_solved_anew(tmp_path):
    changes = [
        {},
        {"cavity": epw.Cavity(CORNERS - (0.1, 0, 0), FACES, NAMES)},
        {"cavity": epw.Cavity(CORNERS, FACES, [*NAMES[:-1], "end"])},
        {"kappas": [KAPPA + 1e-9]},
        {"kappas": [KAPPA + 1e-9j]},
        {"receivers": SEATS[::-1]},
        {"source": (1, 0.5, 0.5)},
        {"source": (1.1, 0.5, 0.5)},
        {"source": [(1, 0.5, 0.5)]},
        {"walls": WALLS | {"piston": epw.Dirichlet(1)}},
        {"walls": WALLS | {"piston": epw.Neumann(1j)}},
        {"walls": WALLS | {"end": epw.Robin(0.5)}},
        {"walls": WALLS | {"end": epw.Robin(lambda kappa: 0.7)}},
        {"walls": {"piston": WALLS["end"], "end": WALLS["piston"]}},
        {"tol": 2e-2},
        {"seed": 1},
        {"max_memory": 2e8},
    ]
    for is_saved in (False, True):
        for change in changes:
            assert resumed(tmp_path, **{"tol": 1e-2} | change)[0] == is_saved, change


def test_the_wavenumber_counts_where_no_wall_depends_on_it(tmp_path):
    walls = {"piston": epw.Neumann(1), "end": epw.Dirichlet()}
    for kappa in (0.8, 1.2):
        exact = np.sin(kappa * (3 - SEATS[:, 0])) / (kappa * np.cos(3 * kappa))
        values = resumed(tmp_path, kappas=[kappa], walls=walls)[1]
        np.testing.assert_allclose(values, exact, atol=5 * TOL)  # as above; the field is near 1
