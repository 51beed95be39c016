"""Run by a real MicroPython interpreter. Prints each pin change, for the chip models to judge."""

import gc
import sys

import micropython


class Fake:
    """Stands in for `time` and `machine`. While it is quiet it allocates nothing."""

    ns = 0
    quiet = False

    def sleep_us(self, us):
        self.ns += max(us - 5, 0) * 1000  # as short as on an ESP32

    def sleep_ms(self, ms):
        self.ns += ms * 1_000_000

    def ticks_ms(self):
        return (self.ns // 1_000_000 + 2**30 - 300) % 2**30

    def change(self, gpio, duty, hz):
        self.ns += 100
        if not self.quiet:
            print("pin", self.ns, gpio, duty, hz)


class Pin:
    OUT = 1

    def __init__(self, gpio):
        self.gpio = gpio

    def init(self, mode, value):
        self(value)

    def __call__(self, level):
        fake.change(self.gpio, 65535 * level, 0)


class PWM:
    def __init__(self, pin, freq, duty_u16):
        self.gpio, self.hz = pin.gpio, freq
        self.duty_u16(duty_u16)

    def duty_u16(self, duty):
        fake.change(self.gpio, duty, self.hz)

    def freq(self):
        return self.hz

    def deinit(self):
        pass


import asyncio  # noqa: E402  # it keeps the real time

fake = Fake()
fake.Pin, fake.PWM = Pin, PWM
sys.modules["time"] = sys.modules["machine"] = fake

import ncp_backlight  # noqa: E402


def expect(light):
    fake.sleep_ms(30)
    print("light", fake.ns, light)


def without_allocating(bl):
    bl.brightness = 0.3
    bl.fade_to(0.9, 1, wait=False)
    gc.collect()
    fake.quiet = True
    micropython.heap_lock()
    updates = 0
    while bl.update():
        fake.sleep_ms(7)
        updates += 1
    bl.brightness_u16 = 20_000
    bl.brightness_u16 += 1
    micropython.heap_unlock()
    fake.quiet = False
    assert updates > 130 and bl.brightness_u16 == 20_001


async def under_asyncio(bl):
    bl.brightness = 0.5
    bl.blink()
    task = asyncio.create_task(bl.finished())
    await asyncio.sleep(0)
    task.cancel()
    await asyncio.sleep(0)
    assert not bl.update() and bl.brightness == 0.5
    bl.fade_to(1, 0.001, wait=False)
    fake.sleep_ms(1)
    await bl.finished()


def main():
    bl = getattr(ncp_backlight, sys.argv[1])(**eval(sys.argv[2]))
    for brightness in 0.5, 1, 0.01, 0:
        bl.brightness = brightness
        expect(brightness)
    without_allocating(bl)
    bl.fade_to(0.7, 0.5)
    bl.breathe(count=1, wait=True)
    bl.flash(0.1)
    expect(0.7)
    asyncio.run(under_asyncio(bl))
    expect(1)
    ncp_backlight.AmbientDimmer(bl, lambda: 10).update()
    expect(0.4)
    ncp_backlight.IdleDimmer(bl, dim_after=0, fade_seconds=0).update()
    expect(0.2)
    bl.deinit()
    expect(0)


main()
