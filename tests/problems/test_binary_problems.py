"""QUBOs, programs and formulas: written as text, read back, and held to brute force."""

import io
import operator
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import qimaera_cli
from qimaera_cli import QimError
from qimaera_cli.core.diagnostic import Source
from qimaera_cli.documents.source import from_text
from qimaera_cli.problems.binary.formats import read_problem
from qimaera_cli.variational.qaoa.encoding import Encoding

from ..helpers.support import CASES, qim, report

ADDITIONS = CASES / "additions"


def read(text, format=None):
    return read_problem(from_text(text, "problem"), format)


def feasible_values(text, format=None, order=None):
    """The objective at each feasible point, which is the variables' values in some order of their names."""
    encoding = Encoding(read(text, format))
    outcomes = ["".join(bits) for bits in product("01", repeat=encoding.variable_wires)]
    points = [encoding.variables(bits) for bits in outcomes]
    rows = zip(points, encoding.objective(outcomes), encoding.feasible(outcomes), strict=True)
    return {tuple(point[name] for name in order or point): value for point, value, feasible in rows if feasible}


def error_of(text, format=None):
    with pytest.raises(QimError) as raised:
        Encoding(read(text, format))
    return raised.value.diagnostics[0]


@pytest.mark.parametrize(
    ("name", "flags", "optimum", "best"),
    [
        ("triangle.qubo.txt", [], -2, {"bits": "01"}),
        ("triangle.qubo.txt", ["--maximise"], 1, {"bits": "11", "value": 1}),
        ("path.qubo", [], -2, {"bits": "101"}),
        ("knapsack.lp", ["-p", 2], 4, {"value": 4, "variables": {"tent": 0, "stove": 1, "rope": 1}}),
        ("clauses.cnf", [], 1, {"value": 1}),
    ],
)
def test_the_answer_is_in_the_files_own_terms(name, flags, optimum, best):
    found = report("qaoa", "--problem", ADDITIONS / name, "--seed", 1, *flags)
    assert found["optimum"] == optimum
    assert {key: found["best"][key] for key in best} == best


# Each is -a + 4 a b - 2 b.
QUBOS = [
    ("-1 2\n2 -2\n", "matrix", [0, 1]),
    ("My model\n2\n-1 0\n4 -2\n", "matrix", [0, 1]),
    ("-1\n4 -2\n", "matrix", [0, 1]),
    ("-1 4\n   -2\n", "matrix", [0, 1]),
    ("-1;4,0\n;-2\n", "matrix", [0, 1]),
    (",a,b\na,-1,\nb,4,-2\n", "matrix", ["a", "b"]),
    ("a,b\n-1,4\n0,-2\n", "matrix", ["a", "b"]),
    ("a -1 4\nb 0 -2\n", "matrix", ["a", "b"]),
    ("   0  1\n0 -1  4\n1  0 -2\n", "matrix", [0, 1]),
    ("array([[-1.,  4.],\n       [ 0., -2.]])\n", "matrix", [0, 1]),
    ("# vartype=BINARY\n0 0 -1.000000\n0 1 4.000000\n1 1 -2.000000\n", "coo", [0, 1]),
    ("i,j,value\n7,7,-2\n3,7,4\n3,3,-1\n", "coo", [3, 7]),
    ("weight;row;col\n-1;0;0\n4;0;1\n-2;1;1\n", "coo", [0, 1]),
    ("a a -1\na b 1\nb a 3\nb b -2\n", "coo", ["a", "b"]),
    ("c two nodes\np qubo 0 2 2 1\n0 0 -1\n1 1 -2\nc couplers\n0 1 4\n", "qbsolv", [0, 1]),
    ("%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 -1\n2 1 2\n2 2 -2\n", "matrix-market", [1, 2]),
]


@pytest.mark.parametrize(("text", "format", "names"), QUBOS)
def test_a_qubo_in_each_form(text, format, names):
    problem = read(text)
    assert (problem.format, [variable.name for variable in problem.variables]) == (format, names)
    assert feasible_values(text) == {(0, 0): 0, (1, 0): -1, (0, 1): -2, (1, 1): 1}


def test_spins_are_minus_one_or_one():
    assert feasible_values("# vartype=SPIN\n0 0 0.5\n0 1 2\n") == {
        (-1, -1): 1.5,
        (-1, 1): -2.5,
        (1, -1): -1.5,
        (1, 1): 2.5,
    }


