"""MicroPython's machine and time."""

from functools import partial
from types import ModuleType
from typing import Any

from ..._clock import MS, SECOND, US
from ..._mcu import power
from ..._mcu.mcu import Mcu
from ..common import inert, pixels
from ..common.modules import made_up, module, not_simulated
from ..common.uart import uart_class
from ..common.wall_clock import WallClock, rtc_class
from ..strict import NOT_GIVEN, real, whole
from . import threads
from .esp32_pwm import Esp32Pwm, stop_esp32_pwms
from .machine_analog import DAC, adc_class
from .machine_buses import I2C, SPI, SoftI2C, SoftSPI
from .machine_misc import WDT, Signal, time_pulse_us
from .machine_pin import pad_of, pin_class
from .machine_pwm import Rp2Pwm
from .machine_timer import Esp32Timer, Timer, warn_of_dropped_timers
from .sleep import DEEPSLEEP, SLEEP, Wakers, sleep

TICKS = 1 << 30
UNTOUCHED = 600
RESET_CAUSES = {"power": 1, "reset": 2, "watchdog": 3, "deep sleep": 4}
ESP32_CONSTANTS = {
    "HARD_RESET": 2,
    "DEEPSLEEP_RESET": 4,
    "SOFT_RESET": 5,
    "SLEEP": SLEEP,
    "DEEPSLEEP": DEEPSLEEP,
    "PIN_WAKE": 2,
    "EXT0_WAKE": 2,
    "EXT1_WAKE": 3,
    "TIMER_WAKE": 4,
    "TOUCHPAD_WAKE": 5,
    "ULP_WAKE": 6,
}
WAKE_REASONS = {None: 0, "ext0": 2, "timer": 4, "gpio": 7}


def esp32_module(mcu: Mcu) -> ModuleType:
    def wake_on_ext0(pin: Any = NOT_GIVEN, level: object = NOT_GIVEN) -> None:
        wakers = mcu.statics.of(Wakers)
        pin = wakers.ext0 and wakers.ext0.number if pin is NOT_GIVEN else pin
        wakers.ext0_level = wakers.ext0_level if level is NOT_GIVEN else int(bool(level))
        if pin is None:
            wakers.ext0 = None
        else:
            wakers.arm_ext0(mcu, pad_of(mcu, pin), wakers.ext0_level, SLEEP | DEEPSLEEP)

    def wake_on_gpio(pins: Any = None, level: object = NOT_GIVEN) -> None:
        wakers = mcu.statics.of(Wakers)
        if not isinstance(pins, tuple | list | None):
            raise TypeError(f"object '{type(pins).__name__}' isn't a tuple or list")
        wakers.gpios = wakers.gpios if pins is None else [pad_of(mcu, pin) for pin in pins]
        wakers.gpio_level = wakers.gpio_level if level is NOT_GIVEN else int(bool(level))

    def hold_all(enable: object, /) -> None:
        mcu.holds_in_deep_sleep = bool(enable)

    members: dict[str, Any] = {"WAKEUP_ALL_LOW": False, "WAKEUP_ANY_HIGH": True}
    if mcu.facts.rtc != mcu.facts.gpios:
        members["gpio_deep_sleep_hold"] = hold_all
    if mcu.facts.has_ext0 or mcu.version < (1, 26):
        members["wake_on_ext0"] = wake_on_ext0
    if mcu.version >= (1, 27):
        members["wake_on_gpio"] = wake_on_gpio
    if mcu.kind == "esp32":
        members["raw_temperature"] = made_up(mcu, "esp32.raw_temperature", 120)
    elif mcu.version >= (1, 23):
        members["mcu_temperature"] = made_up(mcu, "esp32.mcu_temperature", 40)
    refused = not_simulated(mcu, "esp32", "NVS RMT ULP Partition wake_on_ext1 wake_on_touch")
    return module("esp32", **members, **refused)


def rp2_module(mcu: Mcu) -> ModuleType:
    return module(
        "rp2",
        asm_pio=lambda **_: lambda program: program,  # a StateMachine is refused
        bootsel_button=lambda: 0,
        country=lambda _code=None, /: None,
        **not_simulated(mcu, "rp2", "PIO StateMachine DMA Flash"),
    )


