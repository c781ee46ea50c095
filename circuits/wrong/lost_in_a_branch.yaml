# Whatever is measured, the same qubits must be left.
program:
  - new a b
  - H a
  - measure a -> x
  - if: x
    then:
      - discard b
