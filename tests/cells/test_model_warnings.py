"""What is done to a model is a warning wherever it changes the problem, and nowhere else.

Any warning that a test does not expect is an error.
"""

import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import epw
from benchmarks.furnished import as_arrays, box
from epw.cells.scene import layout_of
from epw.trefftz.request import checked_request

SOFT, PLASTER, DRIVEN = epw.Robin(0.4), epw.Robin(0.02), epw.Neumann(1)
TURN, SHIFT = Rotation.random(random_state=7), np.array([9, -4, 2])


def moved(faces):
    return [(TURN.apply(corners) + SHIFT, wall) for corners, wall in faces]


def named(faces, *names):
    return [(corners, name) for (corners, _), name in zip(faces, names, strict=True)]


def rug(low, high, z=0, wall="carpet"):
    return box((*low, z), (*high, z + 1), wall)[4:5]


def ask(scene, walls):
    """All that `solve`, `sweep`, `resonances` and `impulse_response` do before they solve."""
    checked_request(scene, None, None, walls, 1e-2, 0, None)


ROOM = named(box((0, 0, 0), (5, 4, 3), ""), *["wall"] * 4, "floor", "wall")


@pytest.mark.parametrize("condition", [SOFT, epw.Dirichlet(), DRIVEN])
@pytest.mark.parametrize(
    "carpet",
    [
        rug((-0.1, -0.1), (5.1, 4.1)),
        rug((1, 1), (3, 3), -2e-4),
        rug((1, 1), (3, 3), -0.5),
        rug((1, 1), (2, 2), 0.3) + box((0.5, 0.5, 0), (3, 3, 0.6), "wall"),
    ],
    ids=["too large", "a hair under", "far under", "in a solid"],
)
def test_a_condition_that_no_air_touches_is_a_warning(carpet, condition):
    room = epw.Cavity(*as_arrays(moved(ROOM + carpet)))
    ask(room, {"floor": SOFT})
    for others in ({"wall": DRIVEN}, {"wall": DRIVEN, "floor": PLASTER}):
        with pytest.warns(epw.AccuracyWarning, match="no air touches 'carpet'"):
            ask(room, others | {"carpet": condition})


def test_solve_warns_of_a_carpet_that_shares_its_condition_with_a_wall():
    room = epw.Cavity(*as_arrays(ROOM + rug((-0.1, -0.1), (5.1, 4.1))))
    with pytest.warns(epw.AccuracyWarning, match="no air touches 'carpet'"):
        epw.solve(room, 0.4, source=(1, 2, 1), walls={"carpet": SOFT, "wall": SOFT}, tol=0.1)


def test_one_sunk_rug_of_two_is_a_warning():
    room = epw.Cavity(*as_arrays(ROOM + rug((1, 1), (2, 2)) + rug((3, 1), (4, 3), -2e-4)))
    ask(room, {"carpet": SOFT, "floor": SOFT})
    with pytest.warns(
        epw.AccuracyWarning, match=r"'carpet' lies just behind 'floor' near \(3.5, 2"
    ):
        ask(room, {"carpet": SOFT})


def test_a_lawn_under_the_ground_is_a_warning():
    faces = box((0, 0, 0), (1, 1, 1), "shed") + rug((1, 0), (2, 1), -2e-4, "lawn")
    with pytest.warns(epw.AccuracyWarning, match="no air touches 'lawn'"):
        ask(epw.Exterior(*as_arrays(faces), ground=0), {"lawn": SOFT})


@pytest.mark.parametrize("lift", [0, 2e-3])
def test_a_condition_for_all_walls_may_fall_on_hidden_ones(lift):
    shell = box((-0.2, -0.2, -0.2), (5.2, 4.2, 3.2), "outside")
    inner = named(ROOM, *["wall"] * 4, "floor", "ceiling")
    faces = inner + shell + rug((0, 0), (5, 4), lift)
    room = epw.Cavity(*as_arrays(faces), inside=(1, 1, 1))
    assert layout_of(room).wall_areas()["outside"] == 0
    ask(room, SOFT)
    ask(room, {"wall": PLASTER, "carpet": SOFT, "outside": epw.Neumann()})
    ask(room, dict.fromkeys(room.walls, PLASTER) | {"carpet": SOFT})


def booth(thickness, under):
    low, high = (-thickness, -thickness, -under), np.add((1.5, 1.5, 2), thickness)
    return box((0, 0, 0), (1.5, 1.5, 2), "inner") + box(low, high, "outer")


@pytest.mark.parametrize(
    "faces",
    [
        booth(0.3, 0.3),
        booth(0.7, 0.7),
        booth(0.4, 0),
        booth(0.3, 0.3) + box((0.1, 0.1, 0), (0.5, 0.5, 0.4), "stool"),
        box((0, 0, 0), (1.5, 1.5, 2), "inner") + box((-8, -8, -0.3), (8, 8, 0), "slab"),
    ],
    ids=["thick walls", "thicker", "on the floor", "furnished", "on a slab"],
)
def test_air_that_may_be_masonry_is_a_warning_with_the_other_choice(faces):
    arrays = as_arrays(moved(faces))
    with pytest.warns(epw.AccuracyWarning, match="masonry.*inside=") as caught:
        epw.Cavity(*arrays)
    point = str(caught[0].message).rpartition("around (")[2].partition(")")[0]
    room = epw.Cavity(*arrays, inside=[*map(float, point.split(","))])
    assert room.volume == pytest.approx(4.5, abs=0.07)  # less the stool


