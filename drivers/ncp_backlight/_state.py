"""Which level shows, and the one path from there to the chip."""

from ._curve import FULL, Curve, Setting
from ._effects import Effect

if False:  # for type checkers
    from collections.abc import Callable
    from typing import Any  # any port's Timer will do

DARK = Setting(0, 0)
SUSPENDED = Setting(0, 0)  # takes the place of a dimmer's level, so any write ends it
UNKNOWN = -1
_GONE = "this backlight has been deinitialized"


class State:
    """What shows is an effect, or else an IdleDimmer's level, or else the resting level."""

    def __init__(self, curve: Curve, send: "Callable[[int, int], None]") -> None:
        self.curve = curve
        self.chosen = Setting(curve.high, FULL)  # the last lit setting that the user wrote
        self.user: Setting | None = None  # the user's level, lit or not; None before any write
        self.resting = DARK  # the user's level, or an AmbientDimmer's in its place
        self.last_lit = self.chosen  # the last lit `resting`, to which on() returns
        self.dimmed: Setting | None = None
        self.effect: Effect | None = None
        self.timer: Any = None  # the timer that is running the effect, if one is
        self.in_use = True
        self._send = send
        self._sent = UNKNOWN  # the raw value on the chip
        self._sending = False

    def showing(self) -> Setting:
        if not self.in_use:
            raise RuntimeError(_GONE)
        return self.effect or self.dimmed or self.resting

    def write(self, raw: int, level: "int | None", brightness: "float | None") -> None:
        """Make this the user's level, and show it."""
        try:
            self.effect = None
            self.choose(raw, level, brightness)
            self._flush()
        except BaseException:
            self._flush()  # as in refresh()
            raise

    def choose(self, raw: int, level: "int | None", brightness: "float | None") -> None:
        setting = DARK
        if raw:
            self.last_lit = setting = self.chosen  # reused, so that nothing is allocated
            setting.raw = raw
            setting.level = level
            setting.brightness = brightness
        self.user = self.resting = setting
        self.dimmed = None

    def rest_at(self, setting: Setting) -> None:
        """Rest at a level that the user did not choose."""
        self.resting = setting
        if setting.raw:
            self.last_lit = setting

    def advance(self, now: int) -> bool:
        """Show the effect as it is at this time. True while there is one."""
        effect = self.effect
        if effect is not None:
            level = effect.level_at(now)
            if level is not None:
                effect.raw = self.curve.raw(level)
                effect.level = level
            elif effect is self.effect:  # a callback may have started another
                self.effect = None
        self.refresh()
        return self.effect is not None

    def stop_timer(self) -> None:
        timer = self.timer
        if timer is not None:
            timer.deinit()
            self.timer = None

    def resend(self) -> None:
        self._sent = UNKNOWN
        self.refresh()

    def refresh(self) -> None:
        """Call this after any change. A second try gets through after Ctrl-C."""
        try:
            self._flush()
        except BaseException:
            self._flush()  # after a pin fault this fails too, and a later call will send it
            raise

    def _flush(self) -> None:
        """Send what should be showing, until the chip has it."""
        if not self.in_use:
            raise RuntimeError(_GONE)
        if self.timer is not None and self.effect is None:
            self.stop_timer()
        if self._sending:
            return  # this is a callback, and the write that it came into will send its level too
        try:
            while True:
                raw = ((self.dimmed or self.resting) if self.effect is None else self.effect).raw
                was = self._sent
                if raw == was:
                    return
                self._sending = True
                self._sent = raw
                self._send(raw, was)
                self._sending = False
        except BaseException:
            self._sent = UNKNOWN
            self._sending = False
            raise

    def use_curve(self, curve: Curve) -> None:
        """Keep each level as it is. A duty that was set directly may have to rise to the floor."""
        self.curve = curve
        for each in self.chosen, self.user, self.resting, self.last_lit, self.dimmed, self.effect:
            if each is not None:
                each.raw = max(each.raw, curve.low) if each.level is None else curve.raw(each.level)
