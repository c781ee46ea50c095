"""Tells whether a file that a search of a folder has found is meant for qim.

Other tools also have keys such as `edges` and `define`, so keys alone would raise false alarms. Yet a file of ours must
be recognised however broken it is, since one that is skipped passes the check. So these are heuristics, which weigh the
keys together with what is listed under them.
"""

import re

from ...core.diagnostic import QimError, Source
from ...core.syntax import Scalar
from ...documents.source import QASM_ENDINGS
from ...documents.tree import parse_tree
from .descriptions import holds_body, is_description
from .nodes import lowercase_fields
from .problems import is_graph, is_hamiltonian
from .text import is_worth_parsing, looks_like_a_device, looks_like_noise, looks_ours, mentions

__all__ = ["HEAD", "is_ours", "mentions"]


HEAD = 100_000  # characters, by which a file that cannot be parsed is judged

_OUR_SCHEMA = re.compile(r"""^(?:#.{0,40}|[\s{"]{0,20})\$schema"?\s?[:=].{0,200}\bqim\.schema\.json""", re.M)


def is_ours(source: Source) -> bool:
    """Whether a file is meant as a description, a graph, a Hamiltonian, a noise model, a device or OpenQASM."""
    head = source.text[:HEAD]
    if source.name.lower().endswith(QASM_ENDINGS) or _OUR_SCHEMA.search(head):
        return True
    if looks_like_noise(head) or looks_like_a_device(head):
        return True
    if not is_worth_parsing(source.text, head):
        return False
    try:
        root = parse_tree(source)
    except QimError:
        return looks_ours(head)
    if isinstance(root, Scalar):  # as a document is whose colons have no space after them
        return looks_ours(head)
    given = lowercase_fields(root)
    return is_description(given) or holds_body(root) or is_graph(given) or is_hamiltonian(given)
