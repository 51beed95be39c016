"""What every runtime provides: a clock, outputs, and a list of the pins that are in use."""

from .output import Output, Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Callable, Ticker

TICKS_MASK = 0x1FFFFFFF  # ticks wrap at 2**29 on CircuitPython, and at 2**30 on MicroPython
UPDATE_MS = 10  # how often an effect is advanced, when the driver does the waiting


class Port:
    """A runtime has one of these, which all the lights share. `ticker` is None with no timers."""

    PINS_HAVE_OWNERS = False  # whether the runtime itself refuses a pin that is in use

    def __init__(
        self,
        ticks_ms: "Callable[[], int]",
        sleep_ms: "Callable[[int], None]",
        sleep_us: "Callable[[int], None]",
        ticker: "Ticker | None" = None,
    ) -> None:
        self.ticks_ms, self.sleep_ms, self.sleep_us = ticks_ms, sleep_ms, sleep_us
        self.ticker = ticker
        self.claimed: list[Output] = []

    def make_output(self, wire: Wire) -> Output:
        """The output for whatever the caller passed. The pin is not touched yet."""
        pin = self.own_pin(wire.given)
        if pin is not None:
            return self.own_output(wire, pin)
        from .borrowed import borrow

        return borrow(self, wire)

    def claim(self, outputs: "list[Output]") -> None:
        """Take the pins from any other driver, and put them at their idle levels."""
        for output in outputs:
            if output in self.claimed:
                continue
            if not (self.PINS_HAVE_OWNERS and output.is_own):
                for other in [other for other in self.claimed if output.displaces(other)]:
                    other.wire.on_taken()
                    self.release([other])
            try:
                output.steady(output.idle)
            except ValueError as error:
                wire = output.wire
                raise ValueError("cannot use %s=%r: %s" % (wire.name, wire.given, error))
            if output.frequency:
                output.tune(output.frequency)
            self.claimed.append(output)

    def release(self, outputs: "list[Output]") -> None:
        for output in outputs:
            output.release()
            if output in self.claimed:
                self.claimed.remove(output)

    def own_pin(self, given: object) -> object:
        """The board's own pin that the caller means, or None for anything else."""
        raise NotImplementedError

    def own_output(self, wire: Wire, pin: object) -> Output:
        """An output on a pin that own_pin() has found."""
        raise NotImplementedError

    def own_dac(self, pin: object) -> object:
        """The DAC on such a pin, or None if the board has no DAC."""
        return None

    def pwm_range(self) -> "tuple[int, int]":
        """The lowest and the highest frequency of the board's own PWM, in Hz."""
        raise NotImplementedError

    def least_duty_u16(self, hz: int) -> int:
        """The least duty that is sure to make a pulse at this frequency."""
        return 16  # one count of a 12-bit expander

    def spoils_duties(self, pwm: object, old_hz: int, new_hz: int) -> bool:
        """Whether a PWM of the caller's would give wrong duties after this change of frequency."""
        return False

    def spare_timer(self) -> object:
        """A timer that the program cannot need for itself, or None."""
        return None

    def hold(self, outputs: "list[Output]") -> "tuple[object, ...]":
        """Keep these pins dark through a sleep. Returns CircuitPython's `preserve_dios`."""
        return ()
