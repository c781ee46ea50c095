"""A noise model in qim's own YAML or JSON: a list of rules."""

import re
from collections.abc import Sequence

from ...core.channels import Channel, ReadoutError
from ...core.diagnostic import Fault, Findings, QimError, Span, plural, suggest
from ...core.gate_names import gate_remedy
from ...core.noise_model import CLASSES, RESET, GateRule, NoiseRules, ReadoutRule, Site
from ...core.syntax import Fields, Items, Node, Scalar
from ...core.unitary import PHYSICAL
from ...documents.tree import SHAPE, fields, items, key_of, scalar
from ...frontend.description.module import check_version
from ...frontend.description.splitting import as_list, balanced, comma_separated
from ...frontend.elaborate.channel_calls import read_channel
from ...frontend.gate_names import NamedGate, named_gate
from ...transform.noise_coverage import WRONG_WIDTH
from ..numbers import real
from .keys import GATE_RULE_KEYS, NOISE_KEYS, READOUT_RULE_KEYS

_RULE_KEYS = tuple(dict.fromkeys(GATE_RULE_KEYS + READOUT_RULE_KEYS))
_RULE = "{after: [CNOT], channel: depolarise(0.01)}"
_READOUT = "readout: [0.01, 0.05]"
_WIRES = "wires: [0, 2]` or `wires: [[0, 1], [1, 2]]"

_MISSING = Fault("missing-value", "{what} has no `{key}`", "write it like `{example}`")
_TWO_KINDS = Fault(
    "unknown-key", "`{key}` does not go with `readout`", "make it a rule of its own, which starts with `- `"
)
_EMPTY = Fault("missing-value", "`{key}` lists nothing", "{remedy}")
_UNKNOWN_GATE = Fault("unknown-name", "`{name}` is no gate that a rule can name", "{remedy}")
_NO_PROBABILITY = Fault("bad-value", "{value:g} is no probability", "give a number from 0 to 1")
_REPEATED_WIRE = Fault("duplicate-wire", "no gate is on the same wire twice", "list different wires")
_WRONG_SITE = Fault("arity-mismatch", "this lists {count} together, and {what}", "write it like `{example}`")


def noise_file_of(root: Node) -> NoiseRules:
    """The rules of a document that holds nothing else."""
    findings = Findings()
    given = fields(root, "a noise model", NOISE_KEYS, findings, f"noise: [{_RULE}]")
    findings.raise_any()
    if "noise" not in given:
        raise _MISSING(root.span, what="this noise model", key="noise", example=f"noise: [{_RULE}]")
    if "version" in given:
        check_version(given["version"])
    return rules_of(given["noise"], key_of(root, "noise").span)


def rules_of(listed: Node, key: Span) -> NoiseRules:
    """The rules under the key `noise` of any document. A warning about them as a whole points at that `key`."""
    findings = Findings()
    rules = []
    for node in items(listed, "`noise`", f"noise: [{_RULE}]"):
        try:
            rules.append(_rule(node))
        except QimError as error:
            findings.add(error)
    findings.raise_any()
    gate_rules = tuple(rule for rule in rules if isinstance(rule, GateRule))
    return NoiseRules(gate_rules, tuple(rule for rule in rules if isinstance(rule, ReadoutRule)), key)


