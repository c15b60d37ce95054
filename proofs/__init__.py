"""Derivations of the mathematics that the library relies on, with each step checked by SymPy.

Each module derives one result, and each of its ``test_`` functions is one step. Statement numbers
are those of Nicola Galante's thesis on evanescent plane waves in three dimensions. A module's
docstring says what holds for all degrees, what is checked up to a degree, and what is quoted.
SymPy checks the algebra of a step; the induction or inequality that joins steps is in words.
`strength` collects which statements are proved for all degrees, from marks on the steps.

Nothing here uses floating point or imports the library.
"""
