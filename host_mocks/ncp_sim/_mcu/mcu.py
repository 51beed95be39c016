"""The microcontroller: its pads, its PWM counters, and how it runs callbacks."""

import math
import traceback
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._clock import US, Clock
from .._files.file_system import Files
from .._wire import HIGH, LOW, Signal, Wire
from .kinds import KINDS
from .statics import Statics

WRITE_NS = 100  # far less than any real write, so that a missing delay shows
SETUP_NS = 5 * US
BUSY_WRITE_NS = 5 * US


@dataclass
class Crash:
    """An exception that a board would print, and then go on."""

    where: str
    error: BaseException
    count: int = 0
    told: bool = False


class Operation:
    """Calls on_operation() when a `with mcu.operation()` block ends."""

    def __init__(self, mcu: "Mcu") -> None:
        self._mcu = mcu

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        if kind is None:
            self._mcu.on_operation()


class Counter:
    """A PWM slice or timer."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.period = 0.0
        self.counts = 65536
        self.origin = 0.0
        self.stopped_at: int | None = 0
        self.channels: list[Channel] = []
        self.runs_in_light_sleep = False

    def configure(self, period: float, counts: int) -> None:
        if (period, counts) != (self.period, self.counts):
            self.period, self.counts, self.origin = period, counts, self.clock.now
            for channel in self.channels:
                channel.load()

    def start(self) -> None:
        if self.stopped_at is not None and self.period:
            self.origin, self.stopped_at = self.clock.now, None
            for channel in self.channels:
                channel.load()

    def stop(self) -> None:
        """Each pin stays at the level that it has at this moment."""
        if self.stopped_at is None:
            self.stopped_at = self.clock.now
            for channel in self.channels:
                channel.frozen = channel.signal(channel.share).level_at(self.clock.now)
                channel.refresh()


class Channel:
    """One output of a counter. A new duty loads when the period ends."""

    def __init__(self, counter: Counter) -> None:
        self.counter = counter
        self.share = self.next_share = 0.0
        self.invert = False
        self.frozen = 0
        self.pads: list[Pad] = []
        self._loads_at = -1
        counter.channels.append(self)

    @property
    def is_loading(self) -> bool:
        return self._loads_at > self.counter.clock.now

    def set_counts(self, counts: int) -> None:
        counter, now = self.counter, self.counter.clock.now
        self.next_share = min(counts / counter.counts, 1)
        if counter.stopped_at is None and self._loads_at <= now:
            cycles = (now - counter.origin) // counter.period + 1
            self._loads_at = when = max(
                math.ceil(counter.origin + cycles * counter.period), now + 1
            )
            counter.clock.at(when, lambda: self.load() if when == self._loads_at else None)
        self.refresh()

    def load(self) -> None:
        self._loads_at = -1
        if self.counter.stopped_at is None:
            self.share = self.next_share
        self.refresh()

    def signal(self, share: float) -> Signal:
        period, origin = self.counter.period, self.counter.origin
        signal = Signal(share, period, origin) if 0 < share < 1 else HIGH if share else LOW
        return signal.inverted() if self.invert else signal

    def refresh(self) -> None:
        for pad in self.pads:
            if self.counter.stopped_at is None:
                due = self.signal(self.next_share) if self.next_share != self.share else None
                pad.drive(self.signal(self.share), due, self._loads_at)
            else:
                pad.drive(HIGH if self.frozen else LOW)


class Pad:
    def __init__(self, number: int, wire: Wire, has_pulls: bool = True) -> None:
        self.number, self.wire, self.has_pulls = number, wire, has_pulls
        self.is_output = self.open_drain = False
        self.level = 0
        self.channel: Channel | None = None
        self.claimed = False  # on CircuitPython
        self.pull: int | None = None
        self.held = False
        self.inverts = False  # an ESP32-C6 can leave even a plain output inverted
        self._isolated = False
        self._writes = 0
        self._driven: tuple[Signal | None, Signal | None, int] = None, None, 0

    def drive(self, signal: Signal | None, due: Signal | None = None, due_at: int = 0) -> None:
        self._driven = signal, due, due_at
        if not self.held:
            self.wire.drive(*((None, None, 0) if self._isolated else self._driven))

    def hold(self, held: bool) -> None:
        """A held pad keeps its level. What is set meanwhile shows when it is let go."""
        if held and not self.held and self._driven[0]:
            self.wire.drive(HIGH if self.wire.level() else LOW)
        self.held = held
        self.drive(*self._driven)

    def isolate(self, isolated: bool) -> None:
        self._isolated = isolated
        self.drive(*self._driven)

    def as_gpio(self, is_output: bool, pull: int | None = None, open_drain: bool = False) -> None:
        self._leave_channel()
        self.is_output, self.open_drain = is_output, open_drain
        if is_output:
            self.write(self.level)
        self.set_pull(pull)
        if not is_output:
            self.drive(None)

    def set_pull(self, pull: int | None) -> None:
        self.pull = pull
        self.wire.pull("pad", pull if self.has_pulls else None)

    def write(self, level: object) -> None:
        self.level = 1 if level else 0
        if self.is_output:
            self.drive(LOW if self.level == self.inverts else None if self.open_drain else HIGH)

    def write_ns(self) -> int:
        """It is short, so that a missing delay shows, except on a busy pin that has no chip."""
        self._writes += 1
        return WRITE_NS if self.wire.listeners or self._writes < 1000 else BUSY_WRITE_NS

    def as_pwm(self, channel: Channel) -> None:
        self._leave_channel()
        self.is_output, self.channel = False, channel
        channel.pads.append(self)
        channel.refresh()

    def _leave_channel(self) -> None:
        if self.channel:
            self.channel.pads.remove(self)
            self.channel = None


class Mcu:
    def __init__(self, runtime: str, kind: str, version: tuple[int, ...], uptime_ns: int) -> None:
        self.runtime, self.kind, self.version, self.uptime_ns = runtime, kind, version, uptime_ns
        self.reported_version = version  # a preview reports the release that it is not yet
        self.facts = KINDS[kind]
        self.is_rp2 = self.facts.is_rp2
        self.hz = self.facts.hz
        self.clock = Clock()
        prefix = "GP" if self.is_rp2 else "IO"
        self.pads = {
            n: Pad(n, Wire(self.clock, f"{prefix}{n}"), n not in self.facts.input_only)
            for n in self.facts.gpios
        }
        self.counters: dict[object, Counter] = defaultdict(lambda: Counter(self.clock))
        self.statics, self.lasting_statics = Statics(), Statics()  # a reset clears only the first
        self.irqs: dict[Pad, Callable[[], None]] = {}
        self.holds_in_deep_sleep = False
        self.timers: dict[object, object] = {}  # that are running, and the watchdog
        self.ticks_stopped_at: int | None = None
        self.threads: dict[Any, None] = {}  # a dict with no values is a set that keeps its order
        self.on_soft_reset: list[Callable[[], object]] = []
        self.on_operation: Callable[[], None] = lambda: None  # runs either side of each pin change
        self.on_boot: Callable[[], None] = lambda: None
        self.reset_cause = "power"
        self.wake_cause: str | None = None  # "timer", "ext0" or "gpio", for the last sleep
        self.time_set_ns = 0  # how far the time of day is ahead of what it would be unset
        self.on_power_loss: list[Callable[[], object]] = []
        self.has_a_script = False  # that a reset would start again, though it has ended
        self.has_ended = False  # the script has run its last line
        self.awaits_input = False
        self.floating_reads: dict[Pad, None] = {}
        self.on_collect: list[Callable[[], object]] = []
        self.interrupts = 0
        self.wake_ups = 0  # interrupts that can end a light sleep
        self.files = Files(self.clock.check_power, self.warn)
        self.skipped: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self.restarts: dict[str, int] = defaultdict(int)  # by what made them
        self.refusals: dict[str, BaseException] = {}  # the latest for each thing not simulated
        self.stale_uses: list[BaseException] = []  # of a board that has finished
        self.inert_light_calls: dict[str, None] = {}
        self.crashes: dict[object, Crash] = {}  # one for each line that raised
        self.i2c_devices: dict[int, Any] = {}
        self.empty_i2c_reads: dict[int, None] = {}  # by address
        self.duties_with_no_frequency: dict[Counter, str] = {}  # and the pin of each
        self.irqs_enabled = True
        self._operation = Operation(self)
        self._callbacks: deque[Callable[[], object]] = deque()
        self._in_callback = False
        # An RP2's pads start with a pull-down. On an ESP32, CircuitPython gives each a pull-up.
        self._first_pull = 0 if self.is_rp2 else {"circuitpython": 1}.get(runtime)
        for pad in self.pads.values():
            pad.as_gpio(False, self._first_pull)

    def reset(self) -> None:
        """As at power-on, but for pads that are held."""
        self.forget_callbacks()
        for pad in self.pads.values():
            pad.claimed, pad.level, pad.inverts = False, 0, False
            pad.as_gpio(False, self._first_pull)
        self.counters.clear()
        self.statics = Statics()
        self.holds_in_deep_sleep, self.ticks_stopped_at = False, None
        self.hz = self.facts.hz

    def forget_callbacks(self) -> None:
        self.timers.clear()
        self._callbacks.clear()
        self.irqs_enabled = True
        for thread in self.threads:
            thread.is_stopped = True
        while self.irqs:
            pad, listener = self.irqs.popitem()
            if listener in pad.wire.listeners:
                pad.wire.listeners.remove(listener)

    def is_alive(self) -> bool:
        """Whether anything could still run, with no script."""
        return bool(self.timers or self.irqs or self.threads)

    def note_skipped(self, name: str) -> None:
        self.skipped[name] = None

    def warn(self, line: str) -> None:
        """Tell of something that could make a pass misleading."""
        self.warnings[line] = None

    def read(self, pad: Pad) -> int:
        if pad.wire.signal is not None:
            return pad.wire.level()
        self.floating_reads[pad] = None
        if pad.pull is not None and not pad.has_pulls:
            self.warn(
                f"GPIO {pad.number} has no pull resistors on this chip, so it floats. Fit your own."
                f" If your board has one, a test can say so with set_input({pad.number}, 1)."
            )
        return 0

    def note_crash(self, where: str, error: BaseException) -> None:
        places = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        crash = self.crashes.setdefault((type(error), *places), Crash(where, error))
        crash.count += 1
        crash.told = False

    def slice_channel(self, gpio: int) -> Channel:
        number = gpio >> 1 & 7 if gpio < 32 else 8 + (gpio >> 1 & 3)
        counter = self.counters[number if gpio in self.facts.gpios else gpio]
        while len(counter.channels) < 2:
            Channel(counter)
        return counter.channels[gpio & 1]

    def set_hz(self, hz: int) -> None:
        """An RP2's PWM counts the CPU's clock, so its frequency follows."""
        for counter in self.counters.values() if self.is_rp2 else ():
            counter.configure(counter.period * self.hz / hz, counter.counts)
        self.hz = hz

    def elapsed(self, unit_ns: int) -> int:
        """Time since power-on. Reading it takes time too."""
        self.clock.poll(min(unit_ns, 10 * US) if unit_ns > US else US)
        return self.running_ns() // unit_ns

    def running_ns(self) -> int:
        return self.uptime_ns + (self.ticks_stopped_at or self.clock.now)

    def begin_operation(self, ns: int = WRITE_NS) -> None:
        """For a constructor. No callback runs after it, as none can before its result is stored."""
        self.clock.check_power()
        self.on_operation()
        self.clock.advance(ns)

    def operation(self, ns: int = WRITE_NS) -> Operation:
        self.begin_operation(ns)
        return self._operation

    def enable_irqs(self, enabled: bool) -> None:
        self.irqs_enabled = enabled
        if enabled and self._callbacks:
            self.clock.at(self.clock.now, self._run_callbacks)
            self.clock.advance(0)

    def schedule(self, callback: Callable[[], object]) -> None:
        """Run a callback as soon as can be, but never inside another."""
        self.interrupts += 1
        self._callbacks.append(callback)
        self.clock.at(self.clock.now, self._run_callbacks)

    def _run_callbacks(self) -> None:
        if not self._in_callback:
            self._in_callback = True
            try:
                while self._callbacks and self.irqs_enabled:
                    self._call(self._callbacks.popleft())
            finally:
                self._in_callback = False

    def _call(self, callback: Callable[[], object]) -> None:
        try:
            callback()
        except Exception as error:
            if self.clock.limit is None:  # no script is running, so the test gets it
                raise
            self.note_crash("a callback", error)
