"""Sleep and reset."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from .._clock import MS, NEVER, Reboot
from .mcu import Mcu, Pad

BOOT_NS = 100 * MS  # our round figure, during which nothing drives the pins


class Reload(Reboot):
    """CircuitPython unwinds the program first, so its `finally` blocks do run."""

    def __init__(self, restart: Callable[[], None]) -> None:
        super().__init__()
        self.restart = restart


def hand_to_main_thread(mcu: Mcu, action: Callable[[], None]) -> None:
    """If a second thread resets the chip, the main thread does it, so that both stop."""
    if mcu.clock.guest:
        mcu.clock.at(mcu.clock.now, action)
        mcu.clock.guest(NEVER)


@dataclass
class Wake:
    """What can end a sleep early."""

    levels: dict[Pad, int] = field(default_factory=dict)
    awaits_an_edge: set[Pad] = field(default_factory=set)  # each must first leave its level
    ext0: Pad | None = None
    by_interrupts: bool = False

    def pads_at_their_level(self, mcu: Mcu) -> list[Pad]:
        found = [pad for pad, level in self.levels.items() if mcu.read(pad) == level]
        self.awaits_an_edge &= set(found)
        return [pad for pad in found if pad not in self.awaits_an_edge]


def wait_for_wake(mcu: Mcu, ns: int | None, wake: Wake) -> None:
    """Sleep for that long, or until a pin wakes the chip."""
    clock = mcu.clock
    end, callbacks = clock.now + (NEVER if ns is None else ns), mcu.wake_ups
    if ns is None and clock.limit is None:
        raise RuntimeError("nothing could end this sleep: give it a time, or run it in a script")

    def woken() -> bool:
        is_interrupted = wake.by_interrupts and mcu.wake_ups != callbacks
        return is_interrupted or bool(wake.pads_at_their_level(mcu))

    clock.advance_until(end, woken)
    by_a_pin = "ext0" if wake.ext0 in wake.pads_at_their_level(mcu) else "gpio"
    mcu.wake_cause = by_a_pin if woken() else "timer"


def light_sleep(mcu: Mcu, ns: int | None, wake: Wake | None = None) -> None:
    """Most PWM stops where it is. Some chips also let go of each pin that is not held."""
    running = [
        counter
        for counter in mcu.counters.values()
        if counter.stopped_at is None and not counter.runs_in_light_sleep
    ]
    for counter in running:
        counter.stop()
    cut_off = mcu.pads.values() if mcu.facts.floats_in_light_sleep else ()
    for pad in cut_off if mcu.runtime == "micropython" else ():
        pad.isolate(not (pad.channel and pad.channel.counter.runs_in_light_sleep))
    try:
        wait_for_wake(mcu, ns, wake or Wake())
    finally:
        for pad in cut_off:
            pad.isolate(False)
        for counter in running:
            counter.start()


def deep_sleep(
    mcu: Mcu, ns: int | None, wake: Wake, on_wake: Callable[[], object] = lambda: None
) -> None:
    hand_to_main_thread(mcu, lambda: deep_sleep(mcu, ns, wake, on_wake))
    holds_all = mcu.holds_in_deep_sleep
    for pad in mcu.pads.values():
        pad.hold(pad.held and (holds_all or pad.number in mcu.facts.rtc))
    pulls = {pad: pad.pull for pad in wake.levels}
    mcu.reset()
    for pad in mcu.pads.values():
        pad.set_pull(pulls.get(pad, 0 if mcu.is_rp2 else None))
    wait_for_wake(mcu, ns, wake)
    on_wake()
    restart(mcu, "deep sleep", "a deep sleep")


def restart(mcu: Mcu, cause: str, why: str) -> None:
    """A script starts again from its top. A test that called this just goes on.

    `cause` is what the firmware will report, and `why` is what the user is told.
    MicroPython leaves each hold in place. So does CircuitPython after a sleep with USB connected.
    """
    hand_to_main_thread(mcu, lambda: restart(mcu, cause, why))
    mcu.restarts[why] += 1
    if mcu.runtime == "circuitpython" and (cause != "deep sleep" or mcu.version > (10, 2)):
        for pad in mcu.pads.values():
            pad.hold(False)
    mcu.reset()
    mcu.reset_cause = cause
    if cause != "deep sleep":
        mcu.wake_cause = None
    mcu.clock.advance(BOOT_NS)
    keeps_time = cause == "reload" or not mcu.is_rp2
    mcu.time_set_ns = mcu.time_set_ns + mcu.running_ns() if keeps_time else 0
    mcu.uptime_ns = -mcu.clock.now
    if mcu.clock.limit is not None or mcu.has_a_script:
        if cause != "reload":
            mcu.files.lose_power()
        mcu.clock.halt(Reboot)
        raise Reboot
    mcu.on_boot()


def reload(mcu: Mcu) -> None:
    start_again = partial(restart, mcu, "reload", "supervisor.reload()")
    if mcu.clock.limit is not None:
        raise Reload(start_again)
    start_again()


def switch_off(mcu: Mcu) -> None:
    for pad in mcu.pads.values():
        pad.hold(False)
    mcu.reset()
    for forget in mcu.on_power_loss:
        forget()


def switch_on(mcu: Mcu) -> None:
    mcu.clock.advance(BOOT_NS)
    mcu.reset_cause, mcu.wake_cause = "power", None
    mcu.uptime_ns, mcu.time_set_ns = -mcu.clock.now, 0


def soft_reset(mcu: Mcu) -> None:
    """Ctrl-D. MicroPython leaves each plain pin as it is, and an ESP32's DAC taken."""
    if mcu.runtime == "circuitpython":
        mcu.reset()
    else:
        mcu.forget_callbacks()
        mcu.files.never_closed.clear()  # the firmware closes them now
        for stop in mcu.on_soft_reset:
            stop()
        for index in range(4) if mcu.is_rp2 else ():  # the firmware misses GP8 to GP15
            mcu.counters[index].stop()
    mcu.on_boot()
