"""From the text of a flag to what the library takes."""

import functools
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, DecimalException
from pathlib import Path

import numpy as np

import epw
from epw import _checks as check
from epw._names import spellings
from epw.cells.rooms import NotInsideError
from epw.cells.scene import Scene, layout_of, require_few_edges
from epw.io import cells
from epw.trefftz.physics.walls import RIGID, WallCondition, conditions_by_wall

_MOST_FREQUENCIES = 100_000
_SLACK = Decimal("0.001")  # of a step, by which one such as 0.333334 may miss LAST


def position(text: str, name: str = "--source", form: str = "X,Y,Z") -> list[float]:
    try:
        x, y, z = map(float, text.split(","))
    except ValueError:
        raise ValueError(f"{name} must be three numbers {form}, got {text!r}") from None
    return [x, y, z]


def number(text: str, name: str, also: str = "") -> complex:
    """A comma is refused: it could be a decimal mark, or stand between the two parts."""
    found = None if "," in text else cells.number(text.translate(cells.TYPOGRAPHY))
    if found is None:
        raise ValueError(f"{name} must be {also}a number such as 0.1 or 0.1+0.05i, got {text!r}")
    found = check.number(found, name)
    return found if found.imag else found.real


def once(given: Sequence[str] | None, name: str) -> str | None:
    """For a flag whose repeats would otherwise be dropped without a word."""
    if given and len(given) > 1:
        raise ValueError(f"give {name} only once, got {' and '.join(given)}")
    return given[0] if given else None


def _box(mesh: str, has_file_flags: bool) -> list[float]:
    """Its sizes, or none if `mesh` names a file."""
    if not mesh.startswith("box:"):
        if not Path(mesh).suffix:
            raise ValueError(f"MESH must be a mesh file, or a box as in box:6,4,3, got {mesh!r}")
        return []
    if has_file_flags:
        raise ValueError("--inside, --gap and --without are for a mesh file, not for a box")
    sizes = position(mesh.removeprefix("box:"), "the size of a box", "as in box:6,4,3")
    return check.positives(sizes, "the size of a box").tolist()


def cavity(
    mesh: str,
    scale: float,
    inside: str | None,
    source: str | None,
    gap: float,
    without: Sequence[str],
) -> Scene:
    scale = check.positive(scale, "--scale")
    point = None if inside is None else position(inside, "--inside")
    if sizes := _box(mesh, bool(inside or gap or without)):
        return epw.Cavity.box(np.multiply(scale, sizes))
    read = functools.partial(epw.read_cavity, mesh, scale=scale, gap=gap, without=without)
    if point is None and source is not None:
        # A source in no room is refused later, after the mesh's units have been checked.
        with suppress(NotInsideError):
            return read(inside=position(source))
    return read(inside=point)


def exterior(
    mesh: str, scale: float, ground: float | None, gap: float, without: Sequence[str]
) -> Scene:
    scale = check.positive(scale, "--scale")
    if sizes := _box(mesh, bool(gap or without)):
        return epw.Exterior.box(np.multiply(scale, sizes), ground=ground)
    return epw.read_exterior(mesh, scale=scale, ground=ground, gap=gap, without=without)


def frequencies(text: str) -> list[float]:
    """Steps are taken in decimals, so that 0.1:0.3:0.1 ends at 0.3."""
    try:
        parts = [*map(Decimal, text.split(":"))]
        first, last, step = parts * 3 if len(parts) == 1 else parts
    except (DecimalException, ValueError):
        raise ValueError(f"--frequency must be F or FIRST:LAST:STEP, got {text!r}") from None
    check.positives([*map(float, parts)], "each number of --frequency")
    if last < first:
        raise ValueError(f"--frequency must be FIRST:LAST:STEP with LAST ≥ FIRST, got {text!r}")
    count = int((last - first) / step + _SLACK) + 1
    if count > _MOST_FREQUENCIES:
        raise ValueError(
            f"--frequency {text} has over {_MOST_FREQUENCIES:,} steps; take longer ones"
        )
    return [float(min(first + k * step, last)) for k in range(count)]


