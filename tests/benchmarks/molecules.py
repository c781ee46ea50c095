"""Molecules made with PySCF, most with stretched bonds, against its full configuration interaction."""

from pyscf import ao2mo, gto, scf
from pyscf.fci import direct_spin1
from pyscf.tools import fcidump
from scipy.linalg import eigvalsh

from .harness import Figure, report


def chain(count, gap):
    return "; ".join(f"H 0 0 {k * gap}" for k in range(count))


MOLECULES = {
    **{f"H6 at {gap}": chain(6, gap) for gap in (1.0, 1.5, 2.0, 3.0)},
    **{f"H4 at {gap}": chain(4, gap) for gap in (2.0, 3.0)},
    "square H4": "H 0 0 0; H 0 0 1.2; H 0 1.2 0; H 0 1.2 1.2",
    "LiH at 3.5": "Li 0 0 0; H 0 0 3.5",
    **{f"BeH2 at {gap}": f"Be 0 0 0; H 0 0 {gap}; H 0 0 -{gap}" for gap in (2.4, 3.2)},
    **{f"H2O at {k} times": f"O 0 0 0; H 0 {0.757 * k} {0.587 * k}; H 0 {-0.757 * k} {0.587 * k}" for k in (2, 3)},
    "CH2": "C 0 0 0; H 0 0.99 0.42; H 0 -0.99 0.42",
}


def lowest_energy(solved):
    """From the whole matrix, as an iterative solver may end in a state of the wrong symmetry."""
    molecule, orbitals = solved.mol, solved.mo_coeff
    one, two = orbitals.T @ solved.get_hcore() @ orbitals, ao2mo.kernel(molecule, orbitals)
    _, matrix = direct_spin1.pspace(one, two, molecule.nao, molecule.nelec, np=10**4)
    return eigvalsh(matrix)[0] + molecule.energy_nuc()


def figures(folder):
    for name, atoms in MOLECULES.items():
        solved = scf.RHF(gto.M(atom=atoms, basis="sto-3g", verbose=0)).run()
        fcidump.from_scf(solved, str(folder / "molecule"))
        found, seconds = report("vqe", "--hamiltonian", folder / "molecule")
        detail = f"{found['ansatz']}, {len(found['parameters'])} parameters, {seconds:.1f} s"
        yield Figure(f"{name}, millihartree over", 1000 * (found["energy"] - lowest_energy(solved)), detail, -1e-6, 1.6)
