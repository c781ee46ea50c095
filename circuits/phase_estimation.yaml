# Phase estimation: the first n wires read the eigenphase of P, as a fraction of a turn, in binary.
import: [qft.yaml]
params: [nat n = 4, real turns = 11/16]
qubits: n + 1
gates:
  - X n
  - H range(n)
  - for: i in range(n)
    do:
      - controlled(power(P(2*pi*turns), 2**i)) i n
  - adjoint(qft(n)) range(n)
tests:
  - probabilities: {"10111": 1}
