"""The keys that each mapping of a description may have."""

BODIES = ("gates", "unitary", "program")  # a definition has one of these
ENTRY_KEYS = ("params", "requires", "qubits", "takes", "returns", *BODIES)  # these define `main` at the top of a file
DEFINITION_KEYS = (*ENTRY_KEYS, "description")
ABOUT_KEYS = ("$schema", "version", "name", "description")  # these do not affect a file's meaning
FILE_KEYS = (*ENTRY_KEYS, "define", "import", "tests", *ABOUT_KEYS)
# What a test can assert.
CLAIMS = ("outcome", "probabilities", "amplitudes", "equivalent", "at_most", "fits", "observable")
TEST_KEYS = (
    "name",
    "file",
    "for",
    "set",
    "entry",
    "input",
    "noise",
    *CLAIMS,
    "expectation",
    "up_to_phase",
    "tolerance",
)

# What a test's `at_most` can bound, apart from the gates of each name.
FIGURES = ("gates", "depth", "h", "p", "cnot", "t", "rotations")  # after lowering
WIDTHS = ("qubits", "ancillas")
BOUNDS = (*FIGURES, *WIDTHS, "measure", "reset")
