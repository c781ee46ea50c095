# The paper's fair coin. In a program qubits have names, and each is consumed exactly once.
program:
  - new q
  - H q
  - measure q -> b
returns: [b]
tests:
  - probabilities: {"0": 0.5, "1": 0.5}
