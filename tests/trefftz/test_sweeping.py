import numpy as np
import pytest

import epw
from epw.trefftz import answers

SIZE, SOURCE, TOL = (5, 4, 3), (1, 1.3, 0.8), 1e-3
BOX = epw.Cavity.box(SIZE)
KAPPAS = [0.5, 0.7, 0.9, 1.1]
SEATS = np.array([(4, 3, 2), (2.5, 0.5, 1.7), (5, 4, 0)])
GIVEN = {"source": SOURCE, "walls": epw.Robin(0.2), "tol": TOL, "max_memory": 1e8}


def sweep(cavity=BOX, kappas=KAPPAS, receivers=SEATS, **changes):
    return epw.sweep(cavity, kappas, receivers, **GIVEN | changes)


def assert_within_tol(found, expected):
    """Each of two runs may be off by tol, relative to the field at that wavenumber."""
    assert found.shape == np.shape(expected)
    assert (np.abs(found - expected).max(axis=1) < 2 * TOL * np.abs(expected).max(axis=1)).all()


@pytest.fixture(scope="module")
def plain():
    return sweep()


@pytest.fixture
def starts(monkeypatch):
    """The plan from which each solve was told to start."""
    heard, solve_request = [], answers.solve_request

    def listening(request, kappa, start, loads):
        heard.append(start)
        return solve_request(request, kappa, start=start, loads=loads)

    monkeypatch.setattr(answers, "solve_request", listening)
    return heard


def test_a_duct_has_its_closed_form_with_lossy_air_and_an_admittance_that_varies():
    kappas, x = np.array([2, 1 + 0.1j, 1.5]), np.array([0.3, 1.9, 3])
    walls = {"x0": epw.Neumann(1), "x1": epw.Robin(lambda kappa: kappa.real / 4)}
    receivers = np.column_stack([x, [0.2] * 3, [0.7] * 3])
    response = sweep(epw.Cavity.box((3, 1, 1)), kappas, receivers, source=None, walls=walls)
    k = kappas[:, None]
    beta = k.real / 4
    shape = np.cos(k * (x - 3)) + 1j * beta * np.sin(k * (x - 3))
    assert_within_tol(response.values, -shape / (k * (np.sin(3 * k) + 1j * beta * np.cos(3 * k))))
    np.testing.assert_array_equal(response.kappas, kappas)
    np.testing.assert_array_equal(response.receivers, receivers)
    assert (response.errors.shape, response.doubts) == ((3,), ((), (), ()))


def test_several_sources_add_an_axis(plain):
    both = sweep(kappas=KAPPAS[:2], source=[(3, 3, 1), SOURCE])
    assert both.values.shape == (2, 3, 2)
    assert_within_tol(both.values[..., 1], plain.values[:2])


def test_a_resonance_is_flagged_once_and_spoils_nothing(starts):
    kappas = [0.5, 0.55, np.pi / 5, 0.7]
    with pytest.warns(epw.AccuracyWarning, match=r"1 of 4 .*kappa=0.628319") as caught:
        response = sweep(kappas=kappas, walls=epw.Neumann(), max_memory=3e7)
    assert len(caught) == 1
    assert [bool(doubts) for doubts in response.doubts] == [False, False, True, False]
    assert (response.errors > TOL).tolist() == [False, False, True, False]
    assert starts[3] is starts[2] is not None
    assert_within_tol(response.values[3:], [epw.solve(BOX, 0.7, source=SOURCE)(SEATS)])


def test_the_start_follows_the_neighbours_up_and_comes_down_again(starts, monkeypatch):
    listening = answers.solve_request

    def hard_at_first(request, kappa, start, loads):
        solved = listening(request, kappa, start, loads)
        hard = solved._replace(plan=solved.plan._replace(levels=np.full(1, 5)))
        return hard if kappa in (0.5, 0.51, 0.56) else solved

    monkeypatch.setattr(answers, "solve_request", hard_at_first)
    sweep(kappas=np.arange(50, 58) / 100)
    levels = [start and start.levels[0] for start in starts]
    assert levels[2] > 4 > levels[5]  # plain solves start at 0.6
    assert levels[7] <= levels[6]  # one hard wavenumber is not followed


def test_an_interrupted_sweep_resumes(plain, starts, tmp_path):
    def interrupt(done, count):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(folder=tmp_path, progress=interrupt)
    heard = []
    resumed = sweep(folder=tmp_path, progress=lambda *counts: heard.append(counts))
    assert (len(starts), heard) == (4, [(2, 4), (3, 4), (4, 4)])
    assert_within_tol(resumed.values, plain.values)


def test_other_inputs_are_never_resumed(starts, tmp_path):
    changes = [
        {},
        {"cavity": epw.Cavity.box((5, 4, 3.01))},
        {"kappas": 0.5 + 1e-9j},
        {"receivers": SEATS[::-1]},
        {"source": (1, 1.3, 0.81)},
        {"source": [SOURCE]},
        {"walls": epw.Robin(0.2, 1)},
        {"walls": epw.Robin(lambda kappa: 0.3)},
        {"walls": epw.Robin(lambda kappa: 0.4)},
        {"walls": {"x0": epw.Robin(0.2)}},
        {"walls": {"x1": epw.Robin(0.2)}},
        {"tol": 2e-3},
        {"seed": 1},
        {"max_memory": 2e8},
    ]
    for change in 2 * changes:
        sweep(**{"kappas": 0.5, "folder": tmp_path} | change)
    assert len(starts) == len(changes)


def test_two_workers_give_the_plain_table_even_from_functions(plain):
    walls = epw.Robin(lambda kappa: 0.2, lambda points, normals: np.zeros(len(points)))
    assert_within_tol(sweep(walls=walls, workers=2).values, plain.values)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"receivers": [(1, 1, 1), (5.1, 1, 1)]}, r"\[5.1, 1.0, 1.0\] is outside"),
        ({"receivers": SOURCE}, "at the source"),
        ({"receivers": []}, "receivers must have shape"),
        ({"kappas": []}, "one or more"),
        ({"kappas": [1, 0]}, "each of kappas"),
        ({"kappas": [1, 1 - 1j]}, "imaginary part"),
        ({"kappas": [1, 500, 2]}, "wavelengths across"),
        ({"walls": epw.Robin(lambda kappa: 1 - kappa)}, "at kappa=1.1: admittance"),
        ({"walls": epw.Dirichlet(lambda points: points[:, 0])}, "leave out folder"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_input_is_refused_before_any_work(change, message, starts, tmp_path):
    with pytest.raises(ValueError, match=message):
        sweep(folder=tmp_path, **change)
    assert starts == []


@pytest.mark.parametrize("data", [2j, lambda points, normals: np.full(len(points), 2j)])
def test_a_wall_whose_admittance_varies_keeps_its_data(data):
    """In a duct with a rigid far end, u is a multiple of cos κ(x − 3)."""
    k, x = np.array([[1.5], [2]]), np.array([0.3, 1.9, 3])
    walls = {"x0": epw.Robin(lambda kappa: kappa / 4, data)}
    receivers = np.column_stack([x, [0.2] * 3, [0.7] * 3])
    response = sweep(epw.Cavity.box((3, 1, 1)), k[:, 0], receivers, source=None, walls=walls)
    trace = -k * (np.sin(3 * k) + 1j * k / 4 * np.cos(3 * k))
    assert_within_tol(response.values, 2j * np.cos(k * (x - 3)) / trace)
