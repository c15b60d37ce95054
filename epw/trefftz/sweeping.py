"""`sweep`: the field at some receivers, over many wavenumbers."""

import functools
import sys
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._files import PathLike, require_writable
from epw._machine import memory_budget
from epw._quotas import memory
from epw._warnings import in_words, warn
from epw.cases import Case, Row, runner
from epw.cells.cavity import Cavity
from epw.cells.exterior import Exterior
from epw.cells.scene import layout_of, model_in
from epw.geometry.polyhedron import Polyhedron
from epw.trefftz.accuracy.refinement import Plan
from epw.trefftz.exterior_field import ExteriorField, outer_fields
from epw.trefftz.field import CavityField, cell_fields
from epw.trefftz.physics.walls import RIGID, Walls
from epw.trefftz.request import Request, checked_request
from epw.trefftz.solving import problem_at, solve_request

Progress = Callable[[int, int], None]

_NAMED = 8  # doubtful wavenumbers in the warning


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """What `sweep` returns.

    kappas, receivers
        Shapes (wavenumbers,) and (receivers, 3).
    values
        Shape (wavenumbers, receivers), with one more axis for k sources.
    errors, sizes, doubts
        For each wavenumber: the `error` of its field, the number of waves, and the warnings that
        `solve` would have given. The error holds at each receiver, relative to the field around
        it, so a value at a node is less accurate than that.

    >>> import epw
    >>> duct, walls = epw.Cavity.box((3, 1, 1)), {"x0": epw.Dirichlet(1), "x1": epw.Robin(1)}
    >>> response = epw.sweep(duct, [1, 2], (1.5, 0.5, 0.5), walls=walls)
    >>> isinstance(response, Response), np.angle(response.values).round(2).tolist()
    (True, [[1.5], [3.0]])
    """

    kappas: Array
    receivers: Array
    values: Array
    errors: Array
    sizes: Array
    doubts: tuple[tuple[str, ...], ...]

    def __repr__(self) -> str:
        doubtful = sum(map(bool, self.doubts))
        return (
            f"<Response: values of shape {self.values.shape}, error up to "
            f"{in_words(self.errors.max())}{f', {doubtful} DOUBTFUL' * bool(doubtful)}>"
        )


def wave_count(field: CavityField) -> int:
    outer = outer_fields(field)[0].functions.size if isinstance(field, ExteriorField) else 0
    return outer + sum(len(part.waves) for part in cell_fields(field)[0])


def shared_memory(max_memory: float | None, workers: int | None) -> float | None:
    """The budget of one solve. By default, local workers share half of the machine's memory."""
    if max_memory is None and workers is not None:
        return min(memory_budget(None), memory() / 2 / check.size(workers, "workers"))
    return max_memory


def _checked_kappas(kappas: ArrayLike) -> list[complex]:
    given = np.atleast_1d(check.complexes(kappas, "kappas"))
    if given.ndim > 1 or not given.size:
        raise ValueError(f"kappas must be a list of one or more numbers, got shape {given.shape}")
    return [check.wavenumber(k if k.imag else k.real, "each of kappas") for k in given.tolist()]


def _at(request: Request, kappa: complex) -> Request:
    """With each admittance as its number at this κ, which can be checked, compared and sent."""
    try:
        return request._replace(
            conditions={name: c.at(kappa) for name, c in request.conditions.items()}
        )
    except ValueError as error:
        raise ValueError(f"at kappa={kappa:g}: {error}") from error


@functools.lru_cache(maxsize=8)
def _served(run: str) -> dict[complex, Plan]:
    """The plan that suited each κ which this process, or this Dask worker, solved in one run."""
    return {}


def _start(served: dict[complex, Plan], kappa: complex) -> Plan | None:
    """The lower of the two nearest, so that one hard wavenumber makes no other dear."""
    nearest = [served[other] for other in sorted([*served], key=lambda k: abs(k - kappa))[:2]]
    return min(nearest, key=lambda plan: plan.levels.mean()) if len(nearest) == 2 else None


def _row(field: CavityField, receivers: Array) -> Row:
    values = field(receivers)
    return {
        "re": values.real.tolist(),
        "im": values.imag.tolist(),
        "error": field.error,
        "size": wave_count(field),
        "doubts": field.doubts,
    }


def _solved(run: str, request: Request, kappa: complex) -> list[Row]:
    field, plan = solve_request(request, kappa, start=_start(_served(run), kappa))
    if not field.doubts:
        _served(run)[kappa] = plan
    return [_row(field, request.receivers)]


def _response(kappas: Sequence[complex], receivers: Array, rows: Sequence[Row]) -> Response:
    re, im, errors, sizes = (
        np.array([row[key] for row in rows]) for key in ("re", "im", "error", "size")
    )
    return Response(
        frozen(np.array(kappas)),
        receivers,
        frozen(re + 1j * im),
        frozen(errors),
        frozen(sizes),
        tuple(tuple(row["doubts"]) for row in rows),
    )


