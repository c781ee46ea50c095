# The Dicke state in which two of five qubits are 1, for `qim qaoa --graph circuits/roads.csv --mixer xy --initial`.
unitary: prepare([(1/sqrt(10) if popcount(k) == 2 else 0) for k in range(32)])
tests:
  - input: "00000"
    probabilities: {"00011": 0.1, "00101": 0.1, "00110": 0.1, "01001": 0.1, "01010": 0.1,
                    "01100": 0.1, "10001": 0.1, "10010": 0.1, "10100": 0.1, "11000": 0.1}
