"""The classical solution of a Hamiltonian, and the report that judges VQE by it. No search can import this."""
