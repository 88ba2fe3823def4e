"""Compiles the kernel into the wheel. Where the machine has no compiler, PyPI supplies one."""

import platform
import runpy
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Importing the package would need its dependencies, which a build does not have.
KERNEL = runpy.run_path(str(Path(__file__).parent / "portes_cli" / "kernel" / "build.py"))


class KernelHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        return [] if KERNEL["own_compiler"]() else [KERNEL["ZIG"]]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        KERNEL["build"]()
        # ctypes loads the library, so one wheel serves every version of Python.
        system = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        system = system.replace("universal2", platform.machine())
        build_data.update(pure_python=False, tag=f"py3-none-{system}")
        build_data["artifacts"].append(f"portes_cli/kernel/{KERNEL['LIBRARY'].name}")
