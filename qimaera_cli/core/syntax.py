"""The syntax tree: a file as it was written, whatever its format, before any rule is checked.

An expression's offsets count from the start of the `span` beside it.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias, assert_never, cast, get_args

from .channels import KRAUS
from .diagnostic import Source, Span
from .expression import Expr, Pattern, names_in

NOWHERE = Span(Source("", ""), 0, 0)  # the span of a tree that no file gave
NOT_IN_OUTCOME = "// qim: not part of the outcome"  # this follows the declaration of a scratch bit in OpenQASM
EFFECTS = ("new", "measure", "observe", "reset", "discard")
RESERVED = (*EFFECTS, "let", "for", "do", "if", "then", "else", "while", "compute", "ancilla", "main")

# The built-in functions that make a unitary from data.
DataCombinator: TypeAlias = Literal["matrix", "prepare", "evolve"]
DATA_COMBINATORS = get_args(DataCombinator)


def data_combinator_named(name: str) -> DataCombinator | None:
    return cast(DataCombinator, name.lower()) if name.lower() in DATA_COMBINATORS else None


def takes_data(name: str) -> bool:
    """Whether a built-in name may be given text, such as a path."""
    return name.lower() in (*DATA_COMBINATORS, KRAUS)


class Scalar(NamedTuple):
    """A scalar of a YAML or JSON file, as it was typed."""

    text: str
    span: Span
    quoted: bool = False


class Items(NamedTuple):
    """A sequence of a YAML or JSON file."""

    items: Sequence["Node"]
    span: Span


class Fields(NamedTuple):
    """A mapping of a YAML or JSON file, in the order written."""

    pairs: Sequence[tuple[Scalar, "Node"]]
    span: Span


Node: TypeAlias = Scalar | Items | Fields


class Located(NamedTuple):
    """An expression that is the value of a key, and where it stands."""

    expr: Expr
    span: Span


class Apply(NamedTuple):
    """A unitary or a procedure on its operands. `outputs` is what follows `->`."""

    operation: Expr
    operands: tuple[Expr, ...]
    outputs: tuple[Expr, ...] | None
    span: Span


class Effect(NamedTuple):
    """A step whose verb is one of `EFFECTS`. `outputs` is what follows `->`."""

    verb: str
    operands: tuple[Expr, ...]
    outputs: tuple[Expr, ...]
    span: Span


class Let(NamedTuple):
    target: Expr
    value: Expr
    span: Span


class If(NamedTuple):
    condition: Expr
    then: tuple["Step", ...]
    otherwise: tuple["Step", ...]
    span: Span


class For(NamedTuple):
    pattern: Pattern
    values: Expr
    body: tuple["Step", ...]
    span: Span

    @property
    def names(self) -> list[str]:
        """The names that each round binds."""
        return names_in(self.pattern)


class While(NamedTuple):
    condition: Expr
    body: tuple["Step", ...]
    span: Span


class Compute(NamedTuple):
    """The steps `compute`, then `body`, then the adjoint of `compute`, with some scratch qubits."""

    compute: tuple["Step", ...]
    body: tuple["Step", ...]
    ancillas: tuple[Located, ...]
    span: Span


class Broken(NamedTuple):
    """A step that could not be read. Nothing more is said about the names in it."""

    names: tuple[str, ...]
    span: Span


Step: TypeAlias = Apply | Effect | Let | If | For | While | Compute | Broken


class Declaration(NamedTuple):
    """A declaration such as `nat n = 4`, `qubits(n) q`, or a bare name, whose `type` is empty."""

    type: str
    size: Expr | None
    name: str
    default: Expr | None
    span: Span

    @property
    def element_type(self) -> str:
        """Its type, or for a list that of each element: `real` for both `real` and `reals(k)`."""
        return self.type.removesuffix("s")


class Definition(NamedTuple):
    """A circuit, or with `effectful` a procedure. A body that is one expression is `unitary`, and has no steps."""

    name: str
    span: Span
    params: tuple[Declaration, ...] = ()
    requires: tuple[Located, ...] = ()
    qubits: Located | None = None
    steps: tuple[Step, ...] = ()
    unitary: Located | None = None
    effectful: bool = False
    takes: tuple[Declaration, ...] = ()
    returns: tuple[Declaration, ...] | None = None
    description: str = ""
    broken: bool = False  # its heading could not be read, so its uses are not checked
    written_names: tuple[tuple[str, str], ...] = ()  # in OpenQASM, each variable of the tree with its name in the file


class Module(NamedTuple):
    """A file. The entry is the definition called `main`; `about` holds the keys that do not affect its meaning."""

    span: Span
    definitions: Mapping[str, Definition]
    imports: tuple[Scalar, ...] = ()
    about: tuple[tuple[Scalar, Node], ...] = ()
    tests: Node | None = None
    format: str = "description"  # or `qasm`, whose tree has names and operators that a description cannot spell


def blocks(step: Step) -> tuple[tuple[Step, ...], ...]:
    """The lists of steps that a step holds."""
    match step:
        case Apply() | Effect() | Let() | Broken():
            return ()
        case If():
            return step.then, step.otherwise
        case For() | While():
            return (step.body,)
        case Compute():
            return step.compute, step.body
        case _:
            assert_never(step)


def nested(steps: Sequence[Step]) -> Iterator[Step]:
    """Each step, and each step of its blocks."""
    for step in steps:
        yield step
        for block in blocks(step):
            yield from nested(block)
