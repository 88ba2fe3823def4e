"""Settings for a process that is all ours: the command, or one of its workers."""

import gc
import sys

# Read when NumPy loads. A BLAS thread pool slows the start, and would fight our own workers.
ONE_NATIVE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def tune_memory() -> None:
    # Imports and results make many objects and next to no cycles, so collect rarely.
    gc.set_threshold(200_000)
    if sys.platform == "linux":
        import ctypes

        # glibc gives large arrays back to the system, and each block then faults them in again.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            trim_threshold, top_pad, mmap_threshold = -1, -2, -3
            mallopt(trim_threshold, 128 << 20)
            mallopt(mmap_threshold, 32 << 20)
            # Only this keeps the heaps of other threads than the main one.
            mallopt(top_pad, 64 << 20)
