# What `qim explain` prints. The tests run every example.
syntax:
  summary: The text cannot be read
  rule: >-
    The file is not valid in its format, or a step or an expression is not well formed. Inside YAML's `[...]`, an item
    with a comma or a bracket needs quotes.
  bad: |
    qubits: 1
    gates:
      - P(2pi) 0
  good: |
    qubits: 1
    gates:
      - P(2*pi) 0
unknown-key:
  summary: A key has no meaning here
  rule: >-
    Each mapping has a fixed set of keys, so that a misspelt one is never ignored.
  bad: |
    qubits: 1
    gate: [H 0]
  good: |
    qubits: 1
    gates: [H 0]
duplicate-key:
  summary: A key or a name is given twice
  rule: >-
    The second would silently replace the first.
  bad: |
    qubits: 1
    gates: [H 0]
    gates: [T 0]
  good: |
    qubits: 1
    gates: [H 0, T 0]
unknown-name:
  summary: Nothing has this name
  rule: >-
    An operation is built in, defined or imported. A value is a parameter, or is bound by an earlier step of its block.
  bad: |
    unitary: qft(3)
  good: |
    import: [std]
    unitary: qft(3)
ambiguous-name:
  summary: Two imports define one name
  rule: >-
    A file's own names win over imported ones, and those over `std`'s. Any other clash is an error once the name is
    used. Here `a.yaml` and `b.yaml` both define `flip`.
  bad: |
    import: [a.yaml, b.yaml]
    unitary: flip
  good: |
    import: [a.yaml]
    unitary: flip
bad-import:
  summary: A file that this one names cannot be used
  rule: >-
    Its path is relative to the file that names it, and imports may not form a cycle. Standard input imports only `std`.
    The file of `matrix` or `prepare` holds one array of numbers, as `numpy.save` writes it, and is never unpickled.
  bad: |
    import: [standard]
    unitary: H
  good: |
    import: [std]
    unitary: H