def time_module(mcu: Mcu, wall: WallClock) -> ModuleType:
    def sleep_us(us: int, /) -> None:
        mcu.clock.advance(max(us - (0 if mcu.is_rp2 else 5), 0) * US)

    def ticks_add(ticks: Any, delta: int, /) -> Any:
        if abs(delta) >= TICKS // 2:
            raise OverflowError("ticks interval overflow")
        return (ticks + delta) % TICKS

    def ticks_cpu() -> int:
        return mcu.elapsed(US) * (1 if mcu.is_rp2 else mcu.hz * US // SECOND) % TICKS

    return module(
        "time",
        sleep=lambda seconds, /: mcu.clock.advance(max(int(real(seconds) * 1000), 0) * MS),
        sleep_ms=lambda ms, /: mcu.clock.advance(max(whole(ms), 0) * MS),
        sleep_us=sleep_us,
        ticks_ms=lambda: mcu.elapsed(MS) % TICKS,
        ticks_us=lambda: mcu.elapsed(US) % TICKS,
        ticks_add=ticks_add,
        ticks_diff=lambda end, start, /: (end - start + TICKS // 2) % TICKS - TICKS // 2,
        ticks_cpu=ticks_cpu,
        time=wall.time,
        time_ns=wall.time_ns,
        localtime=wall.localtime,
        gmtime=wall.localtime,
        mktime=wall.mktime,
    )


def modules(mcu: Mcu) -> dict[str, ModuleType]:
    def freq(hz: int = NOT_GIVEN, peripheral_hz: int | None = None, /) -> int | None:
        if hz is NOT_GIVEN:
            return mcu.hz
        if peripheral_hz is not None and not (mcu.is_rp2 and mcu.version >= (1, 24)):
            raise TypeError("function expected at most 1 arguments, got 2")
        if peripheral_hz not in (None, 48_000_000, hz):
            raise ValueError("peripheral freq must be 48_000_000 or the same as the MCU freq")
        if not mcu.facts.can_run_at(hz):
            raise ValueError(f"cannot change frequency to {hz} Hz")
        mcu.set_hz(hz - hz % (1000 if mcu.is_rp2 else 1_000_000))
        return None

    def disable_irq() -> bool:
        was, mcu.irqs_enabled = mcu.irqs_enabled, False
        return was

    def touch_pad(pin: Any, /) -> inert.Thing:
        pad_of(mcu, pin)
        return inert.Thing(read=made_up(mcu, "machine.TouchPad", UNTOUCHED))

    def wake_reason() -> int:
        return WAKE_REASONS[mcu.wake_cause]

    lightsleep = partial(sleep, mcu, SLEEP)
    only_on_esp32 = {**ESP32_CONSTANTS, "sleep": lightsleep, "wake_reason": wake_reason}
    if mcu.facts.has_ext0:
        only_on_esp32["TouchPad"] = touch_pad
    wall, pin = WallClock(mcu), pin_class(mcu)
    bit_orders = {"MSB": int(mcu.is_rp2), "LSB": int(not mcu.is_rp2)}
    if mcu.is_rp2:
        mcu.on_collect.append(partial(warn_of_dropped_timers, mcu))
    mcu.on_soft_reset.append(partial(stop_esp32_pwms, mcu))
    machine = module(
        "machine",
        Pin=pin,
        Signal=Signal._on(mcu, _make_pin=pin),
        PWM=(Rp2Pwm if mcu.is_rp2 else Esp32Pwm)._on(mcu, "PWM"),
        ADC=adc_class(mcu),
        **{each.__name__: each._on(mcu, **bit_orders) for each in (SPI, SoftSPI)},
        **{each.__name__: each._on(mcu) for each in (I2C, SoftI2C, WDT)},
        Timer=(Timer if mcu.is_rp2 else Esp32Timer)._on(mcu, "Timer"),
        UART=uart_class(mcu),
        RTC=rtc_class(mcu, wall),
        disable_irq=disable_irq,
        enable_irq=lambda state, /: mcu.enable_irqs(bool(whole(state))),
        time_pulse_us=partial(time_pulse_us, mcu),
        unique_id=lambda: bytes(range(8 if mcu.is_rp2 else 6)),
        freq=freq,
        idle=lambda: mcu.clock.advance(MS),
        lightsleep=lightsleep,
        deepsleep=partial(sleep, mcu, DEEPSLEEP),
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
    made.append(inert.open_module("uctypes", bytearray_at=lambda _address, size: bytearray(size)))
    made += [rp2_module(mcu)] if mcu.is_rp2 else [esp32_module(mcu), inert.open_module("esp")]
    return {each.__name__: each for each in made}
