# Are all n qubits 1? The ancillas hold the running AND, and qim uncomputes them.
params: [nat n = 4]
requires: n >= 2
program:
  - new q[n] answer
  - H q
  - ancilla: so_far[n - 1]
    compute:
      - CCX q[0] q[1] so_far[0]
      - for: i in range(2, n)
        do:
          - CCX q[i] so_far[i-2] so_far[i-1]
    do:
      - CNOT so_far[n-2] answer
  - measure answer -> all_ones
  - discard q
tests:
  - probabilities: {"0": 15/16, "1": 1/16}
