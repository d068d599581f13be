"""Adds a package with pip, and tries it in another process before this one may import it."""

from __future__ import annotations

import os
import queue
import subprocess  # nosec B404  # only this Python is run, never through a shell
import sys
import threading
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from .added_packages import AddedPackages
from .errors import InputError, PipeplanError
from .files import failing_to_write
from .packages import PACKAGES, own_python, version_of
from .progress import Progress

_KEPT = ("numpy", "scipy", "setuptools")
_TRIALS = {
    "numba": "import numba as package, numpy\nassert package.njit(lambda a: a.sum())(numpy.ones(3)) == 3",
    "pyaga8": "import pyaga8 as package\npackage.Gerg2008()",
}
_TRIAL = "import sys\nsys.path[:] = sys.argv[1:]\n{}\nassert package.__file__.startswith(sys.argv[1])"
_SILENCE = 600  # s without a word, after which a process counts as stuck


def install(package: str, added: AddedPackages, wheels: Path | None, progress: Progress) -> None:
    """From pip's index, or from a folder of `wheels`. Whatever goes wrong, nothing is left."""
    floor = next(each.floor for each in PACKAGES if each.name == package and each.installable)
    python, wanted = own_python(), f"{package}>={floor}"
    if python is None:
        raise InputError(f"The program of QGIS's Python was not found. {manual_way([package])}")
    with failing_to_write(added.folder):
        home = added.new_home(package)
    try:
        with failing_to_write(home):
            stand_ins = [_stand_in(name, version, home) for name in _KEPT if (version := version_of(name))]
        source = ["--isolated", "--no-index", "--find-links", wheels.absolute().as_uri()] if wheels else []
        options = (
            "--only-binary :all: --no-user --no-input --no-cache-dir --disable-pip-version-check --retries 1"
        )
        command = [
            "-m",
            "pip",
            "install",
            *options.split(),
            "--target",
            str(home),
            *source,
            wanted,
            *stand_ins,
        ]
        if failure := _failure(python, command, progress.part(0, 0.8)):
            raise PipeplanError(
                f"{package} was not installed: {_cause(failure, wheels)} {manual_way([package])}"
            )
        for name in _KEPT:
            for trace in home.glob(f"{name}-*"):
                added.discard(trace) if trace.is_dir() else trace.unlink()
        if taken := [name for name in _KEPT if version_of(name) and list(home.glob(f"{name}*"))]:
            raise PipeplanError(
                f"{package} was not installed, since its wheel holds a {taken[0]} of its own."
            )
        progress.info(f"Trying {package} in a process of its own.")
        trial = _TRIAL.format(_TRIALS[package])
        if failure := _failure(python, ["-c", trial, str(home), *sys.path], progress.part(0.8, 1)):
            raise PipeplanError(
                f"{package} does not work on this computer, and was removed again: {failure[-1]}"
            )
        added.accept(home, package)
    except BaseException:
        added.discard(home)
        raise


def manual_way(packages: Sequence[str]) -> str:
    """pip on any computer can fetch the wheels for this one."""
    import sysconfig

    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    if platform.startswith("linux"):
        platforms = [platform.replace("linux", tag) for tag in ("manylinux2014", "manylinux_2_28")]
    elif platform.startswith("macosx"):
        platforms = [f"macosx_14_0_{os.uname().machine}"]
    else:
        platforms = [platform]
    target = " ".join(f"--platform {each}" for each in platforms)
    return (
        "On a computer that is online, run: python -m pip download -d wheels --only-binary :all: "
        f"--python-version {sys.version_info[0]}.{sys.version_info[1]} {target} {' '.join(packages)} "
        f"numpy=={version_of('numpy')}\nThen bring the folder 'wheels' here, and choose 'Install from a folder'."
    )


def _stand_in(name: str, version: str, folder: Path) -> str:
    """An empty wheel for a package that is there. pip then chooses versions that suit it, and fetches no other."""
    path, info = folder / f"{name}-{version}-py3-none-any.whl", f"{name}-{version}.dist-info"
    with zipfile.ZipFile(path, "w") as wheel:
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{info}/RECORD", "")
    return str(path)


def _cause(lines: Sequence[str], wheels: Path | None) -> str:
    text = "\n".join(lines)
    if "No module named pip" in text:
        return "QGIS's Python has no pip. Add python3-pip with OSGeo4W Setup or the system's package manager."
    if any(sign in text for sign in ("Retrying", "ProxyError", "SSLError", "ConnectionError")):
        return (
            "pip cannot reach its index. Behind a proxy, set HTTPS_PROXY under Settings > Options > System."
        )
    if "No matching distribution" in text or "ResolutionImpossible" in text:
        return f"{wheels or 'the index'} has no wheel for this Python and numpy {version_of('numpy')}. {lines[-1]}."
    return f"{lines[-1]}."


def _failure(python: Path, arguments: Sequence[str], progress: Progress) -> list[str]:
    """What the process said, if it failed."""
    lines: list[str] = []
    said: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def listen(stream: IO[str]) -> None:
        for line in filter(None, map(str.strip, stream)):
            said.put(line)
        said.put(None)

    try:
        process = subprocess.Popen(  # nosec B603  # a list of our own arguments
            [str(python), "-u", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "PYTHONIOENCODING": "utf-8", "PYTHONOPTIMIZE": ""},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        return [f"{python} does not start ({error.strerror})"]
    threading.Thread(target=listen, args=(process.stdout,), daemon=True).start()
    try:
        waited = 0.0
        while waited < _SILENCE:
            progress.advance(1 - 0.85 ** len(lines))
            try:
                line = said.get(timeout=0.2)
            except queue.Empty:
                waited += 0.2
                continue
            if line is None:
                code = process.wait()
                return (
                    []
                    if code == 0
                    else lines
                    if code == 1 and lines
                    else [*lines, f"it crashed with code {code}"]
                )
            lines.append(line)
            progress.info(line)
            waited = 0.0
        return [*lines, "it stopped answering"]
    finally:
        process.kill()
        process.wait()
