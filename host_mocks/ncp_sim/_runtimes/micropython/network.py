"""The network module of a program that passes over it. Wi-Fi connects at once."""

from types import ModuleType
from typing import Any

from ..._mcu.mcu import Mcu
from ..common import inert

RP2_STATES = {"IDLE": 0, "CONNECTING": 1, "GOT_IP": 3}
RP2_STATES |= {"CONNECT_FAIL": -1, "NO_AP_FOUND": -2, "WRONG_PASSWORD": -3}
ESP32_STATES = {"IDLE": 1000, "CONNECTING": 1001, "GOT_IP": 1010}
ESP32_STATES |= {"CONNECT_FAIL": 205, "NO_AP_FOUND": 201, "WRONG_PASSWORD": 202}
ADDRESSES = "192.0.2.2", "255.255.255.0", "192.0.2.1", "192.0.2.1"  # those kept for examples


def connected_network(mcu: Mcu) -> ModuleType:
    states = RP2_STATES if mcu.is_rp2 else ESP32_STATES

    class WLAN(inert.Thing):
        def status(self, parameter: str | None = None) -> Any:
            return inert.Number() if parameter else states["GOT_IP"]

        def active(self, is_active: object = None) -> bool:
            return True

        def ifconfig(self, addresses: object = None) -> tuple[str, ...]:
            return ADDRESSES

    named = {f"STAT_{name}": value for name, value in states.items()}
    return inert.open_module("network", WLAN=WLAN, STA_IF=0, AP_IF=1, **named)
