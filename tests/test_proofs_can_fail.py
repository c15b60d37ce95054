"""The derivations in `proofs/` notice a wrong definition: each planted fault fails a named step."""

import importlib

import pytest
import sympy as sp

from proofs import definitions

# Each fault takes the true definition, and then that definition's own arguments.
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
}

CASES = [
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
]


@pytest.mark.parametrize(("fault", "step"), CASES)
def test_fault_fails_its_step(fault, step, monkeypatch):
    module, function = step.split(".")
    check = getattr(importlib.import_module(f"proofs.{module}"), function)
    name, faulty = FAULTS[fault]
    true = getattr(definitions, name)
    monkeypatch.setattr(definitions, name, lambda *arguments: faulty(true, *arguments))
    with pytest.raises(AssertionError):
        check()
