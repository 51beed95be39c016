"""Which level shows, and the one path from there to the chip."""

from ._curve import FULL, Curve, Setting, to_level
from ._effects import DIMMING, FADE, PATTERN, Effect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Callable, Port, Ramp, Ticker

DARK = Setting(0, 0)
SUSPENDED = Setting(0, 0)  # the cap that suspend() sets
UNKNOWN = -1


class State:
    """The facts about one light. Anyone may read them, and only these methods change them.

    What shows is the effect, or else the lower of the cap and (the automatic level, or else the
    user's).
    """

    def __init__(
        self,
        port: "Port",
        curve: Curve,
        send: "Callable[[int, int], None]",
        claim: "Callable[[], None]",
    ) -> None:
        self.port, self.curve = port, curve
        self.chosen = Setting(curve.high, FULL)  # the last lit setting that the user wrote
        self.is_on: bool | None = None  # the user's choice; None before any write
        self.automatic: Setting | None = None
        self.left_at: Effect | None = None  # where stop() left an effect, until the next write
        self.cap: Setting | None = None
        self.effect: Effect | None = None
        self.activity = 0  # a count that wraps
        self.ticker: Ticker | None = None  # while one is running the effect
        self.has_pins = False  # not once another driver has taken one
        self.in_use = True
        self._send, self.claim = send, claim
        self._sent = UNKNOWN  # the raw value on the chip
        self._sending = self._is_stale = False
        self.change: Callable[[], None] | None = None  # of the pins, to make before the next send

    def check_open(self) -> None:
        if not self.in_use:
            raise RuntimeError("this backlight has been deinitialized")

    def showing(self) -> Setting:
        self.check_open()
        return self.resting(self.cap) if self.effect is None else self.effect

    def resting(self, cap: "Setting | None") -> Setting:
        """What shows under this cap when there is no effect."""
        if self.left_at is not None:
            wanted: Setting = self.left_at
        elif self.automatic is not None and self.is_on is not False:
            wanted = self.automatic
        else:
            wanted = self.chosen if self.is_on else DARK
        return cap if cap is not None and cap.is_below(wanted) else wanted

    def undimmed(self) -> Setting:
        """The user's level, or where the user stopped an effect."""
        if self.is_on and self.left_at is None and not isinstance(self.automatic, Effect):
            return self.chosen
        return self.resting(None)

    def target(self) -> Setting:
        """The user's level. The room's stands in for it until the user has set or switched it."""
        if self.is_on is None and not isinstance(self.automatic, Effect):
            return self.automatic or DARK
        return self.chosen if self.is_on else DARK

    def lit(self) -> Setting:
        """What turn_on() would show."""
        return self.automatic if self.automatic and self.automatic.raw else self.chosen

    def raw_now(self) -> int:
        return self.curve.limit(self.showing().raw)

    def level_now(self) -> int:
        """The timer skips levels that have the same raw value, so this may be ahead of it."""
        effect = self.effect
        if effect is not None and self.ticker is not None:
            effect.catch_up(self.port.ticks_ms(), self.curve)
        return self.curve.level(self.showing())

    def write(
        self,
        raw: int,
        level: "int | None",
        brightness: "float | None",
        fade: "Effect | None" = None,
    ) -> None:
        """Make this the user's level, and show it or the fade that leads to it."""
        if not self.has_pins:
            self.take_pins()
        try:
            self.effect = fade
            if raw:
                setting = self.chosen  # reused, so that nothing is allocated
                setting.level = level
                setting.raw = raw
                setting.brightness = brightness
                self.automatic = None
            self.is_on = raw > 0
            self.left_at = None
            self._count_activity()
            self._flush()
        except BaseException as error:
            self._recover(error)
            raise

    def choose(self, brightness: float, fade: "Effect | None") -> None:
        level = to_level(brightness)
        self.write(self.curve.raw(level), level, brightness, fade)

    def turn_on(self, fade: "Effect | None") -> None:
        self.take_pins()
        if self.lit() is self.chosen:
            self.automatic = None
        if fade is not None:
            fade.is_from_on = True
        self.effect, self.left_at = fade, None
        self.is_on = True
        self.wake()

    def turn_off_at(self, setting: Setting) -> None:
        """Go dark, with this as the level to come back to."""
        self.write(0, 0, None)
        self.chosen, self.automatic = setting, None
        self.refresh()

    def follow(self, automatic: Setting) -> None:
        self.automatic = automatic
        if self.is_on is not False:
            self.left_at = None
        self.refresh()

    def dim(self, level: int, ms: int) -> None:
        """Fade to a cap."""
        cap = Setting(self.curve.raw(level), level)
        fade = self.fade(DIMMING, self.curve.level(self.resting(cap)), ms)
        self.effect = None if fade.level == fade.ramp[1] else fade
        self.cap = cap

    def lift_cap(self) -> None:
        self.cap = None
        effect = self.effect
        if effect is not None and effect.kind == DIMMING:
            self.effect = None
        self.refresh()

    def wake(self) -> None:
        self._count_activity()
        self.lift_cap()

    def touch(self) -> None:
        """As wake(), but the user's level also replaces an alarm or an on() that was stopped."""
        here = self.left_at
        was_chosen = here is None or (here.kind == FADE and not here.is_from_on)
        if not was_chosen and (self.is_on or not self.resting(None).raw):
            self.left_at = None
            if isinstance(self.automatic, Effect):
                self.automatic = None
        self.wake()

    def suspend(self) -> None:
        self.take_pins()
        self.cap = SUSPENDED
        self.effect = None
        self.refresh()

    def _count_activity(self) -> None:
        self.cap = None
        self.activity = (self.activity + 1) & 0xFFFFFFF

    def fade(self, kind: int, level: int, ms: int) -> Effect:
        """A fade from the present level, or one that carries on if the same fade is running."""
        self.advance()
        old = self.effect
        if old is not None and old.kind == kind and old.ramp[1:] == (level, ms):
            # It is a new object all the same, so that cancelling the old one's task spares it.
            fade = self.new_effect(kind, old.ramp, old.ramp, 1)
            fade.started = old.started
            return fade
        ramp = self.level_now(), level, ms
        return self.new_effect(kind, ramp, ramp, 1)

    def new_effect(
        self, kind: int, first: "Ramp", other: "Ramp", ramps_left: "int | None"
    ) -> Effect:
        """One that starts now, from what is showing."""
        effect = Effect(kind, first, other, ramps_left, self.port.ticks_ms())
        effect.raw, effect.level = self.showing().raw, self.level_now()
        return effect

    def begin_pattern(self, effect: Effect) -> None:
        self.take_pins()
        self.effect = effect
        if self.cap is SUSPENDED:
            self._count_activity()

    def advance(self) -> bool:
        """Show the effect as it is now. True while there is one."""
        effect = self.effect
        if effect is not None:
            level = effect.level_at(self.port.ticks_ms())
            if level is not None:
                effect.raw = self.curve.raw(level)
                effect.level = level
            elif effect is self.effect:  # a callback may have started another
                self.effect = None
        self.refresh()
        return self.effect is not None

    def stop(self) -> None:
        """End the effect where it is."""
        level = self.level_now()
        self.stop_timer()
        here = self.effect
        if here is None:
            return
        if here.kind == DIMMING:
            self.cap = here
        elif here.kind == FADE and self.is_on and not here.is_from_on:
            self.write(here.raw, level, None)
        else:
            self.left_at = here
            if here.kind == FADE:  # a switch, which leaves the level of on() as it is
                self.is_on = here.raw > 0
            elif here.raw:
                self.automatic = here
            self._count_activity()
        self.effect = None
        self.refresh()  # the automatic level may have fallen below the new cap

    def finish(self) -> None:
        """End the effect as if it had run out."""
        self.effect = None
        self.refresh()

    def cut_short(self, effect: object) -> None:
        """If this effect still runs, a fade stays where it is and a pattern goes back."""
        if self.effect is not None and self.effect is effect:
            if self.effect.kind != PATTERN:
                self.stop()
            self.finish()

    def stop_timer(self) -> None:
        if self.ticker is not None:
            self.ticker.remove(self)

    def take_pins(self) -> None:
        """Take them from any driver that has written since this one did."""
        self.check_open()
        if not self.has_pins:
            self.claim()
            self._sent = UNKNOWN
            self.has_pins = True

    def give_way(self) -> None:
        """Another driver has taken a pin, so nothing here may go on moving it."""
        self.has_pins = False
        self.effect = None
        self.stop_timer()

    def close(self) -> None:
        self.in_use = False
        self.give_way()

    def use_curve(self, curve: Curve, keeps_duty: bool) -> None:
        """Keep each level. With `keeps_duty`, one that was set as a duty keeps that instead."""
        for each in self.chosen, self.automatic, self.left_at, self.cap, self.effect:
            if each is not None and not (each.level is None and keeps_duty):
                each.level = level = self.curve.level(each)
                each.raw = curve.raw(level)
        self.curve = curve

    def show_new_range(self) -> None:
        """Call this after use_curve()."""
        self.advance()
        if self.ticker is not None:
            self.ticker.reschedule()  # as the next change may now be due sooner

    def resync(self) -> None:
        self.take_pins()
        self._sent = UNKNOWN
        self.refresh()

    def change_pins(self, change: "Callable[[], None]") -> None:
        """Call change() on the one path, so that no write can come into it. Then send again."""
        self.take_pins()
        self.change = change
        self.refresh()

    def refresh(self) -> None:
        """Call this after any change."""
        try:
            self._flush()
        except BaseException as error:
            self._recover(error)
            raise

    def _recover(self, error: BaseException) -> None:
        """A second try gets through after Ctrl-C. After a pin fault, a later call sends it."""
        self._flush()

    def _flush(self) -> None:
        """Send what should be showing, until the chip has it."""
        if not self.has_pins:
            self.check_open()
        if self.ticker is not None and self.effect is None:
            self.stop_timer()
        self._is_stale = True
        if self._sending:
            return  # this is a callback, and the write that it came into will send its level too
        try:
            while self._is_stale and self.has_pins:
                self._sending = True
                self._is_stale = False
                if self.change is not None:
                    change, self.change = self.change, None
                    self._sent = UNKNOWN
                    change()
                effect, was = self.effect, self._sent
                raw = (self.resting(self.cap) if effect is None else effect).raw
                curve = self.curve  # last of all, as a callback may have lowered the ceiling
                if not curve.low <= raw <= curve.high:
                    raw = curve.limit(raw)
                if raw != was:
                    self._sent = raw
                    self._send(raw, was)
                self._sending = False
        except BaseException:
            self._sent = UNKNOWN
            self._sending = False
            raise