def qubo_texts(matrix):
    size = len(matrix)
    rows = [[str(value) for value in row] for row in matrix.tolist()]
    upper = np.triu(matrix + matrix.T) - np.diag(matrix.diagonal())
    entries = [f"{i} {j} {upper[i, j]}" for i in range(size) for j in range(i, size)]
    market = io.BytesIO()
    scipy.io.mmwrite(market, scipy.sparse.coo_array((matrix + matrix.T) / 2))
    yield from (str(matrix), repr(matrix), str(matrix.tolist()), market.getvalue().decode())
    yield "\n".join(map(" ".join, rows))
    yield "\n".join(" ".join(map(str, upper[i, i:])) for i in range(size))
    yield "\n".join(
        [",".join(["", *"abcdef"[:size]]), *(",".join([name, *row]) for name, row in zip("abcdef", rows, strict=False))]
    )
    yield "\n".join(["# vartype=BINARY", *entries])
    yield "\n".join([f"p qubo 0 {size} {size} {len(entries) - size}", *entries])


def test_random_qubos():
    rng = np.random.default_rng(1)
    for size in (1, 2, 3, 4, 5):
        matrix = rng.integers(-20, 20, (size, size)) / 4
        expected = {point: np.array(point) @ matrix @ np.array(point) for point in product((0, 1), repeat=size)}
        for text in qubo_texts(matrix):
            assert feasible_values(text) == pytest.approx(expected), text


def test_a_qubo_from_python_or_from_npy(tmp_path):
    matrix = np.array([[-1, 4], [0, -2]])
    np.save(tmp_path / "q.npy", matrix)
    for given in (matrix, matrix.tolist(), scipy.sparse.csr_array(matrix), tmp_path / "q.npy"):
        assert qimaera_cli.qaoa(problem=given, gammas=[0], betas=[0]).best.variables == {0: 0, 1: 1}
    mapping = {("a", "a"): -1, ("a", "b"): 4, ("b", "b"): -2}
    assert qimaera_cli.qaoa(problem=mapping, maximize=True, gammas=[0], betas=[0]).best.variables == {"a": 1, "b": 1}


@pytest.mark.parametrize("given", [{}, {"a": 1}, {(0, 1): 1j}, [[1, 2]], np.zeros(3), np.full((2, 2), np.nan), 7])
def test_an_object_that_is_no_qubo_is_refused(given):
    with pytest.raises(QimError, match="type-mismatch"):
        qimaera_cli.qaoa(problem=given)


COMPARISONS = {"<=": operator.le, "=<": operator.le, ">=": operator.ge, "=": operator.eq}
DOMAINS = [(0, 1), (0, 1), (0, 1), (1, 1), (0, 2), (-2, 3)]


def random_program(rng):
    """An LP file, the names of its variables, and its objective at each feasible point."""
    names = rng.sample(["x", "e1", "y[0,1]", "z(2)", "inflow", "x_1.b"], rng.randint(2, 4))
    domains = [(0, 1), *rng.choices(DOMAINS, k=len(names) - 1)]

    def number():
        return Fraction(rng.choice([-30, -10, -1, 2, 3, 10, 10, 25]), 10)

    def terms(count, degree):
        return [(number(), rng.choices(range(len(names)), k=degree)) for _ in range(count)]

    def spelt(terms):
        products = (f"{names[f[0]]} ^ 2" if f[1:] == f[:1] != [] else " * ".join(names[i] for i in f) for _, f in terms)
        signs = ["{:+} {}", "+ {} {}", "{:+} {}\n"]
        return " ".join(rng.choice(signs).format(float(c), text) for (c, _), text in zip(terms, products, strict=True))

    def value(terms, point):
        return sum(c * np.prod([point[i] for i in factors], dtype=object) for c, factors in terms)

    linear, quadratic = terms(3, 1) + terms(1, 0), terms(rng.randint(0, 3), 2)
    rows = [(terms(3, 1), rng.choice([*COMPARISONS, "range"]), number()) for _ in range(rng.randint(0, 2))]
    lines = [rng.choice(["Minimize", "MAX"]), f" cost: {spelt(linear)} - [ {spelt(quadratic)} ] / 2", "Subject To"]
    for index, (row, mark, side) in enumerate(rows):
        ranged = f"{float(side - 2)} <= {spelt(row)} <= {float(side)}"
        lines.append(f" c{index}: " + (ranged if mark == "range" else f"{spelt(row)} {mark} {float(side)}"))
    integers = {name: domain for name, domain in zip(names, domains, strict=True) if domain != (0, 1)}
    lines += ["Bounds", *(f" {low} <= {name} <= {high}" for name, (low, high) in integers.items())]
    lines += ["Generals", *integers, "Binaries", *(name for name in names if name not in integers), "End"]
    tests = COMPARISONS | {"range": lambda total, side: side - 2 <= total <= side}
    values = {
        point: float(value(linear, point) - value(quadratic, point) / 2)
        for point in product(*(range(low, high + 1) for low, high in domains))
        if all(tests[mark](value(row, point), side) for row, mark, side in rows)
    }
    return "\n".join(lines), names, values


