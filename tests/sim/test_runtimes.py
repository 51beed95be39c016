"""The traps that the fakes must have. The RP2040's are also compared with firmware."""

import pytest
from pytest import approx

from ncp_sim import Board

from ..support.inside import wire_on

ESP32 = pytest.mark.ncp_board(mcu="esp32")
OLD_ESP32 = pytest.mark.ncp_board(mcu="esp32", version="1.25")


def share(board, gpio=4):
    board.advance(0.02)
    return wire_on(board, gpio).signal.share


def test_a_pin_write_costs_100_ns(ncp_board):
    pin = ncp_board.modules["machine"].Pin(4, 1)
    start = ncp_board._clock.now
    pin(1)
    assert ncp_board._clock.now - start == 100


def test_pwm_stops_in_light_sleep_where_it_is(ncp_board):
    machine, chip = ncp_board.modules["machine"], ncp_board.wire("ncp9003", en=4)
    pwm = machine.PWM(4, freq=100, duty_u16=60_000)
    pwm.duty_u16(0)
    machine.lightsleep(1000)
    assert chip.light_at(0.5) == 1


@OLD_ESP32
def test_old_esp32_pwm(ncp_board):
    from machine import PWM

    pwm = PWM(4, freq=200_000, duty_u16=0)
    assert (wire_on(ncp_board, 4).signal.share, share(ncp_board)) == (0.5, 0)
    pwm.duty_u16(65535)
    assert share(ncp_board) == 255 / 256
    pwm.deinit()
    assert wire_on(ncp_board, 4).signal is None
    with pytest.raises(RuntimeError):
        pwm.duty_u16(1)
    with pytest.raises(TypeError):
        PWM(4, invert=True)


@ESP32
def test_new_esp32_pwm(ncp_board):
    from machine import PWM

    pwm = PWM(4)
    assert (pwm.freq(), share(ncp_board)) == (5_000, 0.5)
    pwm.duty_u16(65535)
    assert share(ncp_board) == 1
    with pytest.raises(ValueError):
        pwm.duty_u16(-1)
    PWM(5, duty_u16=0)
    assert share(ncp_board, 5) == 0


@ESP32
def test_esp32_sleep_us_is_5_us_short(ncp_board):
    for asked, total_us in (4, 0), (100, 95):
        ncp_board.modules["time"].sleep_us(asked)
        assert ncp_board._clock.now == total_us * 1000


@pytest.mark.ncp_board("circuitpython", "esp32")
def test_espressif_is_never_full_and_pulls_a_released_pin_up(ncp_board):
    import board
    import pwmio

    pwm = pwmio.PWMOut(board.IO4, frequency=100, duty_cycle=65535)
    assert share(ncp_board) == 8191 / 8192
    pwm.duty_cycle = 0
    pwm.deinit()
    assert share(ncp_board) == 1


@pytest.mark.ncp_board("circuitpython")
def test_circuitpython_time(ncp_board):
    time, supervisor = ncp_board.modules["time"], ncp_board.modules["supervisor"]
    time.sleep(0.0001)
    assert ncp_board.now == 0
    time.sleep(65.5)
    before = supervisor.ticks_ms()
    time.sleep(0.1)
    assert supervisor.ticks_ms() - before == approx(100 - 2**29, abs=1)
    time.sleep(86_400)
    before = time.monotonic()
    time.sleep(0.002)
    assert time.monotonic() - before in (0, 1 / 32)


@pytest.mark.parametrize(
    ("mcu", "version", "code", "error"),
    [
        ("esp32", "1.24", "DAC(25); DAC(25)", OSError),
        ("esp32", "1.23", "DAC(25); DAC(25)", None),
        ("esp32s2", "1.26", "DAC(25)", ValueError),
        ("esp32s3", "1.26", "DAC(17)", NameError),
        ("esp32", "1.24", "Timer(-1)", None),
        ("esp32", "1.25", "Timer(-1)", ValueError),
        ("esp32", "1.26", "Timer()", TypeError),
        ("esp32", "1.26", "assert Timer(3) is Timer(3)", None),
        ("esp32c3", "1.26", "Timer(2)", ValueError),
        ("esp32", "1.27", "Timer(0).value()", ValueError),
        ("esp32", "1.28", "Timer(-1)", ValueError),
        ("esp32", "1.29", "assert Timer(-1) is not Timer(-1) is not Timer()", None),
        ("esp32c3", "1.29", "Timer(2)", ValueError),
        ("rp2350", "1.26", "Timer(0)", ValueError),
        ("esp32", "1.26", "Pin(4).high()", AttributeError),
        ("esp32", "1.24", "Pin(4).toggle()", AttributeError),
        ("esp32", "1.26", "Pin(4).irq(print, hard=True)", TypeError),
        ("esp32", "1.22", "Pin(4, Pin.OUT, hold=True)", None),
        ("rp2040", "1.26", "Pin(4, Pin.OUT, hold=True)", TypeError),
        ("esp32", "1.26", "[PWM(gpio) for gpio in range(16)]", None),
        ("esp32", "1.26", "[PWM(gpio) for gpio in range(17)]", RuntimeError),
        ("esp32s3", "1.25", "[PWM(gpio) for gpio in range(9)]", ValueError),
        ("esp32s3", "1.26", "Pin(48, Pin.OUT); Pin(38, Pin.OUT)", None),
        ("esp32s2", "1.26", "Pin(46, Pin.OUT)", ValueError),
        ("esp32c3", "1.26", "Pin(22)", ValueError),
    ],
)
def test_a_fake_refuses_what_the_firmware_refuses(mcu, version, code, error):
    with Board(mcu=mcu, version=version) as board:
        try:
            exec(code, dict(vars(board.modules["machine"])))
            raised = None
        except Exception as caught:
            raised = type(caught)
    assert raised is error


