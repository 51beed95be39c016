"""The UART of both runtimes."""

from typing import Any

from ..._mcu.buffers import as_bytes
from ..._mcu.mcu import Mcu


def uart_class(mcu: Mcu) -> type:
    """Nothing is at its other end."""

    def answer(result: object) -> Any:
        def method(self: object, *args: object, **kwargs: object) -> object:
            mcu.clock.poll()
            return result

        return method

    silent = "init deinit read readline readinto flush irq sendbreak reset_input_buffer"
    members = dict.fromkeys(silent.split(), answer(None))
    members |= {"any": answer(0), "txdone": answer(True), "in_waiting": property(answer(0))}
    members["write"] = lambda self, data: len(as_bytes(data))
    members["__init__"] = lambda self, *args, **kwargs: mcu.note_skipped("UART")
    return type("UART", (), members)
