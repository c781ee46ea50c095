# The quantum Fourier transform on any number of qubits: try --set n=6.
# As in the paper there are no swaps at the end, so the output is in reversed bit order.
define:
  qft:
    params: [nat n]
    qubits: n
    gates:
      - if: n > 0
        then:
          - H 0
          - for: m in range(2, n + 1)
            do:
              - controlled(P(2*pi / 2**m)) m-1 0
          - qft(n - 1) range(1, n)

params: [nat n = 3]
qubits: n
gates:
  - qft(n)
tests:
  - set: {n: 2}
    probabilities: {"00": 0.25, "01": 0.25, "10": 0.25, "11": 0.25}
