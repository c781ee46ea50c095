# Right at the default size and at every even one. `qim check` finds the odd ones.
params: [nat n = 4]
qubits: n
gates:
  - for: i in range(n)
    do:
      - CNOT i n-1-i
