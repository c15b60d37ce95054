"""A muffler: the transmission loss of a flat expansion chamber, beside plane-wave theory."""

import matplotlib.pyplot as plt
import numpy as np

import epw

length, ratio = 0.3, 4  # of the chamber, in metres; its width over that of the ducts
upper = [(0, 0.025), (0.1, 0.025), (0.1, 0.1), (0.4, 0.1), (0.4, 0.025), (0.5, 0.025)]
muffler = epw.Cavity.prism([(x, -y) for x, y in upper] + upper[::-1], height=0.05)
# Both ends absorb plane waves. The inlet also sends in one of the amplitude 1/2κ.
walls, outlet = {"side11": epw.Robin(1, -1j), "side5": epw.Robin(1)}, (0.5, 0, 0.025)

hertz = np.linspace(20, 2000, 199)
kappas = 2 * np.pi * hertz / 343
response = epw.sweep(muffler, kappas, outlet, walls=walls, tol=1e-2)
loss = -20 * np.log10(np.abs(2 * kappas * response.values[:, 0]))
plane = 10 * np.log10(1 + (ratio - 1 / ratio) ** 2 / 4 * np.sin(kappas * length) ** 2)

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3), layout="constrained")
left.plot(hertz, loss, hertz, plane, "--")
left.set(xlabel="frequency (Hz)", ylabel="transmission loss (dB)")
left.legend(["epw", "plane waves only"])
epw.plot.field(epw.solve(muffler, kappas[-1], walls=walls, tol=1e-2), right, unit="m")
right.set_title("2000 Hz")
figure.savefig("muffler.png", dpi=100)

print(f"the first peak: {loss[hertz < 500].max():.2f} dB; by plane waves {plane.max():.2f} dB")
assert np.abs(loss - plane)[hertz < 400].max() < 0.5
