"""Written proofs of the library's mathematics, with their algebra checked by SymPy.

Each module proves one result, and each of its ``test_`` functions is one step. Statement numbers
are those of Nicola Galante's thesis on evanescent plane waves in three dimensions. These are not
formal proofs. A module's docstring ends with its account, in lines of three kinds:

    Checked    what SymPy computes, and for which degrees
    Argued     what only the words of the docstrings establish
    Quoted     what is taken from the literature, beyond what the modules it rests on take

A statement's formula is a function, which the step that concludes the statement calls.
`strength` collects what each statement rests on, from marks on the steps.

Nothing here uses floating point or imports the library.
"""
