"""What the pictures and files of `epw solve` hold, for a duct far from the origin."""

from pathlib import Path

import meshio
import numpy as np
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import epw
from epw.cli import app

LOW, HIGH = np.array([10, -7, 2.5]), np.array([13, -5, 3.5])
SEATS = np.array([(10.5, -6.5, 3), (12, -5.2, 2.7)])
SPEED, BETA = 300, 0.5
DUCT = f"solve duct.obj --drive piston=1 --wall end={BETA} --sound-speed {SPEED} --tol 1e-4"
# Ten times tol, which is a mean over the volume; the field is near 1, so this is 0.01 dB.
ERROR, DECIBELS = 1e-3, 0.01


def exact(x, hertz):
    """The plane wave of a duct with −u′ = 1 at one end and u′ = iκβu at the other."""
    k = 2 * np.pi * hertz / SPEED
    shape = np.cos(k * (x - HIGH[0])) + 1j * BETA * np.sin(k * (x - HIGH[0]))
    return -shape / (k * (np.sin(3 * k) + 1j * BETA * np.cos(3 * k)))


def level(values):
    return 20 * np.log10(np.abs(values))


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EPW_CACHE_DIR", str(tmp_path / "cache"))
    corners = ["v {} {} {}".format(*np.where(bits, HIGH, LOW)) for bits in np.ndindex(2, 2, 2)]
    faces = ["usemtl piston", "f 1 2 4 3", "usemtl end", "f 5 6 8 7", "usemtl side"]
    faces += ["f 1 2 6 5", "f 3 4 8 7", "f 1 3 7 5", "f 2 4 8 6"]
    Path("duct.obj").write_text("\n".join(corners + faces))
    np.savetxt("seats.csv", SEATS, header="x y z", comments="")


def run(command):
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.fixture
def drawn(monkeypatch):
    """Runs a command, and gives the figure that it saved."""
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: figures.append(f) or save(f, *a, **k))

    def draw(command):
        run(f"{command} --plot u.png")
        return figures[-1]

    return draw


def marks(ax, marker):
    lines = (line for line in ax.lines if line.get_marker() == marker)
    return np.vstack([np.transpose(getattr(n, "get_data_3d", n.get_data)()) for n in lines])


def assert_frames_the_duct(ax, scale=1):
    limits = np.transpose([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()])
    np.testing.assert_allclose(limits, scale * np.array([LOW, HIGH]))
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_zlabel()) == ("x (m)", "y (m)", "z (m)")


def test_a_sweep_shows_each_seats_level_against_the_frequencies_asked_for(drawn):
    room, response = drawn(f"{DUCT} --frequency 30:50:10 --receivers seats.csv").axes
    hertz, (curves, names) = np.array([30, 40, 50]), response.get_legend_handles_labels()
    assert (names, response.get_xlabel()) == (["receiver 1", "receiver 2"], "frequency (Hz)")
    for curve, seat in zip(curves, SEATS, strict=True):
        np.testing.assert_allclose(curve.get_xdata(), hertz)
        np.testing.assert_allclose(curve.get_ydata(), level(exact(seat[0], hertz)), atol=DECIBELS)
    assert_frames_the_duct(room)
    np.testing.assert_array_equal(marks(room, "o"), SEATS)


def test_one_frequency_shows_the_field_and_its_level_in_their_place(drawn):
    figure = drawn(f"{DUCT} --frequency 40 --receivers seats.csv")
    assert figure.get_suptitle() == "40 Hz"
    parts = [(np.real, ERROR, "Re u"), (level, DECIBELS, "level")]
    for ax, (part, error, label) in zip(figure.axes, parts, strict=True):
        image = ax.collections[0]
        edges = image.get_coordinates()
        centres = (edges[1:, 1:] + edges[:-1, :-1]) / 2
        np.testing.assert_allclose([centres[0, 0], centres[-1, -1]], [LOW[:2], HIGH[:2]])
        values = image.get_array().filled(np.nan)
        np.testing.assert_allclose(values, part(exact(centres[..., 0], 40)), atol=error)
        assert (ax.get_title(), ax.get_xlabel(), ax.get_ylabel()) == ("z = 3 m", "x (m)", "y (m)")
        assert image.colorbar.ax.get_ylabel().startswith(label)
        np.testing.assert_array_equal(marks(ax, "o"), SEATS[:, :2])


def test_the_source_is_drawn_in_its_place_and_the_slice_goes_through_it(drawn):
    command = "solve duct.obj --wall all=0.2 --source 11,-6,2.8 --tol 1e-2"
    figure = drawn(f"{command} --kappa 0.5")
    assert figure.get_suptitle() == "κ = 0.5"
    for ax in figure.axes:  # a wavenumber goes with any unit
        assert (ax.get_title(), marks(ax, "*").tolist()) == ("z = 2.8", [[11, -6]])
    room, _ = drawn(f"{command} --frequency 20:30:10 --receivers seats.csv").axes
    assert marks(room, "*").tolist() == [[11, -6, 2.8]]


def test_the_list_shows_the_scaled_room_and_names_its_walls(drawn):
    figure = drawn("solve duct.obj --list --scale 2")
    for ax in figure.axes:
        assert_frames_the_duct(ax, 2)
    (legend,) = (ax.get_legend() for ax in figure.axes if ax.get_legend())
    assert [text.get_text() for text in legend.get_texts()] == ["piston", "end", "side"]


def assert_holds_the_field(mesh):
    values = mesh.point_data["re"] + 1j * mesh.point_data["im"]
    np.testing.assert_allclose(values, exact(mesh.points[:, 0], 40), atol=ERROR)


def test_the_grid_lies_on_the_room():
    run(f"{DUCT} --frequency 40 -o u.vtk")
    grid = meshio.read("u.vtk")
    np.testing.assert_allclose([grid.points.min(axis=0), grid.points.max(axis=0)], [LOW, HIGH])
    assert_holds_the_field(grid)
    moduli = np.abs(exact(grid.points[:, 0], 40))
    np.testing.assert_allclose(grid.point_data["abs"], moduli, atol=ERROR)


def test_the_saved_field_stays_in_the_rooms_place():
    run(f"{DUCT} --frequency 40 -o u.npz")
    assert epw.load("u.npz").cavity.contains([*SEATS, SEATS[0] - LOW]).tolist() == [1, 1, 0]
    run("eval u.npz seats.csv -o seats.vtk")
    seats = meshio.read("seats.vtk")
    np.testing.assert_array_equal(seats.points, SEATS)
    assert_holds_the_field(seats)
