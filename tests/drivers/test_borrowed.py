"""Pins, PWMs and buses that the caller made."""

from contextlib import nullcontext

import pytest
from pytest import approx

from ncp_backlight import (
    NCP5008,
    NCP5604A,
    NCP9003,
    NCP5008Local,
)

from ..support.faults import (
    at_every_edge,
    ctrl_c,
    setter,
)
from ..support.helpers import (
    board_pin,
    own_pwm,
    wire_hz,
)
from ..support.inside import HIGH, LOW, Signal, wire_on

CIRCUITPYTHON = pytest.mark.parametrize("profile", ["cp-rp2", "cp-esp32"])


class RegisterBus:
    """An I2C bus with one device of plain registers, which calls back after each write."""

    def __init__(self, board, on_write):
        self.board, self.on_write, self.registers = board, on_write, bytearray(256)

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, start=0, end=None):
        data = bytes(buffer[start:end])
        if data:
            self.board.advance(100e-6)
            self.registers[data[0] : data[0] + len(data) - 1] = data[1:]
            self.on_write(self.registers)

    def writeto_then_readfrom(self, address, out, into, out_start=0, in_start=0, in_end=None, **_):
        count = len(into[in_start:in_end])
        into[in_start : in_start + count] = self.registers[out[out_start] :][:count]


def test_pin_objects(board):
    chip = board.wire("ncp5008", cs=2, clock=3)
    NCP5008(board_pin(board, 2), board_pin(board, 3)).step = 5
    assert chip.step == 5


@CIRCUITPYTHON
def test_deinit_leaves_the_callers_digitalinout_theirs(board):
    chip = board.wire("ncp5604a", en=4)
    pin = board.modules["digitalio"].DigitalInOut(board_pin(board, 4))
    with pytest.raises(ValueError, match="pass frequency=None"):
        NCP5604A(pin)
    with NCP5604A(pin, frequency=None, brightness=0.1):
        assert chip.light == 1
    assert chip.light == 0
    pin.value = True
    assert chip.light == 1


def test_a_callers_pwm_keeps_its_frequency_and_stays_theirs(board):
    chip = board.wire("ncp5604a", en=4)
    pwm = own_pwm(board, 4, 2_000, 0)
    with NCP5604A(pwm, brightness=0.1) as bl:
        assert (bl.frequency, wire_hz(board)) == approx((2_000, 2_000), rel=0.002)
        assert chip.light == approx(bl.duty, abs=0.001)
    assert chip.light == 0
    assert NCP5604A(pwm, brightness=1.0) and chip.light > 0.999


@pytest.mark.parametrize("profile", ["mp-rp2", "cp-rp2"])
@pytest.mark.parametrize("hz", [100, 9_000, 25_000, 200_000])
def test_the_ncp5604_is_started_through_a_callers_pwm_with_no_flash(board, hz):
    chip = board.wire("ncp5604a", en=4)
    NCP5604A(own_pwm(board, 4, hz, 0), brightness=0.01)
    board.advance(0.05)
    assert chip.light > 0
    assert max(chip.levels(at_least=300e-6)) < 0.012


def test_a_callers_pwm_on_active_low_cs(board, profile):
    chip = board.wire("ncp5008local", cs=2)
    bl = NCP5008Local(own_pwm(board, 2, 1_000, 65535))
    bl.duty = 0.3
    assert chip.light == approx(0.3, abs=0.001)
    if profile in ("mp-esp32-1.25", "cp-esp32"):
        # There a PWM's full duty is one count short, so CS cannot rest high. The manual says so.
        assert [each.rule for each in chip.violations] == ["lit pulse"]
        chip.violations.clear()


def test_another_frequency_for_a_callers_pwm(board, profile):
    pwm = own_pwm(board, 4, 2_000, 0)
    if profile.startswith("cp"):
        with pytest.raises(ValueError, match="frequency is fixed at 2000"):
            NCP9003(pwm, frequency=20_000)
    else:
        NCP9003(pwm, frequency=20_000, brightness=0.5)
        assert wire_hz(board) == approx(20_000)


@pytest.mark.parametrize("profile", ["cp-esp32"])
@pytest.mark.parametrize(
    ("before", "after", "is_taken"),
    [(1_000, 9_000, True), (20_000, 30_000, True), (25_000, 1_000, False), (500, 20_000, False)],
)
def test_an_esp32s_pwmout_is_retuned_only_where_its_duties_stay_right(
    board, before, after, is_taken
):
    """The firmware keeps the timer's number of bits, and scales each duty for a new number."""
    chip = board.wire("ncp9003", en=4)
    pwm = board.modules["pwmio"].PWMOut(
        board_pin(board, 4), frequency=before, variable_frequency=True
    )
    bl = NCP9003(pwm, max_duty=0.2, brightness=1)
    with nullcontext() if is_taken else pytest.raises(ValueError, match="frequency is fixed"):
        bl.frequency = after
    assert wire_hz(board) == approx(after if is_taken else before, rel=0.003)
    assert (chip.light, board.warnings) == (approx(0.2, abs=0.001), [])


