"""MicroPython's machine and time."""

from functools import partial
from types import ModuleType

from ..._clock import MS, US
from ..._mcu import power
from ..._mcu.mcu import Mcu, whole
from ..common import inert, pixels
from ..common.modules import made_up, module, not_simulated
from ..common.uart import uart_class
from ..common.wall_clock import WallClock
from . import threads
from .machine_analog import ADC, DAC, Esp32Adc
from .machine_buses import I2C, SPI, SoftI2C, SoftSPI
from .machine_misc import WDT, Signal, time_pulse_us
from .machine_pin import Pin, pad_of, pin_class
from .machine_pwm import Esp32Pwm, Rp2Pwm, stop_esp32_pwms
from .machine_timer import Esp32Timer, Timer

TICKS = 1 << 30
UNTOUCHED = 600
RESET_CAUSES = {"power": 1, "reset": 2, "watchdog": 3, "deep sleep": 4}
ESP32_CONSTANTS = {
    "HARD_RESET": 2,
    "DEEPSLEEP_RESET": 4,
    "SOFT_RESET": 5,
    "SLEEP": 2,
    "DEEPSLEEP": 4,
    "PIN_WAKE": 2,
    "EXT0_WAKE": 2,
    "EXT1_WAKE": 3,
    "TIMER_WAKE": 4,
    "TOUCHPAD_WAKE": 5,
    "ULP_WAKE": 6,
}
WAKE_REASONS = {None: 0, "pin": 2, "timer": 4}


def to_ns(ms: int | None) -> int | None:
    return None if ms is None else whole(ms) * MS


def esp32_module(mcu: Mcu) -> ModuleType:
    def wake_on_ext0(pin: Pin, level: bool) -> None:
        if pad_of(mcu, pin).number not in mcu.facts.rtc:
            raise ValueError("invalid pin")
        mcu.wake_levels[pad_of(mcu, pin)] = int(level)

    def hold_all(enable: bool) -> None:
        mcu.holds_in_deep_sleep = bool(enable)

    return module(
        "esp32",
        **({} if mcu.facts.rtc == mcu.facts.gpios else {"gpio_deep_sleep_hold": hold_all}),
        raw_temperature=made_up(mcu, "esp32.raw_temperature", 120),
        **not_simulated(mcu, "esp32", "NVS RMT ULP Partition wake_on_ext1 wake_on_touch"),
        WAKEUP_ALL_LOW=False,
        WAKEUP_ANY_HIGH=True,
        **({"wake_on_ext0": wake_on_ext0} if mcu.facts.has_ext0 else {}),
    )


def rp2_module(mcu: Mcu) -> ModuleType:
    return module(
        "rp2",
        asm_pio=lambda **settings: lambda program: program,
        bootsel_button=lambda: 0,
        country=lambda code=None: None,
        **not_simulated(mcu, "rp2", "PIO StateMachine DMA Flash"),
    )


def time_module(mcu: Mcu, wall: WallClock) -> ModuleType:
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
        ticks_cpu=lambda: mcu.elapsed(US) % TICKS,
        time=wall.time,
        time_ns=wall.time_ns,
        localtime=wall.localtime,
        gmtime=wall.localtime,
        mktime=wall.mktime,
    )


def modules(mcu: Mcu) -> dict[str, ModuleType]:
    def freq(hz: int | None = None, peripheral_hz: int | None = None, /) -> int | None:
        if hz is None:
            return mcu.hz
        if peripheral_hz is not None and not (mcu.is_rp2 and mcu.version >= (1, 24)):
            raise TypeError("function expected at most 1 arguments, got 2")
        if peripheral_hz not in (None, 48_000_000, hz):
            raise ValueError("peripheral freq must be 48_000_000 or the same as the MCU freq")
        mcu.set_hz(whole(hz))
        return None

    def disable_irq() -> bool:
        was, mcu.irqs_enabled = mcu.irqs_enabled, False
        return was

    def touch_pad(pin: Pin) -> inert.Thing:
        return inert.Thing(read=made_up(mcu, "machine.TouchPad", UNTOUCHED))

    def wake_reason() -> int:
        return WAKE_REASONS[mcu.wake_cause]

    only_on_esp32 = {**ESP32_CONSTANTS, "TouchPad": touch_pad, "wake_reason": wake_reason}
    wall, pin, signal = WallClock(mcu), pin_class(mcu), Signal._on(mcu)
    signal._pin_class = pin
    mcu.on_soft_reset.append(partial(stop_esp32_pwms, mcu))
    machine = module(
        "machine",
        Pin=pin,
        Signal=signal,
        PWM=(Rp2Pwm if mcu.is_rp2 else Esp32Pwm)._on(mcu, "PWM"),
        ADC=(ADC if mcu.is_rp2 else Esp32Adc)._on(mcu, "ADC"),
        **{each.__name__: each._on(mcu) for each in (SPI, SoftSPI, I2C, SoftI2C, WDT)},
        Timer=(Timer if mcu.is_rp2 else Esp32Timer)._on(mcu, "Timer"),
        UART=uart_class(mcu),
        RTC=wall.machine_rtc(),
        disable_irq=disable_irq,
        enable_irq=mcu.enable_irqs,
        time_pulse_us=partial(time_pulse_us, mcu),
        unique_id=lambda: bytes(range(8 if mcu.is_rp2 else 6)),
        freq=freq,
        idle=lambda: mcu.clock.advance(MS),
        lightsleep=lambda ms=None: power.light_sleep(mcu, to_ns(ms)),
        deepsleep=lambda ms=None: power.deep_sleep(mcu, to_ns(ms)),
        reset=lambda: power.restart(mcu, "watchdog" if mcu.is_rp2 else "reset", "machine.reset()"),
        reset_cause=lambda: RESET_CAUSES[mcu.reset_cause],
        PWRON_RESET=1,
        WDT_RESET=3,
        **({} if mcu.is_rp2 else only_on_esp32),
        **({"DAC": DAC._on(mcu)} if mcu.facts.dac else {}),
        **not_simulated(mcu, "machine", "I2S SDCard USBDevice mem8 mem16 mem32"),
        **not_simulated(mcu, "machine", "bitstream bootloader soft_reset"),
    )
    made = [machine, time_module(mcu, wall), threads.thread_module(mcu), pixels.framebuf()]
    made.append(inert.open_module("uctypes", bytearray_at=lambda address, size: bytearray(size)))
    made += [rp2_module(mcu)] if mcu.is_rp2 else [esp32_module(mcu), inert.open_module("esp")]
    return {each.__name__: each for each in made}
