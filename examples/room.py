"""A room from a file: an L-shaped studio with a porous ceiling, and its level at 200 Hz."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import epw

room = epw.read_cavity(Path(__file__).with_name("room.obj"))  # its materials name the walls
walls = {
    "ceiling": epw.acoustics.porous(thickness=0.05, resistivity=10_000, gap=0.2),
    "floor": epw.Robin(0.02),
    "walls": epw.Robin(0.01),
}
kappa, speaker, seat = 2 * np.pi * 200 / 343, (1.3, 1.1, 1.2), (5, 1, 1.5)
field = epw.solve(room, kappa, source=speaker, walls=walls, receivers=seat)

figure = plt.figure(figsize=(10, 4), layout="constrained")
epw.plot.cavity(room, figure.add_subplot(121, projection="3d"), unit="m")
epw.plot.field(field, figure.add_subplot(122), part="level", unit="m")
figure.savefig("room.png", dpi=100)

print(f"u = {field(seat):.4f} at the seat, with an error of {field.error:.0e}")
swapped = epw.solve(room, kappa, source=seat, walls=walls, receivers=speaker)
assert abs(swapped(speaker) / field(seat) - 1) < 1e-2  # reciprocity
