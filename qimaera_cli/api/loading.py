"""Loading a file as a checked circuit or program. This is the one place where the language meets the optimiser."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from ..core.ancillas import narrowed, widened
from ..core.angle import Free
from ..core.diagnostic import Diagnostic, Fault, Findings, Source, Span
from ..core.limits import room_for_recursion
from ..core.names import is_spelt
from ..core.program import Noise, Program, nested
from ..core.syntax import Declaration, Module
from ..core.unitary import Unitary
from ..frontend.elaborate.entry import FreeParameter, find_entry, load_entry
from ..frontend.elaborate.modules import Defined, Namespace, open_file
from ..frontend.elaborate.unitaries import Services
from ..frontend.formats import module_of

if TYPE_CHECKING:  # these modules are imported where they are used, since a plain circuit needs neither
    from ..core.hamiltonian import Hamiltonian
    from ..transform.final_measurements import MeasuredCircuit

_NOT_A_CIRCUIT = Fault("not-unitary", "{what} needs a circuit, and this is a program", "{remedy}")
_HAS_NOISE = Fault(
    "not-unitary",
    "{what} compares unitaries, and the channel `{name}` is none",
    "remove the noise, or compare what `qim simulate --exact` gives for each",
)
_HALF_SET = Fault("usage", "`{written}` is set, but `{name}` of the other file is left free", "set `{name}` instead")
_PICK_A_CIRCUIT = "only a circuit has a state, a matrix, an adjoint or a control; `--entry` picks one that is defined"
_COMPARE_ENDINGS = (
    "here its measurements must all come last, with no condition and no loop; "
    "`qim equiv A B` compares two programs that have the same control flow"
)
_MEASURE_LAST = "it counts as a circuit only if its measurements all come last, with no later reset and no condition"


class Loaded(NamedTuple):
    """A checked circuit or program, with its free parameters. `defined` is None unless it came from a file."""

    body: Unitary | Program
    free: tuple[FreeParameter, ...]
    defined: Defined | None = None
    warnings: tuple[Diagnostic, ...] = ()
    arguments: Mapping[str, object] = {}  # the value of each parameter of a file that is no unitary

    @property
    def span(self) -> Span | None:
        return self.defined.definition.span if self.defined else None

    @property
    def parameters(self) -> Sequence[Declaration]:
        """The parameters that its file declares, whether they are free or not."""
        return self.defined.definition.params if self.defined else ()

    def as_circuit(self, what: str) -> Unitary:
        """The circuit, for an operation called `what` that cannot take a program.

        Final measurements are set aside, except in a description, whose author chose to write a program.
        """
        if isinstance(self.body, Unitary):
            return self.body
        if self.defined and not _is_qasm_entry(self.defined):
            raise _NOT_A_CIRCUIT(self.span, what=what, remedy=_PICK_A_CIRCUIT)
        from ..transform.final_measurements import circuit_before_measurements

        if circuit := circuit_before_measurements(self.body):
            return circuit
        raise _NOT_A_CIRCUIT(self.span, what=what, remedy=_MEASURE_LAST)

    def as_measured_circuit(self, what: str) -> "MeasuredCircuit":
        """The gates and the measurements that follow them, for a comparison called `what`."""
        from ..transform.final_measurements import as_measured_circuit

        return as_measured_circuit(self.body) or self.refuse_to_compare(what)

    def refuse_to_compare(self, what: str) -> NoReturn:
        """Raise the error for a program that has noise, or does more than measure last."""
        self.as_program_without_noise(what)
        raise _NOT_A_CIRCUIT(self.span, what=what, remedy=_COMPARE_ENDINGS)

    def as_program_without_noise(self, what: str) -> Program:
        """The body, which is a program, for a comparison called `what`."""
        assert isinstance(self.body, Program)
        for step in nested(step for procedure in self.body.procedures for step in procedure.steps):
            if isinstance(step, Noise):
                raise _HAS_NOISE(step.span or self.span, what=what, name=step.channel.name)
        return self.body


def load_source(source: Source | Module, settings: Mapping[str, object], entry: str | None) -> Loaded:
    """Check a file with these values for its parameters. One error is raised, with every diagnostic."""
    loaded = load_entry(source, settings, entry, Services(_optimised, _read_hamiltonian))
    body = loaded.body
    if _is_qasm_entry(loaded.defined) and isinstance(body, Program):
        from ..transform.circuit_or_program import as_circuit_or_program

        body = as_circuit_or_program(body)
    return Loaded(body, loaded.free, loaded.defined, loaded.warnings, loaded.arguments)


def load_located(source: Source | Module, settings: Mapping[str, object], entry: str | None) -> Loaded:
    """A file whose steps know their lines, for errors to point at. It is of no use to a writer or an engine."""
    return Loaded(*load_entry(source, settings, entry, Services(_optimised, _read_hamiltonian, locates=True)))


def marked_body(source: Source, settings: Mapping[str, object], entry: str | None, line: int) -> Unitary | Program:
    """The body of a file that has no errors, with the marks of a breakpoint on one of its lines."""
    from ..frontend.elaborate.breakpoints import Breakpoint

    with room_for_recursion():
        module = module_of(source, Findings())
        services = Services(_optimised, _read_hamiltonian, breakpoint=Breakpoint(module, line))
    return load_entry(module, settings, entry, services).body


def entry_parameters(source: Source, entry: str | None) -> Sequence[Declaration]:
    """The parameters of a file's entry, which is not evaluated."""
    findings = Findings()
    with room_for_recursion():
        home = open_file(source, findings)
    findings.raise_any()
    return find_entry(home, entry).definition.params


