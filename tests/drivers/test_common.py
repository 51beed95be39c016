"""What every backlight does, on every runtime."""

import pytest
from pytest import approx

from ncp_sim import Board
from ncp_sim._mcu.power import light_sleep

from ..support.circuits import IN_BOTH_SIZES, ON_EACH_RUNTIME, ON_ONE_RUNTIME, PROFILES
from ..support.helpers import (
    BAD_NUMBERS,
    NOT_NUMBERS,
)
from ..support.inside import around_pin_changes, histories

FIRST_PERIOD_SHOWS = ("mp-esp32-1.25", False), ("cp-esp32", True)


@pytest.fixture
def chip(board, circuit):
    return circuit.wire(board)


@pytest.fixture
def bl(board, circuit, chip):
    return circuit.make(board)


@IN_BOTH_SIZES
def test_brightness_follows_cie_lightness_over_the_whole_range(bl, chip, circuit):
    lights = []
    for percent in range(101):
        bl.brightness = percent / 100
        assert (bl.brightness, bl.is_on) == (percent / 100, percent > 0)
        assert chip.light == approx(circuit.light_for(percent / 100), abs=circuit.tolerance)
        lights.append(chip.light)
    assert lights == sorted(lights)
    assert (lights[0], lights[-1]) == (0, approx(1))


@ON_ONE_RUNTIME
def test_linear_brightness_is_linear_in_current(board, circuit, chip):
    circuit.make(board, linear=True, brightness=0.5)
    assert chip.light == approx((1 + circuit.lowest) / 2, abs=circuit.tolerance)


@IN_BOTH_SIZES
def test_anything_above_zero_is_lit(bl, chip):
    bl.brightness = 1e-9
    assert chip.light > 0 and bl.is_on and getattr(bl, "brightness_u16", 1) == 1


@ON_ONE_RUNTIME
def test_brightness_u16_is_the_same_scale(bl, chip, circuit):
    for level in 1, 5243, 5244, 40_000, 65_534, 65_535, 0:
        bl.brightness_u16 = level
        assert (bl.brightness_u16, bl.brightness) == (level, level / 65535)
        assert chip.light == approx(circuit.light_for(level / 65535), abs=circuit.tolerance)


@pytest.mark.parametrize("brightness", [0.0, 0.02, 0.6, 1.0])
def test_construction_shows_no_other_level(board, circuit, chip, brightness, profile):
    if list(circuit.pins) == ["fb"]:
        bl = circuit.make(board, brightness=brightness)  # lit until then: there is no EN
        board.advance(0.03)
        assert chip.history[-1][1] == approx(circuit.light_for(bl.brightness), abs=0.002)
        return
    bl = circuit.make(board, brightness=brightness)
    board.advance(0.03)
    # In LOCAL mode the start-up pulse is lit. Old ESP32 firmware runs a first period at 50 %,
    # and CircuitPython there runs it low.
    brief = 150e-6 if "Local" in circuit.driver else 50e-6
    if (profile, circuit.is_active_low) in FIRST_PERIOD_SHOWS and hasattr(bl, "frequency"):
        brief = max(brief, 1.1 / bl.frequency)
    levels = chip.levels(at_least=brief)
    assert [level for level in levels if level] == approx(
        [chip.light] * bool(brightness), abs=0.001
    )
    assert chip.light == approx(circuit.light_for(brightness), abs=circuit.tolerance)


def test_turning_on_dim_after_full_shows_no_flash(board, bl, chip):
    bl.brightness = 1.0
    bl.off()
    board.advance(0.05)
    start = board.now
    bl.brightness = 0.01
    board.advance(0.05)
    assert max(chip.levels(start, at_least=1.1e-3)) <= chip.light + 0.001


@ON_EACH_RUNTIME
@IN_BOTH_SIZES
def test_on_returns_to_the_last_lit_level(bl, chip):
    bl.on()
    assert bl.brightness == 1.0
    bl.brightness = 0.4
    lit = chip.light
    bl.brightness = 0
    bl.off()
    assert (chip.light, bl.is_on, bl.brightness) == (0, False, 0)
    bl.toggle()
    assert (chip.light, bl.is_on, bl.brightness) == (lit, True, 0.4)
    bl.toggle()
    assert chip.light == 0


@ON_ONE_RUNTIME
def test_adjust_clamps_and_lands_on_zero(bl, chip):
    bl.adjust(5)
    assert bl.brightness == 1
    for _ in range(10):
        bl.adjust(-0.1)
    assert (bl.brightness, chip.light) == (0, 0)
    bl.adjust(-1)
    assert bl.brightness == 0


