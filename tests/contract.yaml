names:
  Program QimError Unitary adjoint apply check compose controlled draw expectation gate identity load matrix optimise
  power probabilities qaoa simulate tensor vqe
  convert dumps equiv explain from_qiskit optimize parse save schema stats test to_qiskit
  evolve from_matrix prepare
  compile
  lsp
flags:
  check:
    --strict --format --format=text --format=concise --format=github --format=sarif --skip-others --set --entry --json
    --device --native --no-strict --no-device --exclude
  draw:
    --expand --ascii --width -o --output --set --entry --json
    --hide-idle --to --to=svg --to=png --to=pdf --to=tex --to=txt
  stats: --set --entry --json --baseline --exclude --skip-others --format --format=text --format=markdown
  simulate:
    --from=qim --from=fcidump --from=qiskit --from=pennylane --from=openfermion --from=labels
    --noise
    --shots --exact --state --matrix --observable --input --precision --precision=double --precision=single --backend
    --backend=auto --backend=dense --backend=sparse --backend=mps --backend=aer --backend=stim --threads --max-bond
    --from --seed --scheduler --set --entry --json
    --backend=density --backend=pauli --cutoff
    --at --sweep --plot
  adjoint: --to --to=yaml --to=json --to=qasm2 --to=qasm3 --to=qiskit -o --output --set --entry --json
  controlled:
    --controls --to --to=yaml --to=json --to=qasm2 --to=qasm3 --to=qiskit -o --output --set --entry --json
  optimise:
    --goal --goal=gates --goal=cnot --goal=t --goal=depth --effort --to --to=yaml --to=json --to=qasm2 --to=qasm3
    --to=qiskit -o --output --set --entry --json
  compile:
    --device --native --layout --goal --goal=two-qubit --goal=depth --goal=success --effort --plot --to --to=yaml
    --to=json --to=qasm2 --to=qasm3 --to=qiskit -o --output --set --entry --json
  equiv: --up-to-phase --tolerance --layout --as-measured --set --entry --json
  convert:
    --to --to=yaml --to=json --to=qasm2 --to=qasm3 --to=qiskit -o --output --basis --basis=atomic --basis=clifford+t
    --epsilon --set --entry --json
  qaoa:
    --from=qim --from=edgelist --from=matrix --from=gset --from=node-link --from=adjlist --from=multiline-adjlist
    --from=lgl --from=dimacs --from=matrix-market --from=graphml --from=gexf --from=gml --from=graph6 --from=coo
    --from=qbsolv --from=lp --from=cnf --from=wcnf --from=fcidump --from=qiskit --from=pennylane --from=openfermion
    --from=labels
    --graph --hamiltonian -p --layers --gammas --betas --optimiser --optimizer --iterations --restarts --start --shots
    --seed --scheduler --backend --backend=auto --backend=dense --backend=sparse --backend=mps --backend=aer --from
    --plot --to --to=yaml --to=json --to=qasm2 --to=qasm3 --to=qiskit -o --output --json
    --noise --backend=density
    --mixer --initial --cvar --set --entry --problem --maximise --maximize
  vqe:
    --from=qim --from=fcidump --from=qiskit --from=pennylane --from=openfermion --from=labels
    --hamiltonian --ansatz --electrons --optimiser --optimizer --iterations --restarts --start --shots --seed
    --scheduler --backend --backend=auto --backend=dense --backend=sparse --backend=mps --backend=aer --from --plot --to
    --to=yaml --to=json --to=qasm2 --to=qasm3 --to=qiskit -o --output --set --entry --json
    --noise --backend=density --multiplicity --states --no-exact --gradient-tolerance --max-parameters
  test: -k --exclude --junit --format --format=text --format=concise --format=github --format=sarif --skip-others --json
  explain: --json
  schema: -o --output --json
  lsp: --stdio
  optimize:
    --goal --goal=gates --goal=cnot --goal=t --goal=depth --effort --to --to=yaml --to=json --to=qasm2 --to=qasm3
    --to=qiskit -o --output --set --entry --json
