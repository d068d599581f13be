"""The zip, the wheel and the git URL, each installed away from the checkout."""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest

import pipeplan
from pipeplan.core.example import cases
from support.running import QgisProcess

ROOT = Path(pipeplan.__file__).resolve().parent
SCRIPT = Path(__file__).with_name("without_qgis.py")
STRAIGHT = 15_770  # m between the example's ends, so no route is shorter
ON_REQUEST = pytest.mark.skipif(
    not os.environ.get("PIPEPLAN_DOWNLOADS"), reason="slow, or downloads packages: run `make test-install`"
)


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=1800, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, since building leaves files behind."""
    litter = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "*.egg-info")
    return shutil.copytree(ROOT, tmp_path_factory.mktemp("source") / "any name", ignore=litter)


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "-w",
        folder,
        source,
    )
    return folder / f"pipeplan-{pipeplan.__version__}-py3-none-any.whl"


def test_the_wheel_holds_all_of_core_and_nothing_of_qgis(wheel, source):
    names = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    core = {f"pipeplan/{path.relative_to(source).as_posix()}" for path in (source / "core").rglob("*.*")}
    assert names - {"pipeplan/plugin.py"} == core | {"pipeplan/__init__.py"}


class Unprivileged(QgisProcess):
    """As a user without a home, who can write neither to the plugin's folder nor to any cache."""

    def run(self, *command):
        environment = {**self.environment, "HOME": "/nonexistent"}
        for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "XDG_RUNTIME_DIR"):
            environment.pop(name, None)
        user = {"user": 65534, "group": 65534} if os.getuid() == 0 else {}  # root writes anywhere
        return subprocess.run(
            command, env=environment, cwd="/", capture_output=True, text=True, timeout=1800, **user
        )

    def command(self, *arguments):
        return self.run(self.program, *arguments)


@pytest.fixture(scope="module")
def installed():
    """The zip, unpacked read-only into a clean profile, and the example that it wrote."""
    with tempfile.TemporaryDirectory(prefix="profil d'été ") as name:  # pytest's folders are private
        home = Path(name)
        home.chmod(0o777)
        call(
            sys.executable, "-I", "-S", ROOT / "scripts/package.py", "zip", home
        )  # the standard library alone
        shutil.unpack_archive(next(home.glob("*.zip")), home / "plugins")
        call("chmod", "-R", "a+rX,a-w", home / "plugins")
        program = Unprivileged(home / "profile", home / "plugins")
        program("exampledata", FOLDER=home / "field")
        yield program, home


@pytest.mark.parametrize("numba", ["broken", pytest.param("compiling", marks=ON_REQUEST)])
def test_the_zip_routes_the_example_from_a_read_only_folder(installed, numba, monkeypatch):
    program, home = installed
    if numba == "broken":
        (home / "numba.py").write_text("raise SystemError('initialization of _internal failed')")
        monkeypatch.setitem(program.environment, "PYTHONPATH", str(home))
    values = cases.with_files(cases.ROUTE, (home / "field").joinpath)
    if numba == "broken":
        values["CELL_SIZE"] = 300
    results = program("routeastar", **values, OUTPUT=home / "tracé.gpkg", REPORT=home / "rapport.html")
    assert STRAIGHT < results["LENGTH"] < 2 * STRAIGHT
    assert ("numba is not working" in (home / "rapport.html").read_text()) == (numba == "broken")
    assert not list((home / "plugins").rglob("__pycache__"))


def test_a_kernel_compiles_where_no_cache_can_be_written(installed):
    program, home = installed
    code = (
        "import sys; sys.path.append(sys.argv[1]); from pipeplan.core.terrain import surface;"
        "from pipeplan.core.jit import kernel; compiled = kernel(surface.metres);"
        "print(compiled((1.0, 0.0, 1.0), 3.0, 4.0), len(compiled.signatures))"
    )
    done = program.run("/usr/bin/python3", "-c", code, home / "plugins")
    assert done.stdout.split() == ["5.0", "1"], done.stderr


@ON_REQUEST
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_core_routes_the_example_in_a_clean_venv(way, wheel, source, tmp_path):
    if way == "git":
        call("git", "init", "-q", cwd=source)
        call("git", "add", "--", ".", ":!build", ":!*.egg-info", cwd=source)
        call(
            "git",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@localhost",
            "commit",
            "-qm",
            "Copy",
            cwd=source,
        )
    call(sys.executable, "-m", "venv", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    call(python, "-m", "pip", "install", "-q", wheel if way == "wheel" else f"git+{source.as_uri()}")
    length = float(call(python, "-I", SCRIPT, tmp_path / "field", cwd=tmp_path))
    assert STRAIGHT < length < 2 * STRAIGHT
