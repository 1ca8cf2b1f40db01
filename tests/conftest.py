import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from search.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture
def cases():
    """The folder of outside data, which is not part of the project."""
    folder = ROOT.parent / "shared" / "cases"
    if not folder.is_dir():
        pytest.skip("the outside cases are not here")
    return folder


@pytest.fixture
def stress(tmp_path, monkeypatch):
    """Run the command line in an empty folder. With --json, `.data` is the parsed output."""
    monkeypatch.chdir(tmp_path)

    def invoke(*args, input=None):
        result = CliRunner().invoke(main, [str(arg) for arg in args], input=input)
        result.data = json.loads(result.stdout) if "--json" in args and result.stdout else None
        return result

    return invoke
