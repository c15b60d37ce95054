"""The derivations in `proofs/` notice a wrong definition: each planted fault fails a named step.

A wrong constant in a statement fails the step that concludes it. The marks are held to what the
steps really run.
"""

import ast
import importlib
import inspect
import math
import pkgutil
import textwrap

import pytest
import sympy as sp

import proofs
from proofs import definitions
from proofs.strength import Step, account, assertions, rests_on, steps, strengths

# Each fault takes the true definition, and then that definition's own arguments.
# A name with a module is a formula that only that proof states.
FAULTS = {
    "dropped Condon-Shortley sign": ("ferrers", lambda f, ell, m, x: sp.S(-1) ** m * f(ell, m, x)),
    "dropped sign in the polynomial": (
        "polynomial_harmonic",
        lambda f, ell, m, d: (-1) ** max(m, 0) * f(ell, m, d),
    ),
    "transposed Wigner matrix": ("wigner_d", lambda f, ell, m, n, c, s: f(ell, n, m, c, s)),
    "Wigner sum without signs": ("wigner_term", lambda f, *a: f(*a) / (-1) ** a[-1]),
    "swapped Euler angles": ("rotation", lambda f, a: f((a[0], a[2], a[1]))),
    "principal square root": ("branch_root", lambda f, w: sp.sqrt(w**2 - 1)),
    "gamma of the opposite order": ("gamma_constant", lambda f, ell, m: f(ell, -m)),
    "gamma for the mean over the sphere": (
        "gamma_constant",
        lambda f, *a: sp.sqrt(4 * sp.pi) * f(*a),
    ),
    "conjugated upward harmonic": ("upward_harmonic", lambda f, *a: sp.conjugate(f(*a))),
    "conjugated density": ("density", lambda f, *a: sp.conjugate(f(*a))),
    "modified Bessel series": ("bessel_term", lambda f, ell, k, x: f(ell, k, x) / (-1) ** k),
    "beta off by 1e-9": ("beta_form", lambda f, *a: f(*a) * (1 + sp.Rational(2, 10**9))),
    "beta rate without its root": ("beta_rate", lambda f, ell, k: f(ell, k) / sp.sqrt(ell)),
    "derivative without 2^m": ("derivative_at_one", lambda f, ell, m: 2**m * f(ell, m)),
    "coupling with one sign": ("coupling", lambda f, *a: (f(*a)[0], -f(*a)[1])),
    "alpha for another weight": ("alpha_term", lambda f, *a: f(*a[:-1], a[-1] + 1)),
    "printed rate of alpha": ("alpha_rate", lambda f, ell, kappa, s: f(ell, kappa, 1)),
    "tau bounded below": ("tau_rate", lambda f, ell, kappa, s: f(ell, kappa, 1)),
    "tau never bounded below": ("tau_rate", lambda f, ell, kappa, s: f(ell, kappa, sp.S.Half)),
    "tau without its phase": ("tau", lambda f, ell, *a: f(0, *a)),
    "tau for the mean over the sphere": ("tau", lambda f, *a: f(*a) / (4 * sp.pi)),
    "upper bound a degree late": ("tau_above", lambda f, ell, *a: f(ell + 1, *a)),
    "upper bound that never falls": ("tau_above", lambda f, ell, kappa, s: f(ell, kappa, 1)),
    "lower bound a degree late": ("tau_below", lambda f, ell, kappa: f(ell + 1, kappa)),
    "moments for another weight": ("next_moments", lambda f, n, k, s, *a: f(n, k, s + 1, *a)),
    "Bessel series at twice the argument": ("bessel_term", lambda f, ell, k, x: f(ell, k, 2 * x)),
    "ladder a step late": ("ladder", lambda f, ell, m: f(ell, m - 1)),
    "doubled Wigner term": ("wigner_term", lambda f, *a: 2 * f(*a)),
    "Wigner matrix for half angles": ("wigner_d", lambda f, *a: f(*a) * a[-2]),
    "turns the other way": ("rotation", lambda f, a: f([-angle for angle in a])),
    "stretching rotation": ("rotation", lambda f, a: 2 * f(a)),
    "azimuth as polar angle": ("real_direction", lambda f, theta, phi: f(phi, theta)),
    "azimuth from the second axis": ("real_direction", lambda f, a, b: f(a, sp.pi / 2 - b)),
    "no south pole": ("real_direction", lambda f, theta, phi: f(2 * theta, phi)),
    "direction of the inverse rotation": ("direction", lambda f, a, t: f(a[::-1], t)),
    "coupling for positive orders": ("coupling", lambda f, ell, m, step: f(ell, m + 1, step)),
    "root by cases": ("branch_root", lambda f, w: sp.sign(w) * sp.sqrt(w**2 - 1)),
    "M with the opposite order": ("vector_expansion.of_m", lambda f, ell, m: f(ell, -m)),
    "M not normalised": ("vector_expansion.of_m", lambda f, *a: 2 * f(*a)),
    "N like L": ("vector_expansion.n_over_l", lambda f, ell, side: f(ell, 0)),
    "polarised along the decay": (
        "vector_waves.polarizations",
        lambda f, d: (d.applyfunc(sp.im), f(d)[1]),
    ),
    "div with the other sign": ("vector_waves.grad_div", lambda f, u: -f(u)),
    "flux along w": ("polygon.flux", lambda f, w: f(w).conjugate()),
    "flux over w·w": ("polygon.flux", lambda f, w: w / w.dot(w)),
    "clockwise sides": ("polygon.side_term", lambda f, w, a, b: f(w, b, a)),
    "side from its first end": ("polygon.side_term", lambda f, w, a, b: f(w, a, b) * w.dot(a)),
    "series of exp": ("polygon.side_series", lambda f, n, z: (n + 1) * f(n, z)),
    "binomial for h": ("polygon.triangle_series", lambda f, *a: sp.binomial(*a[:2]) * f(*a)),
    "inward normal": ("cavities.traces", lambda f, u, slope: f(u, -slope)),
    "other sign of time": ("cavities.traces", lambda f, u, slope: f(-u, slope)),
    "outgoing trace negated": ("cavities.traces", lambda f, *a: (f(*a)[0], -f(*a)[1])),
    "Green with a plus": ("cavities.green", lambda f, e, dual: f((-e[0], e[1]), dual)),
    "test wave not conjugated": ("cavities.weak_term", lambda f, r, value, s: f(r, -value, s)),
    "active wall": ("cavities.reflection", lambda f, normal, beta: f(normal, -beta)),
    "edge wave that does not decay": (
        "cavities.edge_vector",
        lambda f, *a: sp.diag(1, 1, sp.I) * f(*a),
    ),
    "piston without its centre": ("cavities.disc", lambda f, rho, z: f(sp.sqrt(rho**2 + z**2), 0)),
    "piston with its image": ("cavities.disc", lambda f, *a: 2 * f(*a)),
    "moments a degree late": ("cavities.moment_gap", lambda f, j, moment: f(j + 1, moment)),
    "kite to the centroid": (
        "cavities.parallelogram",
        lambda f, a, b, c: (*f(a, b, c)[:3], (a + b + c) / 3),
    ),
    "parallelogram to the thirds": (
        "cavities.parallelogram",
        lambda f, *x: [(x[0] + 2 * y) / 3 for y in f(*x)],
    ),
}

