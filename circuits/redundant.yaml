# Work for `qim optimise`: the Ts meet through the controls, and then the CNOTs cancel.
qubits: 3
gates: [H 2, T 0, CNOT 0 1, CNOT 0 2, T 0, X 1, CNOT 0 1, H 2, H 2]
tests:
  - probabilities: {"010": 0.5, "011": 0.5}
