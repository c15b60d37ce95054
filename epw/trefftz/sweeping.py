"""`sweep`: the field at some receivers, over many wavenumbers."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._files import PathLike
from epw._machine import memory_budget
from epw._quotas import memory
from epw._warnings import in_words, quiet, warn
from epw.cases import runner
from epw.cells.cavity import Cavity
from epw.cells.exterior import Exterior
from epw.geometry.polyhedron import Polyhedron
from epw.trefftz.answers import Answer, Solver, answer_of, require_folder
from epw.trefftz.field import CavityField
from epw.trefftz.physics.walls import RIGID, Walls
from epw.trefftz.reduced.responses import Responder
from epw.trefftz.request import Request, checked_request, request_at
from epw.trefftz.solving import problem_at

Progress = Callable[[int, int], None]

METHODS = "auto", "direct", "model"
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
        it, so a value at a node is less accurate than that. Where the model gave the values, the
        size is that of the nearest solve.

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


def _response(kappas: Sequence[complex], receivers: Array, answers: Sequence[Answer]) -> Response:
    values, errors, sizes, doubts, _ = zip(*answers, strict=True)
    arrays = [frozen(np.array(own)) for own in (kappas, values, errors, sizes)]
    return Response(arrays[0], receivers, arrays[1], arrays[2], arrays[3], doubts)


def response_at(field: CavityField, receivers: Array) -> Response:
    """One field as a sweep of one wavenumber."""
    return _response([field.kappa], receivers, [answer_of(field, receivers)])


@contextmanager
def sweeper(
    request: Request,
    method: str,
    report: Progress,
    workers: int | None,
    scheduler: str | None,
    folder: Path | None,
) -> Iterator[Callable[..., Response]]:
    """A function of wavenumbers, and of the bytes that its caller holds.

    It keeps its solves. Its doubts are not yet issued.
    """
    check.option(method, "method", METHODS)
    if folder:
        require_folder(request, folder)

    @quiet
    def response(kappas: Sequence[complex], held: float = 0) -> Response:
        answers = responder.answers(
            kappas, held, lambda done: report(round(done * len(kappas)), len(kappas))
        )
        return _response(kappas, request.receivers, answers)

    with runner(workers, scheduler) as run:
        responder = Responder(Solver(request, run, folder), method)
        yield response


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


def reporter(progress: bool | Progress, counted: str = "wavenumbers") -> Progress:
    def to_stderr(done: int, count: int) -> None:
        if progress:
            print(f"{done} of {count} {counted}", file=sys.stderr)

    return progress if callable(progress) else to_stderr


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
    method: str = "auto",
) -> Response:
    """The field of `solve` at `receivers` (n, 3), for each of `kappas`.

    The result has `values` (wavenumbers, receivers), with one more axis for k sources, and
    `errors`, `sizes` and `doubts` for each wavenumber. Doubtful ones share one `AccuracyWarning`,
    and do not affect the others. Each starts from the waves that its neighbours needed, so runs
    in another order agree within `tol`, not to the last digit.

    method
        "direct" solves at each wavenumber. "model" solves at a few, and fills in the rest with a
        rational function of κ. It checks that against other solves, and solves directly wherever
        it cannot meet `tol`, and in open space. "auto" takes the model where that saves time.
    progress
        True to report on standard error, or a function of the numbers done and asked for.
    workers, scheduler
        With the extra `cluster`: start this many local processes, or use a running Dask cluster.
        `max_memory` is for each of them.
    folder
        Each solve is saved there as it finishes, and is not solved again for the same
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
    problem_at(request_at(request, highest), highest)
    path = None if folder is None else Path(folder)
    with sweeper(request, method, reporter(progress), workers, scheduler, path) as respond:
        response = respond(listed)
    for doubt in doubts_in_short(response, [f"kappa={kappa:g}" for kappa in listed]):
        warn(doubt)
    return response