type-mismatch:
  summary: A value is of the wrong kind
  rule: >-
    Wires and sizes are whole numbers, and `/` gives a fraction. Qubits never enter number expressions.
  bad: |
    qubits: 2
    gates: [H 3/2]
  good: |
    qubits: 2
    gates: [H 3//2]
missing-value:
  summary: Something that is needed is not given
  rule: >-
    A circuit needs its width, and a parameter needs a value from a default, an argument or `--set`.
  bad: |
    gates: [H 0]
  good: |
    qubits: 1
    gates: [H 0]
bad-value:
  summary: An expression has no value
  rule: >-
    It divides by zero, or leaves the domain of a function. The vector of `prepare` may not be 0, and `evolve` needs
    at least one step and the order 1, 2 or 4. A channel's probabilities are from 0 to 1, and add up to at most 1.
    `relax` needs 0 < t2 <= 2*t1 and a time of 0 or more, and the operators of `kraus` must keep the trace.
  bad: |
    params: [nat n = 0]
    unitary: P(pi / n)
  good: |
    params: [nat n = 0]
    unitary: P(pi / (n + 1))
index-out-of-range:
  summary: A list has no such element
  rule: >-
    Indices and the ends of slices are checked, never wrapped or clamped.
  bad: |
    unitary: P([0.1, 0.2][2])
  good: |
    unitary: P([0.1, 0.2][1])
wire-out-of-range:
  summary: There is no such wire
  rule: >-
    The wires of a circuit on n qubits are 0 to n - 1, and so are the elements of a register.
  bad: |
    qubits: 2
    gates: [CNOT 1 2]
  good: |
    qubits: 2
    gates: [CNOT 0 1]
duplicate-wire:
  summary: One step is given a wire twice
  rule: >-
    The wires of a step are pairwise distinct, at every size that `requires` allows.
  bad: |
    params: [nat n = 3]
    requires: n >= 1
    qubits: n
    gates: [CNOT 0 n-1]
  good: |
    params: [nat n = 3]
    requires: n >= 2
    qubits: n
    gates: [CNOT 0 n-1]
arity-mismatch:
  summary: Two counts that must agree do not
  rule: >-
    A step must have exactly as many wires as its unitary. Counts of arguments, results and bits must agree too.
  bad: |
    qubits: 2
    gates: [H 0 1]
  good: |
    qubits: 2
    gates: [H range(2)]
requirement-unmet:
  summary: A call breaks a definition's `requires`
  rule: >-
    A definition is proved only for the sizes that it allows, so the sizes of every call must be among them.
  bad: |
    define:
      link: {params: nat n, requires: n >= 2, qubits: n, gates: [CNOT 0 n-1]}
    unitary: link(1)
  good: |
    define:
      link: {params: nat n, requires: n >= 2, qubits: n, gates: [CNOT 0 n-1]}
    unitary: link(2)
endless-definition:
  summary: A recursion may never end
  rule: >-
    A recursive call must lower a `nat` argument. A procedure may instead keep its sizes, and stop on a measurement.
  bad: |
    define:
      repeated:
        params: [nat n]
        qubits: 1
        gates: [T 0, repeated(n)]
    unitary: repeated(3)
  good: |
    define:
      repeated:
        params: [nat n]
        qubits: 1
        gates: [{if: n > 0, then: [T 0, repeated(n - 1)]}]
    unitary: repeated(3)
qubit-consumed:
  summary: A qubit is used after it has been consumed
  rule: >-
    `measure`, `discard`, a call and a renaming each consume a qubit. `observe` measures one and keeps it.
  bad: |
    program: [new a, measure a -> x, H a]
  good: |
    program: [new a, observe a -> x, H a, discard a]
qubit-duplicated:
  summary: One step names a qubit twice
  rule: >-
    A qubit cannot be copied, so it can fill only one place in a step.
  bad: |
    program: [new a, CNOT a a, discard a]
  good: |
    program: [new a b, CNOT a b, discard a b]
qubit-leaked:
  summary: A qubit is never consumed
  rule: >-
    Dropping a qubit has the effect of measuring it, which changes the qubits that are entangled with it. So a program
    must say so, with `measure` or `discard`.
  bad: |
    program: [new a b, measure a -> x]
  good: |
    program: [new a b, measure a -> x, discard b]
branch-mismatch:
  summary: Paths through a program leave different qubits
  rule: >-
    Both arms of an `if` on a measured value end with the same live qubits, and a loop ends each round with those that
    it began with.
  bad: |
    program:
      - new a b
      - measure a -> x
      - if: x
        then: [discard b]
  good: |
    program:
      - new a b
      - measure a -> x
      - if: x
        then: [X b]
      - discard b
runtime-wire:
  summary: A wire depends on a measurement
  rule: >-
    A measured value may choose a branch or an angle, but never a wire, an index, a size or a channel's argument:
    those are checked before anything runs.
  bad: |
    program:
      - new a q[2]
      - measure a -> x
      - X q[x]
      - discard q
  good: |
    program:
      - new a q[2]
      - measure a -> x
      - if: x
        then: ["X q[1]"]
        else: ["X q[0]"]
      - discard q
not-unitary:
  summary: Something that is not unitary stands where only a circuit may
  rule: >-
    A circuit measures no qubit, and allocates none but those of an `ancilla` block, so that it has a matrix, an adjoint
    and a controlled version. Nor does it hold a noise channel, which is a step of a program, outside any `compute`
    block. The entries of `matrix` must be within 1e-6 of a unitary, in the operator norm.
  bad: |
    qubits: 1
    gates: [H 0, measure 0 -> x]
  good: |
    program: [new a, H a, measure a -> x]
unsafe-uncompute:
  summary: An ancilla might not return to 0
  rule: >-
    Each gate of `compute` must permute basis states, up to phase. `do` may use the ancillas and the qubits of `compute`
    only as controls or in diagonal gates.
  bad: |
    program:
      - new a
      - {ancilla: t, compute: [CNOT a t], do: [H t]}
      - discard a
  good: |
    program:
      - new a
      - {ancilla: t, compute: [CNOT a t], do: [Z t]}
      - discard a
unproved:
  summary: A definition is neither proved nor refuted
  rule: >-
    This is a warning, and `--strict` makes it exit with 3. Every command still checks the definition at the sizes that
    it runs.
  bad: |
    params: [nat n]
    qubits: 7
    gates:
      - CNOT 0, 2**n % 7
  good: |
    params: [nat n]
    qubits: 7
    gates:
      - CNOT 0, 2**n % 6 + 1
integer-division:
  summary: OpenQASM 3 divides whole numbers here
  rule: >-
    This is a warning. The quotient of two integers is an integer, so `1 / 2` is 0.
  bad: |
    OPENQASM 3;
    include "stdgates.inc";
    qubit q;
    rx(1 / 2) q;
  good: |
    OPENQASM 3;
    include "stdgates.inc";
    qubit q;
    rx(1.0 / 2) q;
unused-rule:
  summary: A rule of a noise model matches nothing
  rule: >-
    This is a warning. A rule names gates as `qim stats` counts them, and wires as `qim draw` counts them.
  run: simulate bell.yaml --noise
  bad: |
    noise:
      - {after: [CNOT], channel: depolarise(0.01)}
      - {after: [RY], channel: depolarise(0.001)}
  good: |
    noise:
      - {after: [CNOT], channel: depolarise(0.01)}
      - {after: [H], channel: depolarise(0.001)}
no-noise:
  summary: A noise model leaves some gates perfect
  rule: >-
    This is a warning, for a gate on several wires that no rule covers, and for any gate that a calibrated device does
    not offer on its qubits.
  run: simulate bell.yaml --noise
  bad: |
    noise:
      - {after: [one-qubit], channel: depolarise(0.001)}
  good: |
    noise:
      - {after: [one-qubit], channel: depolarise(0.001)}
      - {after: [two-qubit], channel: depolarise(0.01)}
not-native:
  summary: A gate is not one of the device's
  rule: >-
    Under `check --device`, every gate must be native. A call of a definition stands for its gates, unless it has a
    built-in gate's name and matrix, when it is that gate. A definition with a native name must have that matrix.
  run: check --device line:2
  bad: |
    qubits: 2
    gates: [CNOT 0 1]
  good: |
    qubits: 2
    gates: [CZ 0 1]
not-coupled:
  summary: A gate is on qubits that the device does not couple
  rule: >-
    Under `check --device`, wire k is the device's qubit k. A two-qubit gate must be on a coupling that is not dead,
    and on a directed device it must list the qubits in that coupling's order.
  run: check --device line:3
  bad: |
    qubits: 3
    gates: [CZ 0 2]
  good: |
    qubits: 3
    gates: [CZ 0 1, CZ 1 2]
not-hermitian:
  summary: An operator is not Hermitian
  rule: >-
    Once terms are multiplied out and summed, every coefficient must be real to within 1e-12.
  bad: |
    terms: [0.5 X0 Y0]
  good: |
    terms: [0.5 X0 Y1]
ambiguous:
  summary: A file can be read in two ways
  rule: >-
    qim does not guess. Name the format with `--from`, or write the file so that it has only one reading.
  run: vqe --hamiltonian
  bad: |
    [["IZ", 1.0]]
  good: |
    1.0 [Z0]
unsupported:
  summary: This has no meaning in qim, or in the format asked for
  rule: >-
    Pulses, `extern` and opaque gates cannot be simulated, and nothing is dropped in silence. OpenQASM cannot hold a
    noise channel.
  bad: |
    OPENQASM 2.0;
    opaque magic a;
    qreg q[1];
    magic q[0];
  good: |
    OPENQASM 2.0;
    gate magic a { U(0, 0, 1) a; }
    qreg q[1];
    magic q[0];
test-failed:
  summary: A test in a file did not get the result that it expects
  rule: >-
    The message shows what was expected beside what was found.
  run: test
  bad: |
    unitary: H
    tests:
      - probabilities: {"0": 1}
  good: |
    unitary: H
    tests:
      - probabilities: {"0": 1/2}
undecided:
  summary: A test of equivalence got no answer
  rule: >-
    The circuits have free parameters or are too wide for their matrices to be compared, and no proof was found.
    Agreement at sampled values proves nothing. The exit code is 3.
  run: test
  bad: |
    params: [real t]
    qubits: 1
    gates: [RX(t) 0, RZ(1e-10) 0, RX(t) 0, RZ(1e-10) 0]
    tests:
      - {equivalent: RX(2*t), tolerance: 9.9e-11}
  good: |
    params: [real t]
    qubits: 1
    gates: [RX(t) 0, RZ(1e-10) 0, RX(t) 0, RZ(1e-10) 0]
    tests:
      - {equivalent: RX(2*t), tolerance: 9.9e-11, set: {t: 0.5}}
limit:
  summary: The work would take too long, or too much memory
  rule: >-
    The exit code is 3. The message names the environment variable that raises the limit, where one can.
  run: simulate
  bad: |
    unitary: power(H, 10**12)
  good: |
    unitary: power(H, 10**12 % 2)
usage:
  summary: The command line is wrong
  rule: >-
    The exit code is 2. `qim COMMAND --help` lists the flags, and the error for a missing package gives its install
    command.
  run: null
  bad: |
    qim simulate bell.yaml --shots 0
  good: |
    qim simulate bell.yaml --shots 100
unreadable:
  summary: A file cannot be opened
  rule: >-
    The exit code is 2.
  run: null
  bad: |
    qim draw bel.yaml
  good: |
    qim draw bell.yaml
unwritable:
  summary: A file cannot be written
  rule: >-
    The exit code is 2. Files are written atomically, so what was there is left as it was.
  run: null
  bad: |
    qim adjoint bell.yaml -o no/such/folder.yaml
  good: |
    qim adjoint bell.yaml -o inverse.yaml
cluster:
  summary: The cluster of `--scheduler` cannot be used
  rule: >-
    The exit code is 2. The scheduler must answer and have a worker, and each worker must have this release of qim.
  run: null
  bad: |
    qim simulate bell.yaml --scheduler local:0
  good: |
    qim simulate bell.yaml --scheduler local:1
