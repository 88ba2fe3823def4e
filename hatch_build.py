"""Compiles the kernel into the wheel. Where the machine has no compiler, PyPI supplies one.

PORTES_PLATFORM names one of `PLATFORMS`, to build the wheel of that system on any other.
"""

import os
import platform
import runpy
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
# Importing the package would need its dependencies, which a build does not have.
KERNEL = runpy.run_path(str(ROOT / "portes_cli" / "kernel" / "build.py"))
# Each wheel's tag, and zig's name for the oldest system that the tag promises.
PLATFORMS = {
    "manylinux_2_17_x86_64": "x86_64-linux-gnu.2.17",
    "manylinux_2_17_aarch64": "aarch64-linux-gnu.2.17",
    "musllinux_1_2_x86_64": "x86_64-linux-musl",
    "musllinux_1_2_aarch64": "aarch64-linux-musl",
    "macosx_11_0_arm64": "aarch64-macos.11.0",
    "macosx_11_0_x86_64": "x86_64-macos.11.0",
    "win_amd64": "x86_64-windows-gnu",
}


class KernelHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        is_native = not os.environ.get("PORTES_PLATFORM")
        return [] if is_native and KERNEL["own_compiler"]() else [KERNEL["ZIG"]]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if system := os.environ.get("PORTES_PLATFORM"):
            library = _cross_compiled(system)
            build_data["force_include"][str(library)] = f"portes_cli/kernel/{library.name}"
        else:
            KERNEL["build"]()
            system = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            system = system.replace("universal2", platform.machine())
            build_data["artifacts"].append(f"portes_cli/kernel/{KERNEL['LIBRARY'].name}")
        # ctypes loads the library, so one wheel serves every version of Python.
        build_data.update(pure_python=False, tag=f"py3-none-{system}")


def _cross_compiled(system: str) -> Path:
    if system not in PLATFORMS:
        raise SystemExit(f"PORTES_PLATFORM cannot be {system!r}; use {', '.join(PLATFORMS)}")
    library = ROOT / "build" / system / ("libportes.dll" if "win" in system else "libportes.so")
    library.parent.mkdir(parents=True, exist_ok=True)
    KERNEL["build"](library, PLATFORMS[system])
    return library


if __name__ == "__main__":
    print(*PLATFORMS)
