"""The numbers that a fit reports are what their definitions say, neither more nor less."""

import tracemalloc

import numpy as np
import pytest

import epw

KAPPA = 1.3
BALL = epw.Ball((5, -2, 11), 1.5)
PYRAMID = epw.Polyhedron([(4, -3, 10), (6, -3, 10), (6, -2, 10), (4, -2, 10), (4.5, -2.5, 12)])
SOURCE = epw.PointSource((8, 0, 12), KAPPA)
BOUNDARIES = ["dirichlet", "neumann", "impedance"]
DOMAINS = pytest.mark.parametrize("domain", [BALL, PYRAMID], ids=["ball", "pyramid"])


def trace(field, boundary, points, normals=None):
    if boundary == "dirichlet":
        return field(points)
    slopes = np.einsum("n...i,ni->n...", field.gradient(points), normals)
    return slopes - 1j * KAPPA * field(points) * (boundary == "impedance")


def damping_of(matrix, target, coefficients):
    """The λ of A*(b − Aξ) = λ²ξ, which must hold."""
    pull = matrix.conj().T @ (target - matrix @ coefficients)
    square = np.vdot(coefficients, pull).real / np.vdot(coefficients, coefficients).real
    assert np.linalg.norm(pull - square * coefficients) < 1e-6 * np.linalg.norm(pull)  # ε/λ²
    return np.sqrt(square)


@DOMAINS
@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("own_waves", [False, True])
def test_the_coefficients_minimise_the_damped_residual(domain, boundary, own_waves):
    rule, waves = domain.boundary_rule(300), epw.evanescent_waves(KAPPA, 80, 4, domain=domain)
    options = {"waves": waves} if own_waves else {"size": 80}
    solution = epw.fit(
        SOURCE, KAPPA, domain, boundary=boundary, rule=rule, regularization=1e-3, **options
    )
    root, at = np.sqrt(rule.weights), (boundary, rule.points, rule.normals)
    matrix, target = root[:, None] * trace(solution.waves, *at), root * trace(SOURCE, *at)
    damping = damping_of(matrix, target, solution.coefficients)
    assert 0.8 < damping / (1e-3 * np.linalg.norm(matrix, 2)) < 1 + 1e-6  # σ_max is estimated
    residual = np.linalg.norm(matrix @ solution.coefficients - target) / np.linalg.norm(target)
    assert solution.residual == pytest.approx(residual, rel=1e-9)


@DOMAINS
@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_each_error_is_the_largest_misfit_over_the_largest_value_at_new_points(domain, boundary):
    calls, other = [], epw.PointSource((5, -2, 4), KAPPA)

    def targets(*at):
        return np.column_stack([trace(SOURCE, boundary, *at), 1e6 * trace(other, boundary, *at)])

    def data(*at):
        calls.append(at)
        return targets(*at)

    solution = epw.fit(data, KAPPA, domain, boundary=boundary, size=100)
    new = [np.vstack(arrays) for arrays in zip(*calls[1:], strict=True)]
    expected = targets(*new)
    misfits = np.abs(trace(solution, boundary, *new) - expected).max(axis=0)
    errors = misfits / np.abs(expected).max(axis=0)
    assert np.abs(solution.errors - errors).max() < 1e-12  # the rounding of the field
    assert solution.history == ((len(solution.waves), solution.error),)


def test_the_warning_starts_exactly_at_the_tolerance():
    error = epw.fit(SOURCE, KAPPA, BALL, size=100).error
    assert epw.fit(SOURCE, KAPPA, BALL, size=100, tol=1.001 * error).doubts == ()
    with pytest.warns(epw.AccuracyWarning, match="was not met"):
        epw.fit(SOURCE, KAPPA, BALL, size=100, tol=0.999 * error)


def test_growth_stops_at_the_first_size_that_meets_the_tolerance():
    first, error = epw.fit(SOURCE, KAPPA, BALL, tol=0.5).history[0]
    assert epw.fit(SOURCE, KAPPA, BALL, tol=1.001 * error).history == ((first, error),)
    assert len(epw.fit(SOURCE, KAPPA, BALL, tol=0.999 * error).history) == 2


