"""The solves of a sweep, as cases that are saved, resumed, and run here or on Dask."""

import base64
import functools
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from epw._checks import Array
from epw._files import require_writable
from epw.cases import Case, Row
from epw.cases.running import Runner
from epw.cells.scene import layout_of, model_in
from epw.trefftz.accuracy.refinement import Plan
from epw.trefftz.exterior_field import ExteriorField, outer_fields
from epw.trefftz.field import CavityField, cell_fields
from epw.trefftz.reduced.probes import Probes
from epw.trefftz.request import Request, request_at
from epw.trefftz.solving import solve_request

_SAMPLE_ERROR = 0.4  # of the tolerance; the rest is left to the model
_SAVED = "<c16"

Task = tuple[complex, Probes | None]  # with probes, it is a sample for a model


class Answer(NamedTuple):
    values: Array  # at the receivers
    error: float
    size: int
    doubts: tuple[str, ...]
    probed: Array | None = None  # (probes and then receivers, fields and then loads)


def wave_count(field: CavityField) -> int:
    outer = outer_fields(field)[0].functions.size if isinstance(field, ExteriorField) else 0
    return outer + sum(len(part.waves) for part in cell_fields(field)[0])


def answer_of(field: CavityField, receivers: Array) -> Answer:
    return Answer(field(receivers), field.error, wave_count(field), field.doubts)


@functools.lru_cache(maxsize=8)
def _served(run: str, tol: float) -> dict[complex, Plan]:
    """The plan that suited each κ which this process, or this Dask worker, solved in one run."""
    return {}


def _start(served: dict[complex, Plan], kappa: complex) -> Plan | None:
    """The lower of the two nearest, so that one hard wavenumber makes no other dear."""
    nearest = [served[other] for other in sorted([*served], key=lambda k: abs(k - kappa))[:2]]
    return min(nearest, key=lambda plan: plan.levels.mean()) if len(nearest) == 2 else None


def _solved(run: str, request: Request, kappa: complex, probes: Probes | None) -> list[Row]:
    request = request._replace(tol=request.tol * (_SAMPLE_ERROR if probes else 1))
    served, loads = _served(run, request.tol), probes.loads if probes else None
    field, plan, loaded = solve_request(request, kappa, start=_start(served, kappa), loads=loads)
    if not field.doubts:
        served[kappa] = plan
    answer = answer_of(field, request.receivers)
    arrays = [answer.values]
    if probes and not field.doubts:
        points = np.vstack([probes.points, request.receivers])
        arrays.append(np.column_stack([own(points) for own in (field, *loaded)]))
    # As bytes, since a sample has ten thousand numbers, which JSON is slow to write.
    parts = [[own.shape, base64.b64encode(own.astype(_SAVED).tobytes()).decode()] for own in arrays]
    return [{"parts": parts, "error": answer.error, "size": answer.size, "doubts": answer.doubts}]


def _answer(row: Row) -> Answer:
    values, *probed = (
        np.frombuffer(base64.b64decode(text), _SAVED).reshape(shape) for shape, text in row["parts"]
    )
    return Answer(values, row["error"], row["size"], tuple(row["doubts"]), *probed)


def _shared_inputs(request: Request) -> list[Any]:
    (vertices, faces, walls), *air, _ = model_in(request.cavity)
    mesh = [vertices, np.concatenate(faces), np.array([*map(len, faces)]), walls, air]
    mesh += [str(frame.ground)] if (frame := layout_of(request.cavity).frame) else []
    return [mesh, *request._replace(cavity=None, conditions=None)]  # type: ignore[arg-type]


def require_folder(request: Request, folder: Path) -> None:
    for name, condition in request.conditions.items():
        if callable(condition.data):
            raise ValueError(
                f"the data of the wall {name!r} are a function, so a later run could not tell "
                "whether saved results belong to them; leave out folder, or give numbers"
            )
    folder.mkdir(parents=True, exist_ok=True)
    require_writable(folder / "case.json")


class Solver:
    """It keeps each answer, and solves no task twice."""

    def __init__(self, request: Request, run: Runner, folder: Path | None) -> None:
        self.request, self._run, self._folder = request, run, folder
        self._name, self._shared = uuid.uuid4().hex, _shared_inputs(request)
        self.answers: dict[complex, Answer] = {}

    def solve(self, tasks: Sequence[Task], held: float, report: Callable[[float], None]) -> None:
        """So many bytes are held meanwhile. `report` hears the share of the tasks that is done."""
        cases = [
            Case(
                functools.partial(_solved, self._name, own, kappa, probes),
                [self._shared, kappa, own.conditions, probes],
            )
            for kappa, probes in tasks
            for own in [request_at(self.request._replace(held=held), kappa)]
        ]
        for (kappa, _), (row,) in zip(tasks, self._run(cases, self._folder, report), strict=True):
            self.answers[kappa] = _answer(row)
