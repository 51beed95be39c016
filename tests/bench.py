"""Speed and RAM on official firmware on an emulated Pico, beside other libraries: `make bench`."""

import sys
import textwrap

from .emulator import images
from .emulator.files import BOARD_LIBS, DRIVERS, library
from .emulator.pico import Pico

RUNS = 9
HEAP_SHARE = 0.55  # of JLed's
FADING_BYTES = 9000
PINS = {"NCP5008": "2, 3", "NCP5009": "2, 3", "NCP9003": "4", "NCP5604A": "4", "NCP5604B": "4"}
OURS = {
    name: f"from ncp_backlight import {name}\nled = {name}({pins}, brightness=0.5)"
    for name, pins in PINS.items()
}
START_FADE = "led.fade_to(1, 60, wait=False)\nled.update()"
PICOZERO = "from picozero import PWMLED\nled = PWMLED(4)"
JLED = {
    # JLed's own output class passes PWM a keyword that rp2 lacks.
    "micropython": """
        from machine import PWM, Pin
        from jled import JLed
        class Output:
            def __init__(self, pin): self.pwm = PWM(Pin(pin), freq=1000)
            def analog_write(self, duty): self.pwm.duty_u16(duty * 257)
        JLed._DEFAULT_PWM_HAL = Output
        led = JLed(4)
    """,
    "circuitpython": "import board\nfrom jled import JLed\nled = JLed(board.GP4)",
}
BY_HAND = {
    "micropython": """
        from machine import Pin
        from time import sleep_us
        cs, clock = Pin(2, Pin.OUT, value=1), Pin(3, Pin.OUT, value=1)
        def led(step):
            cs.value(0); sleep_us(1)
            for _ in range(step):
                clock.value(0); sleep_us(1)
                clock.value(1); sleep_us(1)
            cs.value(1); sleep_us(100)
    """,
    "circuitpython": """
        import board, digitalio
        from microcontroller import delay_us
        cs, clock = digitalio.DigitalInOut(board.GP2), digitalio.DigitalInOut(board.GP3)
        cs.switch_to_output(True); clock.switch_to_output(True)
        def led(step):
            cs.value = False; delay_us(1)
            for _ in range(step):
                clock.value = False; delay_us(1)
                clock.value = True; delay_us(1)
            cs.value = True; delay_us(100)
    """,
}
# The emulator's clock is read at each edge of this pin, which is finer than any clock on the board.
MARK = {
    "micropython": "import machine\nmark = machine.Pin(22, machine.Pin.OUT, value=0).value",
    "circuitpython": "import board, digitalio\npin = digitalio.DigitalInOut(board.GP22)\n"
    "pin.switch_to_output()\ndef mark(level): pin.value = level",
}
TIMED = """
import gc, time
def timed(led, mark):
    used = 0
    for run in range({runs}):
        {before}
        gc.collect()
        start = gc.mem_alloc()
        mark(1)
        {work}
        mark(0)
        used += gc.mem_alloc() - start
    print(used // {runs})
timed(led, mark)
"""


