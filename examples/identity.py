"""The complex Jacobi–Anger identity (Theorem 4.7) to 100 digits, at inputs of your own."""

import mpmath

from epw import reference

node, point = ("1.1", "2.3", "0.7", 25), ("1/3", "-1/2", "3/5")  # strings are taken exactly
both = reference.jacobi_anger(node, point, kappa=8, digits=100)

print("the wave:  ", mpmath.nstr(both.left.real, 100))
print("its series:", mpmath.nstr(both.right.real, 100))
print(both.terms, "degrees; the rest is at most", mpmath.nstr(both.tail_bound, 3))
assert both.error < 1e-100
