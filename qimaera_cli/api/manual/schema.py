"""The JSON Schema of the files that qim reads. It gives the shape; `qim check` knows the rules."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from ...core.standard_gates import BUILT_IN
from ...frontend.description.keys import BOUNDS, DEFINITION_KEYS, FILE_KEYS, TEST_KEYS
from ...frontend.elaborate.data_arguments import SIGNATURES
from ...frontend.gate_names import FROM_DATA
from ...frontend.qasm.library import standard_gates
from ...problems.devices.keys import DEVICE_KEYS
from ...problems.graphs.yaml_and_json import GRAPH_KEYS
from ...problems.hamiltonians.yaml_and_json import HAMILTONIAN_KEYS
from ...problems.noise.keys import GATE_RULE_KEYS, NOISE_KEYS, READOUT_RULE_KEYS

Schema: TypeAlias = dict[str, Any]

_SCALAR: Schema = {"type": ["string", "number", "boolean", "null"]}  # an editor guesses types, where qim reads text
_VALUE: Schema = {"type": [*_SCALAR["type"], "array"]}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _list(item: Schema) -> Schema:
    return {"type": ["array", "null"], "items": item}


def _mapping(value: Schema) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": value}


def _object(keys: Iterable[str], table: Mapping[str, tuple[Schema, str]] | None = None, **more: object) -> Schema:
    """An object with only these keys. `table` has the schema and the description of each, and is `_KEYS` by default."""
    properties = {}
    for key in keys:
        shape, description = (table or _KEYS)[key]
        properties[key] = {**shape, "description": description}
    return {"type": "object", "properties": properties, "additionalProperties": False, **more}


def _example(name: str) -> str:
    """A step that applies a built-in gate, for an editor to offer."""
    base, controls = BUILT_IN[name]
    angles = f"({', '.join(['pi/2'] * base.angles)})" if base.angles else ""
    return " ".join([name + angles, *map(str, range(controls + base.wires))])


_STEPS = _list(_ref("step"))
_KEYS: dict[str, tuple[Schema, str]] = {
    "$schema": (_SCALAR, "Where an editor finds this schema."),
    "version": ({"enum": [1, "1"]}, "The version of the format."),
    "name": (_SCALAR, "A name, for people."),
    "description": (_SCALAR, "What it does, for people."),
    "import": (_VALUE, "`std`, or files whose definitions this one uses, by relative path."),
    "define": (_mapping(_ref("definition")), "Circuits and procedures, by name."),
    "params": (
        _VALUE,
        "Parameters, such as `nat n = 4`. Types: nat, nats, nats(k), real, reals(k), bit, bits(k), unitary(k).",
    ),
    "requires": (_VALUE, "Conditions on the `nat` parameters, such as `n >= 2`."),
    "qubits": (_SCALAR, "The number of wires, or of a device's qubits."),
    "gates": (_STEPS, "A circuit's steps, from first to last."),
    "unitary": (_SCALAR, "A circuit as one expression, such as `compose(CNOT, tensor(H, id(1)))`."),
    "program": (_STEPS, "Steps on named qubits, with `new`, `measure` and noise such as `depolarise(0.01) q`."),
    "takes": (_VALUE, "The qubits that a procedure consumes, such as `qubit a, qubits(n) q`."),
    "returns": (_VALUE, "What a procedure gives back, such as `qubit a, bit x`; for the entry, names of bits."),
    "for": (_SCALAR, "`i in range(n)` or `a, b in pairs`, with `do`."),
    "while": (_SCALAR, "A condition, with `do`."),
    "if": (_SCALAR, "A condition, with `then` and perhaps `else`."),
    "do": (_STEPS, "The body of a `for`, a `while` or a `compute`."),
    "then": (_STEPS, "The steps if the condition holds."),
    "else": (_STEPS, "The steps if it does not."),
    "compute": (_STEPS, "Steps that run before `do`, and are undone after it."),
    "ancilla": (_VALUE, "Scratch qubits of a `compute` block, such as `t, w[3]`."),
    "tests": (_list(_ref("test")), "What `qim test` runs."),
    "nodes": (_VALUE, "The nodes in the order of their wires, or a count."),
    "edges": (_list({}), "Each is `[a, b]`, `[a, b, 2.5]`, `a b 2.5`, or has `source`, `target` and `weight`."),
    "reference": (_SCALAR, "The bits that every ansatz starts from, in quotes."),
    "terms": ({"type": ["array", "object", "null"]}, "Each is like `0.5 X0 Z1`, `0.5 XZ` or `XZ: 0.5`."),
    "native": (_VALUE, "The gates that a device runs, such as `[CZ, RZ, SX, X]` or `[cx, u]`."),
    "couplings": (
        _list({"type": "array", "items": _SCALAR, "minItems": 2, "maxItems": 2}),
        "The pairs of qubits that a two-qubit gate may act on, such as `[[0, 1], [1, 2]]`.",
    ),
    "directed": ({"type": ["boolean", "string"]}, "Whether a coupling holds only in the order given."),
    "noise": (_list(_ref("rule")), "The rules of a noise model, which apply in order."),
    "after": (_VALUE, "Gates as `qim stats` names them, or `one-qubit`, `two-qubit` or `reset`."),
    "channel": ({"type": "string"}, "The channel that follows them, such as `depolarise(0.01)`."),
    "wires": (_VALUE, "Only these wires, such as `[0, 2]`, or only these pairs, such as `[[0, 1], [1, 2]]`."),
    "readout": (
        {"type": "array", "items": _SCALAR, "minItems": 2, "maxItems": 2},
        "The probabilities of reading 1 from 0, and of reading 0 from 1.",
    ),
}
_GATE_NAMES = sorted({*BUILT_IN, *map(str.lower, BUILT_IN), *standard_gates(2), *FROM_DATA})
_BOUNDS = dict.fromkeys([*BOUNDS, *_GATE_NAMES], (_SCALAR, "The most allowed."))
_BOUNDED = _object(_BOUNDS, _BOUNDS, patternProperties={r"^controlled\(": _SCALAR})
_TEST_KEYS: dict[str, tuple[Schema, str]] = {
    "name": _KEYS["name"],
    "file": (_SCALAR, "The file to test, in place of this one."),
    "for": (_mapping(_VALUE), "Names with their values, such as `{a: range(4)}`. Each combination is a test."),
    "set": (_mapping(_VALUE), "Values for parameters."),
    "entry": (_SCALAR, "The definition to test, in place of the entry."),
    "input": (_VALUE, "The starting bits, wire 0 first, or an expression such as `bits(a, 3)`."),
    "noise": (_SCALAR, "A noise model's file."),
    "outcome": (_VALUE, "The outcome that must be certain. A `?` stands for either bit."),
    "probabilities": (_mapping(_SCALAR), "Some outcomes, each with its probability. A `?` sums over that bit."),
    "amplitudes": (_mapping(_SCALAR), "Some basis states, each with its amplitude."),
    "equivalent": (_SCALAR, "A file or a unitary expression that must be the same."),
    "at_most": (_BOUNDED, "Bounds on the figures of `qim stats`, and on gates by name, such as `CCX`."),
    "fits": (_SCALAR, "A device that must run it as it stands: a file, or a shape such as `line:5`."),
    "observable": (_SCALAR, "A Hamiltonian's file, or a sum such as `Z0 Z1`, with `expectation`."),
    "expectation": (_SCALAR, "The value that `observable` must have."),
    "up_to_phase": ({"type": ["boolean", "string"]}, "Whether `equivalent` and `amplitudes` ignore a global phase."),
    "tolerance": (_SCALAR, "How far off a value may be: 1e-9 unless given."),
}
_EXAMPLES = [*map(_example, BUILT_IN), *(signature.example for signature in SIGNATURES.values())]
_EXAMPLES += ["new a", "measure a -> x", "observe a -> x", "reset a", "discard a", "let x = 0"]

SCHEMA: Schema = {
    "$schema": "http://json-schema.org/draft-07/schema#",
    "title": "A qim circuit, program, graph, Hamiltonian, noise model or device",
    "anyOf": [
        _object(FILE_KEYS),
        _object(GRAPH_KEYS, required=["edges"]),
        _object(HAMILTONIAN_KEYS, required=["terms"]),
        _object(NOISE_KEYS, required=["noise"]),
        _object(DEVICE_KEYS, required=["native", "couplings"]),
        {"type": "object", "required": ["n_qubits", "basis_gates"], "description": "IBM's saved configuration."},
        {"type": "object", "required": ["backend_name", "qubits", "gates"], "description": "IBM's saved properties."},
    ],
    "definitions": {
        "definition": _object(DEFINITION_KEYS),
        "test": _object(TEST_KEYS, _TEST_KEYS),
        "rule": {
            "anyOf": [
                _object(GATE_RULE_KEYS, required=["after", "channel"]),
                _object(READOUT_RULE_KEYS, required=["readout"]),
            ]
        },
        "step": {
            "anyOf": [
                {"type": "string", "description": "An operation, then its operands.", "examples": _EXAMPLES},
                _object(("for", "do"), required=["for", "do"]),
                _object(("while", "do"), required=["while", "do"]),
                _object(("if", "then", "else"), required=["if", "then"]),
                _object(("compute", "do", "ancilla"), required=["compute", "do"]),
                {
                    "type": "object",
                    "minProperties": 1,
                    "maxProperties": 1,
                    "propertyNames": {"not": {"enum": ["for", "while", "if", "compute", "do", "then", "else"]}},
                    "additionalProperties": _VALUE,
                },
            ]
        },
    },
}
