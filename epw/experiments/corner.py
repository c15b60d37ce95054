"""Which waves converge in an L-shaped room, whose re-entrant edge makes the field singular."""

from typing import Any

import numpy as np

import epw
from epw._checks import Array
from epw._machine import require_memory
from epw._warnings import quiet
from epw.experiments.study import Finding, Row, Study, Table, case, curves, rows
from epw.geometry.domain import fibonacci
from epw.plot import figures
from epw.trefftz.accuracy.loudness import SOURCE_BALL
from epw.trefftz.accuracy.watch import Watch
from epw.trefftz.basis.spaces import Space
from epw.trefftz.discrete import Discrete
from epw.trefftz.field import CavityField
from epw.trefftz.request import checked_request
from epw.trefftz.solving import problem_at

_PLAN = [(0, 0), (6, 0), (6, 2.5), (3.5, 2.5), (3.5, 5), (0, 5)]
_SOURCE = (1.3, 1.1, 1.2)
_KAPPA = round(2 * np.pi * 100 / 343, 4)  # 100 Hz in air


class _Propagative(Space):
    """As many waves as the cell has of its own, all with real directions."""

    def directions(self, level: float, rng: np.random.Generator) -> Array:
        half = np.split(fibonacci(self.size(level)), 2)[0]
        return np.vstack([half, -half]) @ np.linalg.qr(rng.standard_normal((3, 3)))[0]


@quiet
def corner_errors(kappa: float, most: int, seed: int) -> list[Row]:
    """Up to `most` unknowns. The kinds share a case, as they share the costly finest solution."""
    room = epw.Cavity.prism(_PLAN, 3)
    request = checked_request(room, _SOURCE, None, epw.Robin(0.1), 1e-6, seed, None)
    problem = problem_at(request, kappa)
    watch = Watch(problem, request.receivers)
    is_far = np.linalg.norm(watch.points - _SOURCE, axis=1) > SOURCE_BALL * problem.layout.diameter

    def levels() -> list[int]:
        return [n for n in range(20) if n < 3 or Discrete(problem, n).size <= most]

    def values(level: int) -> Array:
        fields = Discrete(problem, level).solve([problem.right_side], seed).fields(problem)
        found = CavityField(room, request.sources, fields, (), np.zeros(1))(watch.points)
        return (found * np.sqrt(watch.weights))[is_far]

    top, found = levels()[-1] + 2, []
    require_memory(Discrete(problem, top).memory, f"the study at kappa={kappa:g}")
    finest, all_waves = values(top), problem.spaces
    for kind, spaces in (
        ("propagative", [_Propagative(cell, kappa) for cell in problem.cells]),
        ("evanescent", [Space(cell, kappa) for cell in problem.cells]),
        ("evanescent and edge", all_waves),
    ):
        problem.spaces = [*spaces]
        for level in levels():
            error = np.linalg.norm(values(level) - finest) / np.linalg.norm(finest)
            found += rows(kind=kind, unknowns=Discrete(problem, level).size, error=error)
    return found


def _draw(table: Table) -> Any:
    figure, (ax,) = figures.panels(1, 1, 5.5, 4)
    curves(
        ax,
        table,
        "unknowns",
        "error",
        ("kind",),
        "{} waves",
        xlabel="unknowns",
        ylabel="relative error over the volume",
        title="a source in an L-shaped room",
    )
    return figure


def _findings(table: Table) -> list[Finding]:
    return [
        Finding(
            f"error of {kind} waves",
            "not studied",
            ", ".join(
                f"{row['error']:.0e} with {row['unknowns']}"
                for row in (part[len(part) // 2], part[-1])
            ),
        )
        for kind, part in table.groups("kind")
    ]


STUDIES = [
    Study(
        "corner",
        "-",
        "An L-shaped room: propagative, evanescent and edge waves",
        (_KAPPA, _KAPPA),
        lambda kappa, full, seed: [
            case(corner_errors, kappa=kappa, most=5000 if full else 2200, seed=seed)
        ],
        _draw,
        _findings,
    )
]
