import matplotlib.pyplot as plt
import numpy as np
import pytest

import epw
from epw.trefftz.sweeping import Response

ROOM = epw.Cavity.prism([(0, 0), (6, 0), (6, 2.5), (3.5, 2.5), (3.5, 5), (0, 5)], 3)
SOURCE = (1.3, 1.1, 1.2)


@pytest.fixture(scope="module")
def field():
    return epw.solve(ROOM, 0.8, source=SOURCE, walls=epw.Robin(0.1), tol=1e-2)


def response(values, doubtful=()):
    """At 300, 100 and 200 Hz."""
    kappas, values = 2 * np.pi * np.array([300, 100, 200]) / 343, np.array(values)
    doubts = tuple(("doubt",) * (k in doubtful) for k in range(3))
    return Response(kappas, np.zeros((values.shape[1], 3)), values, np.zeros(3), np.ones(3), doubts)


@pytest.mark.parametrize(("view", "perimeter"), [("x", 16), ("y", 18), ("z", 22)])
def test_a_slice_goes_through_the_source_and_shows_the_field_and_the_walls(field, view, perimeter):
    ax, normal = epw.plot.field(field, view=view, part="level", unit="m"), "xyz".index(view)
    image, walls = ax.collections
    corners = image.get_coordinates()
    point = np.insert(corners[100:102, 250:252].mean(axis=(0, 1)), normal, SOURCE[normal])
    assert image.get_array()[100, 250] == pytest.approx(20 * np.log10(abs(field(point))))
    lengths = [np.linalg.norm(np.ptp(ends, axis=0)) for ends in walls.get_segments()]
    assert sum(lengths) == pytest.approx(perimeter)
    assert ax.lines[0].get_xydata().tolist() == [np.delete(SOURCE, normal).tolist()]
    assert ax.get_xlabel().endswith("(m)")


def test_a_slice_is_blank_outside_for_a_field_and_for_a_function(field):
    for u in (field, lambda points: points[:, 0]):
        blank = epw.plot.field(u, domain=ROOM, at=0).collections[0].get_array().mask
        assert blank[-1, -1]
        assert blank.mean() == pytest.approx(2.5**2 / 30, abs=2 / len(blank))  # a row of pixels


def test_views_that_a_cavity_lacks_are_refused(field):
    with pytest.raises(ValueError, match="meets the domain"):
        epw.plot.field(field, at=3.1)
    with pytest.raises(ValueError, match="view must be one of 'x', 'y', 'z', got"):
        epw.plot.field(field, view="boundary")
    with pytest.raises(ValueError, match="3d"):
        epw.plot.cavity(ROOM, plt.subplots()[1])


def test_convergence_shows_each_solve(field):
    np.testing.assert_array_equal(epw.plot.convergence(field).lines[0].get_xydata(), field.history)
    np.testing.assert_array_equal(
        epw.plot.convergence([field]).lines[0].get_xydata(), field.history[-1:]
    )


def test_a_response_is_in_decibels_against_hertz_and_a_resonance_does_not_set_the_scale():
    ax = epw.plot.response(response([[0.1j], [-1], [1e12]], doubtful=[2]))
    curve, crosses = ax.lines
    np.testing.assert_allclose(curve.get_xydata(), [(100, 0), (200, 240), (300, -20)])
    np.testing.assert_allclose(crosses.get_xydata(), [(200, ax.get_ylim()[1])])
    assert ax.get_ylim()[1] < 30


def test_curves_are_named_by_receiver_and_source_and_many_get_a_mean():
    values = np.broadcast_to([[1, 10], [100, 1000]], (3, 2, 2))
    levels = {c.get_label(): c.get_ydata()[0] for c in epw.plot.response(response(values)).lines}
    assert levels["receiver 2, source 1"] == pytest.approx(40)
    mean = epw.plot.response(response(np.tile([1, 7], (3, 6)))).lines[-1]
    np.testing.assert_allclose(mean.get_ydata(), 20 * np.log10(5))


def test_the_legend_of_a_cavity_names_its_walls_cells_and_edges():
    ax = epw.plot.cavity(ROOM)
    ax.figure.canvas.draw()
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == [*ROOM.walls, f"cuts into {len(ROOM.cells)} cells", "re-entrant edge"]