@DOMAINS
@pytest.mark.parametrize("boundary", ["dirichlet", "impedance"])
def test_the_unit_of_length_changes_nothing(domain, boundary):
    unit = 64  # a power of two, so that scaling rounds nothing
    if domain is BALL:
        scaled = epw.Ball(unit * BALL.center, unit * BALL.radius)
    else:
        scaled = epw.Polyhedron(unit * domain.vertices)
    source = epw.PointSource(unit * SOURCE.position, KAPPA / unit)
    first = epw.fit(SOURCE, KAPPA, domain, boundary=boundary, tol=1e-5)
    second = epw.fit(source, KAPPA / unit, scaled, boundary=boundary, tol=1e-5)
    assert len(first.waves) == len(second.waves)
    for name in ("error", "residual", "interior_error"):
        assert getattr(second, name) == pytest.approx(getattr(first, name), rel=1e-3, abs=0)


def inside(count):
    offsets = np.random.default_rng(0).uniform(-1, 1, (count, 3))
    return offsets[np.linalg.norm(offsets, axis=1) < 1]


def true_error(solution, field):
    ball = solution.domain
    points = np.vstack([ball.center + ball.radius * inside(2000), ball.boundary_rule(500).points])
    return np.abs(solution(points) - field(points)).max() / np.abs(field(points)).max()


@pytest.mark.filterwarnings("ignore:.*resonance:epw.AccuracyWarning")
@pytest.mark.parametrize(
    ("detuning", "size", "bias"), [(1e-9, 400, 2.5), (1e-3, 200, 1.6), (0.1, 200, 1.1)]
)
def test_the_estimate_inside_keeps_its_bias_near_and_off_a_resonance(detuning, size, bias):
    ratios, kappa = [], np.pi / BALL.radius * (1 + detuning)
    for seed, ray in enumerate(inside(20)):
        source = epw.PointSource(BALL.center + 3 * ray / np.linalg.norm(ray), kappa)
        solution = epw.fit(source, kappa, BALL, size=size, seed=seed)
        ratios.append(solution.interior_error / true_error(solution, source))
    assert abs(np.mean(np.log(ratios)) - np.log(bias)) < 0.4  # two standard errors


def measured(count, level, seed=0):
    """Points on the sphere, noisy values, and the standard deviation of the noise."""
    rng = np.random.default_rng(seed)
    rays = rng.normal(size=(count, 3))
    points = BALL.center + BALL.radius * rays / np.linalg.norm(rays, axis=1, keepdims=True)
    noise = level * np.abs(SOURCE(points)).mean()
    return points, SOURCE(points) + noise * rng.normal(0, 0.5**0.5, 2 * count).view(complex), noise


@pytest.mark.parametrize("is_told", [False, True])
@pytest.mark.parametrize(("count", "level"), [(150, 0.02), (300, 0.01), (300, 0.03), (500, 0.05)])
def test_a_fit_to_samples_takes_the_damping_of_least_risk(count, level, is_told):
    points, values, noise = measured(count, level)
    solution = epw.fit_samples(points, values, KAPPA, noise=noise if is_told else None, size=120)
    matrix = solution.waves(points)
    left, sigma, right = np.linalg.svd(matrix, full_matrices=False)

    def risk(damping):
        hat = (left * sigma**2 / (sigma**2 + damping**2)) @ left.conj().T
        misfits, leverages = values - hat @ values, hat.diagonal().real
        if is_told:  # Mallows's estimate
            return np.linalg.norm(misfits) ** 2 + 2 * noise**2 * leverages.sum()
        return np.linalg.norm(misfits / (1 - leverages))

    best = min(sigma[0] * np.logspace(0, -8, 33), key=risk)  # four to a decade
    expected = right.conj().T @ (sigma / (sigma**2 + best**2) * (left.conj().T @ values))
    assert np.abs(solution.coefficients - expected).max() < 1e-7 * np.abs(expected).max()  # ε/λ
    residual = np.linalg.norm(matrix @ solution.coefficients - values) / np.linalg.norm(values)
    assert solution.residual == pytest.approx(residual, rel=1e-9)


def test_the_estimate_inside_an_array_errs_a_little_on_the_safe_side():
    ratios = []
    for seed in range(8):
        points, values, _ = measured(200, 0.01, seed)
        solution = epw.fit_samples(points, values, KAPPA, size=120)
        ratios.append(solution.interior_error / true_error(solution, SOURCE))
    assert 1.3 < np.exp(np.mean(np.log(ratios))) < 2.7  # 1.9, give or take two standard errors


def test_points_on_a_sphere_give_that_ball():
    points, values, _ = measured(100, 0)
    domain = epw.fit_samples(points, values, KAPPA, size=200).domain
    assert np.abs(domain.center - BALL.center).max() < 1e-12
    assert domain.radius == pytest.approx(BALL.radius, rel=1e-12)


