"""How each example is wired, and what its light should do."""

from dataclasses import dataclass, field


@dataclass
class Example:
    brightest: float
    last: float = 0
    seconds: float | None = None  # for one that runs for ever
    chip: str = "ncp5604a"
    pins: dict = field(default_factory=lambda: {"en": 4})


STEPPED = {"pins": {"cs": 2, "clock": 3}}
EXAMPLES = {
    "ncp5008_simpletest.py": Example(1, chip="ncp5008", **STEPPED),
    "ncp5009_simpletest.py": Example(1, chip="ncp5009", **STEPPED),
    "ncp9003_simpletest.py": Example(1, chip="ncp9003"),
    "ncp5604a_simpletest.py": Example(1),
    "ncp5604b_simpletest.py": Example(1, chip="ncp5604b"),
    "self_test.py": Example(1, chip="ncp5008", **STEPPED),
    "photo_current.py": Example(1, chip="ncp5009", **STEPPED),
    "led_current.py": Example(19 / 19.82),
    "camera_flash.py": Example(1, chip="ncp5604b"),
    "fade.py": Example(1),
    "with_asyncio.py": Example(1),
    "idle_dimming.py": Example(0.571, 0, seconds=3.6),
}
