"""The NCP5009 and NCP5604B share all but a member or two with the chips that the rest test."""

import importlib

import pytest


@pytest.mark.parametrize(
    ("size", "variant", "base", "own"),
    [
        ("ncp5008", "NCP5009", "NCP5008", set()),
        ("ncp_pwm", "NCP5604B", "NCP5604A", set()),
        ("ncp_backlight", "NCP5009", "NCP5008", {"peak_current_at"}),
        ("ncp_backlight", "NCP5604B", "NCP5604A", {"_LED_OUTPUTS"}),
    ],
)
def test_a_variant_adds_only_what_differs(ncp_board, size, variant, base, own):
    module = importlib.import_module(size)
    made = getattr(module, variant)
    written = {name for name, each in vars(made).items() if callable(each) or name[:2] != "__"}
    assert (made.__bases__, written) == ((getattr(module, base),), own)
    pins = {"cs": 2, "clock": 3} if base == "NCP5008" else {"en": 4}
    chip = ncp_board.wire(variant, **pins)
    made(**pins, brightness=1)
    assert chip.light == 1


def test_a_local_pin_is_held_high_for_remote_mode(board):
    from ncp_backlight import NCP5009

    chip = board.wire("ncp5009", cs=2, clock=3, local=5, resistors=False)
    board.set_input(5, 0)
    NCP5009(2, 3, local=5).step = 3
    assert chip.frames == [0, 3]
