"""What a circuit may ask of a pin."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Callable, Port

LOW, HIGH = 0, 1
FULL = 65535  # the duty_u16 that is on all the time
SLACK_US = 6  # any runtime's sleep_us() may end this much early
START_US = 100 + SLACK_US  # each of these chips takes 100 us to start or to settle


class Wire:
    """One wire to the chip, as its circuit describes it.

    name, given: the constructor's argument, and the value that the caller passed for it.
    idle: the wire's level while the light is off.
    on_taken: called when another driver takes the pin.
    has_pwm: whether the circuit dims by PWM on this wire.
    can_be_shared: whether several chips may be on this wire.
    """

    def __init__(
        self,
        name: str,
        given: object,
        idle: int,
        on_taken: "Callable[[], None]",
        has_pwm: bool,
        can_be_shared: bool,
    ) -> None:
        self.name, self.given, self.idle = name, given, idle
        self.on_taken = on_taken
        self.has_pwm, self.can_be_shared = has_pwm, can_be_shared


class Output:
    """Drives a wire from a pin. Each runtime, and each kind of pin, has a subclass."""

    is_own = False  # True if it drives one of the board's pins itself, not an object of the caller

    def __init__(self, port: "Port", wire: Wire, pin: object) -> None:
        self.port, self.wire, self.pin = port, wire, pin
        self.idle = wire.idle
        self.frequency: int | None = None

    def displaces(self, other: "Output") -> bool:
        """Whether the other output must give up its pin for this one to work."""
        shares = self.wire.can_be_shared and other.wire.can_be_shared and self.idle == other.idle
        return self.pin is other.pin and not shares

    def steady(self, level: int) -> None:
        """Drive a constant level, whatever the pin did before."""

    def write(self, level: int) -> None:
        """Change the level of a steady pin, for a short pulse."""

    def writer(self) -> "Callable[[int], object]":
        """The quickest function that does what write() does."""
        return self.write

    def pulse(self, duty_u16: int) -> None:
        """Run PWM that is away from the idle level for this share of the time."""

    def tune(self, hz: int) -> None:
        """Get ready for PWM at this frequency, or raise if the hardware cannot have it."""
        raise ValueError("%r has no PWM: pass frequency=None" % (self.pin,))

    def is_in_tune(self) -> bool:
        """False if the pin has left its frequency, as it does when the CPU's clock is changed."""
        return True

    def release(self) -> None:
        """Give back whatever the pin has claimed. A second call touches nothing."""
