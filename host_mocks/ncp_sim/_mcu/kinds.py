"""What differs from one microcontroller to the next, from the runtimes' source and the manuals."""

from collections.abc import Collection
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Kind:
    label: str  # as the firmware prints it
    hz: int
    gpios: Collection[int]
    adc: Collection[int]
    dac: Collection[int] = ()
    input_only: Collection[int] = ()
    rtc: Collection[int] = ()  # the pins whose hold lasts through deep sleep unaided
    wake_pins: Collection[int] = ()  # those that can end an ESP32's deep sleep
    pwm_channels: int = 8
    pwm_timers: int = 4
    pwm_bits: int = 13
    pwmout_hz: int = 80_000_000  # from which CircuitPython works out how many bits a duty has
    sleep_clock_hz: int = 17_500_000  # the oscillator for a PWM that goes on in light sleep
    has_one_pwm_clock: bool = False  # for all channels, and no 1 MHz one for low frequencies
    timers: int = 4
    floats_in_light_sleep: bool = False
    stays_inverted: bool = False  # a pad, after an inverted PWM, on MicroPython 1.26 to 1.28
    has_ext0: bool = True  # the same chips have touch pads
    spi: tuple[tuple[int, int], ...] = ()  # the default SCK and MOSI of each bus

    @property
    def is_rp2(self) -> bool:
        return self.label.startswith("RP2")

    def can_run_at(self, hz: int) -> bool:
        """An RP2 multiplies 12 MHz up to between 750 and 1600, and divides twice by 1 to 7."""
        if not self.is_rp2:
            return hz // 1_000_000 in (20, 40, 80, 160, self.hz // 1_000_000)
        vcos_khz = (hz // 1000 * first * second for first in range(1, 8) for second in range(1, 8))
        return any(khz % 12_000 == 0 and 750_000 <= khz <= 1_600_000 for khz in vcos_khz)


RP2040 = Kind("RP2040", 125_000_000, range(30), range(26, 30), spi=((18, 19), (10, 11)))
S2_PINS = (*range(22), 26, *range(33, 47))
ESP32S2 = Kind(
    "ESP32S2",
    240_000_000,
    S2_PINS,
    range(1, 21),
    dac=(17, 18),
    input_only=(46,),
    rtc=range(22),
    wake_pins=range(22),
    sleep_clock_hz=8_500_000,
    spi=((36, 35), (36, 35), (12, 11)),
)
ESP32C3 = Kind(
    "ESP32C3",
    160_000_000,
    (*range(14), *range(18, 22)),
    range(6),
    rtc=range(6),
    wake_pins=range(6),
    has_one_pwm_clock=True,
    pwm_channels=6,
    timers=2,
    floats_in_light_sleep=True,
    has_ext0=False,
    spi=((6, 7), (6, 7)),
)
KINDS = {
    "rp2040": RP2040,
    # The B package, with the A's analogue pins too, so that it serves for both.
    "rp2350": replace(
        RP2040,
        label="RP2350",
        hz=150_000_000,
        gpios=range(48),
        adc=(26, 27, 28, 29, *range(40, 48)),
    ),
    "esp32": Kind(
        "ESP32",
        240_000_000,
        (*range(24), 25, 26, 27, *range(32, 40)),
        (0, 2, 4, 12, 13, 14, 15, 25, 26, 27, *range(32, 40)),
        dac=(25, 26),
        input_only=range(34, 40),
        rtc=(0, 2, 4, 12, 13, 14, 15, 25, 26, 27, 32, 33),
        wake_pins=(0, 2, 4, 12, 13, 14, 15, 25, 26, 27, *range(32, 40)),
        sleep_clock_hz=8_500_000,
        pwm_channels=16,
        pwm_timers=8,
        pwm_bits=16,
        spi=((14, 13), (14, 13), (18, 23)),
    ),
    "esp32s2": ESP32S2,
    "esp32s3": replace(
        ESP32S2,
        label="ESP32S3",
        gpios=(*S2_PINS, 47, 48),
        dac=(),
        input_only=(),
        sleep_clock_hz=17_500_000,
        has_one_pwm_clock=True,
        floats_in_light_sleep=True,
        spi=((12, 11), (12, 11), (36, 35)),
    ),
    "esp32c3": ESP32C3,
    "esp32c6": replace(
        ESP32C3,
        label="ESP32C6",
        gpios=range(24),
        adc=range(7),
        rtc=range(24),
        wake_pins=range(8),
        pwm_bits=16,
        pwmout_hz=40_000_000,
        stays_inverted=True,
    ),
}
