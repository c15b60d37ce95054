"""Maxwell's equations curl curl E = κ²E, with the time factor e^(−iωt).

In a medium of impedance Z, the magnetic field is H = curl E/(iκZ).
"""

from collections.abc import Callable

from numpy.typing import ArrayLike

from epw.geometry.domain import Domain
from epw.solver.conditions import Data
from epw.vector import sampling
from epw.vector.equations import maxwell_equation
from epw.vector.fitting import vector_fit
from epw.vector.plane import VectorWaves, face_integrals
from epw.vector.solution import VectorSolution
from epw.vector.sources import VectorSource, checked_vector
from epw.waves.plane import PlaneWaves

__all__ = ["Dipole", "VectorSolution", "VectorWaves", "face_integrals", "fit", "polarized", "waves"]


class Dipole(VectorSource):
    """The field (1 + ∇∇/κ²) G moment, with G = e^(iκr)/4πr and r = |x − position| > 0.

    The moment may be complex. Call it for values; it also has `gradient` and `curl`.

    >>> Dipole((2, 0, 0), (0, 0, 1), kappa=5)((1, 0, 0))[2].round(5).item()
    (0.03693-0.06874j)
    """

    def __init__(self, position: ArrayLike, moment: ArrayLike, kappa: float) -> None:
        super().__init__(maxwell_equation(kappa), position, checked_vector(moment, "moment"))
        self.moment = self._vector


def waves(
    kappa: float, size: int, *, domain: Domain | None = None, evanescent: bool = True, seed: int = 0
) -> VectorWaves:
    """`size` waves p e^(iκ d·x) with p·d = 0: two polarisations for each direction.

    The directions are drawn as by `epw.evanescent_waves`, for the unit ball by default, and each
    wave has the largest length 1 on the domain. With `evanescent=False` they are real and evenly
    spread, and each wave has the length 1/√size.

    >>> waves(kappa=5, size=400)
    <400 maxwell waves, 400 evanescent, kappa=5.0>
    """
    return sampling.wave_set(maxwell_equation(kappa), size, domain, evanescent, seed)


def polarized(scalar: PlaneWaves) -> VectorWaves:
    """Two waves for each of a scalar set of your own, such as `epw.edge_waves`.

    For d = a cosh t + i b sinh t, the first has the real polarisation c = a × b, and the second
    d × c, scaled to the length 1.

    >>> import epw
    >>> polarized(epw.PlaneWaves([(0.75j, 0, 1.25)], kappa=2)).polarizations[0].real
    array([0., 1., 0.])
    """
    return sampling.polarized(maxwell_equation(sampling.checked_scalars(scalar, "scalar")), scalar)


def fit(
    data: Data,
    kappa: float,
    domain: Domain | None = None,
    *,
    boundary: str = "electric",
    tol: float | None = None,
    size: int | None = None,
    waves: VectorWaves | None = None,
    regularization: float = 1e-14,
    seed: int = 0,
    max_memory: float | None = None,
    progress: bool | Callable[[int, float], None] = False,
) -> VectorSolution:
    """Solve curl curl E = κ²E in a convex domain, the unit ball by default, from boundary data.

    data, boundary
        For "electric", g(points) = E, of which the tangential part counts. For "impedance",
        g(points, normals) = curl E × n − iκ E_tangential, with outward normals. It returns shape
        (n, 3), or (n, k, 3) for k targets. For a `Dipole`, the trace is taken for you.
    size
        The number of unknowns, rounded up to complete the set's symmetry.

    The other arguments, the error and the warnings are those of `epw.fit`.

    >>> dipole = Dipole((0, 0, 3), (1, 1j, 0), kappa=2)
    >>> found = fit(dipole, kappa=2, tol=1e-8)
    >>> bool(abs(found((0.3, 0, 0)) - dipole((0.3, 0, 0))).max() < 1e-9)
    True
    """
    rest = tol, size, waves, regularization, seed, max_memory, progress
    return vector_fit(maxwell_equation(kappa), data, domain, boundary, *rest)