def test_random_programs(capfd):
    rng = random.Random(2)
    for _ in range(60):
        text, names, values = random_program(rng)
        if values:
            assert feasible_values(text, order=names) == pytest.approx(values), text
            assert read(text).maximises == text.startswith("MAX")
        else:
            assert "no point is feasible" in error_of(text).message
    assert capfd.readouterr() == ("", "")


# Each has the points of 1 <= x + y + z <= 2, and the objective x + 2 y + 5.
PROGRAMS = [
    "min\nx + 2 y + 5 ONE_VAR_CONSTANT\ns.t.\n1 <= x + y + z <= 2\nONE_VAR_CONSTANT = 1.0\nbinary x y z\nend\n",
    "\\* PuLP *\\\nMinimize\nOBJ: x + 2 y + 5\nSubject To\n_C1: x + y + z >= 1\n"
    "_C2: x + y + z <= 2\nBinaries\nx\ny\nz\nEnd\n",
    "Minimize\n obj: x + 2 y + [ 0 x*y ]/2 + 5\nSubject To\n r: x + y + z - Rgr = 1\n"
    "Bounds\n 0 <= x <= 1\n 0 <= Rgr <= 1\n"
    "Binaries\n x y z\nEnd\n",
    "min \nobj:\n+1 x\n+2 y\n+5 ONE\n\ns.t.\n\nc_u:\n+1 x\n+1 y\n+1 z\n<= 2\n\nx + y + z > 1\nbounds\n 1 <= ONE <= 1\n"
    " z free\n 1 >= y\nbinary\n x\n y\n z\nsemi\nend\n",
    "Minimise 2*y + 5 + x\nst\n 2 >= x+y+z >= 1\n x - y <= 1e30\n x >= -inf\n"
    "Integer x y z\nBounds\n x<=1\n y<=1.5\n z<=1\nEnd",
]


@pytest.mark.parametrize("text", PROGRAMS)
def test_a_program_as_each_tool_writes_it(text):
    expected = {(x, y, z): x + 2 * y + 5 for x, y, z in product((0, 1), repeat=3) if 1 <= x + y + z <= 2}
    assert feasible_values(text, order="xyz") == expected


def test_random_formulas():
    rng = random.Random(3)
    for _ in range(40):
        clauses = [[rng.choice((1, -1)) * rng.randint(1, 4) for _ in range(rng.randint(0, 4))] for _ in range(5)]
        clauses.append([4, -4])
        weights = [rng.choice([1, 2, 7, 99]) if clause else 3 for clause in clauses[:-1]] + [99]
        lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
        false_at = {
            point: [not any(point[abs(literal) - 1] == (literal > 0) for literal in clause) for clause in clauses]
            for point in product((0, 1), repeat=4)
        }
        assert feasible_values("\n".join(["p cnf 4 6", *lines])) == {x: sum(false) for x, false in false_at.items()}
        costs = {point: np.dot(weights, false) for point, false in false_at.items()}
        old = "\n".join(["p wcnf 4 6 99", *map("{} {}".format, weights, lines)])
        for text in (old, old.partition("\n")[2].replace("99", "h")):
            if feasible := {point: cost for point, cost in costs.items() if cost < 99}:
                assert feasible_values(text) == feasible, text
            else:
                assert "no point is feasible" in error_of(text).message


