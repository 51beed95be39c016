"""Freezes the drivers into MicroPython: include() this file from your board's manifest."""

# ruff: noqa: F821
metadata(description="Drivers for ON Semiconductor's LED backlight chips", version="0.6.0")
package("ncp_backlight", base_path="drivers")
