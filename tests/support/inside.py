"""What a user cannot see of the simulator. Tests reach it through these, so that it can change."""

from ncp_sim._wire import HIGH, LOW, Signal

__all__ = ["HIGH", "LOW", "Signal"]


def wire_on(board, gpio):
    return board._wire(gpio)


def histories(chip):
    """Every change so far, of each of the chip's pins."""
    return [list(wire.history) for wire in chip._wires.values()]


def claimed_pins(board):
    return [pad.number for pad in board._mcu.pads.values() if pad.claimed]


def held_pins(board):
    return [pad.number for pad in board._mcu.pads.values() if pad.held]


def around_pin_changes(board, action=lambda: None):
    """Call this before and after each change of a pin, from now on."""
    board._mcu.on_operation = action


def schedule(board, callback):
    """As an interrupt does."""
    board._mcu.schedule(callback)


def hold_callbacks_back(board, are_held):
    board._mcu.enable_irqs(not are_held)


def late_tick(board, bl, seconds):
    """The driver's timer ticks now, and finds its clock this much later. The wires see no pause."""
    board._mcu.uptime_ns += round(seconds * 1e9)
    bl._port.ticker.callback(None)


def running_timers(board):
    return len(board._mcu.timers)


def timer_starts(board):
    """On an ESP32 with the older timer, in each group."""
    from ncp_sim._runtimes.micropython.machine_timer import TimerStarts

    return board._mcu.statics.of(TimerStarts)
