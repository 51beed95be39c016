"""MicroPython's machine and time."""

from types import ModuleType

from .._clock import MS, SECOND, US
from .common import module, not_simulated
from .machine_pin import ADC, DAC, SPI, Pin, Timer
from .machine_pwm import Esp32Pwm, Rp2Pwm
from .mcu import Mcu, whole

TICKS = 1 << 30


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
        Pin=Pin._on(mcu),
        PWM=(Rp2Pwm if mcu.is_rp2 else Esp32Pwm)._on(mcu, "PWM"),
        ADC=ADC._on(mcu),
        SPI=SPI._on(mcu),
        SoftSPI=SPI._on(mcu, "SoftSPI"),
        Timer=Timer._on(mcu),
        freq=freq,
        idle=lambda: mcu.clock.advance(MS),
        lightsleep=lambda ms: mcu.light_sleep(whole(ms) * MS),
        **({} if mcu.is_rp2 else {"DAC": DAC._on(mcu)}),
        **not_simulated("machine", "I2C SoftI2C I2S UART RTC WDT Signal deepsleep reset unique_id"),
    )
    return {"machine": machine, "time": time_module(mcu)}
