"""Small repositories of circuits, made in the current folder."""

import os
import subprocess
from pathlib import Path

GOOD = "qubits: 1\ngates: [H 0]\n"
BAD = "qubits: 1\ngates: [H 1]\n"
BELL = "qubits: 2\ngates:\n  - H 0\n  - CNOT 0 1\n"

# So that the configuration of whoever runs the tests, or of a hook that runs them, changes nothing.
PLAIN_GIT = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")} | {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    "XDG_CONFIG_HOME": os.devnull,
}


def write_files(texts):
    for name, text in texts.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(text.encode())


def git(*words):
    command = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org", *words]
    return subprocess.run(command, env=PLAIN_GIT, capture_output=True, encoding="utf-8", check=True).stdout
