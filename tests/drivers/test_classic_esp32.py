"""The classic ESP32's two groups of PWM channels, and its wait for a duty to load."""

import contextlib
import importlib

import pytest
from pytest import approx

import ncp_backlight
from ncp_sim import Board

from ..support.circuits import CIRCUITS
from ..support.faults import at_every_branch, at_every_edge, ctrl_c, setter
from ..support.helpers import own_pwm
from ..support.inside import timer_starts, wire_on

OTHERS = {12: 1_100, 13: 1_200, 14: 1_300, 18: 1_400}  # with ours, one more than a group's timers


@pytest.fixture(params=["1.25", "1.27", "1.29"])
def board(request):
    with Board(mcu="esp32", version=request.param) as board:
        yield board
        assert not board.warnings


@pytest.fixture(params=["ncp_pwm", "ncp_backlight"])
def size(request, board):
    return importlib.import_module(request.param)


def start_the_others(board):
    return {gpio: own_pwm(board, gpio, hz) for gpio, hz in OTHERS.items()}


def assert_the_others_are_untouched(board):
    board.advance(0.03)
    for gpio, hz in OTHERS.items():
        signal = wire_on(board, gpio).signal
        assert (signal.share, 1e9 / signal.period) == approx((0.5, hz), rel=0.002)


@pytest.mark.parametrize(("version", "follows"), [("1.25", False), ("1.26", True), ("1.27", True)])
def test_the_fake_gives_a_retuned_pwm_another_pins_channel(version, follows):
    with Board(mcu="esp32", version=version) as board:
        own_pwm(board, 19, 1_000)
        others = start_the_others(board)
        last = others[18]  # the first channel of the second group
        last.freq(1_100)
        last.duty_u16(16384)
        board.advance(0.01)
        assert wire_on(board, 19).signal.share == (0.25 if follows else 0.5)
        assert any("the channel of IO19" in line for line in board.warnings) == follows


@pytest.mark.parametrize(
    ("mcu", "version", "wait", "shares", "hangs"),
    [
        ("esp32", "1.29", 0, False, True),
        ("esp32", "1.29", 0.001, False, False),
        ("esp32", "1.29", 0, True, False),
        ("esp32", "1.27", 0, False, False),
        ("esp32c3", "1.29", 0, False, False),
    ],
)
def test_the_fake_refuses_a_channel_that_was_freed_too_soon(mcu, version, wait, shares, hangs):
    with Board(mcu=mcu, version=version) as board:
        pwms = [own_pwm(board, gpio, 1_000) for gpio in (4, 5)[: 1 + shares]]
        board.advance(wait)
        pwms[0].deinit()
        with pytest.raises(RuntimeError, match="watchdog") if hangs else contextlib.nullcontext():
            own_pwm(board, 18, 2_000)
        assert bool(board.warnings) == hangs


@pytest.mark.parametrize(
    ("mcu", "gpio", "warns"), [("esp32", 3, 1), ("esp32", 33, 0), ("esp32c3", 3, 0)]
)
def test_the_fake_warns_of_an_output_on_the_repls_pin(mcu, gpio, warns):
    with Board(mcu=mcu) as board:
        ncp_backlight.NCP5008(4, gpio)
        assert sum("REPL" in line for line in board.warnings) == warns


@pytest.mark.parametrize("is_first", [True, False])
def test_a_new_frequency_leaves_the_other_pins_alone(board, size, is_first):
    chip = board.wire("ncp5604a", en=4)
    bl = is_first and size.NCP5604A(4, brightness=0.5)
    start_the_others(board)
    bl = bl or size.NCP5604A(4, brightness=0.5)
    for bl.frequency in 1_100, 5_000, 1_300, *[1_400] * (not is_first), 25_000:
        assert_the_others_are_untouched(board)
        assert chip.light == approx(bl.duty, abs=0.001)
    board.check()


def test_what_the_firmware_can_still_get_wrong_is_warned_of():
    """A new PWM takes its channel's number from the first group, and its timer from the second."""
    with Board(mcu="esp32", version="1.27") as board:
        bl = ncp_backlight.NCP5604A(4, brightness=0.5)
        start_the_others(board)
        bl.frequency = OTHERS[18]
        assert "the channel of IO18" in board.warnings[0]


