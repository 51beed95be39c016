"""DisplayBacklight: a light that something else drives."""

from types import SimpleNamespace

import pytest
from pytest import approx

from ncp_backlight import AmbientDimmer, DisplayBacklight, IdleDimmer, LevelMemory

from ..circuits import ON_EACH_RUNTIME, ON_ONE_RUNTIME
from .helpers import spin

HALF = 0.01 + 0.99 * 0.18419  # CIE 1976: a lightness of 50 is 18.419 % of the light


class Setter:
    """A display's function, which raises the next `failures` times."""

    def __init__(self):
        self.sent, self.failures = [], 0

    def __call__(self, value):
        if self.failures:
            self.failures -= 1
            raise OSError("the bus is gone")
        self.sent.append(value)


@pytest.fixture
def setter(board):
    return Setter()


@pytest.mark.parametrize("profile", ["cp-rp2"])
def test_it_dims_a_built_in_display(board):
    chip = board.wire("generic", pin="TFT_BACKLIGHT")
    with DisplayBacklight(board.modules["board"].DISPLAY, brightness=0.5) as bl:
        assert chip.light == approx(HALF, abs=0.001)
        bl.fade_to(1, 0.1)
        assert chip.light == 1
    assert chip.light == 0


@ON_ONE_RUNTIME
@pytest.mark.parametrize(
    ("scale", "sent"),
    [(1.0, [0.0, 0.01, HALF, 1.0]), (100.0, [0.0, 1.0, 100 * HALF, 100.0]), (255, [0, 3, 49, 255])]
    + [(10, [0, 1, 3, 10])],
)
def test_the_scale_says_what_is_sent(setter, scale, sent):
    bl = DisplayBacklight(setter, scale=scale)
    for bl.brightness in 1e-6, 0.5, 1:
        assert bl.is_on
    assert setter.sent == approx(sent, rel=0.002)
    assert {type(each) for each in setter.sent} == {type(scale)} and setter.sent[-1] == scale


@ON_EACH_RUNTIME
def test_the_function_is_called_only_when_the_value_changes(board, setter):
    bl = DisplayBacklight(setter, scale=5)
    bl.off(), bl.suspend(), bl.resume(), bl.update()
    bl.fade_to(1, 1)
    bl.on(), bl.update()
    bl.brightness = 0.99
    assert setter.sent == [0, 1, 2, 3, 4, 5]
    bl.resync()
    assert setter.sent[-2:] == [5, 5]


@ON_ONE_RUNTIME
def test_it_takes_a_timer_only_when_given_one(board, setter):
    bl = DisplayBacklight(setter, scale=5)
    bl.fade_to(1, 0.1, wait=False)
    board.advance(1)
    assert (bl.timer, setter.sent) == (None, [0])
    bl.timer = board.modules["machine"].Timer()
    board.advance(0.1)
    assert setter.sent == [0, 5]


@ON_ONE_RUNTIME
def test_the_dimmers_and_the_memory_work_with_it(board):
    display, nvm = SimpleNamespace(brightness=1), bytearray(10)
    bl = DisplayBacklight(display, brightness=0.5, linear=True, min_duty=0)
    LevelMemory(bl, nvm, offset=0).save()
    AmbientDimmer(bl, lambda: 1000, bright=0.8).update()
    assert display.brightness == approx(0.8, abs=0.001)
    spin(board, IdleDimmer(bl, dim_after=0.1), 1)
    assert display.brightness == approx(0.2, abs=0.001)
    bl.deinit()
    LevelMemory(DisplayBacklight(display), nvm, offset=0)
    assert display.brightness == approx(HALF, abs=0.001)


@ON_ONE_RUNTIME
def test_its_range_can_change(setter):
    bl = DisplayBacklight(setter, scale=100, brightness=1)
    bl.max_duty = 0.4
    bl.brightness = 0.001
    bl.min_duty = 0.2
    assert (setter.sent, bl.min_duty, bl.max_duty) == ([100, 40, 1, 20], 0.2, 0.4)
    for name, value in ("max_duty", 0.1), ("min_duty", 0.5):
        with pytest.raises(ValueError, match=f"{name} must be"):
            setattr(bl, name, value)


@ON_ONE_RUNTIME
@pytest.mark.parametrize("failures", [1, 99])
@pytest.mark.parametrize(
    "call",
    ["brightness = 0.9", "off()", "toggle()", "adjust(0.2)", "suspend()", "max_duty = 0.5"]
    + ["fade_to(1, 0)", "resync()"],
)
def test_if_the_function_raises_everything_stays_as_it_was(board, setter, call, failures):
    bl = DisplayBacklight(setter, scale=100, brightness=0.5)
    setter.failures = failures
    with pytest.raises(OSError, match="the bus is gone"):
        exec(f"bl.{call}")
    setter.failures = 0
    bl.update()
    assert (setter.sent, bl.max_duty, bl.is_animating) == ([19], 1, False)
    assert (bl.brightness, bl.target) == approx((0.5, 0.5), abs=1e-4)
    bl.off(), bl.on()
    assert setter.sent == [19, 0, 19]


@ON_ONE_RUNTIME
def test_a_polled_fade_goes_on_after_an_error(board, setter):
    bl = DisplayBacklight(setter, scale=100, linear=True, min_duty=0)
    bl.fade_to(1, 1, wait=False)
    spin(board, bl, 0.5)
    setter.failures = 1
    with pytest.raises(OSError):
        spin(board, bl, 0.2, step=0.2)
    assert (bl.brightness, setter.sent[-1]) == (approx(0.5, abs=0.01), approx(50, abs=1))
    spin(board, bl, 0.5)
    assert setter.sent[-1] == 100


@ON_ONE_RUNTIME
@pytest.mark.parametrize(
    ("display", "options", "name"),
    [
        (13, {}, "display"),
        (SimpleNamespace(brightness=print), {}, "display"),
        (None, {"scale": 0}, "scale"),
        (None, {"scale": -1.0}, "scale"),
        (None, {"scale": "100"}, "scale"),
        (None, {"scale": 10, "max_duty": 0.02}, "max_duty"),
        (None, {"min_duty": 0.6, "max_duty": 0.5}, "min_duty"),
        (None, {"brightness": 2}, "brightness"),
    ],
)
def test_bad_input_is_named_and_nothing_is_sent(setter, display, options, name):
    with pytest.raises((ValueError, TypeError), match=f"^{name} must"):
        DisplayBacklight(display or setter, **options)
    assert setter.sent == []


@ON_ONE_RUNTIME
def test_an_error_in_the_first_call_reaches_the_caller_as_it_is(setter):
    setter.failures = 99
    with pytest.raises(OSError, match="the bus is gone"):
        DisplayBacklight(setter, brightness=1)
