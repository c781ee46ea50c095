import io
import re
from textwrap import dedent
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

import qimaera_cli
from qimaera_cli.drawing.layout import laid_out
from qimaera_cli.drawing.shapes import Text, pictured

from ..helpers.random_circuits import QISKIT_NAME, plain_circuit
from ..helpers.support import CIRCUITS, assert_snapshot, qim, written

EVERY_GATE = """
    qubits: 3
    gates: [H 0, P(pi/4) 1, I 2, X 0, Y 1, Z 2, S 0, Sdg 1, T 2, Tdg 0, SX 1, SXdg 2, RX(0.5) 0, RY(-pi) 1,
      RZ(3*pi/2) 2, "U(1, 2, 3) 0", CNOT 0 1, CY 1 2, CZ 0 2, CH 2 0, CP(1) 0 1, CRX(1) 1 0, CRY(1) 1 2, CRZ(1) 2 1,
      SWAP 0 2, ISWAP 0 1, ISWAPdg 1 2, RXX(1) 2 0, RYY(1) 0 1, RZZ(1) 1 2, CCX 0 2 1, CCZ 0 1 2, CSWAP 1 0 2,
      ECR 1 0, RZX(1) 1 2, CS 0 1, CSdg 1 2, CSX 2 0, phase(pi/3)]
"""
STRUCTURE = """
    define:
      pair: {params: real a, qubits: 2, gates: [RX(a) 0, CNOT 0 1]}
      量子: {unitary: H}
    params: real θ
    qubits: 4
    gates:
      - pair(θ/2) 3 0
      - controlled(adjoint(pair(1)), "10") 1 3 0 2
      - controlled(power(T, 4)) 0 1
      - 量子 3
      - controlled(X, "010") 0 1 3 2
"""
CONDITIONS = """
    program:
      - new a b
      - H a
      - observe a -> x
      - RZ(pi*x) b
      - while: x
        do:
          - reset a
          - if: not x
            then: [X b]
            else: [new t, CNOT b t, discard t]
          - observe a -> x
      - measure a b -> c
      - let parity = c[0] ^ c[1]
"""
DRAWINGS = {
    "every_gate": EVERY_GATE,
    "crossing_spans": "qubits: 5\ngates: [CNOT 3 0, CZ 1 4, H 2, SWAP 0 1, RZZ(1) 2 3, X 4]",
    "structure": STRUCTURE,
    "conditions": CONDITIONS,
    "calls": (CIRCUITS / "repeat_until_success.yaml").read_text(),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_snapshot(name):
    ways = [["--width", "200"], ["--ascii", "--width", "60"], ["--expand", "--width", "80"]]
    drawn = [written("draw", DRAWINGS[name], *flags) for flags in ways]
    assert drawn[1].isascii()
    assert max(map(len, drawn[1].splitlines())) <= 60
    assert_snapshot(
        f"draw_{name}", "\n".join(f"--- {' '.join(f)}\n{text}" for f, text in zip(ways, drawn, strict=True))
    )


def test_a_conditional_gate_is_drawn_after_its_measurement():
    for gate in ("{if: x, then: [RX(1) b]}", "RX(x) b"):
        lines = written("draw", f"program: [new a b, H a, T a, measure a -> x, {gate}, discard b]").splitlines()
        assert max(line.find("RX") for line in lines) > max(line.find("→ x") for line in lines) > 0


def read_page(page):
    """Each gate of one fold, from the picture alone: where it is, its base gate, its controls and its targets."""
    lines = page.split("\n")
    wire_at = {row: int(line[0]) for row, line in enumerate(lines) if line[:1].isdigit()}
    cell = {(row, column): char for row, line in enumerate(lines) for column, char in enumerate(line)}
    claimed, gates = set(), []

    def follow(row, column, step):
        """The marks along a vertical line that leaves this cell."""
        while cell.get((row + step, column), " ") in "│┼●⊕╳":
            row += step
            if cell[row, column] in "●⊕╳":
                claimed.add((row, column))
                yield cell[row, column], wire_at[row]

    for row in wire_at:
        for box in re.finditer(r"┤([^─├]*)├", lines[row]):
            left, right, bottom = box.start(), box.end() - 1, row
            if cell[row - 1, left] == "│":
                continue
            while cell[bottom + 1, left] == "│":
                bottom += 2
            inside = {each: lines[each][left + 1 : right] for each in range(row, bottom + 1)}
            ports = {text[0]: wire_at[each] for each, text in inside.items() if text[0].isdigit()}
            middle = left + (right - left + 1) // 2
            links = [(row - 1, -1, "┴"), (bottom + 1, 1, "┬")]
            controls = [w for at, step, tee in links if cell[at, middle] == tee for _, w in follow(at, middle, step)]
            name = re.search(r"[A-Za-z]+", " ".join(inside.values()))[0]
            gates.append((middle, name, set(controls), [ports[k] for k in sorted(ports)] or [wire_at[row]]))
    for (row, column), char in cell.items():
        if char in "●⊕╳" and (row, column) not in claimed:
            marks = [(char, wire_at[row]), *follow(row, column, 1)]
            targets = [wire for mark, wire in marks if mark != "●"]
            name = {0: "Z", 1: "X", 2: "SWAP"}[len(targets)]
            gates.append((column, name, {wire for mark, wire in marks if mark == "●"}, targets))
    return [gate[1:] for gate in sorted(gates, key=lambda gate: gate[0])]


def as_drawn(instruction, circuit):
    wires = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
    count = getattr(instruction.operation, "num_ctrl_qubits", 0)
    base = instruction.operation.base_gate if count else instruction.operation
    name = next(ours for ours, theirs in QISKIT_NAME.items() if theirs == base.name)
    count += name == "Z" and count > 0  # every wire of a CZ is a dot
    return name, set(wires[:count]), sorted(wires[count:]) if name == "SWAP" else wires[count:]


@pytest.mark.parametrize("seed", range(40))
def test_each_gates_wires_and_order_can_be_read_back(seed):
    text, circuit = plain_circuit(seed, width=6, length=40)
    pages = written("draw", text, "--width", 60 + 10 * seed).partition("\nglobal")[0].split("\n\n")
    found = [gate for page in pages for gate in read_page(page)]
    wanted = [as_drawn(each, circuit) for each in circuit.data]
    for wire in range(6):
        ours, theirs = ([gate for gate in gates if wire in gate[1] or wire in gate[2]] for gates in (found, wanted))
        assert ours == theirs


def test_a_drawing_can_go_to_a_file(tmp_path):
    assert qim("draw", CIRCUITS / "bell.yaml", "-o", tmp_path / "bell.txt").out == ""
    assert (tmp_path / "bell.txt").read_text("utf-8") == qim("draw", CIRCUITS / "bell.yaml").out


PROGRAM = """
program:
  - new a_1 b
  - measure a_1 -> x
  - while: x < 1
    do: [observe b -> x]
  - if: x
    then: [X b]
  - measure b -> result
"""


def drawn(ending, tmp_path, text=PROGRAM, *flags):
    assert qim("draw", "-", "-o", tmp_path / f"a.{ending}", *flags, stdin=text).code == 0
    return (tmp_path / f"a.{ending}").read_bytes()


def test_svg_has_the_blocks_and_a_wire_for_each_bit_that_is_read(tmp_path):
    texts = [each.text for each in ElementTree.fromstring(drawn("svg", tmp_path)).findall("{*}text")]
    assert texts[:3] == ["a_1", "b", "x"] and {"while x < 1", "if x", "result"} <= set(texts[3:])


def shapes_of(text, tmp_path):
    (tmp_path / "a.yaml").write_text(text)
    shapes = pictured(laid_out(qimaera_cli.load(tmp_path / "a.yaml"), False, wired=True), 130).shapes
    heights = {each.text: each.y for each in shapes if isinstance(each, Text)}
    return heights, [each for each in shapes if getattr(each, "dashed", False)]


def test_a_frame_holds_only_the_wires_that_it_acts_on(tmp_path):
    text = "program: [new a b c d, observe a -> x, {if: x, then: [CNOT b c]}, discard a b c d]"
    heights, (frame,) = shapes_of(text, tmp_path)
    assert [name for name in "abcd" if frame.y < heights[name] < frame.y + frame.height] == ["b", "c"]


def test_a_wire_that_only_passes_a_box_shows_through_it_clear_of_the_label(tmp_path):
    heights, (line,) = shapes_of("program: [new a b c, RXX(1) c a, discard a b c]", tmp_path)
    assert line.points[0][1] == heights["b"] != heights["RXX(1)"]


def test_tex_keeps_names_as_text(tmp_path):
    assert_snapshot("tex", drawn("tex", tmp_path).decode())


def test_png_is_the_svg_at_twice_the_size(tmp_path):
    root, image = ElementTree.fromstring(drawn("svg", tmp_path)), imread(io.BytesIO(drawn("png", tmp_path)))
    assert image.shape[:2] == (2 * int(root.get("height")), 2 * int(root.get("width"))) and image.min() < 0.2


def is_drawable(path):
    return re.search(r"^(gates|unitary|program):", path.read_text(), re.MULTILINE)


@pytest.mark.parametrize("path", sorted(filter(is_drawable, CIRCUITS.glob("*.yaml"))), ids=lambda path: path.stem)
def test_a_folded_picture_stays_on_its_paper(path):
    width, height, shapes = pictured(laid_out(qimaera_cli.load(path), False, wired=True), 40)
    points = [point for shape in shapes for point in getattr(shape, "points", [shape[:2]])]
    assert all(0 <= x <= width and 0 <= y <= height for x, y in points)


DISCARDS = "program: [new a b c, CNOT a b, discard a, measure b -> x, H c, discard c]"


def test_each_written_discard_ends_its_wire_in_a_ground(tmp_path):
    for flags, mark in (([], "⏚"), (["--ascii"], "|||")):
        lines = written("draw", DISCARDS, *flags).splitlines()
        assert [line[0] for line in lines if line.endswith(mark)] == ["a", "c"]
    rows = drawn("tex", tmp_path, DISCARDS).decode().splitlines()
    assert [re.search(r"textrm\{(.)", row)[1] for row in rows if r"\rule" in row] == ["a", "c"]
    shapes = pictured(laid_out(qimaera_cli.parse(DISCARDS), False), 130).shapes
    heights = {shape.y: shape.text for shape in shapes if isinstance(shape, Text) and shape.anchor == "end"}
    lines = [shape.points for shape in shapes if len(getattr(shape, "points", ())) == 2]
    bars = [(heights.get((y + to_y) / 2), to_y - y) for (x, y), (to_x, to_y) in lines if x == to_x]
    for wire in "ac":
        first, second, third = (length for name, length in bars if name == wire)
        assert first > second > third


ON_A_DEVICE = """
    OPENQASM 2.0; include "qelib1.inc"; qreg q[133]; creg c[1];
    barrier q[1], q[2]; barrier q[1]; h q[17]; barrier q; barrier q[0]; cx q[17], q[101]; measure q[101] -> c[0];
"""


@pytest.mark.parametrize("flags", [[], ["--expand"]])
def test_the_end_of_an_openqasm_file_is_no_discard(flags):
    assert "⏚" not in written("draw", ON_A_DEVICE, *flags)


def test_hiding_idle_wires_gives_the_drawing_of_the_others_under_their_own_names(tmp_path):
    small = """
        OPENQASM 2.0; include "qelib1.inc"; qreg left_[1]; qreg right_[1]; creg c[1];
        h left_; barrier left_, right_; cx left_, right_; measure right_ -> c;
    """
    wanted = written("draw", small).replace("left_[0]", "   q[17]").replace("right_[0]", "   q[101]")
    assert dedent(written("draw", ON_A_DEVICE, "--hide-idle")) == dedent(wanted)
    texts = [each.text for each in ElementTree.fromstring(drawn("svg", tmp_path, ON_A_DEVICE, "--hide-idle"))]
    assert [text for text in texts if text and text.startswith("q[")] == ["q[17]", "q[101]"]


@pytest.mark.parametrize("ending", ["txt", "svg", "tex"])
def test_hiding_idle_wires_keeps_frames_and_classical_wires_in_place(ending, tmp_path):
    plain = "program: [new a b, observe a -> x, {if: x, then: [X b]}, measure a -> y, discard b]"
    padded = plain.replace("new a b", "new i a j b, discard i, new i, discard i").replace(
        "[X b]", "[X b, new k, discard k]"
    )
    padded = padded.replace("discard b", "discard b j")
    assert drawn(ending, tmp_path, padded, "--hide-idle") == drawn(ending, tmp_path, plain)


@pytest.mark.parametrize("text", ["qubits: 3\ngates: []", "program: [new a, let x = 1, discard a]"])
def test_a_drawing_of_only_idle_wires_says_so(text, tmp_path):
    assert qimaera_cli.draw(qimaera_cli.parse(text), hide_idle=True).endswith("(every wire is idle)")
    assert all(b"every wire is idle" in drawn(ending, tmp_path, text, "--hide-idle") for ending in ("svg", "tex"))
    assert all(drawn(ending, tmp_path, text, "--hide-idle") for ending in ("png", "pdf"))


def test_pdf_has_vectors_and_a_page_for_each_fold_and_repeats(tmp_path):
    document = drawn("pdf", tmp_path, EVERY_GATE, "--width", 100)
    folds = drawn("svg", tmp_path, EVERY_GATE, "--width", 100).count(b'"end" font-size="13" fill="#1b1f24">0<')
    assert document.startswith(b"%PDF") and b"/Subtype /Image" not in document and b"/FontFile2" in document
    sizes = re.findall(rb"/MediaBox \[[^]]*", document)
    assert len(sizes) == folds > 1 and len(set(sizes)) == 1
    assert drawn("pdf", tmp_path, EVERY_GATE, "--width", 100) == document


def test_to_names_the_format_whatever_the_ending(tmp_path):
    assert drawn("data", tmp_path, PROGRAM, "--to", "pdf") == drawn("pdf", tmp_path)
    for format in ("svg", "tex", "txt"):
        assert written("draw", PROGRAM, "--to", format).encode() == drawn(format, tmp_path)
    assert qim("draw", "-", "--to", "png", stdin=PROGRAM).code == 2
