"""Random circuits of three shapes, and the peers on them. `python -m` on this file times one peer at its best."""

import json
import math
import sys
from functools import partial
from timeit import timeit


def layers(width, count, pairs_of, rng):
    for layer in range(count):
        yield from ((name, [wire], rng.uniform(0, 2 * math.pi)) for wire in range(width) for name in ("ry", "rz"))
        yield from (("cx", pair, None) for pair in pairs_of(layer))


def family(name, width, rng):
    def neighbours(layer):
        return [[wire, wire + 1] for wire in range(layer % 2, width - 1, 2)]

    def scattered(_):
        order = rng.sample(range(width), width)
        return [order[k : k + 2] for k in range(0, width - 1, 2)]

    count = {"brickwork": 20, "scattered": 12, "qft": 2}[name]
    gates = list(layers(width, count, neighbours if name == "brickwork" else scattered, rng))
    for low in range(width if name == "qft" else 0):
        gates += [
            ("h", [low], None),
            *(("cp", [high, low], math.pi / 2 ** (high - low)) for high in range(low + 1, width)),
        ]
    return gates


def as_yaml(gates, width):
    lines = (
        f"  - {name}{'' if angle is None else f'({angle})'} {' '.join(map(str, wires))}\n"
        for name, wires, angle in gates
    )
    return f"qubits: {width}\ngates:\n" + "".join(lines)


def aer(gates, width, threads):
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator

    circuit, simulator = QuantumCircuit(width), AerSimulator(method="statevector", max_parallel_threads=threads)
    for name, wires, angle in gates:
        getattr(circuit, name)(*[angle] * (angle is not None), *wires)
    circuit.measure_all()
    return [lambda: simulator.run(circuit, shots=1024).result()]


def qulacs(gates, width, _):
    import qulacs
    from qulacs.gate import CNOT, U1, H, RotY, RotZ, to_matrix_gate

    circuit = qulacs.QuantumCircuit(width)
    for name, wires, angle in gates:
        if name == "cp":
            gate = to_matrix_gate(U1(wires[1], angle))
            gate.add_control_qubit(wires[0], 1)
        else:
            gate = {"ry": RotY, "rz": RotZ, "cx": CNOT, "h": H}[name](*wires, *[angle] * (angle is not None))
        circuit.add_gate(gate)

    def run(fuse):
        fuse(fused := circuit.copy())
        fused.update_quantum_state(state := qulacs.QuantumState(width))
        state.sampling(1024)

    optimiser = qulacs.circuit.QuantumCircuitOptimizer()
    return [partial(run, optimiser.optimize_light), partial(run, partial(optimiser.optimize, block_size=2))]


def qsim(gates, width, threads):
    import cirq
    import qsimcirq

    qubits = cirq.LineQubit.range(width)
    made = {"ry": cirq.ry, "rz": cirq.rz, "cx": lambda _: cirq.CNOT, "h": lambda _: cirq.H, "cp": cirq.cphase}
    circuit = cirq.Circuit(made[name](angle).on(*(qubits[k] for k in wires)) for name, wires, angle in gates)
    circuit.append(cirq.measure(*qubits))
    simulators = [qsimcirq.QSimSimulator({"t": threads, "f": fused}) for fused in (2, 3, 4)]
    return [partial(each.run, circuit, repetitions=1024) for each in simulators]


if __name__ == "__main__":
    ways = {"aer": aer, "qulacs": qulacs, "qsim": qsim}[sys.argv[1]](*json.load(sys.stdin))
    print(min(timeit(each, number=1) for each in ways))
