"""The PWM of an RP2040 or RP2350, whose pins share counters called slices."""


def divided_range(hz: int) -> "tuple[int, int]":
    """The PWM's range in Hz. The CPU's clock is divided by under 256, then by 2 to 65535."""
    return hz // (255 * 65535) + 1, hz // 2


def slice_mates(gpio: int) -> "list[int]":
    """The other pins on an RP2040's or RP2350's PWM counter."""
    repeat = 16 if gpio < 32 else 8
    return [gpio ^ repeat, gpio ^ 1, gpio ^ repeat ^ 1]


def check_slice(gpio: int, hz: int, mate: int, mate_hz: int) -> None:
    """Raise if these two pins of one slice cannot have these frequencies at once."""
    if gpio % 2 == mate % 2:
        raise ValueError("GP%d shares a PWM channel with GP%d: use another pin" % (gpio, mate))
    if abs(hz - mate_hz) > hz // 200:
        raise ValueError(
            "GP%d shares a PWM slice with GP%d: use another pin, or frequency=%d"
            % (gpio, mate, mate_hz)
        )
