"""Builds the program with CMake, and puts it into the Python package."""

from __future__ import annotations

import os
import re
import runpy
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent
BUILD = ROOT / "build"
#: setuptools has its own folder within that of CMake.
SCRATCH = "build/wheel"


def build_program() -> Path:
    """In the folder that ./run uses, so that each builds on what the other has done."""
    if not (BUILD / "driftless").exists():
        generator = ["-G", "Ninja"] if shutil.which("ninja") else []
        parts = ["-DDRIFTLESS_BUILD_TESTS=OFF", "-DDRIFTLESS_BUILD_BENCHMARKS=OFF"]
        folders = ["-S", str(ROOT), "-B", str(BUILD)]
        subprocess.run(["cmake", "--fresh", *folders, *generator, *parts], check=True)
    jobs = str(os.cpu_count() or 1)
    subprocess.run(["cmake", "--build", BUILD, "-j", jobs, "-t", "driftless_program"], check=True)
    return BUILD / "driftless"


class BuildWithProgram(build_py):  # type: ignore[misc]
    def run(self) -> None:
        package = Path(self.build_lib) / "driftless"
        shutil.rmtree(package, ignore_errors=True)
        super().run()
        bundle = runpy.run_path(str(ROOT / "python" / "bundling.py"))["bundle"]
        bundle(build_program(), package / "_bundle")


class WithProgram(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


def wheel_command() -> type:
    """The program suits one platform, but every Python."""
    base = Distribution().get_command_class("bdist_wheel")
    platform = re.sub("[-.]", "_", sysconfig.get_platform())
    return type("bdist_wheel", (base,), {"get_tag": lambda _: ("py3", "none", platform)})


(ROOT / SCRATCH).mkdir(parents=True, exist_ok=True)
setup(
    version=re.findall(r"driftless VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    distclass=WithProgram,
    cmdclass={"build_py": BuildWithProgram, "bdist_wheel": wheel_command()},
    options={"build": {"build_base": SCRATCH}, "egg_info": {"egg_base": SCRATCH}},
)