CASES = [
    ("M with the opposite order", "vector_expansion.test_m_by_differentiation"),
    ("M with the opposite order", "vector_expansion.test_triples_are_orthogonal"),
    ("N like L", "vector_expansion.test_n_is_l_reweighted"),
    ("N like L", "vector_expansion.test_expansion"),
    ("M not normalised", "vector_expansion.test_bound"),
    ("polarised along the decay", "vector_waves.test_polarizations"),
    ("div with the other sign", "vector_waves.test_plane_waves"),
    ("dropped Condon-Shortley sign", "addition_theorem.test_proposition"),
    ("dropped Condon-Shortley sign", "jacobi_anger.test_plane_wave_expansion"),
    ("dropped sign in the polynomial", "harmonics.test_real_directions"),
    ("dropped sign in the polynomial", "gradient.test_by_differentiation"),
    ("transposed Wigner matrix", "rotation.test_rotation_formula"),
    ("transposed Wigner matrix", "wigner.test_recurrence_builds_the_matrix"),
    ("transposed Wigner matrix", "densities.test_density_is_a_harmonic"),
    ("Wigner sum without signs", "wigner.test_recurrence"),
    ("swapped Euler angles", "densities.test_density_is_a_harmonic"),
    ("principal square root", "legendre_expansion.test_branch"),
    ("gamma of the opposite order", "harmonics.test_coupling_coefficients"),
    ("gamma of the opposite order", "densities.test_norm"),
    ("gamma for the mean over the sphere", "coefficient_bound.test_lemma"),
    ("gamma for the mean over the sphere", "regularization.test_counterexample"),
    ("conjugated upward harmonic", "addition_theorem.test_proposition"),
    ("conjugated density", "densities.test_kernel"),
    ("modified Bessel series", "beta.test_ladder_relations"),
    ("modified Bessel series", "jacobi_anger.test_induction_on_the_power"),
    ("beta off by 1e-9", "beta.test_norm_is_the_quadratic_form"),
    ("beta rate without its root", "beta.test_rate"),
    ("derivative without 2^m", "legendre_recurrences.test_same_order"),
    ("derivative without 2^m", "legendre_bounds.test_scaled_derivative_is_monic"),
    ("coupling with one sign", "gradient.test_coefficients"),
    ("coupling with one sign", "harmonics.test_products"),
    ("alpha for another weight", "alpha.test_sum"),
    ("printed rate of alpha", "alpha_tau_rates.test_alpha_rate"),
    ("printed rate of alpha", "alpha_tau_rates.test_thesis_bounds_give_the_corrected_rate"),
    ("tau bounded below", "alpha_tau_rates.test_tau_rate"),
    ("derivative without 2^m", "alpha_tau_rates.test_squeeze_for_all_degrees"),
    ("moments for another weight", "alpha_recurrence.test_recurrence"),
    ("moments for another weight", "alpha_recurrence.test_first_degrees"),
    ("tau for the mean over the sphere", "tau_tail.test_factorials_cancel"),
    ("modified Bessel series", "tau_tail.test_series_alternates"),
    ("Bessel series at twice the argument", "tau_tail.test_quotient_of_bessel_functions"),
    ("beta off by 1e-9", "tau_tail.test_quadratic_form"),
    ("upper bound a degree late", "tau_tail.test_upper_bound"),
    ("lower bound a degree late", "tau_tail.test_lower_bound"),
    ("lower bound a degree late", "tau_tail.test_lower_bound_increases"),
    ("Wigner sum without signs", "orthogonality.test_ladder"),
    ("ladder a step late", "orthogonality.test_degrees_are_orthogonal"),
    ("doubled Wigner term", "orthogonality.test_last_column"),
    ("swapped Euler angles", "orthogonality.test_harmonics"),
    ("ladder a step late", "orthogonality.test_gradients_on_the_sphere"),
    ("azimuth as polar angle", "orthogonality.test_spherical_waves"),
    ("gamma for the mean over the sphere", "orthogonality.test_densities"),
    ("Wigner matrix for half angles", "orthogonality.test_whole_matrices"),
    ("tau without its phase", "transform.test_diagonal_form"),
    ("tau never bounded below", "transform.test_bounds"),
    ("upper bound that never falls", "transform.test_printed_weight_gives_no_inverse"),
    ("tau without its phase", "transform.test_adjoint"),
    ("tau for the mean over the sphere", "transform.test_frame_and_gram_operators"),
    ("printed rate of alpha", "transform.test_kernel_converges"),
    ("tau without its phase", "transform.test_waves_are_images_of_the_kernel"),
    ("gamma for the mean over the sphere", "coefficient_bound.test_herglotz_density"),
    ("gamma for the mean over the sphere", "coefficient_bound.test_printed_definition_is_met"),
    ("azimuth from the second axis", "addition_theorem.test_conjugate_may_be_dropped"),
    ("direction of the inverse rotation", "densities.test_conjugate_direction"),
    ("coupling for positive orders", "harmonics.test_reflection"),
    ("stretching rotation", "jacobi_anger.test_rotated_direction"),
    ("turns the other way", "rotation.test_phases"),
    ("doubled Wigner term", "wigner.test_initial_value"),
    ("dropped Condon-Shortley sign", "misprints.test_sign_of_the_sectoral_function"),
    ("root by cases", "misprints.test_root_by_cases"),
    ("no south pole", "misprints.test_south_pole"),
    ("flux along w", "polygon.test_divergence"),
    ("flux over w·w", "polygon.test_triangle"),
    ("clockwise sides", "polygon.test_triangle"),
    ("side from its first end", "polygon.test_diagonals_cancel"),
    ("series of exp", "polygon.test_side_series"),
    ("binomial for h", "polygon.test_triangle_series"),
    ("inward normal", "cavities.test_impedance_wall"),
    ("active wall", "cavities.test_impedance_wall"),
    ("other sign of time", "cavities.test_soft_wall"),
    ("outgoing trace negated", "cavities.test_interface"),
    ("inward normal", "cavities.test_energy"),
    ("Green with a plus", "cavities.test_green_s_identity"),
    ("test wave not conjugated", "cavities.test_error_from_an_interface"),
    ("test wave not conjugated", "cavities.test_error_from_a_wall"),
    ("test wave not conjugated", "cavities.test_symmetry"),
    ("edge wave that does not decay", "cavities.test_edge_waves"),
    ("active wall", "cavities.test_line_of_images"),
    ("piston without its centre", "cavities.test_piston"),
    ("piston with its image", "cavities.test_piston"),
    ("moments a degree late", "cavities.test_legendre_moments"),
    ("kite to the centroid", "cavities.test_parallelograms"),
    ("parallelogram to the thirds", "cavities.test_parallelograms"),
]


