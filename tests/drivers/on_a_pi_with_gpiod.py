"""Puts Blinka 10's own Raspberry Pi classes on a simulated board.

It stands in for gpiod, for the compiled thread of the software PWM, and for the kernel's files.
"""

import atexit
import glob
import importlib.metadata
import os
import shutil
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

from on_a_pi import mean as mean, sim as sim, slowly

from ncp_sim._wire import Signal

requested, ever_a_gpio = set(), set()
KEEPS_OUTPUTS = "RELEASED_PINS_FLOAT" not in os.environ  # kernels differ in this


def drive(gpio, share, hz=0):
    is_steady = share in (0, 1)
    signal = Signal(int(share)) if is_steady else Signal(share, 1e9 / hz, sim._clock.now)
    sim._wire(gpio).drive(signal)


class Request:
    def __init__(self, path=None, *, config, consumer):
        (self.fd,) = config  # which is the GPIO's number here
        if self.fd in requested:
            raise OSError(16, "Device or resource busy")
        requested.add(self.fd)
        ever_a_gpio.add(self.fd)
        self.reconfigure_lines(config)

    @slowly
    def reconfigure_lines(self, config):
        if (settings := config[self.fd]) and settings.direction == "output":
            drive(self.fd, settings.output_value)
        elif settings:
            sim._wire(self.fd).drive(None)

    @slowly
    def set_value(self, gpio, level):
        drive(gpio, level)

    def release(self):
        requested.remove(self.fd)
        if not KEEPS_OUTPUTS:
            sim._wire(self.fd).drive(None)


class Chip:
    request_lines = Request

    def __init__(self, path):
        assert path == "/dev/gpiochip0"

    def get_info(self):
        return SimpleNamespace(label="pinctrl-bcm2711", num_lines=58)

    def close(self, *error):
        pass

    def __enter__(self):
        return self

    __exit__ = close


def configure(gpio, hz, duty_u16, *switches):
    drive(gpio, duty_u16 / 65535, hz)
    return gpio


line = SimpleNamespace(
    Direction=SimpleNamespace(INPUT="input", OUTPUT="output"),
    Value=SimpleNamespace(INACTIVE=0, ACTIVE=1),
    Bias=SimpleNamespace(DISABLED=None),
)
sys.modules["gpiod.line"] = line
sys.modules["gpiod"] = SimpleNamespace(
    **{"__version__": "2.3.0", "__spec__": True, "line": line, "Chip": Chip},
    **{"LineSettings": SimpleNamespace, "request_lines": Request},
)
sys.modules["adafruit_blinka_raspberry_pi_pwm._native"] = SimpleNamespace(
    start=configure, configure=configure, check=id, stop=lambda gpio: drive(gpio, 0)
)
real_version, real_glob, real_path_glob = importlib.metadata.version, glob.glob, Path.glob
importlib.metadata.version = lambda name: "2.3.0" if name == "gpiod" else real_version(name)
Path.glob = lambda self, pattern, **options: (
    [Path("/dev/gpiochip0")] if self == Path("/dev") else real_path_glob(self, pattern, **options)
)


def with_hardware_pwm(gpio):
    """As after dtoverlay=pwm. The PWM reaches the pin until that has been a plain GPIO."""
    import adafruit_blinka_raspberry_pi_pwm as package
    from adafruit_blinka_raspberry_pi_pwm import _hardware

    def write(path, value):
        if path.name == "export":
            channel.mkdir()
            for name in "period", "duty_cycle", "enable", "polarity":
                (channel / name).write_text("normal" if name == "polarity" else "0")
        elif path.name == "unexport":
            shutil.rmtree(channel)
        else:
            path.write_text(str(value))
            period, duty, is_on = (
                int((channel / name).read_text()) for name in ("period", "duty_cycle", "enable")
            )
            if period and gpio not in ever_a_gpio:
                drive(gpio, is_on * duty / period, 1e9 / period)

    root = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, root)
    channel = Path(root, "sys/class/pwm/pwmchip0/pwm0")
    channel.parent.mkdir(parents=True)
    route = _hardware.Route(gpio, channel.parent, Path("pwm@7e20c000"), 0, Path(), ())
    package.discover, _hardware._write_text = lambda pin: route, write
    glob.glob = lambda pattern: real_glob(root + pattern)
