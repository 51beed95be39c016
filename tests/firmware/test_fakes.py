"""The record that the fakes are held to is what the firmware really does."""

import random
import sys

import pytest

from ncp_sim._runtimes.catalogue import BUILT_IN

from ..emulator.images import IMAGES
from ..record.observing import NO_RESULT, is_the_same
from ..record.on_firmware import on_firmware
from ..record.snippets import BOARDS, read_record, read_rows
from .boards import need_image, on
from .forking import CAN_FORK

pytestmark = pytest.mark.firmware
SAMPLE = 20  # of each image's snippets


@on(*BOARDS)
@pytest.mark.skipif(not CAN_FORK, reason="it needs fork(), to copy a board that has booted")
def test_a_sample_of_the_record_is_true(image):
    need_image(image)
    runtime, mcu, version = BOARDS[image]
    assert IMAGES[image][:3] == (mcu, runtime, version)
    record = read_record()
    rows = [r for r in read_rows() if r.image == image and record[r.key]["error"] != NO_RESULT]
    for row in random.Random(image).sample(rows, SAMPLE):
        found = on_firmware(row)
        assert is_the_same(record[row.key], found), (row, record[row.key], found)


@on("pico-1.23", "pico-1.28", "pico-cp", "c3-1.21", "c3-1.27", "c3-cp")
def test_the_simulator_knows_which_standard_modules_the_firmware_has(device, image, runtime):
    listed = device.exec("help('modules')").partition("Plus")[0].split()
    found = {name.partition("/")[0] for name in listed} | {"__main__"}
    known = BUILT_IN[runtime, IMAGES[image].mcu == "rp2040"]
    assert found & {*sys.stdlib_module_names, "__main__"} == known