# Each step that concludes something, and the functions that state it. All files are here.
CONCLUSIONS = {
    "addition_theorem.proposition_follows": "addition_factor",
    "addition_theorem.proposition": "addition_factor",
    "alpha.term": "alpha_term alpha_form",
    "alpha_recurrence.recurrence": "next_moments",
    "alpha_tau_rates.alpha_rate": "alpha_rate",
    "alpha_tau_rates.corollary_needs_another_weight": "tau_rate",
    "alpha_tau_rates.plane_waves_as_densities": "alpha_tau_rates.term_rate",
    "beta.printed_formula_agrees": "beta_form",
    "beta.rate": "beta_rate",
    "cavities.impedance_wall": "cavities.reflection",
    "cavities.edge_waves": "cavities.edge_vector",
    "cavities.piston": "cavities.disc",
    "cavities.error_from_an_interface": "cavities.weak_term cavities.green cavities.traces",
    "coefficient_bound.lemma": "coefficient_bound.bound",
    "coefficient_bound.herglotz_density": "coefficient_bound.herglotz_factor",
    "coefficient_bound.bound_outgrows_every_exponential": "coefficient_bound.bound",
    "completeness.trace_of_a_term": "completeness.coefficient",
    "densities.conjugate_direction": "modal_coefficient",
    "gradient.coefficients": "gradient.stated",
    "harmonics.coupling_coefficients": "coupling",
    "incomplete_gamma.step": "incomplete_gamma.term",
    "jacobi_anger.majorant": "jacobi_anger.factor",
    "jacobi_anger.rotated_direction": "expansion_factor",
    "legendre_bounds.each_factor_is_bounded": "legendre_bounds.bounds",
    "legendre_bounds.bounds": "legendre_bounds.bounds",
    "legendre_expansion.leibniz_term": "legendre_expansion.coefficient",
    "legendre_expansion.sum": "legendre_expansion.coefficient",
    "legendre_recurrences.derivatives_at_one": "derivative_at_one",
    "legendre_recurrences.scaled_recurrence": "legendre_recurrences.next_value",
    "legendre_recurrences.difference_recurrence": "legendre_recurrences.next_difference",
    "misprints.robin_coefficient": "completeness.coefficient",
    "misprints.sign_of_the_sectoral_function": "ferrers",
    "orthogonality.spherical_waves": "beta_integrand",
    "orthogonality.densities": "alpha_form",
    "polygon.triangle": "polygon.side_term",
    "polygon.side_series": "polygon.side_series",
    "regularization.truncation": "regularization.share",
    "regularization.tikhonov": "regularization.share",
    "regularization.proposition": "regularization.bound",
    "regularization.corollary": "regularization.largest_level",
    "rotation.phases": "wigner_phase",
    "rotation.rotation_formula": "wigner_D",
    "stability.theorem_a": "stability.norm_above",
    "stability.mean_and_norm_of_a_term": "stability.term_of_r stability.term_of_d",
    "stability.geometric_decay": "stability.parts_of_m",
    "stability.polynomial_bounds": "stability.r_above stability.d_above",
    "stability.limit_at_high_degree": "stability.r_limit",
    "stability.theorem_b": "stability.size stability.shift stability.norm_above",
    "stability.theorem_c": "stability.norm_below",
    "stability.waves_are_stable": "stability.wave_exponent",
    "tau_tail.upper_bound": "tau_above",
    "tau_tail.lower_bound": "tau_below",
    "transform.bounds": "tau",
    "transform.adjoint": "tau",
    "transform.frame_and_gram_operators": "transform.squares",
    "transform.kernel_converges": "transform.kernel",
    "transform.waves_are_images_of_the_kernel": "transform.kernel",
    "vector_expansion.components_of_m": "vector_expansion.of_m",
    "vector_expansion.triples_are_orthogonal": "vector_expansion.inverse_square",
    "vector_expansion.expansion": "vector_expansion.expansion_factor vector_expansion.density",
    "vector_expansion.bound": "vector_expansion.bound",
    "vector_frame.sums_over_the_orders": "vector_frame.weight",
    "vector_frame.factors": "vector_frame.square vector_frame.frame_bounds",
    "vector_waves.plane_waves": "vector_waves.wave_vector",
    "wigner.initial_value": "wigner.momentum",
}
FILES = {module.name for module in pkgutil.iter_modules(proofs.__path__)}
FILES -= {"definitions", "strength"}


