from ..files import deliver, output_format
from ..flags import EntryName, File, Format, Json, Output, Settings
from ..rewriting import rewritten


def run(
    file: File,
    *,
    to: Format = None,
    output: Output = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> None:
    """Write a file in another format: YAML, JSON, or a Qiskit script.

    Example: qim convert circuits/qft.yaml --set n=3 --to qiskit
    """
    deliver(rewritten(file, settings, entry, output_format(output, to), None), output, as_json)