def _is_qasm_entry(defined: Defined) -> bool:
    return defined.is_qasm and defined.name == "main"


def _optimised(circuit: Unitary) -> Unitary:
    from ..compiler.optimise.driver import fewer_gates  # it imports numpy, which few files need

    return narrowed(fewer_gates(widened(circuit)), circuit.arity)


def _read_hamiltonian(source: Source, format: str | None) -> "Hamiltonian":
    from ..problems.hamiltonians.inline import read_file_or_inline

    return read_file_or_inline(source, format)


def load_pair(sources: Sequence[Source], settings: Mapping[str, object], entry: str | None) -> list[Loaded]:
    """Load two files that are to be compared. Each gets those of the settings, and the entry, that it declares.

    A setting or an entry that neither declares goes to both, so that it is reported as an error.
    """
    with room_for_recursion():
        namespaces = [open_file(source, Findings()) for source in sources]
    entries = [entry if entry and namespace.find(entry) else None for namespace in namespaces]
    if not any(entries):
        entries = [entry, entry]
    first, second = map(_declared_parameters, namespaces, entries)
    declared = {parameter.name for parameter in (*first, *second)}
    undeclared = {name: value for name, value in settings.items() if name not in declared}
    return [
        load_source(sources[0], settings_for(first, second, settings) | undeclared, entries[0]),
        load_source(sources[1], settings_for(second, first, settings) | undeclared, entries[1]),
    ]


def _declared_parameters(namespace: Namespace, entry: str | None) -> Sequence[Declaration]:
    defined = namespace.find(entry) if entry else Defined(namespace, "main")
    if not defined or defined.name not in defined.home.module.definitions:
        return ()
    return defined.definition.params


def settings_for(
    own: Sequence[Declaration], others: Sequence[Declaration], settings: Mapping[str, object]
) -> dict[str, object]:
    """The settings for one of two files that are compared, given its `own` parameters and the other file's.

    Conversion can rename a parameter, as from `theta[0]` to `theta_0`. A value for the original then sets both.
    """
    own_settings = {parameter.name: settings[parameter.name] for parameter in own if parameter.name in settings}
    unset = [ours for ours in _unshared_reals(own, others) if ours.name not in settings and ours.default is None]
    set_in_other = [theirs for theirs in _unshared_reals(others, own) if theirs.name in settings]
    for ours, theirs in product(unset, set_in_other):
        if original := _renamed_to(theirs, ours):
            value = settings[theirs.name]
            own_settings[ours.name] = value if original.element is None else f"({value})[{original.element}]"
        elif _renamed_to(ours, theirs):
            raise _HALF_SET(written=theirs.name, name=ours.name)
    return own_settings


def _unshared_reals(own: Sequence[Declaration], others: Sequence[Declaration]) -> list[Declaration]:
    shared = {parameter.name for parameter in others}
    return [parameter for parameter in own if parameter.element_type == "real" and parameter.name not in shared]


def _renamed_to(original: Declaration, renamed: Declaration) -> Free | None:
    """The parameter `original`, or the element of it, that a conversion may have turned into `renamed`."""
    if renamed.type != "real":
        return None
    if original.type == "real":
        candidates = [Free(original.name)]
    else:
        candidates = [Free(original.name, int(digits)) for digits in re.findall(r"\d+", renamed.name)]
    return next((symbol for symbol in candidates if is_spelt(symbol, Free(renamed.name))), None)