class Bench:
    def __init__(self, runtime, mpy):
        self.runtime = runtime
        paths = (
            DRIVERS,
            BOARD_LIBS / "jled",
            BOARD_LIBS / "picozero",
            BOARD_LIBS / "adafruit_ticks.py",
        )
        files = {name: data for path in paths for name, data in library(path, mpy).items()}
        self.pico = Pico(runtime, files)

    def heap(self, *sources):
        """Bytes that stay in use after running them."""
        self.pico.soft_reset()
        self.pico.exec("import gc\nbefore = 0\ngc.collect()\nbefore = gc.mem_alloc()")
        for source in sources:
            self.pico.exec(source)
        # A stale pointer can keep garbage alive until other code has run.
        return min(self._heap_rise(), self._heap_rise())

    def _heap_rise(self):
        self.pico.exec("pass")
        return int(self.pico.exec("gc.collect()\nprint(gc.mem_alloc() - before)"))

    def time(self, setup, before, work):
        """The median microseconds that `work` takes, and the mean bytes that it allocates."""
        self.pico.soft_reset()
        self.pico.exec(textwrap.dedent(setup) + "\n" + MARK[self.runtime])
        overhead, _ = self._timed(before, "pass")
        ns, allocated = self._timed(before, work)
        return (ns - overhead) / 1000, allocated

    def _timed(self, before, work):
        edges = []
        stop = self.pico.mcu.gpio[22].add_listener(lambda *_: edges.append(self.pico.now))
        allocated = int(self.pico.exec(TIMED.format(runs=RUNS, before=before, work=work)))
        stop()
        lengths = sorted(fall - rise for rise, fall in zip(edges[::2], edges[1::2], strict=True))
        return lengths[RUNS // 2], allocated


missed = []


def row(work, ours, peer_name, peer, unit, target=None):
    figures = f"{ours:7.0f} {unit:3} {peer_name:9}{peer:7.0f} {unit:3}{ours / peer:7.3f}x"
    verdict = f"at most {target}: {'met' if ours / peer <= target else 'MISSED'}" if target else ""
    print(f"  {work:34}{figures}  {verdict}", flush=True)
    if target and ours / peer > target:
        missed.append(work.strip())


def measure_heap(bench, mpy):
    jled = bench.heap(JLED[bench.runtime])
    for name, setup in OURS.items():
        row(f"heap, {name}", bench.heap(setup), "JLed", jled, "B", mpy and HEAP_SHARE)
        fading = bench.heap(setup, START_FADE)
        row(
            "  with a fade running",
            fading,
            *(("limit", FADING_BYTES, "B", 1) if mpy else ("JLed", jled, "B")),
        )
    for name, raw in ("NCP5008", "step = 3"), ("NCP5604A", "duty = 0.5"):
        row(f"heap, {name}, {raw}", bench.heap(OURS[name], f"led.{raw}"), "JLed", jled, "B")
    if bench.runtime == "micropython":
        row("heap, NCP5604A", bench.heap(OURS["NCP5604A"]), "picozero", bench.heap(PICOZERO), "B")


def measure_speed(bench, mpy):
    peer = mpy and bench.time(PICOZERO, "led.value = 0.3", "led.value = 0.6")[0]
    for name in "NCP9003", "NCP5604A", "NCP5604B":
        ours, _ = bench.time(OURS[name], "led.brightness = 0.3", "led.brightness = 0.6")
        if peer:
            row(f"brightness = x, {name}", ours, "picozero", peer, "us", 1.0)
        else:
            print(f"  {f'brightness = x, {name}':34}{ours:7.0f} us")

    # Between updates time passes, so that each one has a new level to write.
    fade = OURS["NCP5604A"] + "\nled.fade_to(1, 10, wait=False)"
    ours, allocated = bench.time(fade, "time.sleep(0.002)", "led.update()")
    fade = textwrap.dedent(JLED[bench.runtime]) + "\nled.fade_on(10_000)"
    peer, peer_allocated = bench.time(fade, "time.sleep(0.002)", "led.update()")
    row("one fade update()", ours, "JLed", peer, "us", mpy and 0.35)
    print(f"  {'  allocating':34}{allocated:7} B   {'JLed':9}{peer_allocated:7} B")
    if allocated:
        missed.append("no allocation in update()")

    ours, _ = bench.time(OURS["NCP5008"], "led.step = 1", "led.step = 7")
    peer, _ = bench.time(BY_HAND[bench.runtime], "led(1)", "led(7)")
    row("step = 7, settle included", ours, "by hand", peer, "us", mpy and 0.85)


def measure(runtime, mpy):
    print(f"{runtime} {images.FIRMWARE[runtime][0]}, from {'.mpy' if mpy else 'source'}, emulated")
    bench = Bench(runtime, mpy)
    measure_heap(bench, mpy)
    if mpy or runtime == "circuitpython":  # once loaded, source is the same bytecode
        measure_speed(bench, mpy)


if __name__ == "__main__":
    if not all(images.firmware(runtime).exists() for runtime in images.FIRMWARE):
        sys.exit("The firmware images are missing, and could not be downloaded.")
    for form in ("micropython", True), ("micropython", False), ("circuitpython", False):
        measure(*form)
    if missed:
        sys.exit(f"Goals missed: {'; '.join(missed)}")
