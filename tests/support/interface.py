"""The public names. A release may add to these, and must keep all that are here."""

START = "brightness=0, linear=False"
COMMON = [
    *("brightness=", "brightness_u16=", "is_on", "target", "toggle()", "adjust(delta)"),
    *("on(*, seconds=0, wait=True)", "off(*, seconds=0, wait=True)", "resync()"),
    *("deinit()", "update()", "finished()", "stop(*, restore=False)", "flash(seconds)"),
    *("timer=", "limit=", "suspend()", "resume()", "is_animating"),
    "fade_to(brightness, seconds=1.0, *, wait=True)",
    "blink(on=0.5, off=0.5, *, count=None, wait=False, low=0.0, high=None)",
    "breathe(low=0.0, high=1.0, seconds=2.0, *, count=None, wait=False)",
]
RANGE = ["duty=", "min_duty=", "max_duty="]
PWM = [*COMMON, *RANGE, "current_ma=", "frequency="]
STEPPED = [
    f"__init__(cs, clock=None, *, spi=None, local=None, r_ref=None, max_step=7, {START})",
    *("step=", "max_step=", "peak_current_ma", *COMMON),
]
CHARGE_PUMP = [
    f"__init__(en, *, frequency=25000, invert=False, min_duty=0.01, max_duty=1, r_ref=None,"
    f" {START})",
    *("total_current_ma", *PWM),
]


# A property that can be set ends in "=".
MEMBERS = {
    "Backlight": COMMON,
    "NCP5008": STEPPED,
    "NCP5009": [*STEPPED, "peak_current_at(photo_ua)"],
    "NCP5604A": CHARGE_PUMP,
    "NCP5604B": CHARGE_PUMP,
    "NCP9003": [
        f"__init__(en, *, frequency=10000, invert=False, min_duty=0.1, max_duty=1, r_sense=None,"
        f" {START})",
        *("restart()", *PWM),
    ],
    "NCP5008Local": [
        f"__init__(cs, *, frequency=1000, local=None, r_ref=None, {START})",
        *("peak_current_ma", *PWM),
    ],
    "NCP5008Dac": [
        f"__init__(cs, dac, *, r_ref, dac_volts=3.3, dac_bits=None, local=None, {START})",
        *("peak_current_ma", *COMMON),
    ],
    "NCP9003Feedback": [
        "__init__(fb, en=None, *, dark_duty=0.95, frequency=10000, min_duty=0.01, max_duty=1,"
        f" settle_ms=20, r_sense=None, {START})",
        *("restart()", *PWM),
    ],
    "NCP5604Ranged": [
        f"__init__(en, high, *, r_low, r_high, frequency=25000, min_duty=0.01, max_duty=1,"
        f" {START})",
        *PWM,
    ],
    "NCP5604Mirror": [
        "__init__(en, iref, *, frequency=25000, min_duty=0.02, max_duty=1, settle_ms=20,"
        f" full_ma=None, {START})",
        *PWM,
    ],
    "GenericBacklight": [
        "__init__(pin, *, frequency=1000, invert=False, min_duty=0, max_duty=1, full_ma=None,"
        f" {START})",
        *PWM,
    ],
    "DisplayBacklight": [
        f"__init__(display, *, scale=1.0, min_duty=0.01, max_duty=1, {START})",
        *(*RANGE, *COMMON),
    ],
    "IdleDimmer": [
        "__init__(bl, *, dim_after=None, off_after=None, dim_to=0.2, fade_seconds=0.5)",
        *("is_idle", "wake()", "update()", "dim_after=", "off_after=", "dim_to="),
    ],
    "LevelMemory": [
        "__init__(bl, store=None, *, offset=None, save_after=5.0, restore_off=False)",
        *("update()", "save()"),
    ],
    "AmbientDimmer": [
        "__init__(bl, read_lux, *, dark_lux=1.0, bright_lux=1000.0, dark=0.1, bright=1.0,"
        " seconds=1.0, hysteresis=0.04, interval=0.05, bias=0)",
        *("update()", "bias="),
    ],
}
