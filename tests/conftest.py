import itertools
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from ncp_sim import Board

from .support.circuits import CIRCUITS, PROFILES
from .support.spread import spread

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


def pytest_addoption(parser):
    parser.addoption("--spread", action="store_true", help="run a few of each test's many cases")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("spread"):
        return
    kept = []
    for name, group in itertools.groupby(items, lambda item: item.nodeid.partition("[")[0]):
        group = list(group)
        cases = [item.callspec.params if hasattr(item, "callspec") else {} for item in group]
        kept += [group[index] for index in sorted(spread(cases, name))]
    items[:] = kept


def pytest_runtest_setup(item):
    for mark in item.iter_markers("extra"):
        if not mark.kwargs["is_here"]:
            pytest.skip(mark.kwargs["reason"])
