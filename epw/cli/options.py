"""The options that `epw solve` and `epw resonances` share."""

from typing import Annotated

from typer import Argument, Option

Mesh = Annotated[
    str,
    Argument(metavar="MESH", help="An STL, OBJ, PLY, OFF or Gmsh file, or a box as in box:6,4,3."),
]
Wall = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=KIND",
        help="An admittance, as in all=0.1 or floor=0.2-0.1i; or soft, alpha:0.3, "
        "porous:THICKNESS,RESISTIVITY[,GAP] or @FILE[:MATERIAL]. Repeat it; other walls are rigid.",
    ),
]
Scale = Annotated[
    float,
    Option(metavar="S", help="Scales only the mesh, not the positions: 0.001 for millimetres."),
]
Gap = Annotated[float, Option(metavar="G", help="Close openings narrower than this.")]
Without = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="Leave out a wall, object or volume; repeat it."),
]
SoundSpeed = Annotated[float, Option(metavar="C", help="In metres per second.")]
Tol = Annotated[float, Option(metavar="T", help="The relative error to reach.")]
MaxMemory = Annotated[
    float | None, Option(metavar="BYTES", help="Memory for one frequency. Default: 4e9.")
]
