import sys

from ...optimiser.driver import optimise
from ..files import circuit_text, deliver, load, output_format
from ..flags import EntryName, File, Format, Json, Output, Settings
from ..terminal import plain_data, show, table


def run(
    file: File,
    *,
    to: Format = None,
    output: Output = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> None:
    """Write the same circuit or program in fewer gates, over H, X, P and CNOT.

    Example: qim optimise circuits/redundant.yaml
    """
    format = output_format(output, to)
    loaded = load(file, settings, entry)
    body, before, after, verified = optimise(loaded.body)
    report = {"before": plain_data(before), "after": plain_data(after), "verified": verified}
    deliver(circuit_text(body, loaded.free, format), output, as_json, report)
    if not as_json:
        rows = [[name, *(f"{count:,}" for count in row)] for name, row in (("before", before), ("after", after))]
        verdict = (
            "verified: the matrices agree" if verified else "not verified: too large, or some angles have no value"
        )
        sys.stdout.flush()
        show([*table([["", "gates", "depth", "CNOT", "T"], *rows], header=True, numbers=True), [verdict]], sys.stderr)
