"""Sliders, switches, a range that changes, and a display's driver that takes the pin."""

import pytest
from pytest import approx

from ncp_backlight import NCP5008, NCP5604A, NCP9003, GenericBacklight, IdleDimmer, NCP5008Local

from ..support.circuits import CIRCUITS, ON_EACH_RUNTIME, ON_MICROPYTHON, ON_ONE_RUNTIME, STEPS
from ..support.helpers import board_pin, spin
from ..support.inside import histories

WITH_PWM = [name for name, each in CIRCUITS.items() if not {"clock", "dac"} & set(each.pins)]


@ON_EACH_RUNTIME
@pytest.mark.parametrize("also", ["bl.update()", "pass"])
@pytest.mark.parametrize("stops_first", [False, True])
def test_the_light_follows_a_slider_while_it_is_dragged(board, also, stops_first):
    bl = GenericBacklight(4, brightness=0.1)
    for turn in range(100):
        if stops_first:
            bl.stop()
        bl.fade_to(0.2 + 0.007 * turn, 0.2, wait=False)
        exec(also)
        board.advance(0.02)
    # Each turn covers a tenth of the gap, so the light trails the knob by ten turns.
    assert bl.brightness == approx(0.83, abs=0.015)


@ON_EACH_RUNTIME
@pytest.mark.parametrize("call", ["fade_to(0, 0.5", "off(seconds=0.5"])
def test_a_fade_that_is_asked_for_again_goes_on(board, call):
    chip, bl = board.wire("generic", pin=4), GenericBacklight(4, brightness=0.8)
    for _ in range(27):
        exec(f"bl.{call}, wait=False)", {"bl": bl})
        board.advance(0.02)
    assert chip.light == 0 < chip.light_at(0.47)


@ON_ONE_RUNTIME
def test_it_outlives_the_cancelled_task_that_drove_it_before(board):
    bl, asyncio = GenericBacklight(4), board.modules["asyncio"]

    async def main():
        bl.fade_to(1, 0.5, wait=False)
        task = asyncio.create_task(bl.finished())
        await asyncio.sleep(0.2)
        task.cancel()
        bl.fade_to(1, 0.5, wait=False)
        await bl.finished()

    asyncio.run(main())
    assert (bl.brightness, board.now) == (1, approx(0.5, abs=0.02))


@ON_ONE_RUNTIME
def test_one_with_another_length_starts_again(board):
    bl = GenericBacklight(4, brightness=0.8)
    bl.fade_to(0, 1, wait=False)
    board.advance(0.5)
    bl.fade_to(0, 2, wait=False)
    board.advance(1)
    assert bl.brightness == approx(0.2, abs=0.01)


@pytest.mark.parametrize("profile", ["cp-rp2"])
def test_dimming_starts_from_where_an_unpolled_pattern_has_got_to(board):
    bl = GenericBacklight(4, brightness=1)
    idle = IdleDimmer(bl, off_after=1)
    bl.breathe(seconds=4)
    board.advance(1.5)
    idle.update()
    assert (idle.dim_after, bl.brightness) == (None, approx(0.75, abs=0.01))


@ON_EACH_RUNTIME
def test_a_switch_fades_and_reports_its_state_at_once(board):
    chip, bl = board.wire("ncp5604a", en=4), NCP5604A(4)
    assert bl.target == 0
    bl.duty = 0.25
    level = bl.target
    bl.off(seconds=1, wait=False)
    assert (bl.target, bl.is_on) == (0, True)
    spin(board, bl, 0.5)
    assert bl.brightness == approx(level / 2, abs=0.01)
    bl.on(seconds=1, wait=False)
    assert bl.target == level > bl.brightness
    spin(board, bl, 1.1)
    assert (bl.duty, chip.light) == (0.25, approx(0.25, abs=0.001))
    start = board.now
    bl.off(seconds=0.2)
    assert (chip.light, board.now - start) == (0, approx(0.2, abs=0.01))


@ON_ONE_RUNTIME
def test_target_is_read_only_and_no_dimmer_or_pattern_moves_it(board):
    bl = NCP5008(2, 3, brightness=0.7)
    spin(board, IdleDimmer(bl, off_after=0), 1)
    assert (bl.brightness, bl.target) == (0, 0.7)
    bl.blink()
    assert bl.target == 0.7
    with pytest.raises(AttributeError):
        bl.target = 1


@ON_ONE_RUNTIME
@pytest.mark.parametrize("seconds", [-1, None, "1"])
def test_a_bad_length_leaves_the_switch_as_it_was(board, seconds):
    bl = NCP9003(4)
    for switch, level in (bl.on, 0), (bl.off, 0.5):
        bl.brightness = level
        with pytest.raises((ValueError, TypeError), match="seconds must be"):
            switch(seconds=seconds)
        assert bl.brightness == bl.target == level


