"""A description file as a module: its definitions, its entry, its imports and its tests."""

from ...core.diagnostic import Fault, Findings
from ...core.syntax import Definition, Fields, Module, Node, Scalar
from ...documents.other_formats import refuse_other_document
from ...documents.tree import fields, is_empty, key_of, scalar
from .definitions import read_definitions, read_entry
from .fields import FieldReader
from .keys import ABOUT_KEYS, BODIES, ENTRY_KEYS, FILE_KEYS
from .splitting import comma_separated
from .tokens import SYNTAX

_IBM_KEYS = {"backend_name", "backend_version", "last_update_date"}  # of a device's saved properties
KINDS = {
    "description": "a circuit or a program",
    "graph": "a graph",
    "hamiltonian": "a Hamiltonian",
    "noise": "a noise model",
    "device": "a device",
    "calibration": "a device's properties",
    "configuration": "a device's configuration",
}
_VERSION = Fault("unsupported", "this file is in version `{version}` of the format", "this qim reads version 1")
_OTHER_KIND = Fault("type-mismatch", "this file is {kind}, not a circuit or a program", "give it to `{command}`")


def kind_of(root: Node) -> str | None:
    """What a document is, by its keys: one of `KINDS`, or None."""
    keys = _keys(root)
    if "basis_gates" in keys and keys & {"n_qubits", "coupling_map", *_IBM_KEYS}:
        return "configuration"
    if "qubits" in keys and keys & _IBM_KEYS:  # these have `gates` too
        return "calibration"
    has_body = bool(keys & {*BODIES, "define"})
    if "couplings" in keys or ("native" in keys and not has_body):
        return "device"
    if has_body:
        return "description"
    if "edges" in keys or keys >= {"nodes", "links"}:
        return "graph"
    if "terms" in keys:
        return "hamiltonian"
    return "noise" if "noise" in keys else None


def _keys(node: Node) -> set[str]:
    return {key.text for key, _ in node.pairs} if isinstance(node, Fields) else set()


def read_module(root: Node, findings: Findings) -> Module:
    """The syntax tree of as much of a file as can be read.

    Errors go to `findings`, apart from those that leave nothing to read.
    """
    _refuse_other_kinds(root)
    given = fields(root, "a file", FILE_KEYS, findings, "{qubits: 2, gates: [H 0, CNOT 0 1]}")
    assert isinstance(root, Fields)
    if "version" in given:
        check_version(given["version"])
    reader = FieldReader(given, findings)
    definitions: dict[str, Definition] = reader.get("define", lambda node: read_definitions(node, findings), {})
    if not given.keys().isdisjoint(ENTRY_KEYS):
        definitions["main"] = read_entry(root, given, findings)
    imports: tuple[Scalar, ...] = reader.get("import", _read_imports, ())
    reader.get("tests", lambda node: _check_tests(node, findings), None)
    about = tuple((key_of(root, key), given[key]) for key in ABOUT_KEYS if key in given)
    return Module(root.span, definitions, imports, about, given.get("tests"))


def _refuse_other_kinds(root: Node) -> None:
    """Says what a document is, if it is plainly no description."""
    kind = kind_of(root)
    if kind == "graph":
        raise _OTHER_KIND(key_of(root, "edges", "links").span, kind="a graph", command="qim qaoa --graph")
    if kind == "hamiltonian":
        raise _OTHER_KIND(key_of(root, "terms").span, kind="a Hamiltonian", command="qim vqe --hamiltonian")
    if kind in ("noise", "calibration"):
        key = key_of(root, "noise", "qubits")
        raise _OTHER_KIND(key.span, kind="a noise model", command="qim simulate CIRCUIT --noise")
    if kind in ("device", "configuration"):
        key = key_of(root, "native", "couplings", "basis_gates")
        raise _OTHER_KIND(key.span, kind="a device", command="qim compile CIRCUIT --device")
    if kind is None and isinstance(root, Fields):
        refuse_other_document(root.span.source, _keys(root))
    if is_empty(root):
        raise SYNTAX(root.span, problem="the file is empty", remedy="start with `qubits: 1` and `gates: [H 0]`")


def check_version(node: Node) -> None:
    version = scalar(node, "`version`", "version: 1")
    if version.text != "1":
        raise _VERSION(version.span, version=version.text)


def _read_imports(node: Node) -> tuple[Scalar, ...]:
    return tuple(comma_separated(node, "an import", "import: [std, adders.yaml]"))


def _check_tests(node: Node, findings: Findings) -> None:
    """Checks only their form. They are read again when they are run."""
    from .tests import read_tests  # a file that has none need not wait for this

    read_tests(node, findings)