runs:
  - qim: check circuits/bell.yaml
    keys: ok diagnostics definitions definitions.file definitions.name definitions.verdict skipped skipped_files
  - qim: check circuits/wrong/mirror.yaml
    exit: 1
    keys:
      ok diagnostics diagnostics.code diagnostics.severity diagnostics.message diagnostics.file diagnostics.line
      diagnostics.column diagnostics.help diagnostics.counterexample definitions definitions.file definitions.name
      definitions.verdict skipped skipped_files
  - qim: check - --strict
    stdin: "params: [nat n]\nqubits: 7\ngates: [\"CNOT 0, 2**n % 7\"]"
    exit: 3
    keys:
      ok diagnostics diagnostics.code diagnostics.severity diagnostics.message diagnostics.file diagnostics.line
      diagnostics.column diagnostics.help definitions definitions.file definitions.name definitions.verdict skipped skipped_files
  - qim: draw circuits/bell.yaml
    keys: ok drawing
  - qim: draw missing.yaml
    exit: 2
    keys:
      ok diagnostics diagnostics.code diagnostics.severity diagnostics.message diagnostics.file diagnostics.line
      diagnostics.column diagnostics.help
  - qim: stats circuits/qft.yaml
    keys:
      ok qubits gates depth counts atomic atomic.gates atomic.depth atomic.h atomic.p atomic.cnot atomic.t
      atomic.rotations depth_is_bound definitions definitions.name definitions.calls definitions.gates ancillas
      channels
  - qim: stats circuits/bell.yaml circuits/h2.yaml --baseline -
    stdin: >-
      {"ok": true, "qubits": 1, "gates": 1, "depth": 1, "counts": {"H": 1}, "atomic": {"gates": 1, "depth": 1, "h": 1,
      "p": 0, "cnot": 0, "t": 0, "rotations": 0}, "depth_is_bound": false,
      "definitions": [{"name": "main", "calls": 1, "gates": 1}]}
    exit: 1
    keys:
      ok folder files files.file files.qubits files.gates files.depth files.counts files.atomic files.atomic.gates
      files.atomic.depth files.atomic.h files.atomic.p files.atomic.cnot files.atomic.t files.atomic.rotations
      files.depth_is_bound files.definitions files.definitions.name files.definitions.calls files.definitions.gates
      files.ancillas files.channels uncounted uncounted.file uncounted.reason uncounted.message changes changes.file
      changes.status changes.figures changes.figures.name changes.figures.old changes.figures.new
      changes.figures.old_is_bound changes.figures.new_is_bound skipped skipped_files diagnostics
  - qim: adjoint circuits/bell.yaml
    keys: ok output
  - qim: controlled circuits/bell.yaml
    keys: ok output
  - qim: convert circuits/bell.yaml --to qasm3
    keys: ok output
  - qim: convert circuits/bell.yaml --basis clifford+t --epsilon 0.01
    keys: ok output
  - qim: optimise circuits/redundant.yaml
    keys:
      ok before before.gates before.depth before.cnot before.t after after.gates after.depth after.cnot after.t verified
      refused output written written.gates written.depth
  - qim: compile circuits/bell.yaml --device line:3
    keys:
      ok before before.gates before.depth before.two_qubit before.two_qubit_depth after after.gates after.depth
      after.two_qubit after.two_qubit_depth initial_layout final_layout verified success epsilon output
  - qim: equiv circuits/bell.yaml circuits/bell.yaml
    keys: ok verdict method counterexample same_measurements distance
  - qim: equiv circuits/bell.yaml - --as-measured
    stdin: 'OPENQASM 3.0; include "stdgates.inc"; bit[2] c; h $3; cx $3, $1; c[0] = measure $3; c[1] = measure $1;'
    keys: ok verdict method counterexample same_measurements distance initial_layout
  - qim: equiv circuits/bell.yaml -
    stdin: "unitary: CNOT"
    exit: 1
    keys: ok verdict method counterexample same_measurements distance
  - qim: simulate circuits/bell.yaml
    keys: ok bits seed shots counts engine truncation
  - qim: simulate circuits/bell.yaml --exact
    keys: ok bits probabilities unresolved engine truncation
  - qim: simulate circuits/bell.yaml --state
    keys: ok amplitudes
  - qim: simulate circuits/bell.yaml --matrix
    keys: ok matrix
  - qim: simulate circuits/qft.yaml --set n=4 --observable circuits/h2.yaml
    keys:
      ok expectation format engine truncation kept_norm
      observables expectations standard_error standard_errors shots seed
  - qim: simulate circuits/teleport.yaml --sweep angle=0:pi:2 --exact
    keys:
      ok sweep seed sweep.set sweep.bits sweep.probabilities sweep.unresolved sweep.engine sweep.truncation
  - qim: simulate circuits/steane.yaml --at 36
    keys:
      ok line reached branches unresolved engine shots seed branches.probability branches.calls branches.values
      branches.qubits branches.amplitudes branches.calls.definition branches.calls.line
  - qim: simulate -
    stdin: "unitary: power(H, 10**12)"
    exit: 3
    keys:
      ok diagnostics diagnostics.code diagnostics.severity diagnostics.message diagnostics.file diagnostics.line
      diagnostics.column diagnostics.help
  - qim: qaoa --graph circuits/petersen.yaml
    keys:
      ok nodes expectation standard_error gammas betas best best.bits best.value best.side optimum ratio evaluations
      format optimiser shots seed interrupted
      noisy noiseless_expectation history total_shots cvar
      maximised worst approximation_ratio probability_of_optimum feasible feasible_expectation penalties mean_penalty
      sample_size reachable depths best.variables best.feasible guessing guessing.expectation guessing.feasible
      guessing.approximation_ratio guessing.probability_of_optimum guessing.feasible_expectation
      depths.p depths.expectation depths.cvar depths.approximation_ratio depths.probability_of_optimum depths.feasible
      depths.gammas depths.betas
  - qim: vqe --hamiltonian circuits/h2.yaml
    keys:
      ok energy standard_error exact error converged parameters evaluations format ansatz reference operators optimiser
      shots seed interrupted
      noisy circuit_energy history total_shots
      stopped settled accurate tolerance spin_squared cnots reference_origin energies exact_energies states states.energy
      states.standard_error states.circuit_energy states.spin_squared states.stopped states.ansatz states.reference
      states.reference_origin states.operators states.parameters states.cnots states.settled pure
      meets_constraints electrons multiplicity
  - qim: test circuits/bell.yaml
    keys: ok passed failed tests tests.file tests.name tests.line tests.ok tests.message diagnostics skipped skipped_files
  - qim: test circuits/adder_tests.yaml -k sums
    keys: ok passed failed tests tests.file tests.name tests.line tests.ok tests.message diagnostics skipped skipped_files
  - qim: test -
    stdin: >
      {unitary: RZ(pi), tests: [{for: {a: range(2)}, input: a, outcome: a, amplitudes: {a: 1}, equivalent: Z,
      up_to_phase: true, fits: "line:1", at_most: {qubits: 1, ancillas: 0, RZ: 1, measure: 0, reset: 0}}]}
    keys: ok passed failed tests tests.file tests.name tests.line tests.ok tests.message diagnostics skipped skipped_files
  - qim: test -
    stdin: "{unitary: T, tests: [at_most: {t: 0}]}"
    exit: 1
    keys:
      ok passed failed tests tests.file tests.name tests.line tests.ok tests.message diagnostics diagnostics.code
      diagnostics.severity diagnostics.message diagnostics.file diagnostics.line diagnostics.column diagnostics.help
      skipped skipped_files
  - qim: explain
    keys: ok codes
  - qim: explain syntax
    keys: ok code summary rule bad good run
  - qim: schema
    keys: ok schema
reports:
  qaoa: >
    {"ok": true, "nodes": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], "expectation": 11.105320009691923, "standard_error": null,
    "gammas": [0.4873566813552876, 0.8750165072884991], "betas": [0.4921470938977267, 0.23057347022595437], "best":
    {"bits": "0010111000", "value": 12.0, "side": [2, 4, 5, 6]}, "optimum": 12.0, "ratio": 0.9254433341409936,
    "evaluations": 13, "format": "qim", "optimiser": "lbfgs", "shots": null, "seed": 1, "interrupted": false}
  vqe: >
    {"ok": true, "energy": -1.1372701746608915, "standard_error": null, "exact": -1.137270174660891, "error":
    -4.440892098500626e-16, "converged": true, "parameters": [-0.11306813284626334], "evaluations": 6, "format": "qim",
    "ansatz": "uccsd", "reference": "1100", "operators": ["+2 +3 -0 -1"], "optimiser": "lbfgs", "shots": null, "seed":
    1, "interrupted": false}
