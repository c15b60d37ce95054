"""Spaces joined by small openings, where a small error in the flow is a large one beyond it."""

import epw
from benchmarks.case import Case, posed
from benchmarks.cavities import wavenumber
from benchmarks.shapes import (
    Box,
    cavity_of,
    lid,
    pierced_lid,
    regular_polygon,
    tube,
    union_of_boxes,
)
from epw.trefftz.physics.walls import WallCondition

ROOM = Box((0, 0, 0), (4, 3, 2.5), "room")


def _duct_ends(kappa: float) -> dict[str, WallCondition]:
    """A plane wave of amplitude 1 comes in, and neither end reflects one."""
    return {"inlet": epw.Robin(1, -2j * kappa), "outlet": epw.Robin(1)}


def vent(hertz: float) -> Case:
    """Two rooms, and a hole 10 cm wide in the wall between them."""
    beyond = [Box((4, 1, 1), (4.1, 1.1, 1.1), "vent"), Box((4.1, 0, 0), (7.4, 3, 2.5), "far room")]
    cavity, regions = union_of_boxes([ROOM, *beyond]), {"room": [ROOM], "far room": beyond}
    walls = dict.fromkeys(cavity.walls, epw.Robin(0.03))
    return posed(f"vent, {hertz:g} Hz", cavity, wavenumber(hertz), (1, 1.2, 1.3), walls, regions)


def _room_with_resonator(name: str, hertz: float, neck: Box, body: Box) -> Case:
    cavity, walls = union_of_boxes([ROOM, neck, body]), {"room": epw.Robin(0.02)}
    regions = {"room": [ROOM], "resonator": [neck, body]}
    return posed(f"{name}, {hertz:g} Hz", cavity, wavenumber(hertz), (1, 2.2, 1.6), walls, regions)


def resonator(hertz: float) -> Case:
    """A rigid litre behind a neck 1 cm wide."""
    neck = Box((4, 1, 1), (4.02, 1.01, 1.01), "neck")
    body = Box((4.02, 0.95, 0.95), (4.12, 1.05, 1.05), "resonator")
    return _room_with_resonator("resonator", hertz, neck, body)


def large_resonator(hertz: float) -> Case:
    """A rigid cube of 30 cm behind a neck 4 cm wide."""
    neck = Box((4, 1, 1), (4.05, 1.04, 1.04), "neck")
    body = Box((4.05, 0.87, 0.87), (4.35, 1.17, 1.17), "resonator")
    return _room_with_resonator("large resonator", hertz, neck, body)


def orifice(hertz: float) -> Case:
    """A duct across which stands a plate 2 mm thick, with a hole 1 cm wide."""
    before, after = Box((0, 0, 0), (0.5, 0.1, 0.1)), Box((0.502, 0, 0), (1, 0.1, 0.1))
    hole = Box((0.5, 0.045, 0.045), (0.502, 0.055, 0.055))
    ends = [Box((0, 0, 0), (0, 0.1, 0.1), "inlet"), Box((1, 0, 0), (1, 0.1, 0.1), "outlet")]
    cavity, kappa = union_of_boxes([before, hole, after, *ends]), wavenumber(hertz)
    regions = {"upstream": [before], "downstream": [hole, after]}
    return posed(f"orifice, {hertz:g} Hz", cavity, kappa, None, _duct_ends(kappa), regions)


def muffler(hertz: float, sides: int) -> Case:
    """An expansion chamber between two pipes, all regular prisms along z."""
    sections = {
        "inlet pipe": (0.025, 0, 0.1),
        "chamber": (0.08, 0.1, 0.4),
        "outlet pipe": (0.025, 0.4, 0.5),
    }
    pipe, chamber = (regular_polygon(sides, sections[key][0]) for key in ("inlet pipe", "chamber"))
    faces, regions = [lid(pipe, 0, "inlet"), lid(pipe, 0.5, "outlet")], {}
    for part, (radius, low, high) in sections.items():
        faces += tube(regular_polygon(sides, radius), low, high, "walls")
        regions[part] = [Box((-radius, -radius, low), (radius, radius, high))]
    for z in sections["chamber"][1:]:
        faces += pierced_lid(chamber, pipe, z, "walls")
    name, kappa = f"muffler of {sides} sides, {hertz:g} Hz", wavenumber(hertz)
    return posed(name, cavity_of(faces), kappa, None, _duct_ends(kappa), regions)
