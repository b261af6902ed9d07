import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True, scope="session")
def ctrl_c():
    """A shell starts a job in the background with SIGINT ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def bridge(root):
    """Settles, cracks and collides, in a second or so."""
    return root / "tests/fixtures/bridge.toml"


@pytest.fixture
def program():
    """The command that the wheel has installed."""
    return Path(sysconfig.get_path("scripts")) / ("goaf.exe" if sys.platform == "win32" else "goaf")


@pytest.fixture
def command(program):
    return lambda *words: subprocess.run([program, *words], capture_output=True, encoding="utf-8", timeout=300)


@pytest.fixture
def column():
    """4 m of stone, with no lateral strain, under 1 MPa."""
    return {
        "format": 1,
        "solver": "implicit",
        "mesh": {"size": 0.5},
        "region": [{"name": "column", "rectangle": (0, 0, 1, 4), "material": "stone"}],
        "material": {"stone": {"model": "elastic", "density": 2500, "young": "1 GPa", "poisson": 0}},
        "stage": [
            {
                "name": "load",
                "fix": [{"on": "column.bottom"}],
                "pressure": [{"on": "column.top", "value": 1e6}],
            }
        ],
        "probe": {"top": {"on": "column.top", "read": "uy"}},
    }
