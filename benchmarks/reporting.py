"""What the benchmarks share: the command, the sample data, and Markdown tables."""

import os
import platform
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

SAMPLES = Path(__file__).parent.parent / "sample_data"
PORTES = [shutil.which("portes", path=Path(sys.executable).parent)]  # the console script


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(": ")[1] for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    versions = f"Python {platform.python_version()}, NumPy {np.__version__}"
    return f"{os.cpu_count()} cores ({processor}), {platform.system()}, {versions}"


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(headers)} |\n|{'---|' * len(headers)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
