"""Format versions 2 and 3 of docs/files.md: the field in a cavity.

The file holds the cells' planes, so it does not depend on how a later release would cut the cavity.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._saving import saved_arrays
from epw.cells.cavity import Cavity, add_notes, model_in
from epw.cells.rooms import SeveralRoomsError
from epw.trefftz.field import CavityField, CellField, cell_fields
from epw.trefftz.physics.known import Known, Piston
from epw.waves.plane import PlaneWaves


def _write_part(part: CellField) -> dict[str, Any]:
    waves, known = part.waves, part.known
    return {
        "planes": part.planes,
        "directions": waves.directions,
        "log_scales": waves.log_scales,
        "center": waves.center,
        "radius": waves.radius,
        "coefficients": part.coefficients,
        "source_positions": known.positions,
        "source_weights": known.weights,
        "source_columns": known.columns,
        "piston_corners": np.vstack(
            [np.empty((0, 3)), *(piston.corners for piston in known.pistons)]
        ),
        "piston_sizes": np.array([len(piston.corners) for piston in known.pistons], int),
        "piston_strengths": known.strengths,
    }


@saved_arrays.register
def _write_cavity_field(field: CavityField) -> dict[str, Any]:
    (parts, shape), model = cell_fields(field), model_in(field.cavity)
    vertices, faces, walls = model.surface
    return {
        "format_version": 3,
        "kappa": field.kappa,
        "vertices": vertices,
        "face_corners": np.concatenate(faces),
        "face_sizes": np.array([len(face) for face in faces]),
        "walls": np.array(walls, str),
        "inside": np.reshape([] if model.inside is None else model.inside, (-1, 3)),
        "gap": max(model.gap, model.crack * (model.crack > model.slack)),
        "notes": np.array(model.notes, str),
        "sources": field.sources,
        "shape": np.array(shape, int),
        "errors": field.errors,
        "doubts": np.array(field.doubts, str),
        "history": np.array(field.history, float),
        "cells": len(parts),
        **{
            f"cell{k}/{name}": value
            for k, part in enumerate(parts)
            for name, value in _write_part(part).items()
        },
    }


def _shaped(array: Array, name: str, *shape: int) -> Array:
    check.require(array.shape == shape, f"the shape of {name}", array.shape, str(shape))
    return array


def _groups(rows: Array, sizes: Array, name: str) -> list[Array]:
    sizes = check.integers(sizes, name, 3, len(rows))
    check.require(sizes.sum() == len(rows), f"the sum of {name}", sizes.sum(), str(len(rows)))
    return np.split(rows, sizes.cumsum())[:-1]


def _read_part(arrays: dict[str, Array], cell: int, kappa: complex, fields: int) -> CellField:
    def read(name: str, kind: Any = check.reals) -> Array:
        return kind(arrays[f"cell{cell}/{name}"], name)

    waves = PlaneWaves(
        read("directions", check.complexes),
        kappa,
        log_scales=read("log_scales"),
        center=read("center"),
        radius=read("radius", check.positive),  # type: ignore[arg-type]
    )
    positions, planes = read("source_positions", check.points), read("planes")
    pistons = _groups(read("piston_corners", check.points), read("piston_sizes"), "piston_sizes")
    known = Known(
        _shaped(positions, "source_positions", len(positions), 3),
        _shaped(read("source_weights", check.complexes), "source_weights", len(positions)),
        _shaped(
            check.integers(read("source_columns"), "source_columns", -1, fields - 1),
            "source_columns",
            len(positions),
        ),
        tuple(map(Piston, pistons)),
        _shaped(read("piston_strengths", check.complexes), "piston_strengths", len(pistons)),
    )
    coefficients = _shaped(
        read("coefficients", check.complexes), "coefficients", len(waves), fields
    )
    return CellField(_shaped(planes, "planes", max(len(planes), 4), 4), waves, coefficients, known)


def _read_cavity(arrays: dict[str, Array]) -> Cavity:
    faces = _groups(arrays["face_corners"], arrays["face_sizes"], "face_sizes")
    surface = arrays["vertices"], [face.tolist() for face in faces], arrays["walls"].tolist()
    if arrays["format_version"] == 2:  # its air was not chosen by a point, but its cells lie in it
        center = arrays["cell0/center"]
        with suppress(SeveralRoomsError):
            if (cavity := Cavity(*surface)).contains(center):
                return cavity
        return Cavity(*surface, inside=center)
    inside = arrays["inside"][0] if len(arrays["inside"]) else None
    cavity = Cavity(*surface, inside=inside, gap=arrays["gap"].item())
    add_notes(cavity, arrays["notes"].tolist())
    return cavity


def read_cavity_field(arrays: dict[str, Array]) -> CavityField:
    cavity = _read_cavity(arrays)
    errors = check.reals(arrays["errors"], "errors")
    kappa = check.wavenumber(arrays["kappa"].item())
    shape = tuple(check.integers(arrays["shape"], "shape", 1, errors.size).tolist())
    _shaped(errors, "errors", *shape or (1,))
    return CavityField(
        cavity,
        frozen(check.points(arrays["sources"], "sources").reshape(-1, 3)),
        [
            _read_part(arrays, cell, kappa, len(errors))
            for cell in range(check.size(arrays["cells"], "cells"))
        ],
        shape,
        frozen(errors),
        [str(doubt) for doubt in arrays["doubts"]],
        [(int(size), float(error)) for size, error in arrays["history"]],
    )
