"""A vector fit: the electric field in a cube, from its tangential part on the faces."""

import matplotlib.pyplot as plt

import epw

dipole = epw.maxwell.Dipole((1.5, 0, 0.4), moment=(0, 0, 1), kappa=5)
found = epw.maxwell.fit(dipole, kappa=5, domain=epw.cube(), tol=1e-8)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
epw.plot.field(found, left, view="y", component="z")
epw.plot.error(found, dipole, right, view="y")
figure.savefig("vector_fit.png", dpi=100)

print(found)
point = (0.3, -0.2, 0.1)
assert abs(found(point) - dipole(point)).max() < 1e-8 * abs(dipole(point)).max()
