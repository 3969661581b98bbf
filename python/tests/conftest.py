import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[2]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("BSI_TEST_DATA"):
        pytest.skip("BSI_TEST_DATA is not set")
    return Path(os.environ["BSI_TEST_DATA"])


@pytest.fixture(scope="session")
def command():
    """The start of the program's command line for a scorecard. `./dev test python` builds the program."""
    return [ROOT / "build/release/apps/bsi", "scorecard"]


@pytest.fixture(scope="session")
def program(command):
    return lambda *arguments: (
        subprocess.run([*command, *map(str, arguments)], check=True, capture_output=True, text=True).stdout
    )
