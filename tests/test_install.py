"""The package as a user gets it: from a wheel and from a git URL, outside the checkout."""

import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SOURCES = ("pyproject.toml", "README.md", "oridsl", "grammars", "designs")


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
    return next(source.glob("dist/*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("needs git")
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "test", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.skipif(sys.platform == "win32", reason="uses the POSIX layout of a venv")
@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_oridsl_checks_a_shipped_design(package, tmp_path):
    source, home = tmp_path / "source", tmp_path / "home"
    source.mkdir()
    for name in SOURCES:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, source / name)
    venv.create(home)
    [packages] = home.glob("lib/*/site-packages")
    # The dependencies are borrowed, so that the test needs no network.
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    python, oridsl = home / "bin" / "python", home / "bin" / "oridsl"
    options = "--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"
    run(python, "-m", "pip", "install", *options, package(source), cwd=home)
    shutil.rmtree(source)
    assert str(packages) in run(python, "-c", "import oridsl; print(oridsl.__file__)", cwd=home)
    assert (packages / "oridsl" / "py.typed").exists()
    assert "proved by the simulator and CP-SAT" in run(
        oridsl, "check", "shipped:glider.ori", cwd=home
    )


def test_help_imports_no_solver():
    script = (
        "import sys, contextlib, oridsl.cli\n"
        "with contextlib.suppress(SystemExit): oridsl.cli.main(['--help'])\n"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    words = set(run(sys.executable, "-c", script, cwd=ROOT).split())
    assert {"check", "synth", "verify", "draw"} <= words
    assert words.isdisjoint({"ortools", "pysat", "numba", "numpy", "lark", "matplotlib"})
