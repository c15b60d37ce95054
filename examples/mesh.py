"""A fit on a mesh: the sound under a sloping roof, due to a source outside the room."""

import trimesh

import epw

corners = [(x, y, z) for x in (0, 6) for y in (0, 4) for z in (0, 2.5 + x / 6)]
trimesh.convex.convex_hull(corners).export("room.stl")  # stands in for your CAD file

room = epw.read_mesh("room.stl")
kappa = 2 * 3.14159 * 100 / 343  # 100 Hz in air, in metres
source = epw.PointSource((10, 2, 1), kappa)
solution = epw.fit(source, kappa, room, boundary="impedance", tol=1e-8)
print(solution)

seat = (2, 1, 1.2)
print("pressure at the seat:", solution(seat))
assert abs(solution(seat) / source(seat) - 1) < 1e-7
epw.plot.field(solution, view="y").figure.savefig("room.png")
