"""The background timer beside a program that draws. A SoftSPI.write stands in for drawing."""

import pytest

from ..emulator.repl import BoardError
from .boards import mean_light, on

pytestmark = [pytest.mark.firmware, on("pico-1.23", "pico-1.28")]

PROGRAM = """
    import micropython, time
    from machine import Pin, SoftSPI
    from ncp_backlight import NCP5008, NCP5604A
    bl, keys = NCP5604A(4, frequency=100, brightness=0.5), NCP5008(2, 3)
    spi = SoftSPI(10_000, sck=Pin(18), mosi=Pin(19), miso=Pin(16))
    start = time.ticks_us(); spi.write(bytes(10))
    us_a_byte = time.ticks_diff(time.ticks_us(), start) // 10
    def draw(ms):
        spi.write(bytes(ms * 1000 // us_a_byte))
"""


@pytest.mark.parametrize("effects", ["bl.blink()", "bl.breathe(); keys.breathe()"])
def test_a_button_that_is_pressed_during_a_long_call_is_heard(device, effects):
    device.set_input(7, True)
    device.exec(PROGRAM + "    heard = []; Pin(7, Pin.IN).irq(heard.append, Pin.IRQ_FALLING)")
    device.start(f"{effects}; print('drawing'); draw(140); time.sleep_ms(5); print(len(heard))")
    device.wait_for("drawing")
    device.advance(115e6)
    device.set_input(7, False)
    assert device.finish() == "drawing\n1\n"


def test_a_fade_outlives_a_queue_that_something_else_has_filled(device):
    device.exec(PROGRAM)
    device.exec("""
        from machine import Timer
        bl.fade_to(1, 0.1, wait=False)
        flood = Timer(period=1, callback=lambda timer: None)
        draw(60)
        flood.deinit()
        time.sleep_ms(100)
        was_stuck = bl.is_animating
        for _ in range(50):  # in one long sleep, 1.23 leaves the last tick in the queue
            time.sleep_ms(10)
    """)
    assert device.exec("print(was_stuck, bl.is_animating, bl.duty)") == "True False 1.0\n"


def test_the_second_ctrl_c_stops_a_program_that_starts_its_effects_again(device):
    device.exec(PROGRAM)
    device.start("""
        print("drawing")
        while True:
            for each in bl, keys:
                if not each.is_animating:
                    each.breathe(0.5)
            draw(25)
    """)
    device.wait_for("drawing")
    device.advance(50e6)
    device.interrupt()
    device.advance(100e6)
    assert "Press it again" in device.printed and not device.is_at_prompt
    device.interrupt()
    device.advance(100e6)
    assert device.is_at_prompt
    with pytest.raises(BoardError, match="KeyboardInterrupt"):
        device.finish()


def test_a_ceiling_that_a_timer_lowers_during_a_write_holds(device, probe):
    chip = probe.wire("ncp5604a", en=4)
    assert device.exec("""
        import machine, time
        from ncp_backlight import NCP5604A
        bl, timer, above = NCP5604A(4), machine.Timer(-1), 0
        def lower(timer):
            bl.max_duty = 0.2
        for turn in range(40):
            bl.max_duty = 1
            timer.init(mode=timer.ONE_SHOT, period=1, callback=lower)
            time.sleep_us(10 * turn)
            while bl.max_duty == 1:
                bl.brightness = 0.9
            above += bl.duty > 0.2
        print(above)
    """).split() == ["0"]
    assert 0 < mean_light(probe, chip, 0.002) < 0.201