def test_a_callers_pwm_is_checked(board):
    with pytest.raises(ValueError, match="frequency .* not 50"):
        NCP9003(own_pwm(board, 4, 50))
    with pytest.raises(TypeError, match="cs must be a plain output"):
        NCP5008(own_pwm(board, 2, 1_000), 12)


@CIRCUITPYTHON
def test_a_real_mcp23008_driver(board):
    from adafruit_mcp230xx.mcp23008 import MCP23008

    def on_write(registers):  # IODIR is 0x00, where 1 is an input, and GPIO is 0x09
        for bit in 0, 1:
            level = HIGH if registers[0x09] >> bit & 1 else LOW
            wire_on(board, 2 + bit).drive(None if registers[0x00] >> bit & 1 else level)

    chip, expander = board.wire("ncp5008", cs=2, clock=3), MCP23008(RegisterBus(board, on_write))
    with NCP5008(expander.get_pin(0), expander.get_pin(1)) as bl:
        for step in range(8):
            bl.step = step
            assert chip.step == step
    assert chip.step == 0


@CIRCUITPYTHON
def test_a_real_pca9685_driver(board):
    from adafruit_pca9685 import PCA9685

    def on_write(registers):  # LED0_ON and LED0_OFF, in which bit 12 is fully on or off
        on, off = (int.from_bytes(registers[at : at + 2], "little") for at in (6, 8))
        period = 4096 * (registers[0xFE] + 1) * 40
        signal = (
            LOW if off & 4096 else HIGH if on & 4096 else Signal(off / 4096, period) if off else LOW
        )
        wire_on(board, 4).drive(signal)

    chip, expander = board.wire("ncp5604a", en=4), PCA9685(RegisterBus(board, on_write))
    expander.frequency = 1_000
    bl = NCP5604A(expander.channels[0], min_duty=0)
    for level, light in (1, 1 / 4096), (65535, 1), (0, 0):
        bl.brightness_u16 = level
        assert chip.light == light


class Display:
    """Shares the bus: SCK on GPIO 18, MOSI on 19, and its own CS on 17."""

    def __init__(self, board, hz):
        if "machine" in board.modules:
            number = 0 if board._mcu.is_rp2 else 1
            self.bus = board.modules["machine"].SPI(
                number, hz, sck=18, mosi=19, polarity=1, phase=1
            )
            self.draw, self.settings = self.bus.write, lambda: repr(self.bus)
            return
        from adafruit_bus_device.spi_device import SPIDevice

        self.bus = bus = board.modules["busio"].SPI(board_pin(board, 18), board_pin(board, 19))
        cs = board.modules["digitalio"].DigitalInOut(board_pin(board, 17))
        self.device = SPIDevice(bus, cs, baudrate=hz, polarity=1, phase=1)
        self.settings = lambda: (bus.frequency, bus._locked, hz > 40e6 or bus._polarity)

    def draw(self, data):
        with self.device as bus:
            bus.write(data)


@pytest.mark.parametrize("hz", [1_000_000, 40_000_000, 80_000_000])
def test_a_displays_spi_bus_is_shared(board, hz):
    chip, display = board.wire("ncp5008", cs=2, clock=19), Display(board, hz)
    display.draw(b"\x00")
    settings = display.settings()
    bl = NCP5008(2, spi=display.bus)
    for step in 7, 1, 0, 4:
        bl.step = step
        assert display.settings() == settings
        display.draw(b"\x55\xaa\x00" + bytes([step]))
        assert chip.step == step
    assert chip.frames == [0, 7, 1, 0, 4]


@pytest.mark.parametrize("hz", [1_000_000, 80_000_000])
def test_ctrl_c_frees_the_bus(board, hz):
    chip, display = board.wire("ncp5008", cs=2, clock=19), Display(board, hz)
    display.draw(b"\x00")
    bl, settings = NCP5008(2, spi=display.bus), display.settings()
    for _ in at_every_edge(board, bl.off, setter(bl, 1.0, KeyboardInterrupt), ctrl_c):
        assert (chip.step, display.settings()) == (7, settings)
