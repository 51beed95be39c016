"""The traps that the fakes must have. The RP2040's are also compared with firmware."""

import pytest
from pytest import approx

ESP32 = pytest.mark.ncp_board(mcu="esp32")
OLD_ESP32 = pytest.mark.ncp_board(mcu="esp32", version="1.25")


def share(board, gpio=4):
    board.advance(0.02)
    return board._wire(gpio).signal.share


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
    assert share(ncp_board) == 0.5
    pwm.duty_u16(65535)
    assert share(ncp_board) == 255 / 256
    pwm.deinit()
    assert share(ncp_board) == 0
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
