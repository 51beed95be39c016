"""Names of modules, sorted by what the simulator does with them."""

from pathlib import Path

# No file of the user's takes the place of these.
CORE = {
    "micropython": {"machine", "micropython", "utime", "uasyncio"},
    "circuitpython": {
        *("analogio", "board", "busio", "digitalio", "microcontroller", "micropython", "pwmio"),
        "supervisor",
    },
}
CORE_OF_BOTH = {"time", "sys", "gc", "asyncio"}
U_NAMES = {
    f"u{name}": name
    for name in (
        *("array", "asyncio", "binascii", "collections", "errno", "hashlib", "heapq", "io", "json"),
        *("machine", "os", "platform", "random", "re", "select", "struct", "sys", "time", "zlib"),
    )
}
# Blinka installs many of these on a PC, where they would reach for the PC's own hardware.
ONLY_ON = {
    "micropython": {"esp32", "framebuf", "machine", "rp2", *U_NAMES},
    "circuitpython": {
        *(CORE["circuitpython"] - {"micropython"}),
        *("alarm", "bitbangio", "busdisplay", "displayio", "fontio", "fourwire", "keypad"),
        *("neopixel_write", "onewireio", "pulseio", "rotaryio", "terminalio", "usb_hid"),
    },
}
BOARD_MODULES = {"micropython"}.union(*ONLY_ON.values())
ONE_FILE_DRIVERS = "ncp5008", "ncp_pwm"  # which choose their runtime as they load
DRIVERS = "ncp_backlight", *ONE_FILE_DRIVERS
# The PC has these, but they would use its network or its clock.
REFUSED = {"requests", "socket", "ssl", "threading"}
# Of the PC's standard modules, those that each runtime's official firmware has too.
IN_BOTH = {
    *("__main__", "_asyncio", "array", "binascii", "builtins", "collections", "errno", "gc"),
    *("hashlib", "io", "json", "math", "os", "random", "re", "select", "struct", "sys", "time"),
}
IN_MICROPYTHON = IN_BOTH | {"_thread", "asyncio", "cmath", "heapq", "platform"}
IN_CIRCUITPYTHON = IN_BOTH | {
    *("__future__", "atexit", "codeop", "getpass", "locale", "traceback", "warnings", "zlib")
}
BUILT_IN = {  # by runtime, and whether the chip is an RP2
    ("micropython", True): IN_MICROPYTHON,
    ("micropython", False): IN_MICROPYTHON | {"socket", "ssl"},
    ("circuitpython", True): IN_CIRCUITPYTHON,
    ("circuitpython", False): IN_CIRCUITPYTHON | {"ipaddress", "ssl"},
}
# A program tries these to find out where it is, and a board would refuse them too.
OF_ONE_PORT = {"esp", "esp32", "espidf", "pyb", "rotaryio", "rp2"}
# Libraries that only draw, or talk to a sensor. The real one is used where there is one.
INERT_LIBRARIES = {
    "micropython": {"dht", "ds18x20", "neopixel", "onewire"},
    "circuitpython": {
        *("adafruit_bitmap_font", "adafruit_button", "adafruit_display_shapes"),
        *("adafruit_display_text", "adafruit_displayio_layout", "adafruit_dotstar"),
        *("adafruit_imageload", "adafruit_progressbar", "neopixel"),
    },
}
# Each is a BusDisplay with an init sequence, so without the library the backlight still works.
DISPLAY_LIBRARIES = {
    *("adafruit_gc9a01a", "adafruit_hx8357", "adafruit_ili9341", "adafruit_st7735"),
    *("adafruit_st7735r", "adafruit_st7789", "adafruit_st7796s", "gc9a01"),
}
DISPLAYS_IN_C = {"gc9a01", "st7789"}  # built into some MicroPython firmware


def is_within(name: str, *modules: str) -> bool:
    """Whether this is one of those modules, or a part of one. ncp_pwm_config is not ncp_pwm."""
    return any(name == each or name.startswith(f"{each}.") for each in modules)


def is_a_library(name: str) -> bool:
    """One that is board code even where pip has installed it."""
    return is_within(name, *DRIVERS) or name.startswith("adafruit_")


def has_mpy(name: str, folders: list[str]) -> bool:
    places = [Path(folder, name) for folder in folders]
    return any(place.with_suffix(".mpy").exists() or any(place.glob("*.mpy")) for place in places)


def explain(name: str, runtime: str, folders: list[str]) -> str:
    """Why an import failed, and what to do."""
    other = "circuitpython" if runtime == "micropython" else "micropython"
    if name in ONLY_ON[other]:
        return f"no module named {name!r} on {runtime}: choose the {other} runtime"
    if name in OF_ONE_PORT & ONLY_ON[runtime]:
        cause = "the firmware for this chip does not have it. Choose another mcu"
    elif has_mpy(name, folders):
        cause = "it is there only as .mpy, which a PC cannot run. Put its .py source in lib/"
    else:
        cause = "it is not simulated, nor is it beside the script or in lib/. Put it, or a"
        cause += " stand-in for it, there"
    return f"no module named {name!r}: {cause}, or {how_to_skip(name)}"


def explain_all(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return (
        f".\nIn all it lacks {', '.join(names)}: to skip them, --ignore {','.join(names)}"
        f" (in a test, ignore={names})"
    )


def unknown_pin_cure(name: str) -> str:
    return f". If your board has that pin, {how_to_skip(f'board.{name}')}"


def how_to_skip(name: str) -> str:
    return f"skip it with --ignore {name} (in a test, ignore=[{name!r}])"
