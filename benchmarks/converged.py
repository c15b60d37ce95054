"""Reference fields by NGSolve, refined until they settle, and kept on disk."""

import hashlib
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.case import Case
from benchmarks.cavities import relative
from benchmarks.element_fields import element_field, outer_unknowns
from benchmarks.graded_meshes import GROWTHS, graded_mesh, is_sound
from epw._checks import Array
from epw._files import cache_folder, replacing
from epw.cells.scene import layout_of
from epw.trefftz.physics.walls import conditions_by_wall

AGREEMENT = 2e-4  # of two successive steps, in every part
MOST_UNKNOWNS = 120_000  # after condensation: under a minute
_ORDERS = range(3, 10)  # each with one layer fewer, so that a difference shows both errors
_QUIET = 0.3  # of the free-space field: below it, subtracting that field would cost accuracy
_KEY_DIGITS = 9  # rounding that differs between machines must not change the key

Values = dict[str, Array]


class Reference(NamedTuple):
    values: Values
    own_error: dict[str, float]
    order: int
    unknowns: int
    seconds: float  # of the processor, for all steps


def cache_path(case: Case) -> Path:
    """Named by the problem's numbers alone, so that it outlives changes to the code."""
    surface = layout_of(case.cavity).surface
    conditions = conditions_by_wall(case.walls, case.cavity.walls)
    laws = [(*law.trace, law.data) for law in (conditions[w].at(case.kappa) for w in surface.walls)]
    corners = [surface.vertices[[*face]] for face in surface.faces]
    source = () if case.source is None else case.source
    digest = hashlib.sha256()
    for numbers in (*corners, laws, case.kappa, source, *case.parts.values()):
        rounded = np.round(np.asarray(numbers, complex), _KEY_DIGITS) + 0j  # −0 becomes 0
        digest.update(repr(rounded.shape).encode() + rounded.tobytes())
    return cache_folder() / "converged" / f"{digest.hexdigest()[:24]}.npz"


def _quiet_parts(case: Case, values: Values) -> list[str]:
    if case.source is None:
        return []
    return [
        name
        for name, points in case.parts.items()
        if np.linalg.norm(values[name])
        < _QUIET * np.linalg.norm(1 / (4 * np.pi * np.linalg.norm(points - case.source, axis=1)))
    ]


def _growth(case: Case) -> float:
    """The slowest that leaves room for order 5, which has 2.3 times the unknowns of order 4."""
    for growth in GROWTHS:
        if is_sound(mesh := graded_mesh(case, 3, growth)):
            found = growth
            if outer_unknowns(mesh, 4) < MOST_UNKNOWNS / 2.3:
                break
    return found


def refinements(case: Case) -> Iterator[Reference]:
    """The second step, and the later ones that fit the cap, with the difference from the last."""
    start, last, growth = time.process_time(), None, _growth(case)
    for order in _ORDERS:
        mesh = graded_mesh(case, order - 1, growth)
        if (unknowns := outer_unknowns(mesh, order)) > MOST_UNKNOWNS and order > _ORDERS[1]:
            return
        values = element_field(mesh, order, case, _quiet_parts(case, last) if last else ())
        if last:
            errors = {name: relative(last[name], values[name]) for name in values}
            yield Reference(values, errors, order, unknowns, time.process_time() - start)
        last = values


def _computed(case: Case) -> Reference:
    for found in refinements(case):
        if max(found.own_error.values()) <= AGREEMENT:
            break
    return found


def reference(case: Case) -> Reference:
    """From the cache if it is there, and then without NGSolve."""
    path = cache_path(case)
    if not path.exists():
        values, errors, *effort = _computed(case)
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            np.savez(file, *values.values(), own_error=[*errors.values()], effort=effort)
    with np.load(path) as saved:
        values = {name: saved[f"arr_{index}"] for index, name in enumerate(case.parts)}
        errors = dict(zip(case.parts, saved["own_error"].tolist(), strict=True))
        order, unknowns, seconds = saved["effort"].tolist()
    return Reference(values, errors, int(order), int(unknowns), seconds)


def converged(case: Case) -> tuple[Values, dict[str, float]]:
    """The field at each part's points, and its last change there, relative to that part's field.

    The change is above `AGREEMENT` only where `MOST_UNKNOWNS` ended the refinement.
    """
    return reference(case)[:2]
