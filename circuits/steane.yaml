# The Steane code keeps one qubit in seven, and corrects any error on one of them.
# Three checks of each kind spell, in binary, the position of the qubit that was hit, counted from 1.
params: [nat hit = 4, real angle = pi/2]
requires: hit < 7
define:
  encode:  # the qubit on wire 2
    qubits: 7
    gates:
      - CNOT 2 4
      - CNOT 2 5
      - for: check in range(3)
        do:
          - H (2**check - 1)
          - for: position in range(2**check + 1, 8)
            do:
              - if: position // 2**check % 2 == 1
                then:
                  - CNOT (2**check - 1) (position - 1)
  correct_flips:
    takes: [qubits(7) data]
    returns: [qubits(7) data, bits(3) syndrome]
    program:
      - new parity[3]
      - for: check in range(3)
        do:
          - for: position in range(1, 8)
            do:
              - if: position // 2**check % 2 == 1
                then:
                  - CNOT data[position - 1] parity[2 - check]
      - measure parity -> syndrome
      - for: position in range(1, 8)
        do:
          - if: syndrome == bits(position, 3)
            then:
              - X data[position - 1]
program:
  - new data[7]
  - X data[2]
  - encode data
  - RX(angle) data[hit]
  - RZ(angle) data[hit]
  - correct_flips data -> data flips
  - H data
  - correct_flips data -> data phases
  - H data
  - adjoint(encode) data
  - measure data -> word
returns: [word, flips, phases]
tests:
  - name: the qubit comes back whatever the checks find
    probabilities: {"0010000000000": 0.25, "0010000101000": 0.25, "0010000000101": 0.25, "0010000101101": 0.25}
