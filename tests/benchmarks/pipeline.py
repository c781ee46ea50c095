"""`qim test` of an adder on 1,024 inputs, against the same on one input, as whole processes."""

from .harness import QIM, Figure, cost

RIPPLE = "import: [std]\nunitary: ripple_add({n})\n"
PROGRAM = """
import: [std]
program:
  - new q[12]
  - ripple_add(5) q
  - measure q -> c
"""
DRAPER = """
OPENQASM 3.0;
include "stdgates.inc";
qubit[5] a;
qubit[6] b;
bit[6] total;
for int i in [0:5] { h b[i]; for int j in [i + 1:5] { cp(pi / 2**(j - i)) b[j], b[i]; } }
for int i in [0:5] { for int j in [0:4] { if (j + 1 >= i) cp(pi / 2**(j + 1 - i)) a[j], b[i]; } }
for int i in [5:-1:0] { for int j in [i + 1:5] { cp(-pi / 2**(j - i)) b[j], b[i]; } h b[i]; }
total = measure b;
"""
TESTS = """
tests:
  - file: {file}
    for: {{a: range({values}), b: range({values})}}
    input: {input}
    outcome: {outcome}
"""


def ripple_bits(n):
    return f'bits(a, {n}) + bits(b, {n + 1}) + "0"', f'bits(a, {n}) + bits(a + b, {n + 1}) + "0"'


ADDERS = [
    ("a ripple adder of 5 bits", "ripple.yaml", RIPPLE.format(n=5), *ripple_bits(5)),
    ("a ripple adder of 64 bits", "wide.yaml", RIPPLE.format(n=64), *ripple_bits(64)),
    ("a program that adds", "program.yaml", PROGRAM, *ripple_bits(5)),
    ("a Fourier adder in OpenQASM", "draper.qasm", DRAPER, "bits(a, 5) + bits(b, 6)", "bits(a + b, 6)"),
]


def figures(folder):
    for name, file, text, start, outcome in ADDERS:
        (folder / file).write_text(text)
        one, many = folder / "one.yaml", folder / "many.yaml"
        for path, values in ((one, 1), (many, 32)):
            path.write_text(TESTS.format(file=file, values=values, input=start, outcome=outcome))
        times = [(cost(QIM, "test", one).seconds, cost(QIM, "test", many).seconds) for _ in range(3)]
        first, second = map(min, zip(*times, strict=True))
        yield Figure(f"1,024 inputs of {name}", second / first, f"{first:.2f} s to {second:.2f} s", at_most=10)
