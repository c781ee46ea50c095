"""Noisy programs on pure states and on Pauli frames, against a density-matrix reference and against Aer."""

import json
import random
import tracemalloc

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import depolarizing_error, thermal_relaxation_error

from qimaera_cli.core.channels import ReadoutError
from qimaera_cli.core.diagnostic import QimError
from qimaera_cli.core.program import Measure
from qimaera_cli.core.progress import Progress
from qimaera_cli.simulator import scheduler
from qimaera_cli.simulator.backend import SLOTS, Options
from qimaera_cli.simulator.bytecode import compiled
from qimaera_cli.simulator.engines import one_state
from qimaera_cli.simulator.engines.selection import EngineReport
from qimaera_cli.simulator.engines.statevector.state import StateVector
from qimaera_cli.simulator.frames import noisy
from qimaera_cli.simulator.progress import metering
from qimaera_cli.simulator.results import distribution, sample
from qimaera_cli.simulator.states import Splitter
from qimaera_cli.simulator.trajectories import stages

from ..helpers.diverging import diverging, measured
from ..helpers.noise import PAULI_CHANNELS, loaded, random_channel, reference_distribution, with_random_noise
from ..helpers.random_cliffords import clifford_program
from ..helpers.random_programs import computing_program, random_program
from ..helpers.support import assert_distribution, assert_sampled_from


def counts(program, shots, backend="dense", seed=1, **options):
    return sample(program, shots, seed, None, Options(backend, **options)).counts


def program_of(*steps, returns=("c",)):
    return loaded(json.dumps({"program": steps, "returns": returns}))


def misreading(program, error):
    """The program, in which each of the entry's measurements has this readout error."""
    steps = tuple(
        step._replace(readout=(error,) * len(step.into)) if isinstance(step, Measure) else step
        for step in program.entry.steps
    )
    return program._replace(procedures=(program.entry._replace(steps=steps),))


def short_program(seed):
    """Few enough channels to follow every error, with feedback on a misread bit."""
    rng = random.Random(seed)

    def channel():
        text, _, count = random_channel(rng, room=2)
        return " ".join([text, *(f"q[{wire}]" for wire in rng.sample(range(2), count))])

    feedback = {"if": "x", "then": ["RX(0.9) q[1]", channel()]}
    steps = ["new q[2]", "U(1, 2, 3) q[0]", "CNOT q[0] q[1]", channel(), "SX q[1]", channel(), "observe q[0] -> x"]
    program = program_of(*steps, feedback, "RY(0.3 + x) q[0]", "measure q -> c", returns=["x", "c"])
    return misreading(program, ReadoutError(0.05, 0.2))


@pytest.fixture
def on_the_engine(monkeypatch):
    """So that small states run as those do that are too large for a stack, or to merge."""
    monkeypatch.setattr(one_state, "STACKED_UP_TO", 0)
    monkeypatch.setattr(scheduler, "FINGERPRINT_UP_TO", 0)


@pytest.mark.parametrize(("generator", "seed"), [(random_program, 1), (computing_program, 2)])
def test_random_programs_match_density_matrices(rows, generator, seed):
    program = with_random_noise(loaded(generator(seed)[0]), seed)
    assert_sampled_from(counts(program, 100_000 if rows > 3 else 150), reference_distribution(program))


@pytest.mark.parametrize("seed", range(4))
def test_wide_stages_walked_a_few_at_a_time_match_density_matrices(seed, monkeypatch):
    monkeypatch.setattr(stages, "_WIDE_FROM", 0)
    monkeypatch.setattr(stages, "_MOST_ENTRIES", 2**14)
    program = with_random_noise(loaded(measured(diverging(1))), seed)
    assert_sampled_from(counts(program, 10**6), reference_distribution(program))


@pytest.mark.parametrize("seed", range(4))
def test_following_every_error_is_exact(rows, seed):
    program = short_program(seed)
    assert_distribution(distribution(program, None, Options("dense")).probabilities, reference_distribution(program))


@pytest.mark.parametrize("backend", ["dense", "sparse", "mps", "aer"])
def test_every_engine_takes_any_channel(on_the_engine, backend):
    program = short_program(5)
    wanted = reference_distribution(program)
    assert_distribution(distribution(program, None, Options(backend)).probabilities, wanted)
    if backend != "aer":  # which takes each shot on its own
        assert_sampled_from(counts(program, 10**6, backend), wanted)


