"""What every backlight has."""

from .._ports.find import find_port
from .._ports.output import FULL, Output, Wire
from .checks import flag, milliseconds, number, whole
from .curve import Curve, Setting, to_level
from .effects import FADE, PATTERN, Effect
from .state import ON, SUSPENDED, State

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Any, Callable, Port, Self

_FLOAT_ERROR = 5e-7  # the most rounding error in one sum of brightnesses, on a board


class Backlight:
    """The base of every driver, for isinstance() and annotations. Make one of its subclasses.

        def night(bl: Backlight): bl.fade_to(0.1)

    A subclass names its pins with _add_pin(), calls _start(), and provides _send().
    """

    _RESENDS_DARK = False  # whether off() sends again when dark, as other code may light the pin
    _STATE_CLASS = State
    _state: State  # made by _start()

    def __init__(self, linear: bool) -> None:
        self._linear = flag("linear", linear)
        self._port = find_port()
        self._outputs: list[Output] = []
        self._timer: Any = None

    @property
    def brightness(self) -> float:
        """The level that shows, from 0 (off) to 1, as the eye sees it. Anything above 0 is lit."""
        brightness = self._state.showing().brightness
        if brightness is None:
            brightness = self.brightness_u16 / FULL
        return min(brightness, self._state.limit)

    @brightness.setter
    def brightness(self, value: float) -> None:
        value = number("brightness", value, 0, 1)
        self._state.write(to_level(value), value)

    @property
    def brightness_u16(self) -> int:
        """The brightness as a whole number, from 0 (off) to 65535."""
        return self._state.level_now()

    @brightness_u16.setter
    def brightness_u16(self, value: int) -> None:
        self._state.write(whole("brightness_u16", value, 0, FULL))

    @property
    def target(self) -> float:
        """The brightness that you chose, 0 to 1, whatever a fade or a dimmer is showing."""
        self._state.check_open()
        return self._brightness_of(self._state.target())

    @property
    def limit(self) -> float:
        """The most brightness that may show, above 0 and up to 1. It does not change `target`."""
        self._state.check_open()
        return self._state.limit

    @limit.setter
    def limit(self, value: float) -> None:
        self._state.check_open()
        if isinstance(value, (int, float)) and value <= 0:
            raise ValueError("limit must be above 0 and up to 1, not %r" % value)
        self._state.set_limit(number("limit", value, 0, 1))

    @property
    def is_on(self) -> bool:
        """True if the light is lit now."""
        return self._state.showing().level != 0

    @property
    def is_animating(self) -> bool:
        """True while a fade, a blink or a breath is running. Reading it does not move one."""
        self._state.check_open()
        return self._state.effect is not None

    @property
    def timer(self) -> "Any":
        """The machine.Timer that moves effects along when you do not call update(), or None."""
        self._state.check_open()
        return self._timer

    @timer.setter
    def timer(self, timer: "Any") -> None:
        self._state.check_open()
        is_a_timer = hasattr(timer, "PERIODIC") and not isinstance(timer, type)
        if timer is not None and not (is_a_timer and self._port.ticker):
            raise TypeError(
                "timer must be a machine.Timer or None, not %r. CircuitPython has no timers:"
                " there, pass wait=True or call update() in a loop" % (timer,)
            )
        self._state.use_timer(None)
        if self._port.ticker and self._timer is not timer:
            self._port.ticker.give_back(self._timer)
        self._timer = timer
        self._state.use_timer(timer)

    def on(self, *, seconds: float = 0, wait: bool = True) -> None:
        """Return to the last lit level, or to 1 if there has been none.

        seconds: the length of a fade to that level, 0 to 86400.
        wait: if True, return when the fade is over. If False, return at once, and call update() in
            your loop to move it along.
        """
        state = self._state
        if seconds == 0:
            state.turn_on(None)
        else:
            level, ms = state.curve.level(state.level_of_on()), milliseconds("seconds", seconds)
            self._play(state.fade(FADE, level, ms), wait)

    def off(self, *, seconds: float = 0, wait: bool = True) -> None:
        """Turn the light off. on() brings its level back.

        seconds: the length of a fade to dark, 0 to 86400.
        wait: if True, return when the fade is over. If False, return at once, and call update() in
            your loop to move it along.
        """
        was_on = self.is_on
        if seconds == 0:
            self._state.write(0)
        else:
            self.fade_to(0, seconds, wait=wait)
        if self._RESENDS_DARK and not was_on:
            self.resync()

    def toggle(self) -> None:
        """Turn the light off if it is lit, and otherwise on."""
        if self.is_on:
            self.off()
        else:
            self.on()

    def adjust(self, delta: float) -> None:
        """Make your level brighter or dimmer, whatever a dimmer or an effect is showing.

        delta: the brightness to add, such as 0.1 or -0.1. The result stops at 0 and at 1.
        """
        self._state.check_open()
        value = self._brightness_of(self._state.undimmed())
        value += number("delta", delta, -1e9, 1e9)
        if not delta:
            return
        if abs(value - round(value, 5)) < _FLOAT_ERROR:
            value = round(value, 5)  # so that 0.1 and 0.2 make 0.3
        # Rounding errors add up over 1 / delta calls, so a value that near an end snaps to it.
        end = 1 if delta > 0 else 0
        if abs(end - value) < min(_FLOAT_ERROR / abs(delta), abs(delta) / 2):
            value = end
        self.brightness = min(max(value, 0), 1)

    def fade_to(self, brightness: float, seconds: float = 1.0, *, wait: bool = True) -> None:
        """Fade from the present level to a new one.

        brightness: the level to end at, 0 to 1.
        seconds: the length of the fade, 0 to 86400.
        wait: if True, return when the fade is over. If False, return at once, and call update() in
            your loop to move it along.
        """
        brightness = number("brightness", brightness, 0, 1)
        fade = self._state.fade(FADE, to_level(brightness), milliseconds("seconds", seconds))
        self._play(fade, wait, brightness)

    def blink(
        self,
        on: float = 0.5,
        off: float = 0.5,
        *,
        count: "int | None" = None,
        wait: bool = False,
        low: float = 0.0,
        high: "float | None" = None,
    ) -> None:
        """Switch between two levels, and then go back to your level.

        on, off: seconds at `high` and then at `low`, each 0.001 to 86400.
        count: how many times, 1 to 999999, or None for ever.
        wait: if True, return when the effect is over. If False, return at once, and call update()
            in your loop to move it along.
        low, high: the two brightnesses, 0 to 1. By default `high` is the level of on().
        """
        state, dim = self._state, _level("low", low)
        lit = state.curve.level(state.level_of_on()) if high is None else _level("high", high)
        on_ms, off_ms = milliseconds("on", on, 0.001), milliseconds("off", off, 0.001)
        self._play(
            state.new_effect(PATTERN, (lit, lit, on_ms), (dim, dim, off_ms), _ramps(count)), wait
        )

    def breathe(
        self,
        low: float = 0.0,
        high: float = 1.0,
        seconds: float = 2.0,
        *,
        count: "int | None" = None,
        wait: bool = False,
    ) -> None:
        """Fade up and down between two levels, and then go back to your level.

        low, high: the two brightnesses, 0 to 1. Here 0 means the dimmest light, and not dark.
        seconds: the length of one breath, up and down, 0.002 to 86400.
        count: how many times, 1 to 999999, or None for ever.
        wait: if True, return when the effect is over. If False, return at once, and call update()
            in your loop to move it along.
        """
        dim, lit = _level("low", low), _level("high", high)
        ms = milliseconds("seconds", seconds, 0.002)
        if dim or lit:  # the jump from the dimmest light to dark would show as a blink
            dim, lit = dim or 1, lit or 1
        up, down = (dim, lit, ms // 2), (lit, dim, ms - ms // 2)
        self._play(self._state.new_effect(PATTERN, up, down, _ramps(count)), wait)

    def flash(self, seconds: float) -> None:
        """Give one burst at full brightness, and return when it is over.

        seconds: the length of the burst, 0.001 to 86400.
        """
        burst = FULL, FULL, milliseconds("seconds", seconds, 0.001)
        self._play(self._state.new_effect(PATTERN, burst, burst, 1), True)

    def update(self) -> bool:
        """Move the running effect along. Returns True for as long as there is one.

        Once you call this, the timer no longer drives that effect.
        """
        state = self._state
        effect = state.effect
        if effect is not None and effect.timer is not None:
            state.use_timer(None)
        return state.advance()

    async def finished(self) -> None:
        """Move effects along in an asyncio task, until none is running.

        If the task is cancelled, the effect that it was waiting for stops. An effect that was
        started later keeps running.
        """
        import asyncio  # here, so that a program with no asyncio does not load it

        state = self._state
        state.check_open()
        awaited = state.effect
        try:
            while state.effect is not None and self.update():
                effect = state.effect
                await asyncio.sleep(0 if effect is None else effect.pause_ms() / 1000)
        except BaseException:
            state.end_after_error(awaited)
            self._start_timer()  # this task may have taken a later effect from the timer
            raise

    def stop(self, *, restore: bool = False) -> None:
        """End the running effect, and leave the light where it is.

        restore: if True, go instead to the level that the effect would have ended at.
        """
        if flag("restore", restore):
            self._state.skip_effect_to_end()
        else:
            self._state.advance()
            self._state.freeze_effect()

    def suspend(self) -> "tuple[object, ...]":
        """Go dark for a sleep, and hold the pins there. Your level is kept for resume().

        Returns the pins to pass as `preserve_dios` to CircuitPython's deep sleep.
        """
        was_on = self.is_on
        self._state.suspend()
        if self._RESENDS_DARK and not was_on:
            self.resync()
        held: list[object] = []
        self._state.change_pins(lambda: held.extend(self._port.hold(self._outputs)))
        return tuple(held)

    def resume(self) -> None:
        """Return to your level after suspend()."""
        state = self._state
        state.take_pins()
        if state.cap is SUSPENDED:
            state.note_activity()
        else:
            state.refresh()

    def resync(self) -> None:
        """Take the pins back and send the level again, as after the chip has lost power."""
        self._state.resync()

    def deinit(self) -> None:
        """Go dark, then release the pins. A pin that another driver has taken is left alone."""
        state = self._state

        def go_dark() -> None:
            if state.has_pins:
                self.off()
                return
            for output in self._outputs:
                if output in self._port.claimed:
                    output.steady(output.idle)

        try:
            if state.in_use:
                state.close(go_dark)
        finally:
            if not state.in_use:  # if Ctrl-C came before that, the light may still be on
                self._port.release(self._outputs)

    def __enter__(self: "Self") -> "Self":
        return self

    def __exit__(self, *args: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        state = self._describe() if self._state.in_use else "deinitialized"
        return "<%s %s>" % (type(self).__name__, state)

    def __dir__(self) -> "list[str]":
        # A board's own dir() reads each property, and a current raises if it has no resistor.
        return dir(type(self)) + list(self.__dict__)

    def _describe(self) -> str:
        brightness = self.brightness
        return "brightness=%.3g" % brightness if brightness else "off"

    def _brightness_of(self, setting: Setting) -> float:
        return setting.brightness or self._state.curve.level(setting) / FULL

    def _add_pin(
        self,
        name: str,
        pin: object,
        idle: int,
        *,
        has_pwm: bool = False,
        can_be_shared: bool = False,
        make_output: "Callable[[Port, Wire], Output] | None" = None,
    ) -> Output:
        """Name one of the circuit's pins, and its level when dark. It is not touched yet.

        `make_output` is for what is no ordinary pin, such as a DAC.
        """
        wire = Wire(name, pin, idle, self._give_way, has_pwm, can_be_shared)
        output = make_output(self._port, wire) if make_output else self._port.make_output(wire)
        for other in self._outputs:
            if other.pin is output.pin:
                raise ValueError("%s and %s are the same pin, %r" % (other.wire.name, name, pin))
        self._outputs.append(output)
        return output

    def _give_way(self) -> None:
        self._state.give_way()

    def _start(self, curve: Curve, brightness: float) -> None:
        """Take the pins and show the first level. A failure gives them back."""
        brightness = number("brightness", brightness, 0, 1)
        port, outputs = self._port, self._outputs
        self._state = state = self._STATE_CLASS(
            port, curve, self._send, lambda: port.claim(outputs)
        )
        try:
            # A caller's bus or display may be busy when a tick comes, so those get no timer.
            if outputs and all(output.is_own for output in outputs):
                self._timer = port.spare_timer()
            if brightness:
                state.write(to_level(brightness), brightness)
            else:
                state.resync()
        except BaseException:
            try:
                if state.switch == ON:
                    self.deinit()
            except Exception:
                pass  # the first error says more
            port.release(outputs)
            raise

    def _start_timer(self) -> None:
        timer = self._timer
        if timer is not None:
            self._state.use_timer(timer)

    def _send(self, raw: int, was: int) -> None:
        """Put `raw` on the pins. `was` is what the chip shows, or UNKNOWN."""
        raise NotImplementedError

    def _play(self, effect: Effect, wait: bool, target: "float | None" = None) -> None:
        """Start an effect. A fade with no target leads to the level of on()."""
        state = self._state
        try:
            if effect.kind == PATTERN:
                state.begin_pattern(effect)
            elif target is None:
                state.turn_on(effect)
            else:
                state.write(to_level(target), target, fade=effect)
            while state.advance() and wait and state.effect is effect:
                self._port.sleep_ms(effect.pause_ms())
            if state.effect is effect:
                self._start_timer()
        except BaseException:
            state.end_after_error(effect)
            raise


def _level(name: str, brightness: float) -> int:
    return to_level(number(name, brightness, 0, 1))


def _ramps(count: "int | None") -> "int | None":
    return None if count is None else 2 * whole("count", count, 1, 999_999)
