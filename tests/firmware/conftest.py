"""Each image boots once. A test gets a copy of that board, or a new one where there is no fork."""

import functools
import inspect

import pytest

from ..support.needs import MUST_RUN

for emulator in () if MUST_RUN else ("rp2040py", "unicorn"):
    pytest.importorskip(emulator, reason="it needs the emulators: run `make test-firmware`")

from ..emulator import images  # noqa: E402
from ..emulator.probe import Probe  # noqa: E402
from .boards import C3S, PICOS, boot  # noqa: E402
from .forking import CAN_FORK, run_in_a_copy  # noqa: E402

# These go first, in this order, so that no core waits at the end.
SLOWEST = {"test_soak.py": 0, "test_deploy.py": 1}
# Loading is the slowest part of most tests. This leaves no name behind.
LOAD = """
for name in "ncp5008", "ncp_pwm":
    __import__(name)
for name in "NCP5008", "NCP9003", "NCP5604A", "GenericBacklight", "IdleDimmer":
    getattr(__import__("ncp_backlight"), name)
del name
"""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: SLOWEST.get(item.path.name, len(SLOWEST)))
    for item in items:  # so that each image boots in one process only
        if name := getattr(item, "callspec", None) and item.callspec.params.get("image"):
            item.add_marker(pytest.mark.xdist_group(name))


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    fixtures, function = pyfuncitem.funcargs, pyfuncitem.obj
    if "device" not in fixtures:
        return None

    def test():
        function(**{name: fixtures[name] for name in inspect.signature(function).parameters})
        assert fixtures["device"].is_at_prompt, "the test left a program running"
        if "probe" in fixtures:
            fixtures["probe"].board.check()

    run_in_a_copy(test) if CAN_FORK else test()
    return True


@functools.cache
def booted(image):
    device = boot(image)
    device.exec(LOAD)
    return device


@pytest.fixture(params=PICOS + C3S)
def image(request):
    return request.param


@pytest.fixture
def runtime(image):
    return images.IMAGES[image].runtime


@pytest.fixture
def device(image):
    device = booted(image) if CAN_FORK else boot(image)
    now = device.now
    yield device
    assert device.now == now or not CAN_FORK, "a fixture ran the board that all tests copy"


@pytest.fixture
def probe(device):
    return Probe(device)
