"""The keys of a device's file, which its reader, the schema and the search of folders share."""

from ..noise.keys import NOISE_KEYS

DEVICE_KEYS = ("native", "couplings", "directed", "qubits", *NOISE_KEYS)
CONFIGURATION_KEYS = ("backend_name", "n_qubits", "basis_gates", "coupling_map", "gates")  # IBM's, as far as read
