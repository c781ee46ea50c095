"""States and operators within one symmetry sector, with no stored matrix, for VQE and its classical solution."""
