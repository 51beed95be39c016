"""MicroPython's machine and time."""

from types import ModuleType

from .._clock import MS, SECOND, US
from . import power
from .common import module, not_simulated
from .machine_pin import ADC, DAC, SPI, Pin, pad_of, pin_class
from .machine_pwm import Esp32Pwm, Rp2Pwm
from .machine_timer import Timer
from .mcu import Mcu, whole

TICKS = 1 << 30
RESET_CAUSES = {"power": 1, "reset": 2, "watchdog": 3, "deep sleep": 4}
ESP32_CONSTANTS = {
    "HARD_RESET": 2,
    "DEEPSLEEP_RESET": 4,
    "SOFT_RESET": 5,
    "SLEEP": 2,
    "DEEPSLEEP": 4,
}


def to_ns(ms: int | None) -> int | None:
    return None if ms is None else whole(ms) * MS


def esp32_module(mcu: Mcu) -> ModuleType:
    def wake_on_ext0(pin: Pin, level: bool) -> None:
        if pad_of(mcu, pin).number not in mcu.facts.rtc:
            raise ValueError("invalid pin")
        mcu.notes["wake"][pad_of(mcu, pin)] = int(level)

    return module(
        "esp32",
        gpio_deep_sleep_hold=lambda enable: mcu.notes["holds"].update(deep=enable),
        WAKEUP_ALL_LOW=False,
        WAKEUP_ANY_HIGH=True,
        **({} if mcu.kind == "esp32c3" else {"wake_on_ext0": wake_on_ext0}),
    )


def time_module(mcu: Mcu) -> ModuleType:
    def sleep_us(us: int) -> None:
        mcu.clock.advance(max(whole(us) - (0 if mcu.is_rp2 else 5), 0) * US)

    return module(
        "time",
        sleep=lambda seconds: mcu.clock.advance(max(int(seconds * 1000), 0) * MS),
        sleep_ms=lambda ms: mcu.clock.advance(max(whole(ms), 0) * MS),
        sleep_us=sleep_us,
        ticks_ms=lambda: mcu.elapsed(MS) % TICKS,
        ticks_us=lambda: mcu.elapsed(US) % TICKS,
        ticks_add=lambda ticks, delta: (ticks + whole(delta)) % TICKS,
        ticks_diff=lambda end, start: (end - start + TICKS // 2) % TICKS - TICKS // 2,
        time=lambda: mcu.elapsed(SECOND),
        time_ns=lambda: mcu.elapsed(US) * US,
        **not_simulated("time", "localtime gmtime mktime"),
    )


def modules(mcu: Mcu) -> dict[str, ModuleType]:
    def freq(hz: int | None = None) -> int | None:
        if hz is None:
            return mcu.hz
        mcu.set_hz(whole(hz))
        return None

    machine = module(
        "machine",
        Pin=pin_class(mcu),
        PWM=(Rp2Pwm if mcu.is_rp2 else Esp32Pwm)._on(mcu, "PWM"),
        ADC=ADC._on(mcu),
        SPI=SPI._on(mcu),
        SoftSPI=SPI._on(mcu, "SoftSPI"),
        Timer=Timer._on(mcu),
        freq=freq,
        idle=lambda: mcu.clock.advance(MS),
        lightsleep=lambda ms=None: power.light_sleep(mcu, to_ns(ms)),
        deepsleep=lambda ms=None: power.deep_sleep(mcu, to_ns(ms)),
        reset=lambda: power.restart(mcu, "watchdog" if mcu.is_rp2 else "reset"),
        reset_cause=lambda: RESET_CAUSES[mcu.reset_cause],
        PWRON_RESET=1,
        WDT_RESET=3,
        **({} if mcu.is_rp2 else ESP32_CONSTANTS),
        **({"DAC": DAC._on(mcu)} if mcu.facts.dac else {}),
        **not_simulated("machine", "I2C SoftI2C I2S UART RTC WDT Signal unique_id"),
    )
    found = {"machine": machine, "time": time_module(mcu)}
    return found if mcu.is_rp2 else {**found, "esp32": esp32_module(mcu)}
