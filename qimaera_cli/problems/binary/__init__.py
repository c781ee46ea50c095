"""The readers of optimisation problems over bits: QUBOs, binary programs and formulas in CNF."""
