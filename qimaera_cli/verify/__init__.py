"""Equivalence checking: whether two circuits, or two programs, do the same.

- For `qim equiv`, `equivalence` compares two circuits and `programs` two files that measure last. `control_flow`
  compares other programs, and `placed` and `as_measured` a file with its compilation.
- For the compiler, `relative_phase` and `matrices` check a step of the optimiser, `routing` a route, `translation`
  the native gates, and `device_fit` that the result can run.
- Most other modules hold one method of proof, or one search for a counterexample.

This package shares no rewrite with the compiler's passes, so that a fault in a pass cannot confirm itself. That is why
it has its own tableau, its own rotation merging and its own phase polynomial.
"""
