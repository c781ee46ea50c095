"""The names that `qimaera_cli` exports. They are stable: a release only adds to them."""

from ..core.algebra import gate, identity
from ..core.diagnostic import QimError
from ..core.program import Program
from ..core.unitary import Unitary
from .jobs.algebra import apply, compose, power, tensor
from .jobs.check import check
from .jobs.compile import compile
from .jobs.convert import adjoint, controlled, convert, dumps, save
from .jobs.data import evolve, from_matrix, prepare
from .jobs.draw import draw
from .jobs.equiv import equiv
from .jobs.explain import explain
from .jobs.load import from_qiskit, load, parse, to_qiskit
from .jobs.lsp import lsp
from .jobs.optimise import optimise
from .jobs.qaoa import qaoa
from .jobs.schema import schema
from .jobs.simulate import expectation, matrix, probabilities, simulate
from .jobs.stats import stats
from .jobs.test import test
from .jobs.vqe import vqe

optimize = optimise

__all__ = [
    "Program",
    "QimError",
    "Unitary",
    "adjoint",
    "apply",
    "check",
    "compile",
    "compose",
    "controlled",
    "convert",
    "draw",
    "dumps",
    "equiv",
    "evolve",
    "expectation",
    "explain",
    "from_matrix",
    "from_qiskit",
    "gate",
    "identity",
    "load",
    "lsp",
    "matrix",
    "optimise",
    "optimize",
    "parse",
    "power",
    "prepare",
    "probabilities",
    "qaoa",
    "save",
    "schema",
    "simulate",
    "stats",
    "tensor",
    "test",
    "to_qiskit",
    "vqe",
]
