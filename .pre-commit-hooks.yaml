- id: qim-check
  name: qim check
  description: Check quantum circuits and programs against the wire and linearity rules
  entry: qim check --skip-others --format concise
  language: python
  files: \.(ya?ml|json|qasm)$
  require_serial: true
- id: qim-test
  name: qim test
  description: Run the tests in qim's files
  entry: qim test --skip-others --format concise
  language: python
  files: \.(ya?ml|json)$
  require_serial: true
