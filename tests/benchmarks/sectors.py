"""VQE on sectors too large for a stored matrix, against one UCCSD energy by ffsim and against published energies."""

import json
import sys
import time

import ffsim
import numpy as np

from .harness import QIM, SHARED, Figure, cost

MOLECULES = SHARED / "data" / "molecules"
RING = 22
RING_ENERGY = -39.147522607  # four times that of S.S, by Bethe's ansatz
TO_FILE = "import subprocess, sys; subprocess.run(sys.argv[2:], stdout=open(sys.argv[1], 'w'))"


def run(folder, *flags):
    """The report of `qim vqe`, and the cost of its whole process."""
    saved = folder / "report.json"
    spent = cost(sys.executable, "-S", "-c", TO_FILE, saved, QIM, "vqe", *flags, "--json")
    return json.loads(saved.read_text()), spent


def ffsim_seconds(path):
    """For one UCCSD energy, with amplitudes of about the size that coupled cluster gives."""
    data = ffsim.MolecularData.from_fcidump(path)
    orbitals, electrons = data.norb, data.nelec
    hamiltonian = ffsim.linear_operator(data.hamiltonian, orbitals, electrons)
    count = ffsim.UCCSDOpRestrictedReal.n_params(orbitals, electrons[0])
    amplitudes = np.random.default_rng(0).normal(0, 0.005, count)
    start = time.perf_counter()
    ansatz = ffsim.UCCSDOpRestrictedReal.from_parameters(amplitudes, norb=orbitals, nocc=electrons[0])
    state = ffsim.apply_unitary(ffsim.hartree_fock_state(orbitals, electrons), ansatz, orbitals, electrons)
    np.vdot(state, hamiltonian @ state)
    return time.perf_counter() - start


def water_figures(folder):
    path = MOLECULES / "h2o_24.fcidump"
    found, spent = run(folder, "--hamiltonian", path, "--ansatz", "uccsd")
    peer = ffsim_seconds(path)
    detail = f"{spent.seconds:.1f} s for {found['evaluations']} evaluations, against {peer:.1f} s for one"
    yield Figure("UCCSD on 24 qubits of water, over one energy by ffsim", spent.seconds / peer, detail, at_most=5)
    yield Figure("its millihartree over FCI", over_fci(found, "h2o_24"), f"{found['energy']:.6f}", at_most=1.24)
    yield Figure("its megabytes", spent.megabytes, f"{len(found['parameters'])} parameters", at_most=2000)


def over_fci(found, name):
    return 1000 * (found["energy"] - json.loads((MOLECULES / "expected.json").read_text())[name]["lowest"][0]["energy"])


def with_no_flag(name, found, spent, error):
    yield Figure(f"{name} with no flag, in seconds", spent.seconds, error, at_most=600)
    detail = f"{found['ansatz']}, {len(found['parameters'])} parameters, stopped by {found['stopped']}"
    yield Figure("its megabytes", spent.megabytes, detail, at_most=4000)


def figures(folder):
    terms = [f"1 {letter}{wire} {letter}{(wire + 1) % RING}" for wire in range(RING) for letter in "XYZ"]
    (folder / "ring.json").write_text(json.dumps({"terms": terms}))
    found, spent = run(folder, "--hamiltonian", folder / "ring.json")
    error = f"{found['energy']:.4f}, which is {1 - found['energy'] / RING_ENERGY:.1%} above the ground energy"
    yield from with_no_flag(f"A Heisenberg ring of {RING}", found, spent, error)
    if SHARED.is_dir():
        found, spent = run(folder, "--hamiltonian", MOLECULES / "h10.fcidump")
        yield from with_no_flag("H10", found, spent, f"{over_fci(found, 'h10'):.2f} millihartree over FCI")
        yield from water_figures(folder)
