"""Molecules made with PySCF, most with stretched bonds, against its full configuration interaction.

The only flag is `--no-exact`. The defaults were chosen on `MOLECULES` and `CURVES`, and not on `OTHERS`.
"""

from pyscf import ao2mo, gto, mcscf, scf
from pyscf.fci import direct_spin1
from pyscf.tools import fcidump
from scipy.linalg import eigvalsh

from .harness import Figure, report


def chain(count, gap):
    return "; ".join(f"H 0 0 {k * gap}" for k in range(count))


def beryllium_hydride(gap):
    return f"Be 0 0 0; H 0 0 {gap}; H 0 0 -{gap}"


MOLECULES = {
    **{f"H6 at {gap}": chain(6, gap) for gap in (1.0, 1.5, 2.0, 3.0)},
    **{f"H4 at {gap}": chain(4, gap) for gap in (2.0, 3.0)},
    "square H4": "H 0 0 0; H 0 0 1.2; H 0 1.2 0; H 0 1.2 1.2",
    "LiH at 3.5": "Li 0 0 0; H 0 0 3.5",
    **{f"BeH2 at {gap}": beryllium_hydride(gap) for gap in (2.4, 3.2)},
    **{f"H2O at {k} times": f"O 0 0 0; H 0 {0.757 * k} {0.587 * k}; H 0 {-0.757 * k} {0.587 * k}" for k in (2, 3)},
    "CH2": "C 0 0 0; H 0 0.99 0.42; H 0 -0.99 0.42",
}
CURVES = {
    **{f"LiH at {gap}": f"Li 0 0 0; H 0 0 {gap}" for gap in (1.2, 1.6, 2.0, 2.4, 3.0)},
    **{f"BeH2 at {gap}": beryllium_hydride(gap) for gap in (1.0, 1.3, 1.8, 2.2)},
    **{f"H4 at {gap}": chain(4, gap) for gap in (0.8, 1.3, 1.8, 2.2)},
    **{f"H6 at {gap}": chain(6, gap) for gap in (0.8, 1.3, 1.6)},
}
# Each has its atoms, its unpaired electrons, and the orbitals and electrons of any active space.
OTHERS = {
    "HF at 2.2": ("F 0 0 0; H 0 0 2.2", 0, None),
    "BH at 2.0": ("B 0 0 0; H 0 0 2.0", 0, None),
    "NH from a closed shell": ("N 0 0 0; H 0 0 1.04", 0, None),
    "OH at 1.8": ("O 0 0 0; H 0 0 1.8", 1, None),
    "H5 at 1.7": (chain(5, 1.7), 1, None),
    "H4 of no symmetry": ("H 0 0 0; H 0.1 0 1.5; H 0 1.6 0.2; H 0.9 1.3 1.6", 0, None),
    "hexagonal H6": ("H 1.8 0 0; H .9 1.559 0; H -.9 1.559 0; H -1.8 0 0; H -.9 -1.559 0; H .9 -1.559 0", 0, None),
    "NH3": ("N 0 0 0; H 0 0.94 0.38; H 0.814 -0.47 0.38; H -0.814 -0.47 0.38", 0, (6, 6)),
    "O2 from a closed shell": ("O 0 0 0; O 0 0 1.21", 0, (6, 8)),
    "C2": ("C 0 0 0; C 0 0 1.25", 0, (6, 6)),
    "CO at 1.6": ("C 0 0 0; O 0 0 1.6", 0, (6, 6)),
    **{f"N2 at {gap}": (f"N 0 0 0; N 0 0 {gap}", 0, (6, 6)) for gap in (1.4, 2.0, 2.6)},
}


def write_molecule(path, atoms, unpaired=0, active=None):
    """Save an FCIDUMP, and give its lowest energy.

    That is from the whole matrix, as an iterative solver may end in a state of the wrong symmetry.
    """
    solved = scf.RHF(gto.M(atom=atoms, basis="sto-3g", spin=unpaired, verbose=0)).run()
    space = mcscf.CASCI(solved, *(active or (solved.mol.nao, solved.mol.nelectron)))
    (one, core), two = space.get_h1eff(), ao2mo.restore(8, space.get_h2eff(), space.ncas)
    fcidump.from_integrals(str(path), one, two, space.ncas, sum(space.nelecas), core, ms=unpaired)
    _, matrix = direct_spin1.pspace(one, two, space.ncas, space.nelecas, np=10**4)
    return eigvalsh(matrix)[0] + core


def figures(folder):
    path = folder / "molecule"
    closed_shells = {name: (atoms,) for name, atoms in (MOLECULES | CURVES).items()}
    for name, molecule in (closed_shells | OTHERS).items():
        lowest = write_molecule(path, *molecule)
        found, seconds = report("vqe", "--hamiltonian", path, "--no-exact")
        detail = f"{found['ansatz']}, {len(found['parameters'])} parameters, {found['stopped']}, {seconds:.1f} s"
        yield Figure(f"{name}, millihartree over", 1000 * (found["energy"] - lowest), detail, -1e-6, 1.6)
    gaps, references = [tenths / 10 for tenths in range(11, 21)], []
    for gap in gaps:
        write_molecule(path, f"N 0 0 0; N 0 0 {gap}", active=(6, 6))
        found, _ = report("vqe", "--hamiltonian", path, "--ansatz", "uccsd", "--no-exact")
        references.append(found["reference"])
    count = references.count("111111000000")
    yield Figure("UCCSD on N2, starts from Hartree-Fock", count, f"of {len(gaps)}, from 1.1 to 2.0", len(gaps))
