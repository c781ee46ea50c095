# The paper's repeat-until-success (Paetznick and Svore). An attempt succeeds with probability 3/4,
# and then has applied (I + i sqrt(2) X) / sqrt(3). After a failure, undo the damage `e` and try again.
define:
  attempt:
    qubits: 2
    gates: [H 0, T 0, CNOT 0 1, H 0, CNOT 0 1, T 0, H 0]
  rus:
    params: [unitary(2) u, unitary(1) e]
    takes: [qubit q]
    returns: [qubit q]
    program:
      - new a
      - u a q
      - measure a -> failed
      - if: failed
        then:
          - adjoint(e) q
          - rus(u, e) q -> q

program:
  - new q
  - rus(attempt, id(1)) q -> q
  - measure q -> b
returns: [b]
tests:
  - probabilities: {"0": 1/3, "1": 2/3}
