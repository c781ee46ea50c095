name: std
description: The library that ships with qim.
define:
  qft:
    description: The quantum Fourier transform as the paper has it, with its output in reversed bit order.
    params: [nat n]
    qubits: n
    gates:
      - for: i in range(n)
        do:
          - H i
          - for: j in range(i + 1, n)
            do:
              - CP(pi / 2**(j - i)) j i
