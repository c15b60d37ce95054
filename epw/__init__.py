"""Stable approximation of 3D Helmholtz solutions by evanescent plane waves.

Statement numbers refer to N. Galante, *Evanescent Plane Wave Approximation of Helmholtz Solutions
in Spherical Domains*, master's thesis, University of Pavia, 2021–22.

`epw.acoustics`, `epw.maxwell`, `epw.elastic`, `epw.reference`, `epw.validation`, `epw.experiments`
and `epw.plot` load on first use.
"""

import importlib
from types import ModuleType

from epw import special
from epw._warnings import AccuracyWarning
from epw.cells.cavity import Cavity
from epw.cells.exterior import Exterior
from epw.geometry.ball import Ball
from epw.geometry.domain import Rule
from epw.geometry.extremal import extremal_points
from epw.geometry.polyhedron import Polyhedron, cube, tetrahedron
from epw.herglotz.densities import (
    herglotz_density,
    log_herglotz_density,
    log_reproducing_kernel,
    reproducing_kernel,
)
from epw.herglotz.normalization import alpha, log_alpha, log_tau, tau, tau_bounds
from epw.herglotz.transform import HerglotzTransform, coefficient_bound, herglotz_function
from epw.io.meshes import read_cavity, read_exterior, read_mesh
from epw.io.solution_file import load
from epw.io.tables import read_extremal_points, read_points, read_samples
from epw.sampling.distribution import (
    christoffel,
    log_christoffel,
    log_zeta_density,
    zeta_cdf,
    zeta_density,
)
from epw.sampling.edges import edge_waves
from epw.sampling.sizes import sufficient_size
from epw.sampling.strategies import evanescent_waves
from epw.solver.fitting import fit
from epw.solver.samples import fit_samples
from epw.solver.solution import Solution
from epw.special.harmonics import mode_index, modes
from epw.trefftz.field import CavityField
from epw.trefftz.physics.walls import Dirichlet, Neumann, Robin
from epw.trefftz.resonating import Resonances, resonances
from epw.trefftz.solving import solve
from epw.trefftz.sweeping import Response, sweep
from epw.vector.spherical import (
    log_vector_beta,
    vector_beta,
    vector_modal_coefficient,
    vector_spherical_wave,
)
from epw.waves.directions import direction, log_modal_coefficient, modal_coefficient
from epw.waves.expansion import SphericalExpansion, random_solution
from epw.waves.faces import face_integrals
from epw.waves.plane import PlaneWaves, propagative_waves
from epw.waves.source import PointSource
from epw.waves.spherical import (
    beta,
    log_beta,
    log_spherical_wave,
    spherical_wave,
    spherical_wave_gradient,
)

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "Ball",
    "Cavity",
    "CavityField",
    "Dirichlet",
    "Exterior",
    "HerglotzTransform",
    "Neumann",
    "PlaneWaves",
    "PointSource",
    "Polyhedron",
    "Resonances",
    "Response",
    "Robin",
    "Rule",
    "Solution",
    "SphericalExpansion",
    "alpha",
    "beta",
    "christoffel",
    "coefficient_bound",
    "cube",
    "direction",
    "edge_waves",
    "evanescent_waves",
    "extremal_points",
    "face_integrals",
    "fit",
    "fit_samples",
    "herglotz_density",
    "herglotz_function",
    "load",
    "log_alpha",
    "log_beta",
    "log_christoffel",
    "log_herglotz_density",
    "log_modal_coefficient",
    "log_reproducing_kernel",
    "log_spherical_wave",
    "log_tau",
    "log_vector_beta",
    "log_zeta_density",
    "modal_coefficient",
    "mode_index",
    "modes",
    "propagative_waves",
    "random_solution",
    "read_cavity",
    "read_exterior",
    "read_extremal_points",
    "read_mesh",
    "read_points",
    "read_samples",
    "reproducing_kernel",
    "resonances",
    "solve",
    "special",
    "spherical_wave",
    "spherical_wave_gradient",
    "sufficient_size",
    "sweep",
    "tau",
    "tau_bounds",
    "tetrahedron",
    "vector_beta",
    "vector_modal_coefficient",
    "vector_spherical_wave",
    "zeta_cdf",
    "zeta_density",
]


def __getattr__(name: str) -> ModuleType:
    if name in (
        "acoustics",
        "maxwell",
        "elastic",
        "reference",
        "validation",
        "experiments",
        "plot",
    ):
        return importlib.import_module(f"epw.{name}")
    raise AttributeError(f"module 'epw' has no attribute {name!r}")
