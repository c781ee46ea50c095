# The paper's toBellBasis: two qubits that always agree.
qubits: 2
gates:
  - H 0
  - CNOT 0 1
tests:
  - probabilities: {"00": 0.5, "11": 0.5}
  - equivalent: compose(CNOT, tensor(H, id(1)))
