"""The command line: flags in, text out. It calls `api` for every job, and is the only package that prints or exits."""

import gc
import os

# Modules and large files are millions of small objects, and none of them is garbage. This comes before any import.
gc.set_threshold(100_000, 100, 100)
# OpenBLAS starts its threads as numpy loads, and each spins for about 2^28 cycles before it sleeps. qim seldom gives
# them work, so they would only take cores from its own threads.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
