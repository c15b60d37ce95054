"""What the commands on rooms read, print and write."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from epw._warnings import in_words
from epw.acoustics.materials import notes_of
from epw.cells.rooms import LeakError
from epw.cells.scene import Scene, has_few_edges, layout_of, require_few_edges, view_of
from epw.cli import output
from epw.io.fields import write_grid
from epw.io.mesh_formats.contents import counted
from epw.plot import rooms as pictures
from epw.trefftz.field import CavityField
from epw.trefftz.physics.walls import WallCondition
from epw.trefftz.sweeping import Response

_PER_WAVELENGTH, _LEAST_STEPS, _MOST_POINTS = 12, 64, 8e6  # of a VTK grid
_TOO_LARGE = 1000  # metres


def read(model: tuple[Any, ...], plot: Path | None, unit: str) -> Scene:
    reader, *arguments = model
    try:
        return reader(*arguments)
    except LeakError as error:
        if plot:
            pictures.save_cropped(pictures.leak(error.walls, error.openings, unit), plot)
        advice = f". It is drawn in {plot}" if plot else ". With --plot FILE it is drawn"
        raise ValueError(f"{error}{advice}") from None


def text(number: complex, form: str = "g") -> str:
    return format(number if number.imag else number.real, form).strip("()")


def exact(number: complex) -> float | str:
    """For JSON and CSV, which have no complex numbers."""
    return text(number, "") if number.imag else number.real


def _in_words(condition: WallCondition) -> str:
    kind = condition.in_words()
    return f"{kind}, driven by {text(condition.data)}" if condition.data else kind  # type: ignore[arg-type]


def described(room: Scene, walls: dict[str, WallCondition] | None = None) -> dict[str, Any]:
    layout = layout_of(room)
    corners = np.concatenate([piece.corners for piece in layout.drawn or layout.pieces])
    return {
        "extents": np.ptp(corners, axis=0),
        "low": corners.min(axis=0),
        "high": corners.max(axis=0),
        **({"ground": layout.frame.ground} if layout.frame else {"volume": layout.volume}),
        "walls": [
            {"name": name, "area": area} | ({"condition": _in_words(walls[name])} if walls else {})
            for name, area in layout.wall_areas().items()
        ],
        "reentrant_edges": int(layout.reentrant.sum()),
        "cells": len(layout.partition().cells) if has_few_edges(room) else None,
    }


def solved(response: Response, hertz: Sequence[float]) -> dict[str, Any]:
    columns = hertz, map(exact, response.kappas), response.sizes, response.errors, response.doubts
    names = "frequency", "kappa", "waves", "error", "warnings"
    return {
        "waves": response.sizes.max(),
        "error": response.errors.max(),
        "frequencies": [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)],
    }


def notes(room: Scene) -> list[str]:
    """What was done to the model, and what will stand in the way of a solve."""
    layout, found = layout_of(room), [*room.notes]
    if layout.diameter > _TOO_LARGE:
        found.append("lengths are read as metres; for a mesh in millimetres, add --scale 0.001")
    try:
        require_few_edges(room)
    except ValueError as error:
        found.append(str(error))
    return found


def solve_notes(room: Scene, walls: dict[str, WallCondition]) -> list[str]:
    return [*room.notes, *notes_of(walls)]


def _span(values: Sequence[Any], form: str = "g") -> str:
    return " to ".join(dict.fromkeys(text(end, form) for end in (values[0], values[-1])))


def print_summary(facts: dict[str, Any], unit: str, more: Sequence[tuple[str, Any]] = ()) -> None:
    corners = (", ".join(f"{x:.4g}" for x in facts[end] + 0) for end in ("low", "high"))
    extents = " × ".join(f"{extent:.4g}" for extent in facts["extents"])
    rows = [
        ("extents", "{}, from ({}) to ({})".format(f"{extents} {unit}".strip(), *corners)),
        ("volume", f"{facts['volume']:.6g}{f' {unit}³' * bool(unit)}")
        if "volume" in facts
        else ("ground", "none" if facts["ground"] is None else f"z = {facts['ground']:g}"),
        ("re-entrant edges", facts["reentrant_edges"]),
        ("cells", facts["cells"] or "too many edges to cut"),
    ]
    if each := facts.get("frequencies"):
        hertz, kappas, waves = (
            [row[key] for row in each] for key in ("frequency", "kappa", "waves")
        )
        count = f", {len(each)} in all" * (len(each) > 1)
        if facts["resumed"]:
            count += f", with {counted(facts['resumed'], 'solve')} from an earlier run"
        rows += [("frequency", f"{_span(hertz)} Hz{count}")] * bool(unit)
        rows += [
            ("kappa", _span([*map(complex, kappas)], ".6g")),
            ("waves", _span(sorted(waves))),
            ("error", "up to " * (len(each) > 1) + in_words(facts["error"])),
            ("time", f"{facts['time']:.2f} s"),
        ]
    output.print_table(
        ("", ""),
        [*rows, *more, *((key, facts[key]) for key in ("output", "plot") if facts.get(key))],
    )
    print()
    header = ["wall", f"area{f' ({unit}²)' * bool(unit)}", "condition"][: len(facts["walls"][0])]
    output.print_table(
        header, [[*(wall | {"area": f"{wall['area']:.5g}"}).values()] for wall in facts["walls"]]
    )


def rows_of(response: Response, hertz: Sequence[float]) -> Iterator[dict[str, Any]]:
    columns = response.kappas.tolist(), response.values.tolist(), response.errors.tolist()
    for frequency, kappa, values, error in zip(hertz, *columns, strict=True):
        for (x, y, z), value in zip(response.receivers.tolist(), values, strict=True):
            place = {"frequency": frequency, "kappa": exact(kappa), "x": x, "y": y, "z": z}
            yield place | {"re": value.real, "im": value.imag, "error": error}


def _print_response(rows: Iterator[dict[str, Any]]) -> None:
    """Not through Rich, which takes a minute for 100,000 rows."""
    forms = {"frequency": (10, ".8g"), **dict.fromkeys("xyz", (11, ".5g"))}
    forms |= {"re": (15, ".6e"), "im": (15, ".6e"), "error": (9, ".1e")}
    print("\n" + " ".join(name.rjust(width) for name, (width, _) in forms.items()))
    sys.stdout.writelines(
        " ".join(f"{row[name]:{width}{form}}" for name, (width, form) in forms.items()) + "\n"
        for row in rows
    )


def report(
    facts: dict[str, Any],
    rows: Iterator[dict[str, Any]] | None,
    unit: str,
    as_json: bool,
    more: Sequence[tuple[str, Any]] = (),
) -> None:
    if as_json:
        output.print_json(facts | ({"response": [*rows]} if rows else {}))
        return
    print_summary(facts, unit, more)
    if rows:
        _print_response(rows)


def save_grid(field: CavityField, path: Path) -> None:
    low, high = view_of(field.cavity)
    extents = high - low
    step = min(2 * np.pi / abs(field.kappa) / _PER_WAVELENGTH, extents.max() / _LEAST_STEPS)
    step = max(step, np.cbrt(extents.prod() / _MOST_POINTS))
    counts = np.maximum(np.ceil(extents / step), 8).astype(int) + 1
    axes = [*map(np.linspace, low, high, counts)]
    write_grid(path, axes, field.on_grid(*axes))
