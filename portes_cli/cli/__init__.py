"""The `portes` command."""

import gc
import os
import sys
from typing import NoReturn


def main() -> NoReturn:
    # Before NumPy loads: a BLAS thread pool slows the start, and would fight our own workers.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    # Imports and results make many objects and next to no cycles, so collect rarely.
    gc.set_threshold(200_000)
    from portes_cli.cli.exits import exit_status

    status = exit_status(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
