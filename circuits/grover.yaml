# Grover's search for one marked string: try --set n=5 --set marked=10110.
define:
  flip:                         # a sign on one basis state
    params: [nat n, bits(n) state]
    qubits: n
    gates:
      - controlled(phase(pi), state)
  diffuse:                      # the reflection about the even superposition
    params: [nat n]
    qubits: n
    gates:
      - compute: [H range(n)]
        do:
          - flip(n, zeros(n))

params: [nat n = 3, bits(n) marked = 101]
qubits: n
gates:
  - H range(n)
  - for: round in range(floor(pi/4 * sqrt(2**n)))
    do:
      - flip(n, marked)
      - diffuse(n)
tests:
  - probabilities: {"101": 121/128}
