# One free angle is enough for hydrogen: qim vqe --hamiltonian circuits/h2.yaml --ansatz circuits/h2_ansatz.yaml
# It starts from the Hamiltonian's reference state, 1100, and turns that towards 0011.
params: [real theta]
qubits: 4
gates:
  - RY(theta) 2
  - CNOT 2 3
  - CNOT 2 0
  - CNOT 2 1
tests:
  - set: {theta: pi/2}
    input: "1100"
    probabilities: {"1100": 0.5, "0011": 0.5}
