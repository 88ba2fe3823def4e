"""The `portes` command."""

import gc
import os
import sys
from typing import NoReturn


def _keep_freed_memory() -> None:
    """glibc gives large arrays back to the system, and each block then faults them in again."""
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            trim_threshold, mmap_threshold = -1, -3
            mallopt(trim_threshold, 128 << 20)
            mallopt(mmap_threshold, 32 << 20)


def main() -> NoReturn:
    # Before NumPy loads: a BLAS thread pool slows the start, and would fight our own workers.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    # Imports and results make many objects and next to no cycles, so collect rarely.
    gc.set_threshold(200_000)
    _keep_freed_memory()
    from portes_cli.cli.exits import exit_status

    status = exit_status(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