@pytest.mark.parametrize(
    "ends",
    [((1, 1, 0), (3, 3, 3)), ((0, 0, 0), (5, 2, 1)), ((1, 1, 1), (2.5, 2.5, 2))],
    ids=["a core", "a stage", "a floating block"],
)
def test_large_furniture_is_no_doubt(ends):
    room = epw.Cavity(*as_arrays(moved(ROOM + box(*ends, "thing"))))
    assert room.volume == pytest.approx(60 - np.ptp(ends, axis=0).prod())


@pytest.mark.parametrize("reach", [4, 15, 100])
@pytest.mark.parametrize("room", [ROOM, ROOM[:4] + ROOM[5:]], ids=["with a floor", "without"])
def test_a_closed_room_on_a_wide_plane_is_the_air(room, reach):
    plane = rug((-reach, -reach), (reach + 3, reach), 0, "terrain")
    assert epw.Cavity(*as_arrays(moved(room + plane))).volume == pytest.approx(60)


def test_a_leaking_room_on_a_wide_plane_is_refused_for_its_own_leak():
    faces = ROOM[:5] + rug((0, 0), (5, 4), 3.01) + rug((-15, -15), (15, 15), 0, "terrain")
    for cupboard in ([], box((1, 1, 0), (2, 2, 2), "cupboard")):
        with pytest.raises(ValueError, match=r"opening 0\.01 wide"):
            epw.Cavity(*as_arrays(faces + cupboard))


def test_a_strongly_warped_face_is_a_warning():
    lifted = [(c + (c == (5, 4, 3)).all(axis=1)[:, None] * (0, 0, 0.6), w) for c, w in ROOM]
    with pytest.warns(epw.AccuracyWarning, match="warped face.*another shape"):
        epw.Cavity(*as_arrays(lifted))


def cabinet(*open_sides):
    """With a cone on its top, in the corner at x = y = 0."""
    sides = box((0, 0, 0.1), (0.2, 0.3, 0.5), "wood")
    kept = [side for k, side in enumerate(sides) if k not in open_sides]
    return kept + rug((0, 0), (0.08, 0.08), 0.5, "cone")


def turned_wall(profile, angles):
    """The wall that these (radius, z) sweep about the z axis. Its first strip is the throat."""
    rings = [[(r * np.cos(a), r * np.sin(a), z) for a in angles] for r, z in profile]
    return [
        (np.array([low[k], low[k + 1], high[k + 1], high[k]]), "horn" if strip else "cone")
        for strip, (low, high) in enumerate(itertools.pairwise(rings))
        for k in range(len(angles) - 1)
    ]


HORN, ROUND = [(0, -0.4), (0.05, -0.4), (0.1, -0.2), (0.25, 0)], np.arange(17) * np.pi / 8


@pytest.mark.parametrize(
    ("faces", "ground", "walls", "words"),
    [
        (cabinet(0), None, {"cone": DRIVEN}, "a half of a body, cut open at x = 0"),
        (cabinet(2), None, {}, "a half .* at y = 0"),
        (cabinet(0, 2), None, {}, "a quarter .* at x = 0 and y = 0"),
        (cabinet(0, 4), 0.1, {}, "a half .* at x = 0"),
        ([(c + SHIFT, w) for c, w in cabinet(0)], None, {"cone": DRIVEN}, "a half .* at x = 9"),
        (moved(cabinet(0, 2)), None, {"cone": DRIVEN}, "a quarter"),
        (turned_wall(HORN, ROUND[:9]), None, {"cone": DRIVEN}, "a half .* at y = 0"),
    ],
)
def test_a_part_of_a_body_is_a_warning(faces, ground, walls, words):
    with pytest.warns(epw.AccuracyWarning, match=f"{words}.*mirror the model"):
        ask(epw.Exterior(*as_arrays(faces), ground=ground), walls)


@pytest.mark.parametrize(
    ("faces", "ground"),
    [
        (rug((0, 0), (1, 1), 0, "baffle") + rug((0, 0), (0.3, 0.3), 0, "cone"), None),
        (named(box((0, 0, 0), (1, 2, 1), "")[:5], *["wood"] * 4, "cone"), None),
        (box((0, 0, 0), (1, 2, 1), "fence")[:4] + rug((0, 0), (1, 1), 0, "cone"), 0),
        (named(box((0, 0, 0), (1, 2, 1), "")[:3:2], "screen", "cone"), None),
        (turned_wall(HORN, ROUND), None),
        (cabinet(4), 0.1),
        (cabinet(), None),
    ],
    ids=["flat", "an open box", "a fence", "a bent screen", "a horn", "on the ground", "whole"],
)
def test_a_shell_that_is_meant_as_one_is_no_doubt(faces, ground):
    space = epw.Exterior(*as_arrays(faces), ground=ground)
    ask(space, {})
    ask(space, DRIVEN)
    ask(space, {"cone": DRIVEN})
