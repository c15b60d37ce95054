"""Format versions 2 to 4 of docs/files.md: the field in a cavity, or in open space.

The file holds the cells' planes, so it does not depend on how a later release would cut the cavity.
"""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._saving import saved_arrays
from epw.cells.cavity import Cavity
from epw.cells.exterior import Exterior
from epw.cells.rooms import SeveralRoomsError
from epw.cells.scene import Scene, add_notes, layout_of, model_in
from epw.trefftz.basis.outer import Outgoing
from epw.trefftz.exterior_field import Beyond, ExteriorField, outer_fields
from epw.trefftz.field import CavityField, CellField, cell_fields
from epw.trefftz.physics.free import Free
from epw.trefftz.physics.known import Known, Piston, point_sources
from epw.waves.plane import PlaneWaves


def _write_sources(known: Known, prefix: str = "") -> dict[str, Any]:
    names = "source_positions", "source_weights", "source_columns"
    return {prefix + name: array for name, array in zip(names, known, strict=False)}


def _write_part(part: CellField) -> dict[str, Any]:
    waves, known = part.waves, part.known
    return {
        "planes": part.planes,
        "directions": waves.directions,
        "log_scales": waves.log_scales,
        "center": waves.center,
        "radius": waves.radius,
        "coefficients": part.coefficients,
        **_write_sources(known),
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


@saved_arrays.register
def _write_exterior_field(field: ExteriorField) -> dict[str, Any]:
    (beyond, free), frame = outer_fields(field), layout_of(field.cavity).frame
    return _write_cavity_field(field) | {
        "format_version": 4,
        "ground": np.array([frame.ground] if frame and frame.ground is not None else []),
        "outer/planes": beyond.planes,
        "outer/coefficients": beyond.coefficients,
        **_write_sources(beyond.functions.sources, "outer/"),
        **_write_sources(free.sources, "free/"),
        "free/directions": free.directions,
        "free/weights": free.weights,
        "free/columns": free.columns,
    }


def _shaped(array: Array, name: str, *shape: int) -> Array:
    check.require(array.shape == shape, f"the shape of {name}", array.shape, str(shape))
    return array


def _groups(rows: Array, sizes: Array, name: str) -> list[Array]:
    sizes = check.integers(sizes, name, 3, len(rows))
    check.require(sizes.sum() == len(rows), f"the sum of {name}", sizes.sum(), str(len(rows)))
    return np.split(rows, sizes.cumsum())[:-1]


def _read(arrays: dict[str, Array], group: str, name: str, kind: Any = check.reals) -> Array:
    return kind(arrays[f"{group}/{name}"], name)


def _read_terms(read: Any, prefix: str, vectors: str, columns: int) -> tuple[Array, Array, Array]:
    """Of sources or incident waves: a vector, a weight and a column for each."""
    rows, weights = read(prefix + vectors, check.points), read(prefix + "weights", check.complexes)
    numbers = check.integers(read(prefix + "columns"), prefix + "columns", -1, columns - 1)
    return (
        _shaped(rows, prefix + vectors, len(rows), 3),
        _shaped(weights, prefix + "weights", len(rows)),
        _shaped(numbers, prefix + "columns", len(rows)),
    )


def _read_part(arrays: dict[str, Array], cell: int, kappa: complex, fields: int) -> CellField:
    read = functools.partial(_read, arrays, f"cell{cell}")
    waves = PlaneWaves(
        read("directions", check.complexes),
        kappa,
        log_scales=read("log_scales"),
        center=read("center"),
        radius=read("radius", check.positive),  # type: ignore[arg-type]
    )
    planes = read("planes")
    pistons = _groups(read("piston_corners", check.points), read("piston_sizes"), "piston_sizes")
    known = Known(
        *_read_terms(read, "source_", "positions", fields),
        tuple(map(Piston, pistons)),
        _shaped(read("piston_strengths", check.complexes), "piston_strengths", len(pistons)),
    )
    coefficients = _shaped(
        read("coefficients", check.complexes), "coefficients", len(waves), fields
    )
    return CellField(_shaped(planes, "planes", max(len(planes), 4), 4), waves, coefficients, known)


def _read_outer(arrays: dict[str, Array], kappa: complex, fields: int) -> tuple[Beyond, Free]:
    outer, free = (functools.partial(_read, arrays, group) for group in ("outer", "free"))
    planes, coefficients = outer("planes"), outer("coefficients", check.complexes)
    size = check.size(len(coefficients), "the number of outer functions")
    sources = point_sources(*_read_terms(outer, "source_", "positions", size))
    beyond = Beyond(
        _shaped(planes, "planes", max(len(planes), 5), 4),
        Outgoing(kappa, sources, size),
        _shaped(coefficients, "coefficients", size, fields),
    )
    sources = point_sources(*_read_terms(free, "source_", "positions", fields))
    return beyond, Free(sources, *_read_terms(free, "", "directions", fields), np.zeros(3))


def _read_cavity(arrays: dict[str, Array]) -> Scene:
    faces = _groups(arrays["face_corners"], arrays["face_sizes"], "face_sizes")
    surface = arrays["vertices"], [face.tolist() for face in faces], arrays["walls"].tolist()
    if arrays["format_version"] == 2:  # its air was not chosen by a point, but its cells lie in it
        center = arrays["cell0/center"]
        with suppress(SeveralRoomsError):
            if (cavity := Cavity(*surface)).contains(center):
                return cavity
        return Cavity(*surface, inside=center)
    scene: Scene
    if arrays["format_version"] == 4:
        scene = Exterior(
            *surface, ground=next(iter(arrays["ground"]), None), gap=arrays["gap"].item()
        )
    else:
        scene = Cavity(
            *surface, inside=next(iter(arrays["inside"]), None), gap=arrays["gap"].item()
        )
    add_notes(scene, arrays["notes"].tolist())
    return scene


def read_cavity_field(arrays: dict[str, Array]) -> CavityField:
    cavity = _read_cavity(arrays)
    errors = check.reals(arrays["errors"], "errors")
    kappa = check.wavenumber(arrays["kappa"].item())
    shape = tuple(check.integers(arrays["shape"], "shape", 1, errors.size).tolist())
    _shaped(errors, "errors", *shape or (1,))
    make: Callable[..., CavityField] = CavityField
    if isinstance(cavity, Exterior):
        make = functools.partial(ExteriorField, *_read_outer(arrays, kappa, len(errors)))
    return make(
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
