import json
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from oridsl.cli import main
from oridsl.runtime.progress import COMPILING

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run whole samples, not quick ones")


@pytest.fixture
def sample(request):
    """`sample(quick, full)` is the size of a seeded sample."""
    return lambda quick, full: full if request.config.getoption("--full") else quick


@pytest.fixture
def full(sample):
    if not sample(False, True):
        pytest.skip("it runs with --full")


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "published").is_dir():
        pytest.skip("the published systems are read from ../shared, which is absent")
    return folder


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return Run(status, out, err.replace(f"{COMPILING}\n", ""))  # Any test may be the first.

    return run


@pytest.fixture
def ori(tmp_path):
    """Save a design's text, and return its path."""

    def write(text, name="design.ori"):
        path = tmp_path / name
        path.write_text(text, encoding="utf-8")
        return path

    return write
