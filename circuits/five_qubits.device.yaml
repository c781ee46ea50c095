# Five qubits in the shape of a T, for `qim compile --device`:
#
#   0 - 1 - 2
#       |
#       3
#       |
#       4
native: [CZ, RZ, SX, X]
couplings: [[0, 1], [1, 2], [1, 3], [3, 4]]
