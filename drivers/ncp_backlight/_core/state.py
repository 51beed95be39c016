"""Decides which level shows, and sends it. Only State._flush() sends a level to a chip."""

from .._ports.output import FULL
from .curve import Curve, Setting, to_level
from .effects import DIMMING, FADE, PATTERN, Effect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Callable, Port, Ramp

DARK = Setting(0)
SUSPENDED = Setting(0)  # the cap that suspend() sets
UNKNOWN = -1  # in place of a raw value, when the chip may show anything
NEVER_SET, OFF, ON = 0, 1, 2  # how the user has switched the light


class State:
    """The facts about one light. Anyone may read them, and only these methods change them.

    What shows is the effect, or else the lower of the cap and (the automatic level, or else the
    user's). The limit then clips that.

    A callback can run after any branch, even inside a line, and change any fact. So a method reads
    each fact once, into a local, and has no branch between the stores that belong together.
    """

    def __init__(
        self,
        port: "Port",
        curve: Curve,
        send: "Callable[[int, int], None]",
        claim: "Callable[[], None]",
    ) -> None:
        self.port, self.curve = port, curve
        self.chosen = Setting(FULL)  # the last lit setting that the user wrote
        self.switch = NEVER_SET
        self.automatic: Setting | None = None  # the room's level, or where a pattern was frozen
        self.left_at: Effect | None = None  # where an effect was frozen, until the next write
        self.cap: Setting | None = None  # set by the idle dimmer, or by suspend()
        self.effect: Effect | None = None
        self.limit, self.limit_level = 1.0, FULL  # the same amount, as a brightness and as a level
        self.activity = 0  # counts the user's actions, so that the idle dimmer can notice them
        self.has_pins = False  # False again once another driver has taken one of them
        self.in_use = True  # until deinit()
        self._send, self.claim = send, claim
        self._sent = UNKNOWN  # the raw value on the chip
        self._sending = False  # True while a call is moving the pins
        self._is_stale = False  # True if a fact has changed since that call read them
        self._changes: list[Callable[[], object]] = []  # what change_pins() has yet to call
        self._timed: Effect | None = None  # the effect that the ticker was last given

    def check_open(self) -> None:
        if not self.in_use:
            raise RuntimeError("this backlight has been deinitialized")

    def showing(self) -> Setting:
        """The effect, or else the resting level, before the limit clips it."""
        self.check_open()
        effect = self.effect
        return self.resting(self.cap) if effect is None else effect

    def resting(self, cap: "Setting | None") -> Setting:
        """What shows under this cap when there is no effect."""
        left_at, automatic = self.left_at, self.automatic
        switch = self.switch
        if left_at is not None:
            wanted: Setting = left_at
        elif automatic is not None and switch != OFF:
            wanted = automatic
        else:
            wanted = self.chosen if switch == ON else DARK
        return cap if cap is not None and self.curve.is_below(cap, wanted) else wanted

    def undimmed(self) -> Setting:
        """The user's level, or where the user stopped an effect."""
        if self.switch == ON and self.left_at is None and not isinstance(self.automatic, Effect):
            return self.chosen
        return self.resting(None)

    def target(self) -> Setting:
        """The user's level. The room's stands in for it until the user has set or switched it."""
        switch, automatic = self.switch, self.automatic
        if switch == NEVER_SET and not isinstance(automatic, Effect):
            return automatic or DARK
        return self.chosen if switch == ON else DARK

    def level_of_on(self) -> Setting:
        """What turn_on() would show."""
        automatic = self.automatic
        return automatic if automatic and automatic.level else self.chosen

    def raw_now(self) -> int:
        setting, curve = self.showing(), self.curve
        return min(curve.raw(setting.level, setting.raw), curve.raw(self.limit_level))

    def level_now(self) -> int:
        """The level that shows. The timer skips ticks that change no pin, so catch up first."""
        effect, curve = self.effect, self.curve
        if effect is not None and effect.timer is not None:
            effect.catch_up(curve)
        return min(curve.level(self.showing()), self.limit_level)

    def write(
        self,
        level: "int | None",
        brightness: "float | None" = None,
        raw: int = 0,
        fade: "Effect | None" = None,
    ) -> None:
        """Make this the user's level, and show it or the fade that leads to it.

        A step or a duty is given as `raw`, with None for its level and brightness.
        """
        if not self.has_pins:
            self.take_pins()
        try:
            is_lit = raw > 0 if level is None else level > 0
            switch = ON if is_lit else OFF
            if is_lit:
                setting = self.chosen  # reused, so that nothing is allocated
                setting.level, setting.brightness = level, brightness
                setting.raw = raw
                self.automatic = None
            self.switch, self.effect = switch, fade
            self.left_at = None
            self._count_activity()
            self._flush()
        except BaseException as error:
            self._recover(error)
            raise

    def turn_on(self, fade: "Effect | None") -> None:
        self.take_pins()
        if self.level_of_on() is self.chosen:
            self.automatic = None
        if fade is not None:
            fade.is_from_on = True
        self.effect, self.left_at = fade, None
        self.switch = ON
        self.note_activity()

    def turn_off_at(self, setting: Setting) -> None:
        """Go dark, with this as the level to come back to."""
        self.write(0)
        self.chosen, self.automatic = setting, None
        self.refresh()

    def follow(self, automatic: Setting) -> None:
        """Show the room's level, unless the user has turned the light off."""
        self.automatic = automatic
        if self.switch != OFF:
            self.left_at = None
        self.refresh()

    def fade_to_cap(self, level: int, ms: int) -> None:
        cap = Setting(level)
        fade = self.fade(DIMMING, self.curve.level(self.resting(cap)), ms)
        self.effect = None if fade.level == fade.ramp[1] else fade
        self.cap = cap

    def lift_cap(self) -> None:
        self.cap = None
        effect = self.effect
        if effect is not None and effect.kind == DIMMING:
            self._end(effect)
        self.refresh()

    def note_activity(self) -> None:
        """The user has done something, so the quiet time starts again and the cap goes."""
        self._count_activity()
        self.lift_cap()

    def wake_to_users_level(self) -> None:
        """Note activity, and also forget where a blink, a breath or an on() was stopped."""
        here = self.left_at
        if here is not None:
            was_chosen = here.kind == FADE and not here.is_from_on
            if not was_chosen and (self.switch == ON or not here.level):
                self.left_at = None
                if isinstance(self.automatic, Effect):
                    self.automatic = None
        self.note_activity()

    def suspend(self) -> None:
        self.take_pins()
        self.cap, self.effect = SUSPENDED, None
        self.refresh()

    def _count_activity(self) -> None:
        self.cap = None
        self.activity = (self.activity + 1) & 0xFFFFFFF

    def fade(self, kind: int, level: int, ms: int) -> Effect:
        """A fade from the present level, or one that carries on if the same fade is running."""
        self.advance()
        old = self.effect
        if old is not None and old.kind == kind and old.ramp[1:] == (level, ms):
            # It is a new object, so that cancelling a task that awaits the old one cannot end it.
            fade = self.new_effect(kind, old.ramp, old.ramp, 1)
            fade.started = old.started
            return fade
        ramp = self.level_now(), level, ms
        return self.new_effect(kind, ramp, ramp, 1)

    def new_effect(
        self, kind: int, first: "Ramp", other: "Ramp", ramps_left: "int | None"
    ) -> Effect:
        """An effect that starts now, from what is showing."""
        effect = Effect(kind, first, other, ramps_left, self.port.ticks_ms)
        effect.level = self.level_now()
        return effect

    def begin_pattern(self, effect: Effect) -> None:
        self.take_pins()
        self.effect = effect
        if self.cap is SUSPENDED:
            self._count_activity()

    def advance(self) -> bool:
        """Show the effect as it is now. True while there is one."""
        effect = self.effect
        if effect is not None and not effect.advance():
            self._end(effect)
        self.refresh()
        return self.effect is not None

    def freeze_effect(self) -> None:
        """End the effect, and leave the light at the level that it has reached."""
        self.level_now()  # which brings the effect's level up to date
        here = self.effect
        if here is None:
            return
        if here.kind == DIMMING:
            self.cap = here
        elif here.kind == FADE and self.switch == ON and not here.is_from_on:
            self.write(here.level)
        else:
            self.left_at = here
            if here.kind == FADE:  # from on() or off(), so the chosen level stays as it is
                self.switch = ON if here.level else OFF
            elif here.level:
                self.automatic = here
            self._count_activity()
        self._end(here)
        self.refresh()  # the automatic level may have fallen below the new cap

    def skip_effect_to_end(self) -> None:
        """End the effect as if it had run out."""
        self.effect = None
        self.refresh()

    def end_after_error(self, effect: "Effect | None") -> None:
        """End this effect if it still runs: a fade is frozen, and a pattern skips to its end."""
        if effect is not None and effect is self.effect:
            try:
                if effect.kind != PATTERN:
                    self.freeze_effect()
                self._end(effect)
                self.refresh()
            except Exception:
                pass  # the caller raises the first error

    def _end(self, effect: Effect) -> None:
        """End this effect, but not one that a callback has started since."""
        running, self.effect = self.effect, None  # testing first would let a callback in between
        if running is not effect:
            self.effect = running

    def use_timer(self, timer: object) -> None:
        """Let this timer run the effect. With None, the effect is left to update()."""
        effect = self.effect
        if effect is not None:
            effect.timer = timer
        self._tell_ticker()

    def _tell_ticker(self) -> None:
        """Give the ticker the present effect. Removing first keeps one that a callback starts."""
        ticker = self.port.ticker
        if ticker is not None:
            ticker.remove(self)
            effect, self._timed = self.effect, None
            if effect is not None and effect.timer is not None:
                self._timed = effect
                ticker.add(self)
            ticker.reschedule()

    def take_pins(self) -> None:
        """Take the pins from any driver that has written since this one did."""
        self.check_open()
        if not (self.has_pins or self._sending):
            try:
                self._sending = True  # so that a callback leaves the pins to this call
                self.claim()
                self._sent, self.has_pins = UNKNOWN, True
            finally:
                self._sending = False

    def give_way(self) -> None:
        """Another driver has taken a pin, so this one must stop moving the pins."""
        self.has_pins, self.effect = False, None
        self._tell_ticker()

    def close(self, go_dark: "Callable[[], None]") -> None:
        """Call go_dark(), and then stay dark whatever a callback has written meanwhile."""
        try:
            go_dark()
            self.in_use = False
            if self.has_pins:
                self._flush()
            self.give_way()
        except BaseException as error:
            self.in_use = False
            self._recover(error)
            self.give_way()
            raise

    def set_limit(self, brightness: float) -> None:
        try:
            self.limit, self.limit_level = brightness, to_level(brightness)
            self._flush()
        except BaseException as error:  # the light must not stay above the new limit
            self._recover(error)
            raise

    def change_range(self, changed: "Callable[[Curve], Curve]") -> None:
        """Show the same brightness on the curve that changed() makes from the present one."""
        before = self.curve
        try:
            self.change_curve(changed, keeps_duty=False)
            self.advance()
            self._tell_ticker()  # as the effect's next change may now be due sooner
        except BaseException as error:
            if self.curve is not before:  # so the light must not stay above the new ceiling
                self._recover(error)
            raise

    def change_curve(self, changed: "Callable[[Curve], Curve]", keeps_duty: bool) -> None:
        """With `keeps_duty`, a level that was set as a duty keeps that, and not its brightness."""
        while True:
            old = self.curve
            new = changed(old)
            if not keeps_duty and (new.low, new.high) != (old.low, old.high):
                self._keep_brightness()
            found, self.curve = self.curve, new
            if found is old:
                return
            self.curve = found  # a callback has changed it meanwhile, so start again from that

    def _keep_brightness(self) -> None:
        """Replace a step or a duty with the level that it stands for on the present curve."""
        while True:
            given, activity = self.chosen, self.activity
            if given.level is not None:
                return
            self.chosen = Setting(self.curve.level(given))
            if self.activity != activity:  # a callback has written to the old one meanwhile
                self.chosen = given

    def forget_sent(self) -> None:
        self._sent = UNKNOWN

    def resync(self) -> None:
        self.take_pins()
        self.forget_sent()
        self.refresh()

    def change_pins(self, change: "Callable[[], object]") -> None:
        """Call change() inside _flush(), so that a callback's write cannot interrupt it."""
        self.take_pins()
        self._changes.append(change)
        self.refresh()

    def refresh(self) -> None:
        """Send what should be showing. Call this after any change."""
        try:
            self._flush()
        except BaseException as error:
            self._recover(error)
            raise

    def _recover(self, error: BaseException) -> None:
        """Try once more, which works after Ctrl-C. If the pins fail, a later call will send."""
        try:
            self._flush()
        except Exception:
            pass  # the caller raises the first error

    def _flush(self) -> None:
        """Send what should be showing, until the chip has it."""
        if not self.has_pins:
            self.check_open()
        timed = self._timed
        if timed is not None and timed is not self.effect:
            self._tell_ticker()
        self._is_stale = True
        if self._sending:
            return  # this is a callback, and the write that it interrupted will send its level too
        try:
            while self._is_stale and self.has_pins:
                self._sending = True
                self._is_stale = False
                while self._changes:
                    self._changes.pop(0)()
                effect, was = self.effect, self._sent
                setting = self.resting(self.cap) if effect is None else effect
                if not self.in_use:
                    setting = DARK
                raw = self.curve.raw(setting.level, setting.raw)
                if self.limit_level < FULL:
                    raw = min(raw, self.curve.raw(self.limit_level))
                if raw != was and not self._is_stale:
                    self._sent = raw
                    self._send(raw, was)
                self._sending = False
        except BaseException:
            self._sent = UNKNOWN
            self._sending = False
            raise
