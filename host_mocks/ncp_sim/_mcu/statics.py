"""What the firmware keeps in its static variables, and a reset clears."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .._runtimes.circuitpython.pin_owners import Owner, PWMOut
    from .._runtimes.common.virtual_asyncio import Loop
    from .._runtimes.micropython.machine_pin import Pin
    from .._runtimes.micropython.machine_pwm import Esp32Pwm
    from .._runtimes.micropython.machine_timer import Timer
    from .._runtimes.micropython.threads import Thread
    from .mcu import Channel, Pad


@dataclass
class Statics:
    """A dict with no values is a set that keeps its order."""

    pins: dict[int, "Pin"] = field(default_factory=dict)
    irqs: dict["Pad", Callable[[], None]] = field(default_factory=dict)
    wake_levels: dict["Pad", int] = field(default_factory=dict)
    holds_in_deep_sleep: bool = False
    dacs: set[int] = field(default_factory=set)
    spi_settings: dict[int, dict[str, Any]] = field(default_factory=dict)

    timers: dict[object, object] = field(default_factory=dict)  # that are running, and the watchdog
    timers_by_id: dict[int, "Timer"] = field(default_factory=dict)
    timer_starts: dict[int, int] = field(default_factory=dict)  # in each group of an ESP32
    ticks_stopped_at: int | None = None

    rp2_duties: dict["Channel", int] = field(default_factory=dict)
    esp32_pwms: dict[int, "Esp32Pwm"] = field(default_factory=dict)  # by GPIO
    esp32_parked_levels: dict[tuple[int, int], bool] = field(default_factory=dict)  # by slot
    esp32_stuck_slots: set[tuple[int, int]] = field(default_factory=set)

    pwm_outs: dict["Channel", "PWMOut"] = field(default_factory=dict)
    board_objects: dict[str, Any] = field(default_factory=dict)  # such as board.DISPLAY
    display_pins: list["Owner"] = field(default_factory=list)
    has_met_the_display: bool = False  # the built-in one, by using it or by releasing it

    threads: dict["Thread", None] = field(default_factory=dict)
    loop: "Loop | None" = None
    tasks: dict[asyncio.Task[Any], None] = field(default_factory=dict)
    failed_tasks: dict[asyncio.Task[Any], None] = field(default_factory=dict)

    def after_reset(self) -> "Statics":
        """Pins are constants, and the PC has yet to end the threads and the loop."""
        return Statics(
            pins=self.pins, threads=self.threads, loop=self.loop, failed_tasks=self.failed_tasks
        )
