"""LevelMemory's records, and a place to store them."""

import zlib
from pathlib import Path

STORED_BY_0_2_0 = Path(__file__).with_name("records").joinpath("v1_on_at_0.3.level").read_bytes()


def record(level, is_on=1, version=1):
    """As docs/CONTRIBUTING.md describes it."""
    fields = b"BL" + bytes([version, is_on]) + level.to_bytes(2, "little")
    return fields + zlib.crc32(fields).to_bytes(4, "little")


class Nvm(bytearray):
    writes = 0

    def __setitem__(self, place, value):
        self.writes += 1
        super().__setitem__(place, value)