def assert_fails(step, name, faulty, monkeypatch):
    module, function = step.split(".")
    check = getattr(importlib.import_module(f"proofs.{module}"), function)
    home, _, name = name.rpartition(".")
    owner = importlib.import_module(f"proofs.{home or 'definitions'}")
    true = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: faulty(true, *arguments))
    with pytest.raises(AssertionError):
        check()


@pytest.mark.parametrize(("fault", "step"), CASES)
def test_fault_fails_its_step(fault, step, monkeypatch):
    assert_fails(step, *FAULTS[fault], monkeypatch)


@pytest.mark.parametrize("factor", [sp.Rational(99, 100), sp.Rational(101, 100)], ids=str)
@pytest.mark.parametrize(
    ("step", "formula"),
    [(step, formula) for step, formulas in CONCLUSIONS.items() for formula in formulas.split()],
)
def test_a_wrong_constant_fails_the_conclusion(step, formula, factor, monkeypatch):
    def scaled(true, *arguments):
        value = true(*arguments)
        return tuple(factor * part for part in value) if type(value) is tuple else factor * value

    assert_fails(step.replace(".", ".test_"), formula, scaled, monkeypatch)


def test_every_file_and_every_conclusion_gets_a_wrong_constant():
    assert {step.partition(".")[0] for step in CONCLUSIONS} == FILES
    assert {name for name, step in steps().items() if step.proves} <= set(CONCLUSIONS)


