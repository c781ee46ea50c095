import sys
import tempfile
from importlib import import_module
from pathlib import Path

SUITES = (
    "startup",
    "pipeline",
    "scaling",
    "growth",
    "proofs",
    "optimiser",
    "t_count",
    "equivalence",
    "as_measured",
    "synthesis",
    "devices",
    "simulator",
    "narrow",
    "dynamic",
    "noise",
    "variational",
    "angles",
    "mixers",
    "molecules",
    "sectors",
    "cluster",
)

missed = 0
for name in sys.argv[1:] or SUITES:
    with tempfile.TemporaryDirectory() as folder:
        print(f"\n{name}")
        for figure in import_module(f".{name}", __package__).figures(Path(folder)):
            print(f"  {figure}", flush=True)
            missed += not figure.met
sys.exit(f"\n{missed} missed" if missed else 0)
