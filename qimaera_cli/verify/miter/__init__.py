"""Equivalence by local matrices: the miter of two circuits, kept as a tensor product of small matrices.

`blocks` fuses each circuit's gates, `reduction` has the `factors` absorb them, and `local_matrices` reads the verdict
from what is left. `unrouted` and `commuting` first bring a routed circuit nearer to its source.
"""