FORMULAS = [
    ("c SATLIB\np cnf 2  2 \n 1 -2 0\n2\n2 0\n%\n0\n\n", {(0, 0): 1, (0, 1): 1, (1, 0): 1, (1, 1): 0}),
    ("p wcnf 2 2\n3 1 0\n99 -2 0\n", {(0, 0): 3, (0, 1): 102, (1, 0): 0, (1, 1): 99}),
    ("c 2022\nh 1 2 0\n3 -1 0\n4 -2 0\n", {(0, 1): 4, (1, 0): 3, (1, 1): 7}),
    (f"p wcnf 1 2 {2**63}\n{2**63} 1 0\n{2**63 - 1} -1 0\n", {(1,): 2.0**63}),
]


@pytest.mark.parametrize(("text", "values"), FORMULAS)
def test_a_formula_in_each_form(text, values):
    assert feasible_values(text) == values


def program(objective="x + y", constraint="x + y <= 1", rest="Binaries\n x y"):
    return f"Maximize\n {objective}\nSubject To\n {constraint}\n{rest}\nEnd\n"


def test_the_repeated_terms_of_a_constraint_add_up_exactly():
    assert feasible_values(program(constraint="1000.0001 x - 1000 x - - 2e-4 * y = 0.0003")) == {(1, 1): 2}


def test_constraints_of_one_name_each_have_their_penalty():
    assert list(Encoding(read("p wcnf 2 2 9\n9 1 2 0 9 -1 -2 0\n")).penalties) == ["line 2", "line 2 (2)"]


@pytest.mark.parametrize(("large", "notes"), [("1e9", 0), ("1e12", 1)])
def test_a_term_that_rounding_may_hide_has_a_note(large, notes):
    assert len(Encoding(read(f"{large} 0\n0 -0.25\n")).notes) == notes


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("0 0 -1\n1 1 -1\n0 1 2\n", 1, "`--from matrix` or `--from coo`"),
        ("i,j,w\n0,0,-1\n0,1,2\n1,1,-1\n", 1, "`--from matrix` or `--from coo`"),
        ("var1 var2 c\n0 0 -1\n0 1 2\n1 1 -1\n", 1, "`--from matrix` or `--from coo`"),
        ("-1 2 0\n0 -1 2\n0 0 -1\n0 0 3\n", 1, "a name or an index"),
        ("1 2 0\n3 -1 2 0\n", 1, "`--from cnf` or `--from wcnf`"),
        ("1 2 3 4\n5 6 7 8\n1 2 3\n", 3, "no square matrix"),
        ("1,2\n3,4\n5,6\n", 3, "no square matrix"),
        ("1,2,3.5\n4,-5,6\n7,8,", 3, "no square matrix"),
        (",b,a\na,4,-1\nb,-2,0\n", 3, "same order on both sides"),
        ("1 2\n3 x\n", 2, "finite number"),
        ("a,a\n1,2\n3,4\n", 1, "listed twice"),
        (np.array2string(np.eye(9), threshold=5), 1, "left out of this printout"),
        ("# vartype=INTEGER\n0 1 2\n", 1, "BINARY or SPIN"),
        ("4 4\n1 2 3\n1 3 3\n1 4 3\n2 3 3\n", 1, "two variables and a number"),
        ("p qubo 0 2 1 1\n0 0 1\n0 2 1\n", 3, "not from 0 to 1"),
        ("p cnf 2 1\n1 3 0\n", 2, "no variable 3"),
        ("p cnf 2 1\nx1 2 0\n", 2, "a literal"),
        ("h 1 2\n3 1 0\nh 2 0\n", 1, "does not end with 0"),
        ("h 0\n1 1 0\n", 1, "no point is feasible"),
        ("p cnf 20 1\n" + " ".join(map(str, range(1, 21))) + " 0\n", 2, "over 16 literals"),
        ("p cnf 999999999 0\n", None, "limit"),
        (program(objective="3 x 2 y"), 2, "`2` cannot stand here"),
        (program(objective="[ x ^ 3 ] / 2"), 2, "`3` cannot stand here"),
        (program(constraint="x + y + 1 <= 2"), 4, "one number on the right"),
        (program(constraint="x <= 1 - y\n + x >= 0"), 4, "one number on the right"),
        (program(constraint="x + y"), 4, "a comparison"),
        (program(constraint="1e-13 x <= 0"), 4, "size of `1e-13`"),
        (program(constraint="x + [ x * y ] <= 1"), 4, "quadratic constraints"),
        (program(constraint="x = 1 -> y = 0"), 4, "indicator constraints"),
        (program(constraint="2 x + 2 y = 1"), 4, "no point is feasible"),
        (program(constraint="a: x + y >= 2\n b: x - y = 1"), None, "`a`, `b` cannot all be met"),
        (program(rest="Binaries\n x"), 2, "`y` is continuous"),
        (program(rest="Binarys\n x y"), 5, "did you mean `Binaries`?"),
        (program(rest="Generals\n x y"), 2, "needs bounds"),
        (program(rest="Binaries\n x y\nSOS\n s: S1:: x:1 y:2"), 7, "`SOS`"),
        (program() + "x <= 0\n", 8, "follows `End`"),
        ("max: 3x + 2y;\nc1: x + y <= 1;\n", 1, "lp_solve"),
        ("NAME a\nROWS\n N obj\nENDATA\n", 2, "MPS"),
        ('{"type": "BinaryQuadraticModel", "offset": 0.0}', 1, "coo.dump"),
        ("{(0, 1): 2.0, (0, 0): -1}", 1, "a dictionary of Python"),
        ("({(0, 1): 2.0}, 0.5)", 1, "a dictionary of Python"),
        ("", 1, "no variable"),
    ],
)
def test_a_wrong_file_is_refused_at_its_line(text, line, words):
    error = error_of(text)
    assert error.line == line
    assert words in f"{error.message} {error.help}"