@pytest.mark.parametrize("name", sorted(FILES))
def test_a_file_says_what_is_checked_argued_and_quoted(name):
    assert set(account(name)) == {"checked", "argued", "quoted"}


def test_a_file_without_an_account_is_refused():
    with pytest.raises(ValueError, match="must have a line for each"):
        account("definitions")


def test_an_empty_step_cannot_be_marked():
    def in_words():
        """It is plain."""

    def trivial():
        assert 1 + 1 == 2

    for step in (in_words, trivial):
        with pytest.raises(ValueError, match="asserts nothing"):
            rests_on(proves="4.7")(step)


def assertions_reached(check):
    """Run a step, and return the lines of the assertions that it came to."""
    reached, tree = set(), ast.parse(textwrap.dedent(inspect.getsource(check)))
    tree.body[0].decorator_list = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Assert):
            note = ast.parse(f"not note({node.lineno})", mode="eval").body
            node.test = ast.BoolOp(ast.And(), [note, node.test])
    names = check.__globals__ | {"note": reached.add}
    exec(ast.unparse(tree), names)
    names[check.__name__]()
    return reached


def test_an_assertion_in_an_empty_loop_is_not_reached():
    def step():
        for degree in range(0):
            assert degree
        assert sp.pi

    assert assertions_reached(step) == {4}