def _rule(node: Node) -> GateRule | ReadoutRule:
    for _, value in node.pairs if isinstance(node, Fields) else ():
        if isinstance(value, Scalar):  # within braces, YAML cuts `relax(50, 70, 1)` at its commas
            balanced(value)
    findings = Findings()
    given = fields(node, "a rule", _RULE_KEYS, findings, _RULE)
    findings.raise_any()
    sites = _sites(given["wires"]) if "wires" in given else ()
    if "readout" in given:
        for key in given.keys() - READOUT_RULE_KEYS:
            findings.add(_TWO_KINDS(key_of(node, key).span, key=key))
        findings.raise_any()
        _check_sites(sites, [1], "a readout error is on one wire")
        return ReadoutRule(_readout_error(given["readout"]), sites, given["readout"].span)
    for key in ("after", "channel"):
        if key not in given:
            raise _MISSING(node.span, what="this rule", key=key, example=_RULE)
    channel = read_channel(scalar(given["channel"], "`channel`", "channel: depolarise(0.01)"))
    gates = _gates(given["after"], channel)
    _check_sites(sites, [gate.width for gate in gates], "no gate of this rule is on that many")
    return GateRule(frozenset(gate.name for gate in gates), channel, sites, given["after"].span)


def _readout_error(node: Node) -> ReadoutError:
    if not isinstance(node, Items) or len(node.items) != len(ReadoutError._fields):
        wanted = "two probabilities: of reading 1 from 0, and of reading 0 from 1"
        raise SHAPE(node.span, what="`readout`", wanted=wanted, example=_READOUT)
    return ReadoutError(*map(_probability, node.items))


def _probability(node: Node) -> float:
    value = real(node, "a probability")
    if not 0 <= value <= 1:
        raise _NO_PROBABILITY(node.span, value=value)
    return value


def _gates(node: Node, channel: Channel) -> list[NamedGate]:
    """The gates that `after` names, each of which must fit the channel."""
    names = comma_separated(node, "a gate", "after: [CNOT, CZ]")
    if not names:
        raise _EMPTY(node.span, key="after", remedy="name some gates, `one-qubit`, `two-qubit` or `reset`")
    width = channel.arity or 1
    gates = []
    for name in names:
        gate = named_gate(name.text)
        if gate is None:
            raise _UNKNOWN_GATE(name.span, name=name.text, remedy=_gate_remedy(name.text))
        if gate.width and width not in (1, gate.width):
            raise WRONG_WIDTH(name.span, width=plural(width, "wire"), name=name.text, given=gate.width)
        gates.append(gate)
    return gates


def _gate_remedy(name: str) -> str:
    if name.lower() in ("measure", "measurement", "observe", "readout"):
        return f"for errors in measuring, write a rule like `{_READOUT}`"
    bare, bracket, _ = name.partition("(")
    if bracket and named_gate(bare):
        return f"a rule is for a gate at any angle, so write `{bare}`"
    otherwise = "definitions are expanded, so name their gates as `qim stats` does, or write `one-qubit` or `two-qubit`"
    remedy = gate_remedy(name) or suggest(name, [*CLASSES, RESET], otherwise)
    return re.sub(r"\((?:\.\.\.|rows|amplitudes)\)", "", remedy)  # a rule gives a gate no arguments


def _sites(node: Node) -> tuple[Site, ...]:
    sites = tuple(Site(tuple(map(_wire, as_list(item))), item.span) for item in as_list(node))
    if not sites or not all(site.wires for site in sites):
        raise _EMPTY(node.span, key="wires", remedy="for all wires, leave it out")
    for site in sites:
        if len(set(site.wires)) < len(site.wires):
            raise _REPEATED_WIRE(site.span)
    return sites


def _wire(node: Node) -> int:
    """A wire's number. It is no expression, in which `0-3` would pass for one wire."""
    digits = scalar(node, "a wire", _WIRES).text.removeprefix(PHYSICAL)
    if not re.fullmatch(r"[0-9]{1,9}", digits):
        raise SHAPE(node.span, what="a wire", wanted="its number, counted from 0", example=_WIRES)
    return int(digits)


def _check_sites(sites: Sequence[Site], widths: Sequence[int | None], why: str) -> None:
    """Refuse wires that are listed together, if nothing that the rule is for has that many."""
    for site in sites:
        if len(site.wires) > 1 and len(site.wires) not in widths and None not in widths:
            raise _WRONG_SITE(site.span, count=plural(len(site.wires), "wire"), what=why, example=_WIRES)
