"""QAOA, VQE, their ansätze and their classical optimisers."""
