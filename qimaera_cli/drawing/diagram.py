"""The layout of a drawing: what is in each column, and on which wires. Renderers only paint it."""

from typing import Literal, NamedTuple, TypeAlias

# `plus` is the target of a CNOT, `dot` that of a CZ, `cross` an end of a SWAP, `start` the |0> of a new qubit,
# and `ground` a `discard`.
Symbol: TypeAlias = Literal["box", "plus", "dot", "cross", "barrier", "start", "ground"]


class Element(NamedTuple):
    """One step as it is drawn: a symbol on each of its targets, or a box around them all."""

    symbol: Symbol
    targets: tuple[int, ...]
    label: str = ""
    controls: tuple[int, ...] = ()
    negated: tuple[int, ...] = ()
    ports: tuple[str, ...] = ()  # a number beside each target of a box, where their order matters
    verb: str = ""  # set for a box that is a measurement, a reset, a call or noise
    reads: tuple[int, ...] = ()  # classical wires
    writes: tuple[int, ...] = ()

    @property
    def qubits(self) -> tuple[int, ...]:
        return self.targets + self.controls

    @property
    def is_meter(self) -> bool:
        return self.verb in ("measure", "observe")

    @property
    def caption(self) -> str:
        """The label in a picture, where a meter has a symbol and needs only the name of its bit."""
        return self.label.partition("→ ")[2] if self.is_meter else self.label

    @property
    def inner_controls(self) -> list[int]:
        """The controls that its box would hide."""
        top, bottom = min(self.targets), max(self.targets)
        return [wire for wire in self.controls if top < wire < bottom] if self.symbol == "box" else []

    @property
    def port_width(self) -> int:
        return max(map(len, self.ports), default=0)


class Frame(NamedTuple):
    """The outline of an `if`, an `else` or a `while`. Its sides are in the columns `first` and `last`.

    Those columns hold no element. A step with no qubits, such as `let`, is a note: a frame that has only one side.
    """

    label: str
    first: int
    last: int
    depth: int  # how many frames are around it
    reads: tuple[int, ...] = ()
    writes: tuple[int, ...] = ()

    @property
    def is_note(self) -> bool:
        return self.first == self.last


class Segment(NamedTuple):
    """The columns between which a wire is drawn, because it holds a qubit or a value. They may be off the edge."""

    wire: int
    first: int
    last: int


class Layout(NamedTuple):
    wires: tuple[str, ...]  # their names
    columns: list[list[Element]]
    frames: list[Frame]  # inner ones first
    segments: list[Segment]
    phase: str  # the global phase, or nothing
    classical: int = 0  # how many of the last wires are those of variables
    hides_wires: bool = False  # some are idle, and were left out

    @property
    def captions(self) -> list[str]:
        """The lines of text below the drawing."""
        emptiness = "(every wire is idle)" if self.hides_wires else "(no wires)"
        return [emptiness] * (not self.wires) + [f"global phase: {self.phase}"] * bool(self.phase)

    @property
    def qubit_count(self) -> int:
        return len(self.wires) - self.classical
