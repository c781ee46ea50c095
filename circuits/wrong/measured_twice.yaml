# A measured qubit is gone.
program:
  - new a b
  - measure a -> x
  - CNOT a b
  - measure b -> y
