"""Navier's equations μΔu + (λ + μ)∇ div u + ρω²u = 0, with the time factor e^(−iωt).

A solid is given by its pressure and shear wavenumbers, κ_p = ω√(ρ/(λ + 2μ)) and κ_s = ω√(ρ/μ).
For Poisson's ratio ν, κ_p = κ_s √((1 − 2ν)/(2 − 2ν)).
"""

from collections.abc import Callable

from numpy.typing import ArrayLike

from epw.geometry.domain import Domain
from epw.solver.conditions import Data
from epw.vector import sampling
from epw.vector.equations import elastic_equation
from epw.vector.fitting import vector_fit
from epw.vector.plane import VectorWaves, face_integrals
from epw.vector.solution import VectorSolution
from epw.vector.sources import VectorSource, checked_vector
from epw.waves.plane import PlaneWaves

__all__ = [
    "PointForce",
    "VectorSolution",
    "VectorWaves",
    "face_integrals",
    "fit",
    "polarized",
    "waves",
]


class PointForce(VectorSource):
    """The displacement (G_s + ∇∇(G_s − G_p)/κ_s²) force for μ = 1, with G = e^(iκr)/4πr.

    The force may be complex. Call it for values; it also has `gradient`, `curl` and `traction`.

    >>> PointForce((2, 0, 0), (0, 0, 1), kappa_p=3, kappa_s=5)((1, 0, 0))[2].round(5).item()
    (0.03513-0.05884j)
    """

    def __init__(
        self, position: ArrayLike, force: ArrayLike, kappa_p: float, kappa_s: float
    ) -> None:
        equation = elastic_equation(kappa_p, kappa_s)
        super().__init__(equation, position, checked_vector(force, "force"))
        self.force = self._vector


def waves(
    kappa_p: float,
    kappa_s: float,
    size: int,
    *,
    domain: Domain | None = None,
    evanescent: bool = True,
    seed: int = 0,
) -> VectorWaves:
    """`size` waves: two shear waves for each pressure wave.

    They are p e^(iκ_s d·x) with p·d = 0, and d e^(iκ_p d·x), drawn and scaled as by
    `epw.maxwell.waves`.

    >>> int(waves(kappa_p=3, kappa_s=5, size=600).is_pressure.sum())
    200
    """
    return sampling.wave_set(elastic_equation(kappa_p, kappa_s), size, domain, evanescent, seed)


def polarized(pressure: PlaneWaves, shear: PlaneWaves) -> VectorWaves:
    """From scalar sets of your own: two waves for each of `shear`, then one for each `pressure`.

    Shear waves are polarised as by `epw.maxwell.polarized`.

    >>> import epw
    >>> polarized(epw.propagative_waves(3, 10), epw.propagative_waves(5, 20))
    <50 elastic waves, 0 evanescent, kappa_p=3.0, kappa_s=5.0>
    """
    kappas = (
        sampling.checked_scalars(pressure, "pressure"),
        sampling.checked_scalars(shear, "shear"),
    )
    return sampling.polarized(elastic_equation(*kappas), shear, pressure)


def fit(
    data: Data,
    kappa_p: float,
    kappa_s: float,
    domain: Domain | None = None,
    *,
    boundary: str = "displacement",
    tol: float | None = None,
    size: int | None = None,
    waves: VectorWaves | None = None,
    regularization: float = 1e-14,
    seed: int = 0,
    max_memory: float | None = None,
    progress: bool | Callable[[int, float], None] = False,
) -> VectorSolution:
    """Solve Navier's equations in a convex domain, the unit ball by default, from boundary data.

    data, boundary
        For "displacement", g(points) = u. For "traction", g(points, normals) = σn/μ, with the
        stress σ and outward normals. It returns shape (n, 3), or (n, k, 3) for k targets. For a
        field such as a `PointForce`, the trace is taken for you.
    size
        The number of unknowns, rounded up to complete the set's symmetry.

    The other arguments, the error and the warnings are those of `epw.fit`.

    >>> force = PointForce((0, 0, 3), (1, 0, 0), kappa_p=1, kappa_s=2)
    >>> found = fit(force, kappa_p=1, kappa_s=2, boundary="traction", tol=1e-8)
    >>> bool(abs(found((0.3, 0, 0)) - force((0.3, 0, 0))).max() < 1e-9)
    True
    """
    rest = tol, size, waves, regularization, seed, max_memory, progress
    return vector_fit(elastic_equation(kappa_p, kappa_s), data, domain, boundary, *rest)
