import tempfile

import pytest
from hypothesis import HealthCheck, settings

from ncp_sim import Board

from .support.circuits import CIRCUITS, PROFILES

pytest_plugins = ["pytester"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def temporary_files(tmp_path_factory):
    """So that the originals which the simulator keeps go with pytest's own files."""
    folder = str(tmp_path_factory.mktemp("temporary"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TMPDIR", folder)
        patch.setattr(tempfile, "tempdir", folder)
        yield


@pytest.fixture(params=PROFILES)
def profile(request):
    return request.param


@pytest.fixture
def board(profile):
    with Board(**PROFILES[profile]) as board:
        yield board
        board.check()


@pytest.fixture(params=CIRCUITS)
def circuit(request):
    return CIRCUITS[request.param]


def pytest_runtest_setup(item):
    for mark in item.iter_markers("extra"):
        if not mark.kwargs["is_here"]:
            pytest.skip(mark.kwargs["reason"])
