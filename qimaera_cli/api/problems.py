"""A graph, a Hamiltonian or a noise model as an argument: a path, or an object in memory."""

from collections.abc import Mapping

from ..core.graph import Graph
from ..core.hamiltonian import Hamiltonian
from ..core.noise_model import NoiseModel
from ..core.program import Program
from ..core.unitary import Unitary
from .arguments import USAGE, bad_argument, is_path, optional_text
from .circuits import source_at
from .running import note, warn


def load_graph(value: object, format: str | None) -> Graph:
    """A graph from a path, a list of edges or a networkx graph. `format` names the format of a file."""
    if is_path(value):
        from ..problems.graphs.formats import read_graph

        graph = read_graph(source_at(value, "graph"), optional_text(format, "format"))
    else:
        from ..problems.objects import graph_from_object

        _refuse_format(format, "graph")
        graph = graph_from_object(value)
    note(*graph.notes)
    return graph


def load_hamiltonian(value: object, name: str, format: str | None) -> Hamiltonian:
    """The argument called `name`: a path, a mapping of terms, a `SparsePauliOp` or a `QubitOperator`."""
    if is_path(value):
        from ..problems.hamiltonians.formats import read_hamiltonian

        hamiltonian = read_hamiltonian(source_at(value, name), optional_text(format, "format"))
    else:
        from ..problems.objects import hamiltonian_from_object

        _refuse_format(format, name)
        hamiltonian = hamiltonian_from_object(value)
    note(*hamiltonian.notes)
    return hamiltonian


def load_noise(value: object) -> NoiseModel:
    """A noise model from a path, or from a mapping with what its file would hold."""
    from ..problems.noise.formats import read_noise

    if is_path(value):
        return read_noise(source_at(value, "noise", "give the path of a noise model, a device file or a calibration"))
    if not isinstance(value, Mapping):
        remedy = 'write it like `noise={"noise": [{"after": ["CNOT"], "channel": "depolarise(0.01)"}]}`'
        raise bad_argument("noise", "a path or a mapping", value, remedy)
    from .in_memory import mapping_source

    return read_noise(mapping_source(value, "noise model"))


def noisy(body: Unitary | Program, model: NoiseModel) -> Program:
    """The body with a model's noise. The warnings go to the running job."""
    from ..transform.noisy import applied

    program, warnings = applied(body, model)
    warn(warnings)
    return program


def _refuse_format(format: str | None, name: str) -> None:
    if format is not None:
        raise USAGE(problem=f"`format` is for a file, and `{name}` is no path", remedy="leave it out")