@pytest.mark.parametrize(("count", "is_too_few"), [(15, True), (16, False)])
def test_points_are_too_few_below_the_number_of_modes(count, is_too_few, recwarn):
    """(κR + 2)² is 15.6 here."""
    points, values, _ = measured(count, 0)
    epw.fit_samples(points, values, KAPPA, domain=BALL, size=40)
    assert any(f"{count} points are too few" in str(w.message) for w in recwarn) == is_too_few


@pytest.mark.parametrize(("spread", "kind"), [(0.017, epw.Ball), (0.023, epw.Polyhedron)])
def test_points_within_two_percent_of_a_sphere_count_as_on_it(spread, kind):
    sphere = BALL.boundary_rule(300)
    depths = spread * BALL.radius * (np.arange(len(sphere)) % 2)
    points = sphere.points - depths[:, None] * sphere.normals
    assert isinstance(epw.fit_samples(points, SOURCE(points), KAPPA, size=200).domain, kind)


@pytest.mark.parametrize("spread", [0.01, 0.5], ids=["ball", "hull"])
def test_the_default_domain_holds_every_point(spread):
    """Otherwise the solution would warn at the very points that it was fitted to."""
    sphere = BALL.boundary_rule(100)
    depths = spread * BALL.radius * np.random.default_rng(0).random(len(sphere))
    points = sphere.points - depths[:, None] * sphere.normals
    assert epw.fit_samples(points, SOURCE(points), KAPPA, size=200).domain.contains(points).all()


@pytest.mark.parametrize("deviations", [4.9, 5.1])
def test_two_readings_disagree_from_five_standard_deviations(deviations, recwarn):
    points, values, noise = measured(200, 0.01)
    weakest = np.abs(values).argmin()  # where no share of the value is allowed for
    second = values[weakest] + np.sqrt(2) * deviations * noise
    points, values = np.vstack([points, points[weakest]]), np.append(values, second)
    epw.fit_samples(points, values, KAPPA, noise=noise, size=120)
    assert any("repeated points" in str(w.message) for w in recwarn) == (deviations > 5)


@pytest.mark.parametrize("told", [1 / 3, 1 / 6])
def test_an_error_of_five_times_the_stated_noise_is_doubted(told, recwarn):
    points, values, noise = measured(500, 0.02)
    epw.fit_samples(points, values, KAPPA, noise=told * noise, size=120)
    assert any("far above noise" in str(w.message) for w in recwarn) == (told < 1 / 5)


@pytest.mark.parametrize(
    ("domain", "options"),
    [
        (PYRAMID, {"size": 800}),
        (PYRAMID, {"size": 600, "boundary": "impedance"}),
        (BALL, {"size": 2000}),
    ],
    ids=["real", "complex", "ball"],
)
def test_the_memory_asked_for_is_about_the_memory_used(domain, options, monkeypatch):
    epw.fit(SOURCE, KAPPA, domain, size=50)  # imports and compiling are not the fit's
    tracemalloc.start()
    epw.fit(SOURCE, KAPPA, domain, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    monkeypatch.setenv("EPW_MAX_MEMORY", str(int(1.5 * peak)))
    epw.fit(SOURCE, KAPPA, domain, **options)
    monkeypatch.setenv("EPW_MAX_MEMORY", str(int(0.75 * peak)))
    with pytest.raises(ValueError, match="would need about"):
        epw.fit(SOURCE, KAPPA, domain, **options)


def test_of_several_targets_the_worst_one_is_reported():
    sources = [epw.PointSource((x, -2, 11), KAPPA) for x in (30, 8, 12)]  # the nearest is hardest
    solution = epw.fit(lambda x: np.column_stack([u(x) for u in sources]), KAPPA, BALL, tol=1e-4)
    assert solution.residual == solution.residuals[1] > solution.residuals[::2].max()
    assert solution.error == solution.errors[1] > solution.errors[::2].max()


@pytest.mark.parametrize("count", [3600, 45_000], ids=["one block", "three blocks"])
def test_each_of_many_samples_counts_once(count):
    """Past the first 3000 they are compressed in blocks. With noise, no sample repeats another."""
    rng = np.random.default_rng(0)
    points = BALL.center + rng.uniform(-0.8, 0.8, (count, 3))
    values = SOURCE(points) + 1e-3 * rng.normal(size=count)
    solution = epw.fit_samples(points, values, KAPPA, size=40)
    residual = np.linalg.norm(solution(points) - values) / np.linalg.norm(values)
    assert solution.residual == pytest.approx(residual, rel=1e-9)  # one sample is 1e-5 of it