def response_at(field: CavityField, receivers: Array) -> Response:
    """One field as a sweep of one wavenumber."""
    return _response([field.kappa], receivers, [_row(field, receivers)])


def _shared_inputs(request: Request) -> list[Any]:
    (vertices, faces, walls), *air, _ = model_in(request.cavity)
    mesh = [vertices, np.concatenate(faces), np.array([*map(len, faces)]), walls, air]
    mesh += [str(frame.ground)] if (frame := layout_of(request.cavity).frame) else []
    return [mesh, *request._replace(cavity=None, conditions=None)]  # type: ignore[arg-type]


def sweep_request(
    request: Request,
    kappas: Sequence[complex],
    report: Progress,
    workers: int | None,
    scheduler: str | None,
    folder: Path | None,
) -> Response:
    """The response for checked arguments, with its doubts not yet issued."""
    run, shared = uuid.uuid4().hex, _shared_inputs(request)
    cases = [
        Case(functools.partial(_solved, run, own, k), [shared, k, own.conditions])
        for k in kappas
        for own in [_at(request, k)]
    ]
    if folder:
        for name, condition in request.conditions.items():
            if callable(condition.data):
                raise ValueError(
                    f"the data of the wall {name!r} are a function, so a later run could not tell "
                    "whether saved results belong to them; leave out folder, or give numbers"
                )
        folder.mkdir(parents=True, exist_ok=True)
        require_writable(cases[0].path(folder))
    with runner(workers, scheduler) as run_cases:
        parts = run_cases(cases, folder, lambda done: report(round(done * len(cases)), len(cases)))
    return _response(kappas, request.receivers, [row for (row,) in parts])


def doubts_in_short(response: Response, names: Sequence[str]) -> list[str]:
    """One warning for all doubtful wavenumbers, or none. `names` are what to call each."""
    doubtful = [index for index, doubts in enumerate(response.doubts) if doubts]
    if not doubtful:
        return []
    worst = max(doubtful, key=lambda index: response.errors[index])
    listed = ", ".join([*(names[k] for k in doubtful[:_NAMED]), *["…"] * (len(doubtful) > _NAMED)])
    return [
        f"the response is doubtful at {len(doubtful)} of {len(names)} frequencies ({listed}). "
        f"At {names[worst]}, {' Also, '.join(response.doubts[worst])}"
    ]


def _to_stderr(done: int, count: int) -> None:
    print(f"{done} of {count} wavenumbers", file=sys.stderr)


def sweep(
    cavity: Cavity | Exterior | Polyhedron,
    kappas: ArrayLike,
    receivers: ArrayLike,
    *,
    source: ArrayLike | None = None,
    incident: ArrayLike | None = None,
    walls: Walls = RIGID,
    tol: float = 1e-3,
    seed: int = 0,
    max_memory: float | None = None,
    progress: bool | Progress = False,
    workers: int | None = None,
    scheduler: str | None = None,
    folder: PathLike | None = None,
) -> Response:
    """The field of `solve` at `receivers` (n, 3), for each of `kappas`.

    The result has `values` (wavenumbers, receivers), with one more axis for k sources, and
    `errors`, `sizes` and `doubts` for each wavenumber. Doubtful ones share one `AccuracyWarning`,
    and do not affect the others. Each starts from the waves that its neighbours needed, so runs
    in another order agree within `tol`, not to the last digit.

    progress
        True to report on standard error, or a function of the numbers done and asked for.
    workers, scheduler
        With the extra `cluster`: start this many local processes, or use a running Dask cluster.
        `max_memory` is for each of them.
    folder
        Each wavenumber is saved there as it finishes, and is not solved again for the same
        inputs. The walls' data must then be numbers; admittances may still be functions.

    >>> import epw
    >>> room, kappas = epw.Cavity.box((6, 4, 3)), 2 * np.pi * np.array([40, 50, 60]) / 343
    >>> response = sweep(room, kappas, [(5, 3, 1.5)], source=(1, 1, 1), walls=epw.Robin(0.1))
    >>> np.abs(response.values).round(2).tolist(), bool(response.errors.max() < 1e-3)
    ([[0.09], [0.11], [0.06]], True)
    """
    listed = _checked_kappas(kappas)
    budget, points = shared_memory(max_memory, workers), check.points(receivers, "receivers")
    request = checked_request(cavity, source, points, walls, tol, seed, budget, incident)
    highest = max(listed, key=abs)
    problem_at(_at(request, highest), highest)
    response = sweep_request(
        request,
        listed,
        progress if callable(progress) else _to_stderr if progress else lambda done, count: None,
        workers,
        scheduler,
        None if folder is None else Path(folder),
    )
    for doubt in doubts_in_short(response, [f"kappa={kappa:g}" for kappa in listed]):
        warn(doubt)
    return response