@pytest.mark.parametrize("name", steps())
def test_a_step_runs_to_its_degree(name, monkeypatch):
    """A step for all ℓ uses symbols; its only numerical degree may be the start, 0.

    It also comes to each of its assertions.
    """
    degrees = [0]
    for attribute, function in inspect.getmembers(definitions, inspect.isfunction):
        if next(iter(inspect.signature(function).parameters)) in ("ell", "max_degree"):

            def spy(ell, *arguments, function=function, **options):
                if sp.sympify(ell).is_number:
                    degrees.append(ell)
                return function(ell, *arguments, **options)

            monkeypatch.setattr(definitions, attribute, spy)
    step = steps()[name]
    assert assertions_reached(step.check) >= {node.lineno for node in assertions(step.check)}
    assert max(degrees) == (0 if step.degree == math.inf else step.degree)


def test_a_proof_is_as_strong_as_its_weakest_step():
    """Had the rotation formula been checked to degree 3 only, so would all that rests on it."""
    marked = steps()
    assert set(strengths(marked).values()) == {"all"}
    true = marked["rotation.constants"]
    marked["rotation.constants"] = Step(true.check, 3, true.rests_on, true.proves)
    found = strengths(marked)
    assert [found[number] for number in ("4.7", "4.8", "1.2", "5.15")] == ["all", 3, 3, 3]


def test_a_statement_is_as_strong_as_its_strongest_proof():
    marked = steps()
    true = marked["legendre_bounds.scaled_derivative_is_monic"]
    marked["legendre_bounds.scaled_derivative_is_monic"] = Step(true.check, 1, (), ())
    assert strengths(marked)["5.2"] == marked["legendre_bounds.bounds"].degree == 8


def test_nothing_rests_on_an_unmarked_step():
    marked = steps()
    del marked["wigner.start"]
    with pytest.raises(KeyError, match=r"wigner\.start"):
        strengths(marked)
