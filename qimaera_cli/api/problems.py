"""A graph, a Hamiltonian, a binary problem or a noise model as an argument: a path, or an object in memory."""

from collections.abc import Mapping

from ..core.binary_problem import BinaryProblem
from ..core.diagnostic import QimError
from ..core.graph import Graph
from ..core.hamiltonian import Hamiltonian
from ..core.noise_model import NoiseModel
from ..core.program import Program
from ..core.unitary import Unitary
from .arguments import USAGE, bad_argument, is_path, optional_text, path_of
from .circuits import source_at
from .running import note, warn


def load_graph(value: object, format: str | None) -> Graph:
    """A graph from a path, a list of edges or a networkx graph. `format` names the format of a file."""
    if is_path(value):
        from ..problems.binary.lookalikes import pointing_to_problem, problem_note
        from ..problems.graphs.formats import read_graph

        source, format = source_at(value, "graph"), optional_text(format, "format")
        try:
            graph = read_graph(source, format)
        except QimError as error:
            raise pointing_to_problem(error, source) from None
        note(*problem_note(graph, source))
    else:
        from ..problems.graphs.objects import graph_from_object

        _refuse_format(format, "graph")
        graph = graph_from_object(value)
    note(*graph.notes)
    return graph


def load_hamiltonian(value: object, name: str, format: str | None) -> Hamiltonian:
    """The argument called `name`: a path, a mapping of terms, or another library's sum of Paulis."""
    if is_path(value):
        from ..problems.hamiltonians.formats import read_hamiltonian

        hamiltonian = read_hamiltonian(source_at(value, name), optional_text(format, "format"))
    else:
        from ..problems.hamiltonians.objects import hamiltonian_from_object

        _refuse_format(format, name)
        hamiltonian = hamiltonian_from_object(value)
    note(*hamiltonian.notes)
    return hamiltonian


def load_problem(value: object, format: str | None, maximises: bool) -> BinaryProblem:
    """A binary problem from a path, or a QUBO from a matrix or a mapping. Only a QUBO leaves its sense open."""
    from ..problems.binary.formats import read_problem
    from ..problems.binary.objects import qubo_from_object

    if not is_path(value):
        _refuse_format(format, "problem")
        problem = qubo_from_object(value)
    elif (path := path_of(value, "problem")).lower().endswith(".npy"):
        from ..documents.npy import read_npy

        problem = qubo_from_object(read_npy(path, path))
    else:
        problem = read_problem(source_at(value, "problem"), optional_text(format, "format"))
    if maximises and not problem.maximises and problem.format in ("lp", "cnf", "wcnf"):
        raise USAGE(
            problem="`--maximise` is for a QUBO, and this file's own objective is minimised", remedy="leave it out"
        )
    note(*problem.notes)
    return problem._replace(maximises=True) if maximises else problem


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
