"""What a circuit may ask of a pin."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Callable

LOW, HIGH = 0, 1
SLACK_US = 6  # the most that any runtime's sleep_us() falls short
START_US = 100 + SLACK_US  # each of these chips takes 100 us to start or to settle


class Output:
    """One wire to the chip, which rests at the level `idle` when the light is off."""

    name: str  # of the argument, and its value as the caller wrote it: for messages
    given: object
    on_taken: "Callable[[], None]"  # tells its driver that a new one has the pin
    is_own = False  # whether the driver made it, on one of the board's own pins
    can_be_shared: bool  # whether several chips may be on this wire

    def __init__(self, pin: object, idle: int) -> None:
        self.pin = pin
        self.idle = idle
        self.frequency: int | None = None

    def displaces(self, other: "Output") -> bool:
        shares = self.can_be_shared and other.can_be_shared and self.idle == other.idle
        return self.pin is other.pin and not shares

    def steady(self, level: int) -> None:
        """Drive a constant level, whatever the pin did before."""

    def write(self, level: int) -> None:
        """Change the level of a steady pin, for a short pulse."""

    def writer(self) -> "Callable[[int], object]":
        """The quickest way to write()."""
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
