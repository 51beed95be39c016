"""Each number is taken at both ends of its documented range, and refused by name beyond them."""

import pytest

from ncp_backlight import NCP5008, NCP9003, AmbientDimmer, GenericBacklight, IdleDimmer, LevelMemory

DAY = 86_400
CALLS = {
    "NCP9003": lambda bl, **given: NCP9003(6, **given),
    "Generic": lambda bl, **given: GenericBacklight(6, **given),
    "NCP5008": lambda bl, **given: NCP5008(2, 3, **given),
    "blink": lambda bl, **given: bl.blink(**given),
    "breathe": lambda bl, **given: bl.breathe(**given),
    "fade_to": lambda bl, **given: bl.fade_to(1, wait=False, **given),
    "idle": IdleDimmer,
    "ambient": lambda bl, **given: AmbientDimmer(bl, int, **{"bright_lux": 1e7, **given}),
    "memory": lambda bl, **given: LevelMemory(bl, bytearray(10), offset=0, **given),
}
RANGES = [
    ("NCP9003", "min_duty", 0, 1),
    ("NCP9003", "r_sense", 2, 200),
    ("NCP9003", "frequency", 100, 200_000),
    ("Generic", "full_ma", 0.1, 10_000),
    ("NCP5008", "max_step", 1, 7),
    ("blink", "on", 0.001, DAY),
    ("blink", "off", 0.001, DAY),
    ("blink", "low", 0, 1),
    ("blink", "high", 0, 1),
    ("blink", "count", 1, 999_999),
    ("breathe", "low", 0, 1),
    ("breathe", "high", 0, 1),
    ("breathe", "seconds", 0.002, DAY),
    ("fade_to", "seconds", 0, DAY),
    ("idle", "dim_after", 0, DAY),
    ("idle", "off_after", 0, DAY),
    ("idle", "dim_to", 0, 1),
    ("idle", "fade_seconds", 0, DAY),
    ("ambient", "dark_lux", 0.001, 1e6),
    ("ambient", "bright_lux", 1.1, 1e7),
    ("ambient", "dark", 0, 1),
    ("ambient", "bright", 0, 1),
    ("ambient", "seconds", 0, DAY),
    ("ambient", "hysteresis", 0, 0.4),
    ("ambient", "interval", 0, DAY),
    ("ambient", "bias", -1, 1),
    ("memory", "save_after", 0, DAY),
]


@pytest.mark.parametrize(("call", "name", "low", "high"), RANGES)
def test_range(ncp_board, call, name, low, high):
    bl = NCP9003(4)
    for value in low, high:
        CALLS[call](bl, **{name: value})
    for value in low - 0.01, high + max(1, high // 10_000):
        with pytest.raises(ValueError, match=f"^{name} must be"):
            CALLS[call](bl, **{name: value})


@pytest.mark.parametrize("name", ["cs", "clock", "local"])
def test_a_bad_pin_is_named(ncp_board, name):
    with pytest.raises((ValueError, TypeError), match=rf"\b{name}\b"):
        NCP5008(**{"cs": 2, "clock": 3, name: 99})
