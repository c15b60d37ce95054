"""A loudspeaker cabinet in free space: its response on the axis, and its directivity."""

import matplotlib.pyplot as plt
import numpy as np

import epw

corners = np.array([*np.ndindex(2, 2, 2)]) * (0.25, 0.2, 0.35)  # in metres; the front is x = 0.25
sides = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]
cone = [(0.25, y, z) for y, z in [(0.04, 0.18), (0.16, 0.18), (0.16, 0.3), (0.04, 0.3)]]
cabinet = epw.Exterior([*corners, *cone], [*sides, (8, 9, 10, 11)], ["wood"] * 6 + ["cone"])
walls = {"cone": epw.Neumann(1)}  # the same acceleration at each frequency

hertz, microphone = np.geomspace(60, 1000, 5), (3.25, 0.1, 0.24)
response = epw.sweep(cabinet, 2 * np.pi * hertz / 343, microphone, walls=walls, tol=0.02)
field = epw.solve(cabinet, 2 * np.pi * 1000 / 343, walls=walls, tol=0.02)

figure = plt.figure(figsize=(10, 3.8), layout="constrained")
epw.plot.response(response, figure.add_subplot(121))
epw.plot.directivity(field, figure.add_subplot(122, projection="polar"))
figure.savefig("loudspeaker.png", dpi=100)

gains = np.abs(response.values[:, 0]) / (0.12**2 / (4 * np.pi * 3))  # over a point source's
print("the baffle step, in dB:", (20 * np.log10(gains)).round(1))
assert abs(gains[0] - 1) < 0.05 < 1.8 < gains[-1]
