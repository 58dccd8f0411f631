"""Copies the program, its libraries and their licences into one folder that can be moved.

auditwheel does this for extension modules, but Debian 12 lacks it, and it gathers no licences.
"""

from __future__ import annotations

import functools
import json
import re
import shutil
import subprocess
from pathlib import Path

#: Every system has its own, and another copy would not fit its loader.
C_RUNTIME = re.compile(r"(ld-linux.*|lib(c|m|mvec|dl|rt|pthread))\.so")
#: These are left to the system if they came from it. An environment's may be newer.
CPP_RUNTIME = re.compile(r"lib(stdc\+\+|gcc_s)\.so")
#: A header of each library that is compiled into the program.
HEADERS = """boost/version.hpp eigen3/Eigen/Core CLI/CLI.hpp nlohmann/json.hpp toml++/toml.h
    fmt/format.h asmjit/x86.h gnuplot-iostream.h""".split()


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def environment_of(file: Path) -> Path | None:
    """The conda environment that a file is in."""
    return next((folder for folder in file.parents if (folder / "conda-meta").is_dir()), None)


def libraries_of(program: Path) -> dict[str, Path]:
    """Those that go with it, by the names that it asks for."""
    found = {}
    for name, place in re.findall(r"(\S+) => (.*?)(?: \(0x.*)?$", output_of("ldd", program), re.M):
        if place == "not found":
            raise FileNotFoundError(f"{program} needs {name}, which is not found")
        is_of_system = environment_of(Path(place).resolve()) is None
        if not C_RUNTIME.match(Path(name).name) and not (CPP_RUNTIME.match(name) and is_of_system):
            found[name] = Path(place)
    return found


@functools.lru_cache(maxsize=None)
def conda_packages(environment: Path) -> dict[Path, tuple[str, Path]]:
    """For each file, the name of its package and the folder of that package's own papers."""
    packages = {}
    for path in (environment / "conda-meta").glob("*.json"):
        record = json.loads(path.read_text(encoding="utf-8"))
        owner = record["name"], Path(record["link"]["source"]) / "info"
        packages.update({environment / file: owner for file in record["files"]})
    return packages


def licences_of(file: Path) -> tuple[str, list[Path]]:
    """The name of the package that has installed a file, and the texts of its licence."""
    if environment := environment_of(file.resolve()):
        name, papers = conda_packages(environment)[file.resolve()]
        texts = [path for path in (papers / "licenses").rglob("*") if path.is_file()]
        # GCC's libraries keep theirs in the environment, and this record names the licence.
        return name, [*(texts or (environment / "share/licenses").glob(f"{name}*/*")),
                      papers / "index.json"]
    if not shutil.which("dpkg-query"):
        raise FileNotFoundError(f"the licence of {file} is not known; build in environment.yml")
    # dpkg knows a file under /usr/lib by that path, or by the one under /lib.
    pattern = "*" + str(file.resolve()).removeprefix("/usr")
    name = output_of("dpkg-query", "-S", pattern).split(":")[0]
    notice = Path("/usr/share/doc") / name / "copyright"
    cited = re.findall(r"/usr/share/common-licenses/[\w.+-]*\w", notice.read_text(errors="replace"))
    return name, [notice, *(Path(path) for path in cited if Path(path).exists())]


def bundle(program: Path, folder: Path) -> None:
    """Fills `folder` with bin/, lib/ and licenses/."""
    if not shutil.which("patchelf"):
        raise FileNotFoundError("patchelf is needed to build the wheel")
    libraries = libraries_of(program)
    copies = {folder / "lib" / name: path for name, path in libraries.items()}
    for copy, original in {folder / "bin" / program.name: program, **copies}.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, copy)
        copy.chmod(0o755)
        if original == program and shutil.which("strip"):
            output_of("strip", copy)
        # Unlike RUNPATH, an RPATH comes before LD_LIBRARY_PATH, which clusters often set.
        output_of("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN/../lib", copy)

    prefixes = {environment_of(path.resolve()) or Path("/usr") for path in libraries.values()}
    headers = [prefix / "include" / header for prefix in prefixes for header in HEADERS]
    for file in [*libraries.values(), *filter(Path.exists, headers)]:
        name, texts = licences_of(file)
        (folder / "licenses" / name).mkdir(parents=True, exist_ok=True)
        for text in texts:
            shutil.copyfile(text, folder / "licenses" / name / text.name)
