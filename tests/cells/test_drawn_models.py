"""Models as people draw them: what is air, what is said about it, and what is refused."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import epw
from benchmarks.cavities import points_in, relative, wavenumber
from benchmarks.furnished import as_arrays, box, drawing, flaws
from benchmarks.shapes import regular_polygon, tube
from epw.cells.scene import layout_of

SIZE = 5, 4, 3
ROOM, TURN = box((0, 0, 0), SIZE, "wall"), Rotation.random(random_state=4)
SHELL = [*ROOM, *box((-0.2, -0.2, -0.2), (5.2, 4.2, 3.2), "outside")]


def across(axis, level, low, high, wall):
    """A rectangle."""
    return box(
        np.insert(np.array(low, float), axis, level),
        np.insert(np.array(high, float), axis, level + 1),
        wall,
    )[2 * axis : 2 * axis + 1]


def slabs():
    lows, highs = np.full((6, 3), -0.2), np.tile(np.add(SIZE, 0.2), (6, 1))
    highs[:3][np.diag_indices(3)], lows[3:][np.diag_indices(3)] = 0, SIZE
    return [face for ends in zip(lows, highs, strict=True) for face in box(*ends, "slab")]


def move(points):
    return TURN.apply(np.asarray(points, float)) + np.array([9, -4, 2])


def cavity(faces, inside=None, **more):
    vertices, *rest = as_arrays(faces)
    return epw.Cavity(
        move(vertices), *rest, inside=None if inside is None else move(inside), **more
    )


CUPBOARD = box((3, 2, 0), (4, 3, 2), "cupboard")
WARPED = [(c + 0.012 * (c == SIZE).all(axis=1)[:, None] * (0, 0, 1), w) for c, w in ROOM]
PARTED = ROOM + across(0, 3, (0, 0), (4, 3), "partition")
LIFTED = ROOM[:5] + across(2, 3.002, (0, 0), (5, 4), "ceiling")
MODELS = {
    "carpet": (
        ROOM + across(2, 0, (0, 0), (5, 4), "carpet"),
        {},
        60,
        {"carpet": 20},
        "carpet covers",
    ),
    "absorber": (
        across(0, 0, (1, 1), (3, 2), "foam") + ROOM,
        {},
        60,
        {"foam": 2, "wall": 92},
        "foam covers wall",
    ),
    "no bottom": (
        ROOM + CUPBOARD[:4] + CUPBOARD[5:],
        {},
        58,
        {"cupboard": 9, "wall": 93},
        "as solid",
    ),
    "platform": (
        ROOM + across(0, 4, (0, 0), (4, 0.5), "stage") + across(2, 0.5, (4, 0), (5, 4), "stage"),
        {},
        58,
        {"stage": 6},
        "touch no air",
    ),
    "overshoot": (
        ROOM[:4] + [f for z in (0, 3) for f in across(2, z, (-0.2, -0.2), (5.2, 4.2), "slab")],
        {},
        60,
        {"slab": 40},
        r"slab \(7.52\)",
    ),
    "baffle": (ROOM + across(0, 2, (1, 1.8), (3, 2.8), "baffle"), {}, 60, {"baffle": 4}, "Sheets"),
    "near room": (PARTED, {"inside": (1, 1, 1)}, 36, {"partition": 12}, "volume 24"),
    "far room": (PARTED, {"inside": (4, 1, 1)}, 24, {"partition": 12}, "volume 36"),
    "shell": (SHELL, {"inside": (1, 1, 1)}, 60, {"outside": 0}, "volume 20.784"),
    "slabs": (slabs(), {"inside": (1, 1, 1)}, 60, {"slab": 94}, "as solid"),
    "gap": (LIFTED, {"gap": 0.005}, 60.04, {"ceiling": 20}, "Closed gaps.*0.002"),
    "two closed rooms": (
        ROOM + box((6, 0, 0), (7, 1, 1), "shed"),
        {},
        61,
        {"shed": 6},
        "2 separate",
    ),
}


@pytest.mark.parametrize(("faces", "given", "volume", "areas", "note"), MODELS.values(), ids=MODELS)
def test_each_model_has_its_air_its_walls_and_its_note(faces, given, volume, areas, note):
    room = cavity(faces, **given)
    found = layout_of(room).wall_areas()
    assert room.volume == pytest.approx(volume)
    assert {name: found[name] for name in areas} == pytest.approx(areas)
    assert any(re.search(note, text) for text in room.notes)
    assert max(flaws(room)) < 1e-9


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_equal_faces_that_overlap_in_part_the_later_counts(order):
    rugs = [*across(2, 0, (1, 1), (3, 2), "red"), *across(2, 0, (2.5, 1), (3.5, 3), "blue")][
        ::order
    ]
    areas = layout_of(cavity(ROOM + rugs)).wall_areas()
    assert [areas[name] for _, name in rugs] == pytest.approx([1.5, 2])


def test_a_warped_ceiling_is_cut_along_either_diagonal_with_a_note():
    room = cavity(WARPED)
    assert abs(room.volume - 60.06) == pytest.approx(0.02)
    assert room.notes[0].startswith("Cut 1 warped face")


@pytest.mark.parametrize(
    ("faces", "inside", "message"),
    [
        (PARTED, None, r"2 rooms.*inside=.*volume 36 around \(.*volume 24 around \("),
        (SHELL, None, "2 rooms"),
        (PARTED, (6, 1, 1), "outside the cavity"),
        (ROOM, (6, 1, 1), "outside the cavity"),
        (LIFTED, None, "0.002 wide near .* gap=0.004"),
        (LIFTED + CUPBOARD, None, "0.002 wide"),  # the cupboard is closed, and is not the room
        (LIFTED + CUPBOARD, (1, 1, 1), "0.002 wide"),
        (ROOM[:5], None, "open, not closed.* 4 wide"),
    ],
)
def test_a_doubtful_model_is_refused_with_what_to_do(faces, inside, message):
    with pytest.raises(ValueError, match=message):
        cavity(faces, inside)


def test_a_leak_is_named_at_its_place():
    with pytest.raises(ValueError, match=r"near \(.*, 3.001\)"):
        epw.Cavity(*as_arrays(LIFTED))


@pytest.mark.parametrize("seed", [*range(12), 73, 89, 254, 441])
def test_furnished_turned_uneven_and_rounded_rooms_keep_their_volume(seed):
    *arrays, volume, allowed = drawing(seed)
    room = epw.Cavity(*arrays)
    assert room.volume == pytest.approx(volume, abs=allowed)
    assert max(flaws(room)) < 3e-5  # the slack, as a share of the size


def test_a_sheet_gives_the_values_of_its_even_and_odd_halves():
    """Those are from NGSolve, and are rounded to 5e-6."""
    room = cavity(ROOM + across(0, 2.5, (0, 0), (3, 2), "screen"))
    seats, source = move([(4, 2.5, 1.4), (3, 1, 1)]), move((1, 1.5, 1.2))
    field = epw.solve(
        room, wavenumber(80), source=source, walls={"wall": epw.Robin(0.1)}, receivers=seats
    )
    assert field(seats) == pytest.approx([0.00209 + 0.01143j, 0.01659 + 0.00918j], abs=3e-5)


def pillar(sides):
    return ROOM + tube(np.add((3, 2.2), regular_polygon(sides, 0.5)), 0, 3, "pillar")


@pytest.mark.parametrize("sides", [24, 200])
def test_a_round_pillar_takes_few_cells_and_is_no_air(sides):
    room = cavity(pillar(sides))
    assert len(layout_of(room).partition().cells) <= 8
    assert room.volume == pytest.approx(60 - 3 * sides * np.sin(2 * np.pi / sides) / 8)
    assert room.contains(move([(3.48, 2.2, 1), (3.5, 2.2, 1), (3.52, 2.2, 1)])).tolist() == [
        0,
        1,
        1,
    ]


def test_dented_cells_give_an_outside_source_s_field_and_only_in_the_air():
    room, outside = epw.Cavity(*as_arrays(pillar(60))), epw.PointSource((7, 5, -2), 1.5)
    field = epw.solve(room, 1.5, walls=epw.Robin(0.3, outside), tol=1e-3)
    points = points_in(room, None)
    assert relative(field(points), outside(points)) < 3 * field.error
    x = np.array([2, 2.52, 3, 3.48, 3.5, 4])
    values = field.on_grid(x, 2.2, 1)[:, 0, 0]
    assert np.isnan(values).tolist() == [0, 1, 1, 1, 0, 0]
    with pytest.warns(epw.AccuracyWarning, match="outside the cavity"):
        field((3.48, 2.2, 1))


def test_a_ring_is_cut_into_sectors_that_fill_it():
    round_, across_ = np.meshgrid(
        np.arange(24) * np.pi / 12, np.arange(18) * np.pi / 9, indexing="ij"
    )
    radii = 3 + np.cos(across_)
    vertices = np.stack([radii * np.cos(round_), radii * np.sin(round_), np.sin(across_)], axis=-1)
    faces = [
        [(i + a) % 24 * 18 + (j + b) % 18 for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
        for i, j in np.ndindex(24, 18)
    ]
    ring = epw.Cavity(vertices.reshape(-1, 3), faces)
    assert ring.volume == pytest.approx(9 * np.sin(np.pi / 9) * 3 * 24 * np.sin(np.pi / 12))
    assert max(flaws(ring)) < 1e-5


@pytest.mark.parametrize("inside", [None, (4, 3, 1.5)])
@pytest.mark.parametrize(
    "ends",
    [((1, 0, 2.7), (1.8, 0.4, 2.73)), ((2, 1, 0.72), (3.6, 1.8, 0.75)), ((1, 1, 0), (3, 3, 0.01))],
    ids=["a shelf", "a table's top", "a rug"],
)
def test_a_solid_that_is_thinner_than_the_gap_takes_only_its_own_volume(ends, inside):
    room = cavity(ROOM + box(*ends, "thing"), inside, gap=0.05)
    assert room.volume == pytest.approx(60 - np.ptp(ends, axis=0).prod(), rel=1e-9)


@pytest.mark.parametrize("digits", [4, 6])
def test_rounding_closes_no_real_opening(digits):
    vertices, *rest = as_arrays(ROOM[:5] + across(2, 3.01, (0, 0), (5, 4), "ceiling") + CUPBOARD)
    rounded = np.vectorize(lambda x: float(f"{x:.{digits}g}"))(TURN.apply(vertices))
    with pytest.raises(ValueError, match="air leaks"):
        epw.Cavity(rounded, *rest)


def test_the_points_of_a_refusal_serve_in_a_surveyor_s_coordinates():
    vertices, *rest = as_arrays(PARTED)
    vertices = vertices + np.array([512_340.3, 5_412_343.1, 100])
    with pytest.raises(ValueError, match="2 rooms") as caught:
        epw.Cavity(vertices, *rest)
    points = [
        [*map(float, p.split(","))] for p in re.findall(r"around \((.*?)\)", str(caught.value))
    ]
    assert [round(epw.Cavity(vertices, *rest, inside=p).volume, 4) for p in points] == [36, 24]


def test_a_curved_balcony_is_cut_into_cells_that_are_no_slivers():
    turns = np.radians(np.linspace(-60, 60, 13))
    outline = 2 * np.column_stack([np.cos(turns) - 0.5, 1 + np.sin(turns)])
    cells = layout_of(cavity(ROOM + tube(outline, 1.2, 1.5, "balcony"))).partition().cells
    assert np.median([3 * cell.volume / (cell.area * cell.radius) for cell in cells]) > 0.15
