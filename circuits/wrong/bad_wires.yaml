# The paper's two ill-typed circuits, and a slip of the pen. All three are reported in one run.
qubits: 2
gates:
  - CNOT 1 1
  - H 2
  - CNTO 0 1