def light_the_pins(board, circuit):
    """As a display's driver does with the pin that it is given."""
    pin = board.modules["machine"].Pin
    for name, gpio in circuit.pins_on(board).items():
        is_active_low = name in ("cs", "fb") or "invert" in circuit.parts
        if name != "dac":
            pin(gpio, pin.OUT, value=not is_active_low and name != "local")
    board.advance(0.03)


@pytest.mark.parametrize("profile", ["mp-rp2", "mp-esp32-1.25", "mp-esp32-1.26"])
@pytest.mark.parametrize("name", WITH_PWM)
def test_off_and_suspend_always_drive_the_pin_dark(board, name):
    chip, bl = CIRCUITS[name].wire(board), CIRCUITS[name].make(board)
    for darken in bl.off, lambda: bl.off(seconds=0.01), bl.suspend:
        light_the_pins(board, CIRCUITS[name])
        assert chip.light == 1
        darken()
        assert chip.light == 0


@ON_MICROPYTHON
def test_resync_takes_the_pins_back(board, circuit):
    chip, bl = circuit.wire(board), circuit.make(board, brightness=0.6)
    pin = board.modules["machine"].Pin
    board.advance(0.03)
    for name, gpio in circuit.pins_on(board).items():
        if name != "dac":
            pin(gpio, pin.OUT, value=name != "local" or "clock" not in circuit.pins)
    board.advance(0.03)
    bl.resync()
    assert chip.light == approx(circuit.light_for(0.6), abs=circuit.tolerance)


@ON_EACH_RUNTIME
def test_repeating_on_a_level_or_a_range_moves_no_pin(board, circuit):
    chip, bl = circuit.wire(board), circuit.make(board, brightness=0.6)
    board.advance(0.05)
    before = histories(chip)
    bl.on()
    bl.brightness = 0.6
    for name in {"min_duty", "max_duty", "max_step"} & set(dir(bl)):
        setattr(bl, name, getattr(bl, name))
    board.advance(0.05)
    assert histories(chip) == before


@ON_EACH_RUNTIME
@pytest.mark.parametrize("write", ["brightness = 0.5", "duty = 0.5", "on()"])
def test_a_new_range_keeps_the_brightness_and_moves_the_light(board, write):
    chip, bl = board.wire("ncp5604a", en=4), NCP5604A(4)
    exec(f"bl.{write}")
    brightness, light = bl.brightness, chip.light
    bl.max_duty, bl.min_duty = 0.2, 0.1
    assert (bl.brightness, bl.min_duty, bl.max_duty) == (brightness, 0.1, 0.2)
    assert chip.light == approx(CIRCUITS["NCP5604A"].light_for(brightness, 0.1, 0.2), abs=0.001)
    bl.min_duty, bl.max_duty = 0.01, 1
    assert chip.light == approx(light, abs=0.001)


@ON_ONE_RUNTIME
def test_a_new_max_step_holds_for_a_fade_on_the_timer(board):
    chip, bl = board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3, max_step=1)
    bl.fade_to(1, 1, wait=False)
    board.advance(0.1)
    bl.max_step = 7
    board.advance(0.8)
    assert chip.step > 4
    board.advance(0.2)
    bl.max_step = 3
    assert (bl.brightness, bl.max_step, chip.light) == (1, 3, approx(STEPS[3]))


@ON_ONE_RUNTIME
@pytest.mark.parametrize(
    ("make", "name", "value"),
    [
        (lambda: NCP9003(4), "max_duty", 0.05),
        (lambda: NCP9003(4, max_duty=0.5), "min_duty", 0.6),
        (lambda: NCP9003(4, frequency=None), "max_duty", 0.5),
        (lambda: NCP5008Local(2), "max_duty", 0.05),  # a lit pulse would be under 100 us
        (lambda: NCP5008(2, 3), "max_step", 0),
    ],
)
def test_a_bad_range_is_refused_and_changes_nothing(board, make, name, value):
    bl = make()
    bl.on()
    before = repr(bl), getattr(bl, name)
    with pytest.raises(ValueError, match=f"{name} must be"):
        setattr(bl, name, value)
    assert (repr(bl), getattr(bl, name)) == before


@pytest.mark.parametrize("profile", ["cp-rp2", "cp-esp32"])
def test_a_pin_that_a_display_has_is_refused_with_the_cure(board):
    board.modules["busdisplay"].BusDisplay(
        None, width=8, height=8, backlight_pin=board_pin(board, 4)
    )
    with pytest.raises(ValueError, match="in use.*backlight_pin=.*DisplayBacklight"):
        GenericBacklight(4)