@pytest.mark.parametrize("before", [0, 0.5, 1])
@pytest.mark.parametrize("callback_retunes", [True, False])
def test_also_if_a_write_and_a_new_frequency_interrupt_each_other(board, before, callback_retunes):
    chip, bl = board.wire("ncp5604a", en=4), ncp_backlight.NCP5604A(4, frequency=1_100)
    start_the_others(board)

    def prepare():
        bl.frequency, bl.brightness = 1_100, before

    calls = [setter(bl, 0.3), lambda: setattr(bl, "frequency", 1_400)]
    for _ in at_every_branch(prepare, *(calls if callback_retunes else reversed(calls))):
        assert_the_others_are_untouched(board)
        assert 1e9 / wire_on(board, 4).signal.period == approx(1_400, rel=0.002)
        assert (bl.brightness, chip.light) == (0.3, approx(bl.duty, abs=0.001))


def assert_every_channel_can_be_used(board):
    pwms = [own_pwm(board, gpio, 1_000) for gpio in (12, 13, 14)]
    board.advance(0.002)
    for pwm in pwms:
        pwm.deinit()


@pytest.mark.parametrize("name", ["file", "NCP5604A", "Local", "Generic+invert"])
def test_no_call_frees_a_channel_before_its_duty_has_loaded(board, name):
    import ncp_pwm

    circuit = CIRCUITS.get(name, CIRCUITS["NCP5604A"])
    chip = circuit.wire(board)
    for call in "off()", "duty = 1", "frequency = 200", "deinit()":
        options = {"frequency": 100, "brightness": 0.5}
        bl = ncp_pwm.NCP5604A(4, **options) if name == "file" else circuit.make(board, **options)
        bl.duty = 0.6
        exec(f"bl.{call}")
        bl.deinit()
        assert chip.light == 0
        assert_every_channel_can_be_used(board)
        board.advance(0.05)


def test_the_light_is_dark_before_that_wait(board, size):
    chip, bl = board.wire("ncp5604a", en=4), size.NCP5604A(4, frequency=100, brightness=0.9)
    board.advance(0.03)
    start = board.now
    bl.deinit()
    assert chip.light_at(start + 50e-6) == 0 and board.now - start > 0.01


def test_after_ctrl_c_in_a_new_frequency_the_light_still_dims(board, size):
    chip, bl = board.wire("ncp9003", en=4), size.NCP9003(4)

    def prepare():
        bl.frequency, bl.brightness = 1_000, 0.5

    def retune():
        with contextlib.suppress(KeyboardInterrupt):
            bl.frequency = 2_000

    for _ in at_every_edge(board, prepare, retune, ctrl_c):
        board.advance(0.01)
        assert 0 < chip.light == approx(bl.duty, abs=0.001)
        assert 1e9 / wire_on(board, 4).signal.period == approx(bl.frequency, rel=0.002)


def test_the_one_file_driver_leaves_no_lit_duty_for_the_next_first_period(board, monkeypatch):
    import ncp_pwm

    pwm, left = board.modules["machine"].PWM, []
    deinit = pwm.deinit
    monkeypatch.setattr(
        pwm, "deinit", lambda self: (left.append(self._channel.share), deinit(self))
    )
    bl = ncp_pwm.NCP9003(4, brightness=0.9)
    board.advance(0.01)
    bl.off()
    assert left == [0, 0]  # the trial in the constructor, and off()


@pytest.mark.parametrize("mcu", ["esp32", "esp32c3", "esp32c6"])
@pytest.mark.parametrize("version", ["1.25", "1.27"])
@pytest.mark.parametrize("is_callers_pwm", [False, True])
def test_a_new_frequency_makes_no_short_pulse_in_local_mode(mcu, version, is_callers_pwm):
    with Board(mcu=mcu, version=version) as board:
        pin = own_pwm(board, 4, 1_000, 65535) if is_callers_pwm else 4
        bl = ncp_backlight.NCP5008Local(pin, brightness=0.1)
        board.advance(0.01)
        chip = board.wire("ncp5008local", cs=4)
        for bl.frequency in 5_000, 100, 5_000:
            board.advance(0.03)
        short = [each for each in chip.violations if each.rule == "lit pulse"]
        # Up to 1.25, a PWM that the caller made falls one count short of steady.
        assert chip.light > 0 and (not short or (is_callers_pwm and version == "1.25"))


@pytest.mark.parametrize(("version", "starts"), [("1.29.0-preview", {0: 1}), ("1.29", {})])
def test_an_early_preview_gets_the_timer_code_that_its_timer_needs(version, starts):
    with Board(mcu="esp32", version=version) as board:
        assert board.modules["sys"].implementation.version[:2] == (1, 29)
        bl = ncp_backlight.NCP9003(4)
        bl.timer = board.modules["machine"].Timer(0)
        bl.breathe()
        board.advance(4)
        assert (timer_starts(board), board.warnings) == (starts, [])