@ON_ONE_RUNTIME
@IN_BOTH_SIZES
def test_a_bad_brightness_is_named_and_changes_nothing(board, bl, chip, circuit):
    bl.brightness = 0.4
    board.advance(0.05)
    before = histories(chip)
    for error, values in (ValueError, BAD_NUMBERS), (TypeError, NOT_NUMBERS):
        for value in values:
            with pytest.raises(error, match="brightness must be a number from 0 to 1, not"):
                bl.brightness = value
    with pytest.raises(ValueError, match="brightness"):
        circuit.make(board, brightness=2)
    assert bl.brightness == 0.4
    assert histories(chip) == before


@ON_ONE_RUNTIME
def test_so_is_a_bad_brightness_u16_or_adjustment(board, bl, chip):
    bl.brightness = 0.4
    board.advance(0.05)
    before = histories(chip)
    for value in -1, 65536, 0.5, "1", float("nan"):
        with pytest.raises((ValueError, TypeError), match="brightness_u16 .* 0 to 65535, not"):
            bl.brightness_u16 = value
    for value in float("nan"), "up":
        with pytest.raises((ValueError, TypeError), match="delta"):
            bl.adjust(value)
    assert bl.brightness == 0.4
    assert histories(chip) == before


@pytest.mark.parametrize("option", [{"brightness": 2}, {"brightness": None}, {"linear": "no"}])
@ON_ONE_RUNTIME
def test_a_bad_keyword_touches_no_pin(board, circuit, option):
    around_pin_changes(board, lambda: pytest.fail("a pin was touched"))
    with pytest.raises((ValueError, TypeError), match=next(iter(option))):
        circuit.make(board, **option)


@pytest.mark.parametrize(
    ("bad", "error"), [(99, ValueError), (-1, ValueError), ("GP99", ValueError), (1.5, TypeError)]
)
@ON_EACH_RUNTIME
@IN_BOTH_SIZES
def test_a_bad_pin_is_named_and_the_retry_works(board, circuit, chip, bad, error):
    for name in circuit.pins:
        is_always_a_value_error = name == "dac" or circuit.module != "ncp_backlight"
        with pytest.raises(ValueError if is_always_a_value_error else error, match=name):
            circuit.make(board, **{name: bad})
    circuit.make(board, brightness=1.0)
    assert chip.light == approx(1)


def test_off_is_dark_through_light_sleep(board, bl, chip):
    for wait in range(7):
        bl.brightness = 0.95
        board.advance(0.02 + wait * 17e-6)
        bl.off()
        light_sleep(board._mcu, 40_000_000)
        assert chip.light_at(board.now - 1e-3) == 0


@IN_BOTH_SIZES
def test_deinit_ends_dark_at_any_phase(profile, circuit):
    for phase in range(8):
        with Board(**PROFILES[profile]) as board:
            chip = circuit.wire(board)
            bl = circuit.make(board, brightness=0.9)
            board.advance(0.02 + phase * 131e-6)
            bl.deinit()
            board.advance(0.05)
            # Without EN, an FB pin that CircuitPython has released means full current.
            released_fb = list(circuit.pins) == ["fb"] and profile.startswith("cp")
            assert chip.history[-1][1] == released_fb
            board.check()


@IN_BOTH_SIZES
def test_deinit_is_safe_twice_frees_the_pins_and_ends_all_use(board, circuit, chip):
    with circuit.make(board, brightness=0.5) as bl:
        assert chip.light > 0
    bl.deinit()
    assert repr(bl) == f"<{circuit.driver} deinitialized>"
    methods = "on off toggle update stop blink breathe suspend resume resync restart"
    calls = [getattr(bl, name) for name in methods.split() if hasattr(type(bl), name)]
    if circuit.module == "ncp_backlight":
        calls += [lambda: bl.fade_to(1), lambda: bl.flash(1), lambda: bl.adjust(0.1)]
    for name in dir(type(bl)):
        member = getattr(type(bl), name)
        if isinstance(member, property) and name[0] != "_":
            if name != "frequency" or circuit.module == "ncp_backlight":  # one file still tells it
                calls.append(lambda name=name: getattr(bl, name))
            if member.fset:
                calls.append(lambda name=name: setattr(bl, name, 1))
    for call in calls:
        with pytest.raises(RuntimeError, match="deinitialized"):
            call()
    circuit.make(board, brightness=1.0)
    assert chip.light == approx(1)


@ON_ONE_RUNTIME
@IN_BOTH_SIZES
def test_repr_tells_chip_and_state(bl, circuit):
    assert repr(bl).startswith((f"<{circuit.driver} off", f"<{circuit.driver} brightness=0>"))
    bl.brightness = 0.25
    assert repr(bl).startswith(f"<{circuit.driver} brightness=0.25")


@ON_EACH_RUNTIME
def test_a_fade_runs_on_every_circuit(board, bl, chip, circuit):
    bl.fade_to(0.7, 0.2)
    assert bl.brightness == 0.7
    assert chip.light == approx(circuit.light_for(0.7), abs=circuit.tolerance)
    bl.fade_to(0, 0.2)
    assert chip.light == 0
