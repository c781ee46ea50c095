# The paper's table of `apply`: a small circuit on any wires of a larger one, in any order.
# Its four rows are --set 'v=[0,1]', 'v=[0,2]', 'v=[2,0]' and 'v=[2,1]'. Draw them with --expand.
define:
  to_bell_basis:
    unitary: compose(CNOT, tensor(H, id(1)))
  base:
    unitary: tensor(H, id(1), P(pi))

params:
  - nats(2) v = [2, 0]
requires:
  - max(v) < 3
  - v[0] != v[1]
unitary: apply(to_bell_basis, base, v)
tests:
  - probabilities: {"000": 0.25, "001": 0.25, "100": 0.25, "101": 0.25}
  - set: {v: [0, 1]}
    probabilities: {"000": 1}
