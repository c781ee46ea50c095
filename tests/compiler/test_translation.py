"""Translation to native gates, held to Qiskit's matrices and to its counts."""

import numpy as np
import pytest

import qimaera_cli as qim
from qimaera_cli.api.devices import device_of
from qimaera_cli.compiler.translate.driver import translated
from qimaera_cli.core.expansion import flatten
from qimaera_cli.core.unitary import Unitary
from qimaera_cli.transform.fixed_wires import on_fixed_wires
from qimaera_cli.transform.lower import in_nam_gates, lowered
from qimaera_cli.verify.device_fit import fits

from ..helpers.random_circuits import plain_circuit, qiskit_matrix

NATIVE_SETS = [
    "cz, rz, sx, x",
    "cx, u",
    "ecr, rz, sx, x",
    "iswap, rx, ry",
    "ISWAPdg, u, x",
    "rxx, rx, ry, rz",
    "rzz, cz, rz, rx",
    "ryy, h, p",
    "rzx, ry, s",
    "cp, rz, sxdg",
    "ch, rx, t",
    "ch, u",
    "cy, swap, ry, rz",
    "crx, ry, sx",
    "crz, rx, h",
    "cs, rz, h",
    "csx, u, rz",
    "controlled(Tdg), u",
    "controlled(U), u",
]


def one_way(native, qubits=3):
    couplings = [[second, first] for second in range(qubits) for first in range(second)]
    return device_of({"native": ["cx", "u"], "couplings": couplings, "directed": True}, native)


def translation(circuit, device):
    """The circuit lowered, and then translated with no optimiser between."""
    source = Unitary(circuit.arity, lowered(flatten(circuit.parts), in_nam_gates))
    result = translated(on_fixed_wires(source, "a test"), device)
    assert fits(result.fixed.steps, device)
    return result


def matrix_of(result):
    return qiskit_matrix(qim.to_qiskit(result.fixed.as_body()))


@pytest.mark.parametrize(("seed", "native"), list(enumerate(NATIVE_SETS)))
def test_a_translated_circuit_keeps_its_matrix_and_phase(seed, native):
    text, theirs = plain_circuit(seed, width=3, length=14)
    result = translation(qim.parse(text), one_way(native))
    assert result.verified and result.epsilon is None
    assert np.allclose(matrix_of(result), qiskit_matrix(theirs), atol=1e-10)