@pytest.mark.parametrize("backend", ["dense", "sparse", "mps"])
def test_damping_with_no_event_still_changes_distant_qubits(on_the_engine, backend):
    joint = "kraus([[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,0.6]], [[0,0,0,0.8],[0,0,0,0],[0,0,0,0],[0,0,0,0]]])"
    chain = [f"CNOT q[{wire}] q[{wire + 1}]" for wire in range(3)]
    noise = ["amplitude_damp(0.4) q[0]", f"{joint} q[3] q[1]", "relax(3, 2, 1) q[3]"]
    program = program_of("new q[4]", "RY(1) q", *chain, *noise, "measure q[2] -> c", "discard q[:2] q[3]")
    assert_distribution(distribution(program, None, Options(backend)).probabilities, reference_distribution(program))


@pytest.mark.parametrize(("wires", "count"), [(1, 1), (2, 7), (3, 64)])
def test_any_number_of_operators_borrows_one_qubit(on_the_engine, wires, count):
    size, rng = 2**wires, np.random.default_rng(count)
    columns = rng.normal(size=(count * size, size)) + 1j * rng.normal(size=(count * size, size))
    columns[:size] += 5 * np.eye(size)  # so that many shots have no event
    operators = np.linalg.qr(columns)[0].reshape(count, size, size)
    program = program_of("new q[3]", "U(1, 2, 3) q", f"kraus({operators.tolist()}) q[:{wires}]", "measure q -> c")
    found = scheduler.run(compiled(program), StateVector.empty(Options(), 4), 0, 1.0, Splitter(None), SLOTS)
    assert_distribution(found.weights, reference_distribution(program))


@pytest.mark.filterwarnings("error")
def test_damping_does_not_make_an_unlikely_branch_underflow():
    program = program_of("new q[2]", "X q[0]", "H q[1]", *["amplitude_damp(0.99999) q[0]"] * 12, "measure q -> c")
    found = distribution(program, None, Options("dense", precision="single")).probabilities
    assert found == pytest.approx({"00": 0.5, "01": 0.5})


def test_following_errors_one_by_one_soon_meets_the_limit_on_work(monkeypatch):
    program = program_of("new q", *["RY(1) q", "bit_flip(0.1) q"] * 8, "measure q -> c")
    monkeypatch.setenv("QIM_MAX_WORK", "10000")
    with pytest.raises(QimError, match="which `--shots` or `--backend density` avoids"):
        distribution(program, None, Options("mps"))


def test_lone_shots_on_an_engine_meet_all_their_errors():
    steps = ["new q[2]", "bit_flip(0.3) q[0]", "CNOT q[0] q[1]", "pauli(0, 0.2, 0.5) q[1]", "measure q -> c"]
    program = program_of(*steps)
    found = [bits for seed in range(300) for bits in counts(program, 1, "sparse", seed)]
    assert_sampled_from({bits: found.count(bits) for bits in set(found)}, reference_distribution(program))


def test_a_wide_depolarising_channel_is_never_the_identity():
    program = program_of("new q[5]", "depolarise(1) q", "measure q -> c")
    wanted = {f"{outcome:05b}": (32 - (outcome == 0)) / 1023 for outcome in range(32)}
    assert_distribution(distribution(program, None, Options("dense")).probabilities, wanted)


def test_shots_match_aer():
    rng, steps, theirs = random.Random(0), ["new q[9]"], QuantumCircuit(9)
    for layer in range(3):
        for wire in range(layer % 2, 8, 2):
            angle, pair = rng.uniform(0, 3), f"q[{wire}] q[{wire + 1}]"
            steps += [f"RX({angle}) q[{wire}]", f"CNOT {pair}", f"depolarise(0.03) {pair}", f"relax(9, 5, 1) q[{wire}]"]
            theirs.rx(angle, wire)
            theirs.cx(wire, wire + 1)
            theirs.append(depolarizing_error(0.03 * 16 / 15, 2), [wire, wire + 1])
            theirs.append(thermal_relaxation_error(9, 5, 1), [wire])
    theirs.save_probabilities([5, 4, 3, 2])
    shares = AerSimulator(method="density_matrix", max_parallel_threads=1).run(theirs).result().data()["probabilities"]
    found = counts(program_of(*steps, "measure q[2:6] -> c", "discard q[:2] q[6:]"), 3000)
    assert_sampled_from(found, {f"{outcome:04b}": share for outcome, share in enumerate(shares)})