def band(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise ValueError(f"--frequency must be LOW:HIGH, as in 20:120, got {text!r}") from None
    if not 0 <= low < high < np.inf:
        raise ValueError(f"the band {text} is empty: --frequency needs 0 ≤ LOW < HIGH")
    return low, high


def _name_and_value(text: str) -> tuple[str, str, str]:
    """A wall's name may hold an equals sign, and so may a path."""
    name, sign, path = text.partition("=@")
    return (name, sign, f"@{path}") if sign else text.rpartition("=")


def _by_wall(given: Sequence[str], flag: str, form: str, room: Scene) -> dict[str, str]:
    """`all` is each wall that the air touches. Its own flag wins, and of two alike the later."""
    named = {}
    for text in given:
        name, sign, value = _name_and_value(text)
        if not sign:
            raise ValueError(f"{flag} must be NAME={form}, got {text!r}")
        for wall in spellings(name.strip(), room.walls) or [name.strip()]:
            named[wall] = value.strip()
    default = {}
    if "all" in named:
        require_few_edges(room)
        wet = [name for name, area in layout_of(room).wall_areas().items() if area]
        default = dict.fromkeys(wet, named.pop("all"))
    try:
        conditions_by_wall(dict.fromkeys(named, RIGID), room.walls)
    except ValueError as error:
        raise ValueError(f"{flag}: {error}. --list shows them all") from None
    return default | named


def _file_and_name(kind: str) -> tuple[str, str | None]:
    """A colon may be part of the path or of the name, so the longest file that exists counts."""
    text = kind[1:]
    for end in range(len(text), 0, -1):
        if text[end : end + 1] in ("", ":") and os.path.isfile(text[:end]):
            return text[:end], text[end + 1 :] or None
    return text, None


def material_files(walls: Sequence[str]) -> list[str]:
    kinds = (_name_and_value(text)[2].strip() for text in walls)
    return [_file_and_name(kind)[0] for kind in kinds if kind.startswith("@")]


def _condition(kind: str, sound_speed: float) -> WallCondition:
    form, _, rest = kind.lower().partition(":")
    if kind.startswith("@"):
        return epw.acoustics.read_material(*_file_and_name(kind), sound_speed=sound_speed)
    if form == "alpha":
        return epw.acoustics.absorbing(1, check.real(number(rest, "A of alpha:A"), "A of alpha:A"))
    if form == "porous":
        try:
            thickness, resistivity, *gap = map(float, rest.split(","))
            (depth,) = gap or [0]
        except ValueError:
            wanted = "porous:THICKNESS,RESISTIVITY[,GAP], as in porous:0.1,10000"
            raise ValueError(f"a porous wall must be {wanted}, got {kind!r}") from None
        return epw.acoustics.porous(thickness, resistivity, gap=depth, sound_speed=sound_speed)
    if kind.lower() in ("soft", "rigid"):
        return epw.Dirichlet() if form == "soft" else RIGID
    beta = number(kind, "an admittance", "alpha:A, porous:D,R, @FILE, soft, rigid or ")
    return epw.Robin(beta) if beta else RIGID


def conditions(
    walls: Sequence[str], drives: Sequence[str], room: Scene, sound_speed: float
) -> dict[str, WallCondition]:
    kinds = dict.fromkeys(room.walls, "rigid") | _by_wall(walls, "--wall", "ADMITTANCE", room)
    data = _by_wall(drives, "--drive", "G", room)
    made = {kind: _condition(kind, sound_speed) for kind in dict.fromkeys(kinds.values())}
    found = {name: made[kind] for name, kind in kinds.items()}
    return found | {
        name: replace(found[name], data=number(g, "G of --drive"))  # type: ignore[type-var]
        for name, g in data.items()
    }
