"""An identity to 100 digits: the complex Jacobi–Anger expansion of Theorem 4.7."""

import matplotlib.pyplot as plt
import mpmath

from epw import reference

node, point = ("1.1", "2.3", "0.7", 25), ("1/3", "-1/2", "3/5")  # strings are taken exactly
both = reference.jacobi_anger(node, point, kappa=8, digits=100)

print("the wave:  ", mpmath.nstr(both.left.real, 100))
print("its series:", mpmath.nstr(both.right.real, 100))
print(both.terms, "degrees; the rest is at most", mpmath.nstr(both.tail_bound, 3))
assert both.error < 1e-100

digits = [10, 25, 50, 75]
rougher = [reference.jacobi_anger(node, point, kappa=8, digits=count) for count in digits]
figure, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
terms = [own.terms for own in (*rougher, both)]
ax.semilogy(terms, [own.tail_bound / abs(own.left) for own in (*rougher, both)], "o-")
ax.set(xlabel="degrees in the series", ylabel="proved bound on the rest")
ax.grid(alpha=0.3)
figure.savefig("identity.png", dpi=100)
