# Teleportation: Alice's two measured bits tell Bob how to turn his half of a Bell pair into her message.
params: [real angle = pi/3]
program:
  - new message alice bob
  - RY(angle) message
  - H alice
  - CNOT alice bob
  - CNOT message alice
  - H message
  - measure message alice -> z x
  - if: x
    then: [X bob]
  - if: z
    then: [Z bob]
  - measure bob -> b
returns: [b]
tests:
  - probabilities: {"0": 0.75, "1": 0.25}
