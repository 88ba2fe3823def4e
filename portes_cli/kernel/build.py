"""Compiles src/ into the kernel's library. It needs only the standard library and a C compiler.

The package's build calls it. So does make, as a script, which rebuilds after an edit.
"""

import argparse
import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

SOURCES = Path(__file__).with_name("src")
LIBRARY = Path(__file__).with_name("libportes.dll" if os.name == "nt" else "libportes.so")
# The compiler that PyPI supplies where the machine has none.
ZIG = "ziglang>=0.13"

# Without fused multiply-adds, every width rounds alike.
_FLAGS = (
    *("-std=gnu11", "-O3", "-fPIC", "-fvisibility=hidden", "-fno-math-errno"),
    *("-ffp-contract=off", "-fno-strict-aliasing", "-Wall", "-Wextra"),
)
_PORTABLE = ("layout.c", "processor.c", "stopping.c")
_X86_WIDTHS = {2: (), 4: ("-mavx2",), 8: ("-mavx512f",)}
_PROBE = "#include <math.h>\ntypedef double v __attribute__((vector_size(16)));\nv x;\n"


def own_compiler() -> list[str] | None:
    """The machine's compiler, if one can link a library with vector types."""
    # On Windows, MSVC lacks the vector types, and MinGW's GCC misaligns them on the stack.
    names = [] if os.name == "nt" else ["cc", "gcc", "clang"]
    for command in (shlex.split(os.environ.get("CC", "")), *([name] for name in names)):
        if not command or not shutil.which(command[0]):
            continue
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "probe.c").write_text(_PROBE)
            probe = [*command, "-shared", "-fPIC", "probe.c", "-o", "probe"]
            if subprocess.run(probe, cwd=folder, capture_output=True).returncode == 0:
                return command
    return None


def zig_compiler(target: str | None = None) -> list[str]:
    if importlib.util.find_spec("ziglang") is None:
        raise SystemExit(f"no C compiler was found; install one, or run: pip install '{ZIG}'")
    # Left alone, zig would use every instruction of the machine that it runs on.
    command = [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-s"]
    return command + (["-target", target] if target else [])


def build(library: Path = LIBRARY, target: str | None = None, flags: Sequence[str] = ()) -> None:
    """`target` is another system to compile for, by zig's name for it."""
    compiler = (None if target else own_compiler()) or zig_compiler(target)
    is_x86 = (target or platform.machine()).lower().startswith(("x86_64", "amd64"))
    units: list[tuple[str, list[str]]] = [(name, []) for name in _PORTABLE]
    units += [
        ("entries.c", [f"-DWIDTH={width}", *instructions])
        for width, instructions in (_X86_WIDTHS if is_x86 else {2: ()}).items()
    ]
    with tempfile.TemporaryDirectory(dir=library.parent) as folder:
        objects = [str(Path(folder, f"{place}.o")) for place in range(len(units))]
        jobs = [
            subprocess.Popen([*compiler, *_FLAGS, *flags, *own, "-c", name, "-o", to], cwd=SOURCES)
            for (name, own), to in zip(units, objects, strict=True)
        ]
        built = Path(folder, library.name)
        link = [*compiler, *flags, "-shared", *objects, "-lm", "-o", str(built)]
        statuses = [job.wait() for job in jobs]
        if any(statuses) or subprocess.run(link).returncode:
            raise SystemExit("the kernel did not compile; see the compiler's messages above")
        # A running program keeps the library that it has loaded.
        built.replace(library)


def is_stale(library: Path) -> bool:
    newest = max(path.stat().st_mtime for path in (Path(__file__), *SOURCES.rglob("*.[ch]")))
    return not library.exists() or library.stat().st_mtime < newest


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the kernel, if it is out of date.")
    parser.add_argument("--output", type=Path, default=LIBRARY)
    parser.add_argument("--target", help="another system, such as aarch64-macos")
    parser.add_argument("--flags", type=shlex.split, default=[], help="more for the compiler")
    parser.add_argument("--needs", action="store_true", help="print what pip must install first")
    asked = parser.parse_args()
    if asked.needs:
        print(ZIG if is_stale(asked.output) and not own_compiler() else "")
    elif is_stale(asked.output):
        asked.output.parent.mkdir(parents=True, exist_ok=True)
        build(asked.output.resolve(), asked.target, asked.flags)


if __name__ == "__main__":
    main()
