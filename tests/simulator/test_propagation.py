import csv
import math
import random
from functools import reduce

import numpy as np
import pytest

import qimaera_cli
from qimaera_cli.core.angle import Angle
from qimaera_cli.core.expansion import flatten
from qimaera_cli.core.gates import Gate
from qimaera_cli.core.pauli import PauliSum, pauli_product
from qimaera_cli.core.program import Noise
from qimaera_cli.core.progress import Progress
from qimaera_cli.core.standard_gates import RX, RZZ, cnot, x
from qimaera_cli.simulator.backend import Outgrown
from qimaera_cli.simulator.progress import metering
from qimaera_cli.simulator.propagation.light_cone import light_cone
from qimaera_cli.simulator.propagation.terms import matches
from qimaera_cli.simulator.propagation.walk import propagate

from ..helpers.kicked_ising import DATA, MAGNETISATION, kicked_ising
from ..helpers.noise import PAULIS, channel_named, loaded, random_channel, reference_density
from ..helpers.random_circuits import plain_circuit, structured_circuit
from ..helpers.support import qim, report

WIDTH = 4
MANY = 2**30


def observable(*terms):
    """From pairs of a coefficient and a letter for each wire."""
    return PauliSum.of((size, pauli_product(enumerate(letters))[1]) for size, letters in terms)


def noisy_case(seed):
    """Steps, the terms of an observable, the wires that start at 1, and the reference's expectation."""
    rng, steps = random.Random(seed), []
    text, _ = plain_circuit(seed, WIDTH, 16) if seed % 3 else structured_circuit(seed, WIDTH)
    gates = list(flatten(loaded(text).parts))[:40]
    for gate in gates:
        steps.append(gate)
        if rng.random() < 5 / len(gates):
            _, channel, count = random_channel(rng)
            steps.append(Noise(channel, tuple(rng.sample(range(WIDTH), count))))
    terms = [(rng.uniform(-2, 2), rng.choices("IIXYZZ", k=WIDTH)) for _ in range(rng.choice([1, 2, 12]))]
    ones = [wire for wire in range(WIDTH) if rng.random() < 0.5]
    density = reference_density([*map(x, ones), *steps], WIDTH)
    matrix = sum(size * reduce(np.kron, [PAULIS["IXYZ".index(each)] for each in letters]) for size, letters in terms)
    return steps, terms, ones, np.trace(matrix @ density).real


@pytest.mark.parametrize("seed", range(30))
def test_a_noisy_circuit_gives_the_reference_or_stays_within_its_bound(seed):
    steps, terms, ones, wanted = noisy_case(seed)
    assert propagate(steps, observable(*terms), ones, 0, MANY) == (pytest.approx(wanted, abs=1e-10), 0, 1)
    for cutoff in (0.003, 0.05, 0.4):
        value, truncation, kept_norm = propagate(steps, observable(*terms), ones, cutoff, MANY)
        assert abs(value - wanted) <= truncation + 1e-10
        assert 0 <= kept_norm <= 1


@pytest.mark.parametrize("seed", range(6))
def test_strings_may_span_several_words(seed):
    """The other wires each give a factor of 1 to every term, and spread the circuit's wires over three words."""
    steps, terms, ones, wanted = noisy_case(seed)
    places = random.Random(seed).sample([0, 63, 64, 149], WIDTH)
    moved = [
        step.moved(places) if isinstance(step, Gate) else step._replace(wires=tuple(places[w] for w in step.wires))
        for step in steps
    ]
    wide = [(size, [dict(zip(places, each, strict=True)).get(w, "Z") for w in range(150)]) for size, each in terms]
    assert propagate(moved, observable(*wide), [places[w] for w in ones], 0, MANY).value == pytest.approx(wanted)


def test_items_that_only_share_a_key_stay_apart():
    items = np.random.default_rng(1).integers(30, size=100)
    keys = (items % 3).astype(np.uint64) << np.uint64(60)
    firsts, repeats = matches(keys, lambda one, other: items[one] == items[other])
    first_of = [items.tolist().index(item) for item in items]
    assert sorted(zip(repeats, firsts, strict=True)) == [pair for pair in enumerate(first_of) if pair[0] != pair[1]]


def test_the_light_cone_leaves_out_what_commutes():
    turn, layer = Gate(RX, (0,), (Angle.of(1),)), [Gate(RZZ, (w, w + 1), (Angle.of(1),)) for w in (2, 1, 0)]
    noise = Noise(channel_named("depolarise", 0.1), (1, 2))
    cone = light_cone([*layer, noise, turn, *layer, cnot(0, 3)], observable((1, "Z")), [1, 3])
    assert (cone.width, cone.steps, cone.ones) == (2, [layer[-1], turn], [1])


def test_terms_that_cancel_do_not_pile_up():
    """A Toffoli gate is run as seven rotations, but takes Z on its target to only four terms."""
    text = "qubits: 3\ngates: [RY(0.3) 0, RY(0.4) 1, RY(0.5) 2" + ", CCX 0 1 2" * 2 + "]"
    steps = list(flatten(loaded(text).parts))
    assert propagate(steps, observable((1, "IIZ")), [], 0, 16).value == pytest.approx(math.cos(0.5))
    with pytest.raises(Outgrown):
        propagate(steps, observable((1, "IIZ")), [], 0, 3)