@pytest.mark.parametrize("seed", range(8))
def test_noisy_clifford_programs_take_no_branches(seed, monkeypatch):
    monkeypatch.setattr("qimaera_cli.simulator.results.on_an_engine", None)
    monkeypatch.setattr(noisy, "_DRAWN_AT_ONCE", 2**17)
    program = with_random_noise(loaded(clifford_program(seed)[0]), seed, PAULI_CHANNELS)
    assert_sampled_from(counts(program, 20_001, "stim"), reference_distribution(program))


def test_frames_move_an_error_through_the_rest_of_its_arm():
    arm = ["H q", "phase_flip(0.3) q", "H q", "X q"]
    steps = ["new a q", "H a", "measure a -> x", {"if": "x", "then": arm}, "measure q -> y"]
    program = misreading(program_of(*steps, returns=["x", "y"]), ReadoutError(0, 0.1))
    assert_sampled_from(counts(program, 20_000, "stim"), reference_distribution(program))


def test_a_tableau_takes_pauli_noise_with_any_feedback_and_refuses_other_noise():
    steps = ["new a q", "bit_flip(0.3) a", "measure a -> x", {"if": "x", "then": ["H q"]}]
    found = counts(program_of(*steps, "measure q -> c"), 10**5, "stim")
    assert_sampled_from(found, {"0": 0.85, "1": 0.15})
    with pytest.raises(QimError, match="Pauli noise"):
        counts(program_of(*steps, "amplitude_damp(0.1) q", "measure q -> c"), 100, "stim")


def test_a_qubit_that_is_read_twice_is_misread_twice():
    program = program_of("new q", "X q", "observe q -> x", "measure q -> y", returns=["x", "y", "x"])
    found = distribution(misreading(program, ReadoutError(0, 0.1)), None).probabilities
    assert_distribution(found, {"111": 0.81, "101": 0.09, "010": 0.09, "000": 0.01})


def test_too_many_ways_to_misread_are_refused_before_they_are_listed():
    program = program_of("new q[50]", "X q[:2]", "measure q -> c")
    with pytest.raises(QimError, match=f"listing {2**50:,} outcomes"):
        distribution(misreading(program, ReadoutError(0.1, 0.1)), None)
    assert len(distribution(misreading(program, ReadoutError(0, 0.1)), None).probabilities) == 4


def test_each_of_many_bits_is_misread_on_its_own():
    program = misreading(program_of("new q[150]", "X q[75:]", "measure q -> c"), ReadoutError(0.1, 0.3))
    found = counts(program, 1000, "sparse")
    for position in range(150):
        ones, share = sum(count for bits, count in found.items() if bits[position] == "1"), [0.1, 0.7][position >= 75]
        assert_sampled_from({"0": 1000 - ones, "1": ones}, {"0": 1 - share, "1": share})


@pytest.mark.parametrize("fixture", ["short_queues", "on_the_engine"])
def test_threads_and_workers_change_no_count(fixture, request, monkeypatch):
    request.getfixturevalue(fixture)
    program, shots = with_random_noise(loaded(measured(diverging(3))), 0), 500 if fixture == "short_queues" else 30
    alone = counts(program, shots, threads=1)
    assert counts(program, shots, threads=3) == alone

    def on_four_workers(options, job, join, order):
        parts = [job(StateVector.empty(Options()), SLOTS[start : start + 4]) for start in SLOTS[::4]]
        assert sum(bool(part.weights) for part in parts) > 1
        return join(parts), EngineReport("dense", None)

    monkeypatch.setattr("qimaera_cli.simulator.results.on_an_engine", on_four_workers)
    assert counts(program, shots) == alone


@pytest.mark.parametrize("backend", ["dense", "sparse"])
def test_the_progress_adds_up_to_the_whole_run(short_queues, backend):
    progress = Progress()
    with metering(progress):
        counts(short_program(0), 500, backend)
    assert progress.share == pytest.approx(1)


def test_memory_does_not_grow_with_the_shots(short_queues):
    layer = ["RY(1) q", *(f"CNOT q[{wire}] q[{wire + 1}]" for wire in range(6)), "depolarise(0.5) q[0] q[1]"]
    program = program_of("new q[7]", *layer * 3, "measure q[0] -> c", "discard q[1:]")

    def peak(shots):
        tracemalloc.start()
        counts(program, shots, threads=1)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(1)  # which imports what the others need
    assert peak(200) < 2 * peak(20)
