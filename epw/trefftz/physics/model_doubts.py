"""Where the model, with these conditions on its walls, may not be the problem that was meant."""

from collections.abc import Mapping

from epw.cells.halves import doubts_on_halves
from epw.cells.layout import Layout
from epw.trefftz.physics.walls import RIGID, WallCondition

Conditions = Mapping[str, WallCondition]


def _is_default(condition: WallCondition, conditions: Conditions, areas: dict[str, float]) -> bool:
    """Whether it was given to all walls at once, but for a few that have their own."""
    if any(other is RIGID for other in conditions.values()):  # some wall was left out
        return False
    wet = [other for name, other in conditions.items() if areas[name]]
    return sum(other is condition for other in wet) > len(wet) / 2


def _lost_conditions(layout: Layout, conditions: Conditions) -> list[str]:
    areas, doubts = layout.wall_areas(), []
    lost = [
        name
        for name, condition in conditions.items()
        if not areas[name] and condition != RIGID and not _is_default(condition, conditions, areas)
    ]
    if lost:
        doubts.append(
            f"no air touches {', '.join(map(repr, lost))}, so what was given for it has no effect. "
            "A wall is hidden if it lies behind another, in a solid or in another room; and of "
            "faces that lie on each other, the smaller counts, or else the later"
        )
    for (name, cover), where in layout.sunk.items():
        if areas.get(name) and conditions[name] not in (RIGID, conditions.get(cover)):
            doubts.append(
                f"a face of {name!r} lies just behind {cover!r} near {where}, so no air touches "
                "it and its condition has no effect there. Move it onto that wall"
            )
    return doubts


def model_doubts(layout: Layout, conditions: Conditions) -> list[str]:
    driven = [name for name, wall in conditions.items() if callable(wall.data) or wall.data != 0]
    return [*_lost_conditions(layout, conditions), *doubts_on_halves(layout, driven)]