def test_a_cutoff_reports_what_it_dropped(tmp_path):
    (path := tmp_path / "z.txt").write_text("2 Z0\n")
    words, text = ("simulate", "-", "--observable", path), "qubits: 1\ngates: [RX(0.1) 0, RX(0.1) 0]"
    found = report(*words, "--cutoff", 0.3, stdin=text)
    assert (found["engine"], found["expectation"]) == ("pauli", pytest.approx(2 * math.cos(0.1) ** 2))
    assert found["truncation"] == pytest.approx(2 * math.sin(0.1) * (1 + math.cos(0.1)))
    assert found["kept_norm"] == pytest.approx(math.cos(0.1) ** 2)
    assert "at most 0.398, and kept 0.990033" in qim(*words, "--cutoff", 0.3, stdin=text).out
    found = report(*words, "--backend", "pauli", "--input", "1", stdin=text)
    assert (found["expectation"], found["truncation"]) == (pytest.approx(-2 * math.cos(0.2)), None)
    found = report(*words, "--cutoff", 3, stdin=text)
    assert (found["expectation"], found["truncation"], found["kept_norm"]) == (0, 2, 0)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"backend": "pauli"}, "only for an `--observable`"),
        ({"cutoff": 0.1, "exact": True}, "only for an `--observable`"),
        ({"cutoff": -1, "observable": {"Z0": 1}}, "0 or more"),
        ({"cutoff": math.nan, "observable": {"Z0": 1}}, "finite"),
        ({"cutoff": 0.1, "backend": "dense", "observable": {"Z0": 1}}, "is for `--backend pauli`"),
        ({"max_bond": 2, "backend": "pauli", "observable": {"Z0": 1}}, "is for `--backend mps`"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(flags, words):
    with pytest.raises(qimaera_cli.QimError, match=words):
        qimaera_cli.simulate(qimaera_cli.gate("H"), **flags)


def brickwork(width, layers):
    rng, gates = random.Random(0), []
    for layer in range(layers):
        gates += [f"U({rng.random()}, {rng.random()}, {rng.random()}) {wire}" for wire in range(width)]
        gates += [f"CNOT {wire} {wire + 1}" for wire in range(layer % 2, width - 1, 2)]
    return qimaera_cli.parse({"qubits": width, "gates": gates})


def test_auto_runs_a_light_cone_on_a_state_where_that_is_cheaper():
    circuit, terms = brickwork(60, 6), {"Z30 X31": 1}
    found = qimaera_cli.simulate(circuit, observable=terms, input="01" * 30)
    whole = qimaera_cli.simulate(circuit, observable=terms, input="01" * 30, backend="mps")
    assert (found.engine, found.expectation) == ("dense", pytest.approx(whole.expectation))


@pytest.mark.parametrize("backend", ["auto", "pauli"])
def test_a_constant_has_an_empty_light_cone(backend):
    assert qimaera_cli.simulate(brickwork(20, 1), observable={"I": 2.5}, backend=backend).expectation == 2.5


def test_auto_propagates_through_the_noise_of_a_wide_circuit():
    """Each of the 79 CNOT gates meets a string that is not the identity, and scales it by 1 - 16p/15."""
    ghz = qimaera_cli.parse({"qubits": 80, "gates": ["H 0", *(f"CNOT {wire} {wire + 1}" for wire in range(79))]})
    noise = {"noise": [{"after": ["CNOT"], "channel": "depolarise(0.015)"}]}
    found = qimaera_cli.simulate(ghz, observable={" ".join(f"X{wire}" for wire in range(80)): 1}, noise=noise)
    assert (found.engine, found.expectation) == ("pauli", pytest.approx(0.984**79))


def test_too_many_terms_are_refused_with_the_cutoff_as_the_remedy(monkeypatch):
    monkeypatch.setenv("QIM_MAX_MEMORY_MB", "20")
    with pytest.raises(qimaera_cli.QimError, match="Pauli terms") as raised:
        qimaera_cli.simulate(brickwork(16, 12), observable={"Z8": 1}, backend="pauli")
    assert "--cutoff" in raised.value.diagnostics[0].help


def test_the_meter_follows_the_walk():
    steps = [Gate(RX, (0,), (Angle.of(0.1),))] * 5
    with metering(progress := Progress()):
        propagate(steps, observable((1, "Z")), [], 0, MANY)
    assert str(progress) == "100% of 5 steps"


@pytest.mark.skipif(not DATA.is_dir(), reason="the shared data is absent")
def test_auto_gives_the_published_magnetisation_of_127_qubits():
    published = list(csv.DictReader((DATA / "exact.csv").read_text().splitlines()))[6]
    found = qimaera_cli.simulate(qimaera_cli.parse(kicked_ising(5, 6)), observable=MAGNETISATION)
    assert (found.engine, found.truncation) == ("pauli", None)
    assert found.expectation == pytest.approx(float(published["4a"]), abs=1e-10)