@pytest.mark.parametrize("name", ["knapsack.lp", "path.qubo", "clauses.cnf"])
def test_a_file_that_is_cut_short_anywhere_is_refused(name):
    text = (ADDITIONS / name).read_text().rstrip()
    for length in range(len(text)):
        error_of(text[:length])


@pytest.mark.parametrize("name", ["knapsack.lp", "path.qubo", "clauses.cnf", "triangle.qubo.txt"])
def test_a_problem_given_as_a_graph_points_to_its_flag(name):
    result = qim("qaoa", "--graph", ADDITIONS / name, "--gammas", 0, "--betas", 0)
    assert "`--problem`" in result.err
    assert (result.code == 0) == (name == "triangle.qubo.txt")  # which is also a list of two edges


@pytest.mark.parametrize(("lower_left", "is_read"), [(2, True), (5, False)])
def test_a_matrix_with_a_diagonal_given_as_a_graph_points_to_problem(lower_left, is_read):
    text = f"-1 2 0 0\n{lower_left} -1 0 0\n0 0 -1 0\n0 0 0 -1\n"
    result = qim("qaoa", "--graph", "-", "--gammas", 0, "--betas", 0, stdin=text)
    assert "`--problem`" in result.err and (result.code == 0) == is_read


@pytest.mark.parametrize(("flag", "name"), [("--problem", "clauses.cnf"), ("--graph", "triangle.qubo.txt")])
def test_only_a_qubo_is_maximised_by_the_flag(flag, name):
    assert "`--maximise` is for a QUBO" in qim("qaoa", flag, ADDITIONS / name, "--maximise").err


@pytest.mark.parametrize(("offset", "notes"), [("5", 1), ("-0.25", 1), ("0.0", 0)])
def test_a_constant_in_a_comment_is_not_lost_in_silence(offset, notes):
    problem = read(f"# offset={offset}\n0 0 1\n0 1 -2\n", "coo")
    assert sum("no constant" in note for note in problem.notes) == notes


@pytest.mark.parametrize("one", ["01", "+1", "1.0", "1e0", "0001"])
def test_an_index_is_one_variable_however_it_is_spelt(one):
    plain = read_problem(Source("a.coo", "1 1 -1\n0 1 4\n0 0 -2\n"))
    assert read_problem(Source("a.coo", f"{one} 1 -1\n00 {one} 4\n0 0 -2\n")) == plain
    assert [variable.name for variable in plain.variables] == [0, 1]


def test_an_entry_that_a_spreadsheets_error_made_a_comment_is_noted():
    notes = read_problem(Source("a.csv", "i,j,value\n0,0,1\n#REF!,1,2\n1,1,3\n")).notes
    assert any("line 3" in note and "comment" in note for note in notes)


def test_a_coloured_banner_does_not_make_the_sizes_an_entry():
    text = "\x1b[32m%%MatrixMarket matrix coordinate real symmetric\x1b[0m\n2 2 3\n1 1 -1\n2 1 2\n2 2 -2\n"
    with pytest.raises(QimError) as error:
        read_problem(Source("a.mtx", text))
    assert error.value.diagnostics[0].line == 1
