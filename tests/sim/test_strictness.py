"""What the record of firmware cannot show: wakes from deep sleep, dropped things, and spies."""

from unittest import mock

import pytest

from ncp_sim import Board

WAKES = """
    import esp32, machine
    from machine import Pin
    woke = machine.reset_cause() == machine.DEEPSLEEP_RESET
    reason = machine.wake_reason()
    if not woke:
        button = Pin({gpio}, Pin.IN, Pin.PULL_UP)
        {arm}
        machine.deepsleep()
"""
BY_GPIO, BY_EXT0 = "esp32.wake_on_gpio((button,), False)", "esp32.wake_on_ext0(button, False)"
BY_IRQ = "button.irq(trigger=Pin.WAKE_LOW, wake=machine.{})"


@pytest.mark.parametrize(
    ("mcu", "gpio", "arm", "reason"),
    [
        ("esp32c3", 4, BY_GPIO, 7),
        ("esp32c6", 7, BY_GPIO, 7),
        ("esp32c3", 4, BY_IRQ.format("DEEPSLEEP"), 0),
        ("esp32", 35, BY_EXT0, 2),
        ("esp32s3", 21, BY_IRQ.format("DEEPSLEEP"), 2),
        ("esp32s3", 21, BY_IRQ.format("SLEEP"), 0),
        ("esp32", 4, f"{BY_EXT0}; button.irq(None)", 0),
    ],
)
def test_a_button_ends_a_deep_sleep_only_as_the_firmware_would(script, mcu, gpio, arm, reason):
    """The reasons are ESP-IDF's numbers for ext0 and for a GPIO."""
    with Board(mcu=mcu, version="1.27") as board:
        board.set_input(gpio, 1)
        program = board.run(script(WAKES.format(gpio=gpio, arm=arm)), seconds=1)
        board.press(gpio, 0.2)
        assert (program.woke, program.reason) == (bool(reason), reason)


@pytest.mark.parametrize(
    ("source", "is_told"),
    [
        ("open('level', 'w').write('5')", True),
        ("print(5, file=open('level', 'a'))", True),
        ("def save():\n    f = open('level', 'wb')\n    f.write(b'5')\nsave()", True),
        ("with open('level', 'w') as f:\n    f.write('5')\ndel f", False),
        ("f = open('level', 'w'); f.write('5'); f.close(); del f", False),
        ("f = open('level', 'w'); f.write('5'); f.flush(); del f", False),
        ("open('main.py').read()", False),
    ],
)
def test_a_file_that_was_never_closed_is_told_at_a_power_cut(script, source, is_told):
    with Board() as board:
        board.run(script(source))
        assert not board.warnings
        board.power_cycle()
        assert ["level was written" in line for line in board.warnings] == [True] * is_told


def test_a_file_that_is_open_for_writing_is_still_a_file(script):
    source = """
        with open('log', 'w+') as f:
            f.write('a\\nb\\n')
            f.seek(0)
            lines = list(f)
    """
    with Board() as board:
        program = board.run(script(source))
        assert (program.lines, program.f.closed) == (["a\n", "b\n"], True)


@pytest.mark.parametrize(
    ("source", "is_told"),
    [
        ("def light(): PWMOut(board.GP4)\nlight()\nwhile True: pass", True),
        ("def light(): return PWMOut(board.GP4)\npwm = light()\nwhile True: pass", False),
        ("def main(): pwm = PWMOut(board.GP4); time.sleep(0.1)\nmain()", False),
        ("PWMOut(board.GP4).deinit()\nwhile True: pass", False),
        ("def main(): pwm = PWMOut(board.GP4); supervisor.reload()\nmain()", False),
    ],
)
def test_a_pwmout_that_is_dropped_is_told_if_the_program_goes_on(script, source, is_told):
    with Board("circuitpython") as board:
        board.run(script(f"import board, supervisor, time\nfrom pwmio import PWMOut\n{source}"), 1)
        assert any("Nothing refers" in line for line in board.warnings) == is_told


def test_a_test_may_spy_on_a_pin_but_not_assign_to_it(ncp_board, monkeypatch):
    pin = ncp_board.modules["machine"].Pin(4)
    with pytest.raises(AttributeError, match=r"call value\(...\)"):
        pin.value = 1
    with mock.patch.object(pin, "on") as spy:
        pin.on()
    monkeypatch.setattr(pin, "off", spy)
    pin.off()
    assert spy.call_count == 2


def test_a_test_may_ask_a_task_for_its_result(ncp_board, script):
    source = """
        import asyncio
        async def five(): return 5
        task = asyncio.create_task(five())
        asyncio.run(asyncio.sleep(0.01))
    """
    assert ncp_board.run(script(source)).task.result() == 5


@pytest.mark.ncp_board(mcu="esp32")
@pytest.mark.parametrize(("order", "step"), [("MSB", 3), ("LSB", 2)])
def test_the_first_bit_decides_the_edges_on_mosi(ncp_board, order, step):
    """0x0F with its lowest bit first starts high, which after a high is no edge."""
    machine, chip = ncp_board.modules["machine"], ncp_board.wire("ncp5008", cs=2, clock=13)
    bus, cs = machine.SPI(1, firstbit=getattr(machine.SPI, order)), machine.Pin(2)
    bus.write(b"\xff")
    cs.init(cs.OUT, value=0)
    bus.write(b"\x0f" * 3)
    cs.on()
    assert chip.step == step


@pytest.mark.parametrize(("version", "reading"), [("1.25", 65535), ("1.26", 32768)])
def test_an_esp32s_adc_has_its_versions_default_range(version, reading):
    with Board(mcu="esp32", version=version) as board:
        board.set_adc(34, 1.65)
        assert board.modules["machine"].ADC(34).read_u16() == pytest.approx(reading, abs=16)


@pytest.mark.parametrize("has_a_resistor", [False, True])
def test_a_missing_pull_is_told_unless_the_board_has_its_own(has_a_resistor):
    with Board(mcu="esp32") as board:
        Pin = board.modules["machine"].Pin
        board.set_input(35, 1 if has_a_resistor else None)
        assert Pin(35, Pin.IN, Pin.PULL_UP).value() == has_a_resistor == (not board.warnings)
