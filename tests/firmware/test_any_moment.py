"""Callbacks and a full heap in the middle of calls, where the firmware itself puts them."""

import pytest
from pytest import approx

from .boards import mean_light, on

pytestmark = pytest.mark.firmware

CALLBACKS = """
    import machine, sys, time
    from ncp_backlight import NCP9003, IdleDimmer
    is_esp32 = sys.platform == "esp32"
    bl = NCP9003(4, frequency=1000, brightness=0.5)
    idle, errors, touches = IdleDimmer(bl, dim_after=0, fade_seconds=0.002), [], [0]
    def write(): bl.brightness = 0.7
    def limit(): bl.max_duty = 1.7 - bl.max_duty
    def fade(): bl.fade_to(0.3, 0.002, wait=False)
    def read(): repr(bl), bl.target, idle.is_idle, bl.is_animating
    calls = [bl.suspend, fade, bl.stop, read, idle.update, limit, bl.toggle, bl.blink, bl.resume]
    def touch(timer):
        touches[0] += 1
        try:
            (idle.wake, bl.off, write, bl.on, fade)[touches[0] % 5]()
        except Exception as error:
            errors.append(error)
    timer = machine.Timer(0 if is_esp32 else -1)
    timer.init(period=3, callback=touch)
    while touches[0] < 300:
        for call in calls:
            call()
    timer.deinit()
    time.sleep_ms(5)
    write()
    print(errors, bl.duty)
"""


@on("pico-1.23", "pico-1.28", "c3-1.21", "c3-1.27")
def test_a_timer_sets_the_light_while_the_program_makes_other_calls(device, probe):
    chip = probe.wire("generic", pin=4)
    errors, duty = device.exec(CALLBACKS).rsplit(None, 1)
    assert errors == "[]"
    assert mean_light(probe, chip, 0.01) == approx(float(duty), abs=0.003)


@on("pico-1.25", "c3-1.27")
@pytest.mark.parametrize(("name", "value"), [("frequency", None), ("max_duty", 0.3)])
def test_a_heap_that_runs_out_inside_a_setter_leaves_it_working(device, probe, name, value):
    chip = probe.wire("generic", pin=4)
    failures, wrong, duty = device.exec(f"""
        import gc
        from ncp_backlight import NCP9003
        def fill(spare):
            reserve, ballast = [bytearray(16) for _ in range(spare)], None
            for size in 4000, 200, 0:
                try:
                    while True:
                        ballast = (ballast, bytearray(size) if size else None)
                except MemoryError:
                    pass
            while reserve:
                reserve.pop()
            return ballast
        bl, failures, wrong = NCP9003(4, frequency=1000), 0, 0
        for spare in range(0, 60, 5):
            bl.max_duty, bl.frequency, bl.brightness = 1, 1000, 0.9
            ballast = fill(spare)
            try:
                bl.{name} = {value}
            except MemoryError:
                failures += 1
            ballast = None
            gc.collect()
            bl.update()
            bl.brightness = 0.4
            wrong += bl.duty > bl.max_duty or (bl.duty == 1) != (bl.frequency is None)
            bl.{name} = {value}
        print(failures, wrong, bl.duty)
    """).split()
    assert (0 < int(failures) < 12, wrong) == (True, "0")
    assert mean_light(probe, chip, 0.01) == approx(float(duty), abs=0.003)
