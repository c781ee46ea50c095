"""Equivalence checking: whether two circuits are the same unitary.

`programs` compares two files that measure last, `control_flow` two other programs, `equivalence` two circuits, and
`relative_phase` the two sides of one step of the optimiser. The other modules each hold one method of proof, or one
search for a counterexample.

This package shares no rewrite with the optimiser's passes, so that a fault in a pass cannot confirm itself. That is why
it has its own tableau, its own rotation merging and its own phase polynomial.
"""
