"""Our Theorems B and C on Conjecture 6.2. An error is an inequality's left side over its right."""

import numpy as np

import epw
from epw._checks import Array
from epw.sampling.distribution import Distribution
from epw.sampling.sizes import median_zeta
from epw.sampling.strategies import sample_nodes
from epw.validation.claims.common import Evidence, claim, worst

_EXTRA_DEGREES = 12  # at κ ≤ 3 and ζ ≤ Z, the higher ones hold under 1e-4 of a kernel's norm


def synthesis(nodes: Array, kappa: float, max_degree: int, top: int, s: float) -> Array:
    """√P times the matrix of T: the modes up to degree `top` of √μ_N K_y, for each node y."""
    ell, m = epw.modes(top)
    densities = epw.herglotz_density(ell, m, nodes[:, None], kappa, weight_exponent=s)
    scales = np.sqrt(epw.christoffel(nodes[:, 3], kappa, max_degree, weight_exponent=s))
    return (densities.conj() * scales[:, None]).T


def damped_fits(matrix: Array, count: int, accuracy: float) -> tuple[float, float]:
    """The largest ‖v − Tμ‖ and ‖μ‖/√N, for unit v in the first N modes and the μ of Theorem B.

    That μ minimises ‖v − Tμ‖² + η²‖μ‖²/4N.
    """
    damping, gram = accuracy**2 / (4 * count), matrix @ matrix.conj().T
    dual = np.linalg.solve(gram + damping * np.eye(len(gram)), np.eye(len(gram), count))
    norm = np.linalg.norm(matrix.conj().T @ dual, 2) / np.sqrt(count)
    return float(damping * np.linalg.norm(dual, 2)), float(norm)


@claim("Conjecture 6.2", "random sets, L ≤ 2", kappas=(1, 3), is_proof=False)
def sufficient_sets(digits: int, kappa: float) -> Evidence:
    """`sufficient_size` random nodes of the exact law meet both bounds of Theorem B, and that of C.

    So every v of degree L has a μ with ‖v − Tμ‖ ≤ η‖v‖ and ‖μ‖ ≤ 2√N ‖v‖, and the largest ‖μ‖ is
    at least (1 − η)√N ‖v‖. As in the proof, μ is 0 beyond the median of ζ. The rows of T up to
    degree L must have the Frobenius norm 1, on which C rests. The error is the largest ratio.
    """
    ratios = []
    for seed, (degree, accuracy, s) in enumerate([(0, 0.01, 0), (1, 0.1, 0.5), (2, 0.3, 1)]):
        size = epw.sufficient_size(kappa, degree, accuracy, weight_exponent=s)
        nodes = sample_nodes(Distribution(kappa, degree, s, False), size, "random", seed)
        kept = nodes[nodes[:, 3] <= median_zeta(kappa, degree, s)]
        matrix = synthesis(kept, kappa, degree, degree + _EXTRA_DEGREES, s) / np.sqrt(size)
        error, norm = damped_fits(matrix, (degree + 1) ** 2, accuracy)
        frobenius = np.linalg.norm(synthesis(nodes, kappa, degree, degree, s)) / np.sqrt(size)
        ratios += [error / accuracy, norm / 2, (1 - error) / norm, abs(frobenius - 1) / 1e-12]
    return Evidence(worst(ratios), 1)
