"""DisplayBacklight: a light that something else drives."""

import contextlib
import itertools
from types import SimpleNamespace

import pytest
from pytest import approx

from ncp_backlight import AmbientDimmer, DisplayBacklight, IdleDimmer, LevelMemory

from ..support.circuits import ON_EACH_RUNTIME, ON_ONE_RUNTIME
from ..support.helpers import spin

HALF = 0.01 + 0.99 * 0.18419  # CIE 1976: a lightness of 50 is 18.419 % of the light


class Setter:
    """A display's function, which raises the next `failures` times."""

    def __init__(self):
        self.sent, self.failures = [], 0
        self.lands = False  # whether the value gets there all the same

    def __call__(self, value):
        if self.failures:
            self.sent += [value] * self.lands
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
    bl.off(), bl.resume(), bl.update()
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
    assert (set(setter.sent), bl.max_duty, bl.duty, bl.is_animating) == ({19}, 1, 0.19, False)
    assert (bl.brightness, bl.target) == approx((0.5, 0.5), abs=1e-4)
    bl.update(), bl.update()  # the display's level is unknown, so the first of these sends it
    bl.off(), bl.on()
    assert setter.sent == [19, 19, 0, 19]


@ON_ONE_RUNTIME
@pytest.mark.parametrize("scale", [1, 2, 7, 100, 255, 1023, 40_000, 65_534, 65_535])
def test_with_a_straight_line_from_zero_each_whole_number_is_sent_as_it_is(setter, scale):
    bl = DisplayBacklight(setter, scale=scale, linear=True, min_duty=0)
    wanted = sorted({*range(1, scale, scale // 1500 + 1), *range(max(scale - 50, 1), scale + 1)})
    for number in wanted:
        bl.brightness = number / scale
    assert setter.sent == [0, *wanted]
    bl.brightness = 1e-9
    assert setter.sent[-1] == 1


@ON_ONE_RUNTIME
@pytest.mark.parametrize(("scale", "sent"), [(1.0, 0.25), (100, 25), (200.0, 50)])
def test_duty_is_the_share_of_scale(setter, scale, sent):
    bl = DisplayBacklight(setter, scale=scale, max_duty=0.8)
    bl.duty = 0.25
    for bad in 0.001, 0.9, "1":
        with pytest.raises((ValueError, TypeError), match="duty must be 0 or .* 0.01 to 0.8"):
            bl.duty = bad
    assert (bl.duty, setter.sent[-1]) == (0.25, approx(sent, rel=1e-4))
    bl.off(), bl.on()
    assert bl.duty == 0.25
    bl.duty = 0
    assert setter.sent[-1] == 0


@ON_ONE_RUNTIME
@pytest.mark.parametrize("call", ["off()", "update()", "brightness = 0"])
def test_after_a_write_that_landed_and_then_raised_the_next_call_sends(setter, call):
    bl = DisplayBacklight(setter)
    setter.failures, setter.lands = 1, True
    with pytest.raises(OSError):
        bl.on()
    assert (setter.sent[-1], bl.is_on) == (1, False)
    exec(f"bl.{call}")
    assert setter.sent[-1] == 0


@ON_ONE_RUNTIME
@pytest.mark.parametrize("call", ["suspend", "deinit"])
@pytest.mark.parametrize("brightness", [0, 1])
def test_suspend_and_deinit_always_send_zero_once(setter, call, brightness):
    getattr(DisplayBacklight(setter, brightness=brightness), call)()
    assert setter.sent == [brightness, 0]


@ON_ONE_RUNTIME
@pytest.mark.parametrize("fade_seconds", [0, 0.1])
@pytest.mark.parametrize("failures", [1, 3])
def test_an_idle_dimmer_gets_past_an_error_at_any_of_its_writes(board, fade_seconds, failures):
    def run(seconds):
        for _ in range(round(seconds / 0.05)):
            board.advance(0.05)
            setter.failures += failures * (next(turns) == failing_turn)
            with contextlib.suppress(OSError):
                idle.update()

    for failing_turn in range(30):  # noqa: B007
        setter, turns = Setter(), itertools.count()
        bl = DisplayBacklight(setter, brightness=1)
        idle = IdleDimmer(bl, dim_after=0.5, off_after=1, fade_seconds=fade_seconds)
        run(2)
        assert (setter.sent[-1], idle.is_idle) == (0, True)
        setter.failures = 1
        with pytest.raises(OSError):
            idle.wake()
        run(0.05)
        assert setter.sent[-1] == 1


@ON_ONE_RUNTIME
@pytest.mark.parametrize("call", ["brightness = 0.1", "off()", "blink(high=0.9)", "suspend()"])
def test_a_timed_fade_goes_on_after_a_failed_write_by_the_program(board, setter, call):
    bl = DisplayBacklight(setter, scale=100)
    bl.timer = board.modules["machine"].Timer()
    bl.fade_to(1, 1, wait=False)
    board.advance(0.505)
    setter.failures = 1
    with pytest.raises(OSError):
        exec(f"bl.{call}")
    board.advance(0.6)
    assert (setter.sent[-1], bl.is_animating) == (100, False)


@ON_ONE_RUNTIME
@pytest.mark.parametrize("failures", [1, 99])
@pytest.mark.parametrize("effect", ["fade_to(1, 1, wait=False)", "breathe()"])
def test_an_error_in_a_tick_ends_the_effect(board, setter, failures, effect):
    bl = DisplayBacklight(setter, scale=100)
    bl.timer = board.modules["machine"].Timer()
    exec(f"bl.{effect}")
    board.advance(0.505)
    setter.failures = failures
    with pytest.raises(OSError):
        board.advance(0.1)
    setter.failures, count = 0, len(setter.sent)
    board.advance(1)
    assert (len(setter.sent), bl.is_animating) == (count, False)
    bl.update()
    assert setter.sent[-1] == round(100 * bl.duty)


@ON_ONE_RUNTIME
def test_an_error_does_not_lose_a_level_that_was_restored_as_off(setter):
    nvm, first = bytearray(10), DisplayBacklight(setter, brightness=0.3)
    first.off()
    LevelMemory(first, nvm, offset=0).save()
    first.deinit()
    bl = DisplayBacklight(setter)
    LevelMemory(bl, nvm, offset=0, restore_off=True)
    for _ in range(2):
        setter.failures = 1
        with pytest.raises(OSError):
            bl.brightness = 0.9
    bl.on()
    assert bl.brightness == 0.3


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
