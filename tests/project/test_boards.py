import runpy
import sys
from types import SimpleNamespace

import pytest

from ncp_sim import Board
from tools.deploy import BOARDS, CHIPS, wiring

# From Espressif's GPIO summaries, and Raspberry Pi's board files and documentation.
SAFE = {
    "pico": {*range(23), 26, 27, 28},
    "pico2": {*range(23), 26, 27, 28},
    "esp32": {4, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33},
    "esp32_s3": {1, 2, *range(4, 19), 21},
    "esp32_c3": {0, 1, 3, 4, 5, 6, 7, 10},
    "esp32_c6": {0, 1, 2, 3, 6, 7, 10, 11, *range(18, 24)},
    "raspberry_pi": {4, 5, 6, 12, 13, *range(16, 28)},
}


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("name", BOARDS)
def test_the_wiring_makes_that_chip_on_safe_pins(name, chip, tmp_path, monkeypatch):
    (tmp_path / "backlight.py").write_bytes(wiring(name, chip))
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "ncp_backlight", SimpleNamespace(**{chip.upper(): dict}))
        arguments = runpy.run_path(tmp_path / "backlight.py")["bl"]
    assert arguments.pop("frequency", 0) <= 10_000
    assert set(arguments.values()) <= SAFE[name]


# The microcontroller, and the CS, CLOCK and EN pins of docs/installing.md.
WIRED = {
    "pico": ("rp2040", 2, 3, 4),
    "pico2": ("rp2350", 2, 3, 4),
    "esp32": ("esp32", 32, 33, 27),
    "esp32_s3": ("esp32s3", 5, 6, 4),
    "esp32_c3": ("esp32c3", 3, 10, 1),
    "esp32_c6": ("esp32c6", 2, 3, 1),
}


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
@pytest.mark.parametrize("name", sorted(set(BOARDS) - {"raspberry_pi"}))  # see test_blinka.py
def test_the_wiring_gives_a_ready_backlight(name, runtime, chip, tmp_path):
    mcu, cs, clock, en = WIRED[name]
    (tmp_path / "backlight.py").write_bytes(wiring(name, chip))
    (tmp_path / "main.py").write_text("from backlight import bl\nbl.fade_to(1, 0.1)")
    with Board(runtime, mcu) as board:
        model = board.wire(chip, **({"cs": cs, "clock": clock} if "500" in chip else {"en": en}))
        board.run(tmp_path / "main.py")
        assert (model.light, model.violations) == (1, [])
