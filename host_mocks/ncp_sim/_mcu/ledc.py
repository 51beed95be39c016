"""The PWM controller of the ESP32 family."""

from .._clock import SECOND
from .mcu import Channel, Counter

LEDC_HZ = 80_000_000


def configure_ledc(counter: Counter, hz: int, most_bits: int) -> None:
    counts = 1 << min(max((LEDC_HZ // hz).bit_length() - 1, 1), most_bits)
    divider = round(LEDC_HZ * 256 / (hz * counts))  # 8 bits of it are a fraction
    counter.configure(divider * counts * SECOND / (LEDC_HZ * 256), counts)


def start_ledc(channel: Channel, first_share: float) -> None:
    """A new channel takes its duty only when a period ends, and shows this until then."""
    channel.next_share = first_share
    channel.counter.start()