@pytest.mark.parametrize(
    ("mcu", "hold", "light"), [("esp32", False, 1), ("esp32s3", False, 0), ("esp32c3", True, 1)]
)
def test_some_esp32s_let_go_of_their_pins_in_light_sleep(mcu, hold, light):
    with Board(mcu=mcu) as board:
        machine, chip = board.modules["machine"], board.wire("ncp9003", en=4)
        machine.Pin(4, machine.Pin.OUT, value=1, hold=hold)
        machine.lightsleep(100)
        assert (chip.light_at(0.05), chip.light) == (light, 1)


@ESP32
@pytest.mark.parametrize(
    ("gpio", "hold_all", "lasts"), [(4, False, 1), (5, False, 0), (5, True, 1)]
)
def test_a_held_pin_ignores_all_until_let_go_even_after_deep_sleep(
    ncp_board, gpio, hold_all, lasts
):
    import esp32
    from machine import Pin, deepsleep

    chip = ncp_board.wire("ncp9003", en=gpio)
    Pin(gpio, Pin.OUT, value=1, hold=True)
    esp32.gpio_deep_sleep_hold(hold_all)
    deepsleep(1000)
    Pin(gpio, Pin.OUT, value=0)
    assert (chip.light_at(0.5), chip.light) == (lasts, lasts)
    Pin(gpio, hold=False)
    assert chip.light == 0


@ESP32
@pytest.mark.parametrize("invert", [False, True])
def test_a_soft_reset_parks_esp32_pwm_low_unless_inverted(ncp_board, invert):
    ncp_board.modules["machine"].PWM(4, invert=invert)
    ncp_board.soft_reset()
    assert share(ncp_board) == invert


@ESP32
def test_a_hold_outlasts_a_reset(ncp_board):
    from machine import Pin, reset

    Pin(5, Pin.OUT, value=1, hold=True)
    reset()
    Pin(5, Pin.OUT, value=0)
    assert share(ncp_board, 5) == 1


@pytest.mark.parametrize(
    ("mcu", "version", "level"),
    [("esp32c6", "1.28", 0), ("esp32c6", "1.29", 1), ("esp32c3", "1.28", 1)],
)
def test_a_c6_stays_inverted_after_its_pwm(mcu, version, level):
    with Board(mcu=mcu, version=version) as board:
        machine = board.modules["machine"]
        machine.PWM(4, invert=True).deinit()
        machine.Pin(4, machine.Pin.OUT, value=1)
        assert share(board) == level


@pytest.mark.parametrize(
    ("mcu", "gpio", "lasts"), [("esp32c3", 4, 1), ("esp32c3", 6, 0), ("esp32c6", 10, 1)]
)
def test_circuitpython_preserves_only_rtc_pins_and_leaves_them_held(mcu, gpio, lasts):
    with Board("circuitpython", mcu) as board:
        alarm, claim = board.modules["alarm"], board.modules["digitalio"].DigitalInOut
        chip, pin = board.wire("ncp9003", en=gpio), getattr(board.modules["board"], f"IO{gpio}")
        output = claim(pin)
        output.switch_to_output(True)
        wake = alarm.time.TimeAlarm(monotonic_time=1)
        alarm.exit_and_deep_sleep_until_alarms(wake, preserve_dios=[output])
        with claim(pin) as output:
            output.switch_to_output(False)
            assert (chip.light_at(0.5), chip.light) == (lasts, 1)
        assert chip.light == 0


@pytest.mark.parametrize("version", ["1.25", "1.26", "1.28", "1.29"])
def test_255_starts_of_a_timer_stop_an_esp32s_clock_until_a_hard_reset(version):
    def clock_runs():
        before = time.ticks_ms()
        board.advance(1)
        return time.ticks_ms() != before

    with Board(mcu="esp32", version=version) as board:
        machine, time = board.modules["machine"], board.modules["time"]
        for _ in range(254):
            machine.Timer(0).init(period=1000, callback=id)
        board.soft_reset()
        assert clock_runs() and not board.warnings
        machine.Timer(0).init(period=1000, callback=id)
        assert clock_runs() == (version in ("1.25", "1.29")) == (not board.warnings)
        machine.reset()
        assert clock_runs()
