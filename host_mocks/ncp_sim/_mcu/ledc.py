"""The PWM controller of the ESP32 family."""

from .._clock import SECOND
from .mcu import Channel, Counter, Mcu

LEDC_HZ = 80_000_000


def configure_ledc(counter: Counter, hz: int, most_bits: int, source_hz: int = LEDC_HZ) -> None:
    counts = 1 << min(max((source_hz // hz).bit_length() - 1, 1), most_bits)
    divider = round(source_hz * 256 / (hz * counts))  # 8 bits of it are a fraction
    counter.configure(divider * counts * SECOND / (source_hz * 256), counts)


def can_divide(hz: int, counts: int, source_hz: int = LEDC_HZ) -> bool:
    return 1 <= source_hz / (hz * counts) < 1024


def read_duty_u16(mcu: Mcu, channel: Channel, warns: bool) -> int:
    if warns and channel.next_share != channel.share:
        mcu.warn(
            "A PWM's duty was read within a period of a change. An ESP32 may give the old duty"
            " then, so keep the value in a variable."
        )
    return min(int(channel.next_share * 65536), 65535)


def start_ledc(channel: Channel, first_share: float) -> None:
    """A new channel takes its duty only when a period ends, and shows this until then."""
    channel.next_share = first_share
    channel.counter.start()
