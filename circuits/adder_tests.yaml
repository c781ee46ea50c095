# Tests of another file, which can be OpenQASM. An input sets all five qubits, and the outcome is the register `total`.
# Element 0 of a register is its least significant bit and is printed first, so `[::-1]` turns each number round.
tests:
  - name: 3 plus 2 is 5
    file: adder.qasm
    outcome: "101"

  # The file's own X gates flip both bits of `a` and bit 1 of `b`, so the input undoes them with `^`.
  - name: sums
    file: adder.qasm
    for: {a: range(4), b: range(8)}
    input: (bits(a, 2)[::-1] ^ "11") + (bits(b, 3)[::-1] ^ "010")
    outcome: bits((a + b) % 8, 3)[::-1]

  - name: budget
    file: adder.qasm
    at_most: {qubits: 5, CP: 11, cnot: 22}

  - name: the sum survives noise
    file: adder.qasm
    noise: noise.yaml
    outcome: "101"
    tolerance: 0.25
