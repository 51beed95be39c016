"""Speed and RAM on official firmware on an emulated Pico, beside other libraries: `make bench`.

The package is joined as `make mpy` builds it. A fade's updates are timed 2 ms apart.
"""

import sys
import tempfile
import textwrap
from pathlib import Path

from tests.emulator import images
from tests.emulator.files import BOARD_LIBS, DRIVERS, ONE_FILE_DRIVERS, library
from tests.emulator.pico import Pico
from tests.support.circuits import ONE_FILE
from tools.build_mpy import build

RUNS = 9
HEAP_SHARE = 1  # of picozero's, after using every member
FIRST_CALL_US = 3_000
DIR_US = 300_000
PINS = {"NCP5008": "2, 3", "NCP9003": "4", "NCP5604A": "4"}
OURS = {
    name: f"from ncp_backlight import {name}\nled = {name}({pins}, brightness=0.5)"
    for name, pins in PINS.items()
}
SMALL = {
    name: OURS[name].replace("ncp_backlight", ONE_FILE[name]) for name in ("NCP5008", "NCP5604A")
}
WITH_RESISTOR = "from ncp_backlight import NCP5604A\nled = NCP5604A(4, r_ref=7870, brightness=0.5)"
# One for each member of an NCP5604A but those that work out the curve again.
CALLS = [
    "led.brightness = 0.6",
    "led.brightness_u16 += 1",
    "led.duty = led.duty",
    "led.current_ma = led.total_current_ma / 4",
    "led.adjust(0.1)",
    "led.toggle()",
    "led.off(); led.is_on",
    "led.on()",
    "led.target",
    "led.limit = 1",
    "led.resync()",
    "repr(led)",
    "led.fade_to(1, 60, wait=False)",
    "led.update()",
    "led.blink()",
    "led.breathe(0.2)",
    "led.is_animating",
    "led.stop()",
    "led.finished()",
    "led.timer = led.timer",
    "led.suspend()",
    "led.resume()",
]
RANGE = "led.min_duty, led.max_duty = 0.02, 0.9"
EVERY_MEMBER = "\n".join([*CALLS, "led.flash(0.001)", "led.frequency = 1000", RANGE])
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
    def __init__(self, image: str, mpy: bool) -> None:
        self.runtime = images.IMAGES[image].runtime
        paths = (
            DRIVERS,
            *ONE_FILE_DRIVERS,
            BOARD_LIBS / "jled",
            BOARD_LIBS / "picozero",
            BOARD_LIBS / "adafruit_ticks.py",
        )
        files = {name: data for path in paths for name, data in library(path, mpy).items()}
        self.pico = Pico(image, files)

    def heap(self, *sources: str) -> int:
        """Bytes that stay in use after running them."""
        self.pico.soft_reset()
        self.pico.exec("import gc\nbefore = 0\ngc.collect()\nbefore = gc.mem_alloc()")
        for source in sources:
            self.pico.exec(source)
        # A stale pointer can keep garbage alive until other code has run.
        return min(self._heap_rise(), self._heap_rise())

    def _heap_rise(self) -> int:
        self.pico.exec("pass")
        return int(self.pico.exec("gc.collect()\nprint(gc.mem_alloc() - before)"))

    def time(self, setup: str, before: str, work: str) -> tuple[float, int]:
        """The median microseconds that `work` takes, and the mean bytes that it allocates."""
        self.pico.soft_reset()
        self.pico.exec(textwrap.dedent(setup) + "\n" + MARK[self.runtime])
        overhead, _ = self._timed(before, "pass")
        ns, allocated = self._timed(before, work)
        return (ns - overhead) / 1000, allocated

    def first_times(self, setup: str, works: list[str]) -> list[float]:
        """The microseconds that each piece of work takes, in turn, the first time that it runs."""
        self.pico.soft_reset()
        self.pico.exec(textwrap.dedent(setup) + "\nimport gc\n" + MARK[self.runtime])
        marked = "gc.collect()\nmark(1)\n{}\nmark(0)"
        runs = [self._marked(marked.format(textwrap.dedent(work))) for work in ["pass", *works]]
        overhead, *rest = (lengths[0] for lengths, _ in runs)
        return [(ns - overhead) / 1000 for ns in rest]

    def _timed(self, before: str, work: str) -> tuple[int, int]:
        lengths, output = self._marked(TIMED.format(runs=RUNS, before=before, work=work))
        return sorted(lengths)[RUNS // 2], int(output)

    def _marked(self, source: str) -> tuple[list[int], str]:
        edges: list[int] = []
        stop = self.pico.mcu.gpio[22].add_listener(lambda *_: edges.append(self.pico.now))
        self.pico.counts_cycles = True  # only here, as it is many times slower
        output = self.pico.exec(source)
        self.pico.counts_cycles = False
        stop()
        return [fall - rise for rise, fall in zip(edges[::2], edges[1::2], strict=True)], output


missed: list[str] = []


def row(
    work: str, measured: float, peer_name: str, peer: float, unit: str, target: float = 0
) -> None:
    figures = f"{measured:7.0f} {unit:3} {peer_name:9}{peer:7.0f} {unit:3}{measured / peer:7.3f}x"
    verdict = (
        f"at most {target}: {'met' if measured / peer <= target else 'MISSED'}" if target else ""
    )
    print(f"  {work:34}{figures}  {verdict}", flush=True)
    if target and measured / peer > target:
        missed.append(work.strip())


def measure_heap(bench: Bench, mpy: bool) -> None:
    jled = bench.heap(JLED[bench.runtime])
    for name in "NCP5008", "NCP9003", "NCP5604A":
        row(f"heap, {name}", bench.heap(OURS[name]), "JLed", jled, "B")
    used = bench.heap(WITH_RESISTOR, EVERY_MEMBER)
    row("heap, NCP5604A, every member used", used, "JLed", jled, "B")
    if bench.runtime == "micropython":
        row("  the same", used, "picozero", bench.heap(PICOZERO), "B", mpy and HEAP_SHARE)


def measure_first_calls(bench: Bench, mpy: bool) -> None:
    (measured,) = bench.first_times("", [OURS["NCP5604A"]])
    (peer,) = bench.first_times("", [textwrap.dedent(JLED[bench.runtime]) + "\nled.on().update()"])
    row("import to first light", measured / 1000, "JLed", peer / 1000, "ms", mpy and 1.1)
    *times, listing, retune = bench.first_times(
        WITH_RESISTOR, [*CALLS, "dir(led)", "led.frequency = 1000"]
    )
    slowest, call = max(zip(times, CALLS, strict=True))
    row("the slowest first call", slowest, "ceiling", FIRST_CALL_US, "us", mpy and 1)
    print(f"    which is {call}; setting frequency takes {retune:.0f} us")
    row("dir(bl)", listing / 1000, "ceiling", DIR_US / 1000, "ms", mpy and 1)


def measure_speed(bench: Bench, mpy: bool) -> None:
    peer = mpy and bench.time(PICOZERO, "led.value = 0.3", "led.value = 0.6")[0]
    for name in "NCP9003", "NCP5604A":
        measured, _ = bench.time(OURS[name], "led.brightness = 0.3", "led.brightness = 0.6")
        if peer:
            row(f"brightness = x, {name}", measured, "picozero", peer, "us", 3.3)
        else:
            print(f"  {f'brightness = x, {name}':34}{measured:7.0f} us")

    # Between updates time passes, so that each one has a new level to write.
    fade = OURS["NCP5604A"] + "\nled.fade_to(1, 10, wait=False)\nled.update()"
    measured, allocated = bench.time(fade, "time.sleep(0.002)", "led.update()")
    fade = textwrap.dedent(JLED[bench.runtime]) + "\nled.fade_on(10_000)"
    peer, peer_allocated = bench.time(fade, "time.sleep(0.002)", "led.update()")
    row("one fade update()", measured, "JLed", peer, "us", mpy and 0.7)
    print(f"  {'  allocating':34}{allocated:7} B   {'JLed':9}{peer_allocated:7} B")
    if allocated:
        sys.exit("update() must allocate nothing.")

    measured, _ = bench.time(OURS["NCP5008"], "led.step = 1", "led.step = 7")
    peer, _ = bench.time(BY_HAND[bench.runtime], "led(1)", "led(7)")
    row("step = 7, settle included", measured, "by hand", peer, "us", mpy and 1.8)


def measure_one_file_drivers(bench: Bench, mpy: bool) -> None:
    jled = textwrap.dedent(JLED[bench.runtime])
    jled_heap, (jled_import,) = (
        bench.heap(jled),
        bench.first_times("", [jled + "\nled.on().update()"]),
    )
    picozero = mpy and bench.time(PICOZERO, "led.value = 0.3", "led.value = 0.6")[0]
    for name, made in SMALL.items():
        file = ONE_FILE[name] + ".py"
        row(f"{file}: heap", bench.heap(made), "JLed", jled_heap, "B", mpy and 0.5)
        measured = bench.first_times("", [made])[0] / 1000
        row(
            f"{file}: import to first light",
            measured,
            "JLed",
            jled_import / 1000,
            "ms",
            mpy and 0.35,
        )
    if mpy:
        measured, _ = bench.time(SMALL["NCP5604A"], "led.brightness = 0.3", "led.brightness = 0.6")
        row("ncp_pwm.py: brightness = x", measured, "picozero", picozero, "us", 2.0)
        measured, _ = bench.time(SMALL["NCP5008"], "led.step = 1", "led.step = 7")
        peer, _ = bench.time(BY_HAND[bench.runtime], "led(1)", "led(7)")
        row("ncp5008.py: step = 7", measured, "by hand", peer, "us", 1.2)


def measure(image: str, mpy: bool) -> None:
    _, runtime, version, *_ = images.IMAGES[image]
    print(f"{runtime} {version}, from {'.mpy' if mpy else 'source'}, emulated")
    bench = Bench(image, mpy)
    measure_one_file_drivers(bench, mpy)
    measure_heap(bench, mpy)
    measure_first_calls(bench, mpy)
    if mpy or runtime == "circuitpython":  # once loaded, source is the same bytecode
        measure_speed(bench, mpy)


if __name__ == "__main__":
    if images.missing("pico-1.25") or images.missing("pico-cp"):
        sys.exit("The firmware images are missing, and could not be downloaded.")
    with tempfile.TemporaryDirectory() as folder:
        size = sum(each.stat().st_size for each in build(Path(folder)))
    print(f"The compiled package has {size} bytes")
    for form in ("pico-1.25", True), ("pico-1.25", False), ("pico-cp", False):
        measure(*form)
    if missed:
        print(f"Over the ceiling: {'; '.join(missed)}")
