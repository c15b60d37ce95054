import matplotlib.pyplot as plt
import numpy as np
import pytest

import epw
from epw.plot import fits
from epw.plot.figures import whole_ticks

SOURCE = epw.PointSource((2, 0, 0), 3)
SOLUTION = epw.fit(SOURCE, 3, epw.cube(), tol=1e-6)
PICTURES = {  # and whether each needs a colour bar
    "slice": (lambda ax: epw.plot.field(SOLUTION, ax, view="y", at=0.2), True),
    "boundary": (lambda ax: epw.plot.field(SOLUTION, ax, view="boundary", part="abs"), True),
    "error": (lambda ax: epw.plot.error(SOLUTION, SOURCE, ax), True),
    "convergence": (lambda ax: epw.plot.convergence(SOLUTION, ax, label="$a^$ [b]"), False),
    "singular values": (lambda ax: epw.plot.singular_values([3, 1e-8, 0], ax), False),
    "triangle": (lambda ax: epw.plot.modal_coefficients(np.arange(16), ax), True),
    "nodes": (lambda ax: epw.plot.nodes(SOLUTION.waves, ax), True),
}


@pytest.mark.parametrize("name", PICTURES)
def test_each_picture_is_labelled_and_returns_its_axes(name):
    draw, has_bar = PICTURES[name]
    given = plt.subplots()[1]
    assert draw(given) is given
    ax = draw(None)
    ax.figure.canvas.draw()
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert any(artist.colorbar for artist in ax.collections) == has_bar


def test_a_slice_shows_the_field_where_its_axes_say():
    mesh = epw.plot.field(
        lambda x: x @ (1, 10, 100), view="y", at=0.5, domain=epw.cube()
    ).collections[0]
    edge = 3**-0.5
    assert mesh.get_array()[0, -1] == pytest.approx(edge + 5 - 100 * edge)


def test_a_slice_that_misses_the_domain_is_refused():
    with pytest.raises(ValueError, match="meets the domain"):
        epw.plot.field(SOLUTION, at=2)


@pytest.mark.parametrize("top", [0, 1, 3, 20])
def test_degrees_and_orders_have_whole_ticks(top):
    ax = epw.plot.modal_coefficients(np.ones((top + 1) ** 2))
    assert not np.any(np.concatenate([ax.get_xticks(), ax.get_yticks()]) % 1)


def test_a_short_logarithmic_axis_of_degrees_has_whole_ticks():
    ax = plt.subplots()[1]
    ax.loglog([1, 2], [1, 2])
    whole_ticks(ax.xaxis)
    assert not np.any(np.concatenate([ax.get_xticks(), ax.get_xticks(minor=True)]) % 1)


def test_a_fit_to_samples_shows_them_on_the_scale_of_the_field():
    points = epw.Ball().boundary_rule(100).points
    figure = fits.with_samples(epw.fit_samples(points, SOURCE(points), 3), points, SOURCE(points))
    images = [image for ax in figure.axes for image in ax.collections if image.colorbar]
    assert (len(images), len({image.get_clim() for image in images})) == (4, 1)
    np.testing.assert_array_equal(images[-1].get_offsets(), points[:, :2])
    np.testing.assert_array_equal(images[-1].get_array(), SOURCE(points).real)


def test_a_fit_of_one_step_draws_no_convergence_and_a_flat_domain_a_low_figure():
    slab = epw.Polyhedron(epw.cube().vertices * (1, 0.2, 1))
    figure = fits.against_exact(epw.fit(SOURCE, 3, slab, size=100), SOURCE)
    assert not any(ax.lines for ax in figure.axes)
    assert figure.get_figheight() < fits.against_exact(SOLUTION, SOURCE).get_figheight()
