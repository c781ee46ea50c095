# The paper's coin, without its last step: a qubit cannot be dropped in silence.
program:
  - new q
  - H q
