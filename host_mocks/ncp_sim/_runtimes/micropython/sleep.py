"""MicroPython's lightsleep() and deepsleep(), and what can end them on each chip."""

from dataclasses import dataclass, field

from ..._clock import MS
from ..._mcu import power
from ..._mcu.kinds import KINDS
from ..._mcu.mcu import Mcu, Pad
from ..strict import NOT_GIVEN, whole

SLEEP, DEEPSLEEP = 2, 4
RP2_LONGEST_MS = 2**32 // 1000


@dataclass
class Wakers:
    """An ESP32 keeps these until it goes to sleep. It has one ext0, or none."""

    ext0: Pad | None = None
    ext0_level: int = 0
    ext0_sleeps: int = SLEEP | DEEPSLEEP
    gpios: list[Pad] = field(default_factory=list)
    gpio_level: int = 0

    def arm_ext0(self, mcu: Mcu, pad: Pad, level: int, sleeps: int) -> None:
        # A chip with no ext0 is checked against a classic ESP32's pins, but for a C6 from 1.28.
        has_own_list = mcu.facts.has_ext0 or (mcu.kind == "esp32c6" and mcu.version >= (1, 28))
        if pad.number not in (mcu.facts if has_own_list else KINDS["esp32"]).wake_pins:
            raise ValueError("invalid pin for wake")
        if mcu.facts.has_ext0:
            self.ext0, self.ext0_level, self.ext0_sleeps = pad, level, sleeps
        else:
            mcu.warn(
                f"An {mcu.facts.label} has no ext0, so {pad.wire.name} was accepted and will not"
                " wake it. Use esp32.wake_on_gpio(), from MicroPython 1.27."
            )

    def arm_by_irq(self, mcu: Mcu, pad: Pad, level: int, sleeps: object) -> None:
        if not isinstance(sleeps, int) or not 2 <= sleeps <= 7:
            raise ValueError("bad wake value")
        if self.ext0 not in (None, pad):
            raise ValueError("no resources")
        self.arm_ext0(mcu, pad, level, sleeps)

    def for_a_sleep(self, mcu: Mcu, kind: int) -> power.Wake:
        if kind == DEEPSLEEP and self.gpios and mcu.facts.has_ext0:
            raise ValueError("DEEPSLEEP with gpio pins not supported on this chip")
        if kind == DEEPSLEEP and any(pad.number not in mcu.facts.wake_pins for pad in self.gpios):
            raise ValueError("wake-up pin not supported")
        levels = dict.fromkeys(self.gpios, self.gpio_level)
        if self.ext0 and self.ext0_sleeps & kind:
            return power.Wake({**levels, self.ext0: self.ext0_level}, ext0=self.ext0)
        return power.Wake(levels)


def sleep(mcu: Mcu, kind: int, ms: int = NOT_GIVEN, /) -> None:
    ns = None if ms is NOT_GIVEN else whole(ms) * MS
    if not mcu.is_rp2:
        wake = mcu.statics.of(Wakers).for_a_sleep(mcu, kind)
        return (power.light_sleep if kind == SLEEP else power.deep_sleep)(mcu, ns, wake)
    if ns is None:
        mcu.warn("With no time, an RP2's sleep stops its clock, and Pin.irq() cannot wake it.")
    elif ms >= RP2_LONGEST_MS:
        raise ValueError("sleep too long")
    if ns is not None and ms <= 1:
        mcu.clock.advance(max(ns, 0))
    else:
        power.light_sleep(mcu, ns, power.Wake(by_interrupts=ns is not None))
        mcu.set_hz(mcu.facts.hz)
    if kind == DEEPSLEEP:
        power.restart(mcu, "watchdog", "a deep sleep")
