"""Which waves converge in an L-shaped room, whose re-entrant edge makes the field singular."""

from typing import Any

import numpy as np

import epw
from epw._machine import require_memory
from epw.experiments.study import Finding, Row, Study, Table, case, curves, rows
from epw.geometry.convex import Cell
from epw.geometry.domain import fibonacci
from epw.plot import figures
from epw.trefftz.basis.spaces import Space
from epw.trefftz.solving import checked_request, ladder_at
from epw.waves.plane import PlaneWaves

_PLAN = [(0, 0), (6, 0), (6, 2.5), (3.5, 2.5), (3.5, 5), (0, 5)]
_KAPPA = round(2 * np.pi * 100 / 343, 4)  # 100 Hz in air


class _Propagative(Space):
    """As many waves as the cell has of its own, all with real directions."""

    def __init__(self, cell: Cell) -> None:
        super().__init__(cell, [], 0)

    def waves(
        self, kappa: complex, eta: float, level: float, rng: np.random.Generator, higher: Any = None
    ) -> PlaneWaves:
        count, cell = self.size(kappa, level), self.cell
        # As for the others, ∂ₙφ − iηφ gets a norm near 1 on the cell's boundary.
        scale = -np.log(cell.area * (eta**2 + abs(kappa) ** 2 / 3)) / 2
        return PlaneWaves(
            fibonacci(count) @ np.linalg.qr(rng.standard_normal((3, 3)))[0],
            kappa,
            log_scales=np.full(count, scale),
            center=cell.center,
            radius=cell.radius,
        )


def corner_errors(kappa: float, most: int, seed: int) -> list[Row]:
    """Up to `most` unknowns. The kinds share a case, as they share the costly finest solution."""
    room = epw.Cavity.prism(_PLAN, 3)
    ladder = ladder_at(
        checked_request(room, (1.3, 1.1, 1.2), epw.Robin(0.1), 1e-6, seed, None), kappa
    )

    def levels(limit: float) -> list[int]:
        return [n for n in range(20) if n < 3 or ladder.cost(n)[0] <= limit]

    spaces, top, found = ladder.problem.spaces, levels(most)[-1] + 2, []
    require_memory(ladder.cost(top)[1], f"the study at kappa={kappa:g}")
    finest = ladder.solve(top)
    plain: list[Space] = [_Propagative(space.cell) for space in spaces]
    for kind, chosen in (
        ("propagative", plain),
        ("evanescent", [Space(space.cell, [], 0) for space in spaces]),
        ("evanescent and edge", spaces),
    ):
        ladder.problem.spaces = chosen
        for solved in map(ladder.solve, levels(most)):
            error = ladder.differences(solved, finest)[0]
            found += rows(kind=kind, unknowns=solved.size, error=error)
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
