"""The saved format of docs/files.md: a writer and a reader for each kind of field.

Each kind has its own version, so a release reads every kind that it knows, whoever wrote the file.
"""

import io
import zipfile
import zlib
from collections.abc import Callable
from tokenize import TokenError
from typing import Any

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._files import PathLike
from epw._saving import saved_arrays
from epw.geometry.ball import Ball
from epw.geometry.domain import Domain
from epw.geometry.polyhedron import Polyhedron
from epw.io.cavity_file import read_cavity_field
from epw.io.reading import npy_array, read_bytes, require_size
from epw.solver.conditions import BOUNDARIES
from epw.solver.solution import Solution
from epw.trefftz.field import CavityField
from epw.vector.equations import elastic_equation, maxwell_equation
from epw.vector.plane import VectorWaves
from epw.vector.solution import VectorSolution
from epw.waves.plane import PlaneWaves

_DAMAGE = (
    *(ValueError, TypeError, IndexError, EOFError, OSError, RuntimeError),
    *(zipfile.BadZipFile, zlib.error, TokenError),
)


def _write_domain(domain: Domain) -> dict[str, Any]:
    if isinstance(domain, Polyhedron):
        return {"vertices": domain.vertices}
    if isinstance(domain, Ball):
        return {"ball": np.append(domain.center, domain.radius)}
    raise TypeError(f"there is no file format for a solution on a {type(domain).__name__}")


def _read_domain(arrays: dict[str, Array]) -> Domain:
    ball = arrays.get("ball")
    return Polyhedron(arrays["vertices"]) if ball is None else Ball(ball[:3], ball[3])


def _write_fit(solution: Solution, waves: PlaneWaves | VectorWaves) -> dict[str, Any]:
    """The format's scales are real."""
    phases, inside = np.exp(1j * waves.log_scales.imag), solution.interior_error
    return {
        "kappa": solution.kappa,
        "directions": waves.directions,
        "log_scales": waves.log_scales.real,
        "center": waves.center,
        "coefficients": np.einsum("p,p...->p...", phases, solution.coefficients),
        "boundary": solution.boundary,
        "residuals": solution.residuals,
        "errors": solution.errors,
        "resonance_error": solution.resonance_error,
        "doubts": np.array(solution.doubts, str),
        "history": np.array(solution.history, float),
        **({"interior_error": inside} if np.isfinite(inside) else {}),
        **_write_domain(solution.domain),
    }


@saved_arrays.register
def _write_solution(solution: Solution) -> dict[str, Any]:
    return {"format_version": 1, **_write_fit(solution, solution.waves)}


@saved_arrays.register
def _write_vector_solution(solution: VectorSolution) -> dict[str, Any]:
    waves, kappa_p = solution.waves, solution.equation.kappa_p
    return {
        "format_version": 5,
        **_write_fit(solution, waves),
        "kappa_p": np.array([kappa_p] if kappa_p else [], float),
        "polarizations": waves.polarizations,
        "is_pressure": waves.is_pressure,
    }


def _read_waves(arrays: dict[str, Array]) -> PlaneWaves:
    return PlaneWaves(
        arrays["directions"],
        check.positive(arrays["kappa"].item(), "kappa"),
        log_scales=check.reals(arrays["log_scales"], "log_scales"),
        center=arrays["center"],
        radius=_read_domain(arrays).radius,
    )


def _read_fit(
    arrays: dict[str, Array], kind: type[Solution], waves: Any, boundaries: tuple[str, ...]
) -> Solution:
    coefficients = check.complexes(arrays["coefficients"], "coefficients")
    shape = coefficients.shape
    fits = shape[:1] == (len(waves),) and len(shape) <= 2 and coefficients.size > 0
    check.require(fits, "the shape of coefficients", shape, f"({len(waves)},) or ({len(waves)}, k)")
    targets = coefficients.size // len(waves)
    inside = arrays.get("interior_error")
    return kind(
        waves,
        coefficients,
        _read_domain(arrays),
        boundary=check.option(arrays["boundary"].item(), "boundary", boundaries),
        residuals=check.reals(arrays["residuals"], "residuals").reshape(targets),
        errors=check.reals(arrays["errors"], "errors").reshape(targets),
        resonance_error=check.real(arrays["resonance_error"], "resonance_error"),
        interior_error=None if inside is None else check.real(inside, "interior_error"),
        doubts=[str(doubt) for doubt in arrays["doubts"]],
        history=[
            (int(size), float(error)) for size, error in check.reals(arrays["history"], "history")
        ],
    )


def _read_solution(arrays: dict[str, Array]) -> Solution:
    return _read_fit(arrays, Solution, _read_waves(arrays), (*BOUNDARIES, "samples"))


def _read_vector_solution(arrays: dict[str, Array]) -> Solution:
    own, kappa_p = _read_waves(arrays), arrays["kappa_p"]
    equation = (
        elastic_equation(kappa_p.item(), own.kappa) if kappa_p.size else maxwell_equation(own.kappa)
    )
    vectors = check.complexes(arrays["polarizations"], "polarizations").reshape(len(own), 3)
    is_pressure = arrays["is_pressure"].astype(bool).reshape(len(own))
    check.require(
        is_pressure <= bool(kappa_p.size), "is_pressure", is_pressure, "false for Maxwell"
    )
    waves = VectorWaves(
        equation, own.directions, vectors, is_pressure, own.log_scales, own.center, own.radius
    )
    return _read_fit(arrays, VectorSolution, waves, equation.boundaries)


_READERS: dict[int, Callable[[dict[str, Array]], Solution | CavityField]] = {
    1: _read_solution,
    2: read_cavity_field,
    3: read_cavity_field,
    4: read_cavity_field,
    5: _read_vector_solution,
}  # by format version


def load(path: PathLike) -> Any:
    """The field that `save` wrote, in this or any earlier version. No pickle is read.

    >>> import epw
    >>> epw.fit(epw.PointSource((3, 0, 0), 2), kappa=2, size=100).save(folder / "field.npz")
    >>> len(load(folder / "field.npz").waves)
    100
    """
    content = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            require_size(sum(member.file_size for member in members), "unpacked, it")
            arrays = {}
            for member in members:
                with archive.open(member) as file:
                    array = npy_array(file.read(member.file_size + 1))
                arrays[member.filename.removesuffix(".npy")] = array
        version = check.integer(
            arrays["format_version"], "format_version", 1, np.iinfo(np.int32).max
        )
        if version in _READERS:
            return _READERS[version](arrays)
    except (KeyError, *_DAMAGE) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} is damaged or is not a saved epw solution: {cause}") from None
    raise ValueError(
        f"{path} has format version {version}, from a newer epw; this one reads up to version "
        f"{max(_READERS)}, so upgrade it"
    )
