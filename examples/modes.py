"""A room's modes: their frequencies, how long they ring, and their shapes."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import epw

room, per_hertz = epw.read_cavity(Path(__file__).with_name("room.obj")), 2 * np.pi / 343
found = epw.resonances(room, (20 * per_hertz, 56 * per_hertz), walls=epw.Robin(0.02), tol=1e-3)
hertz, seconds = found.kappas.real / per_hertz, np.log(1000) / (343 * -found.kappas.imag)

figure, axes = plt.subplots(1, 3, figsize=(11, 2.9), layout="constrained")
for index, ax in enumerate(axes):
    epw.plot.field(found.shape(index), ax, unit="m")
    ax.set_title(f"{hertz[index]:.1f} Hz, 60 dB down in {seconds[index]:.2f} s")
figure.savefig("modes.png", dpi=100)

print("hertz:", hertz.round(2))
assert not found.doubts
assert (found.errors < 1e-3).all()
