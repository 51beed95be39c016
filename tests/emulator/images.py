"""Firmware and file-system images for the emulated Pico.

`python -m tests.emulator.images` downloads the firmware that is not cached yet.
"""

import struct
import sys
from pathlib import Path
from urllib.request import urlopen

from littlefs import LittleFS
from nobodd.fs import FatFileSystem
from rp2040py.utils.firmware_retrieve import SPECS, retrieve

FIRMWARE = {
    "micropython": ("1.25.0", "RPI_PICO-20250415-v1.25.0.uf2"),
    "circuitpython": ("10.2.1", "adafruit-circuitpython-raspberry_pi_pico-en_US-10.2.1.uf2"),
    "micropython-1.23": ("1.23.0", "RPI_PICO-20240602-v1.23.0.uf2"),
    "micropython-pico2": ("1.24.0", "RPI_PICO2-RISCV-20240809-v1.24.0.uf2"),
}
MICROPYTHON_DOWNLOADS = "https://micropython.org/resources/firmware/"


def firmware(image):
    return Path.home() / ".cache" / "rp2040py" / FIRMWARE[image][1]


def littlefs(files, layout):
    volume = LittleFS(
        block_size=layout.fs_blocksize, block_count=layout.fs_blockcount, prog_size=256
    )
    for name, content in files.items():
        if "/" in name:
            volume.makedirs(name.rpartition("/")[0], exist_ok=True)
        with volume.open(name, "wb") as file:
            file.write(content)
    volume.unmount()
    return bytes(volume.context.buffer)


def fat12(files):
    """A ready 1 MiB CIRCUITPY drive, which saves the firmware a minute of formatting."""
    sector, sectors, fat_sectors = 512, 2048, 7
    disk = bytearray(sector * sectors)
    geometry = (sector, 1, 1, 1, 512, sectors, 0xF8, fat_sectors, 63, 255, 0, 0)
    struct.pack_into("<3s8sHBHBHHBHHHII", disk, 0, b"\xeb\xfe\x90", b"MSDOS5.0", *geometry)
    struct.pack_into("<BBBI11s8s", disk, 36, 0x80, 0, 0x29, 1, b"CIRCUITPY  ", b"FAT12   ")
    disk[sector - 2 : sector + 3] = b"\x55\xaa\xf8\xff\xff"
    with FatFileSystem(memoryview(disk)) as volume:
        for name, content in files.items():
            path = volume.root / name
            if "/" in name:
                path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    return bytes(disk)


def download():
    for image, (version, name) in FIRMWARE.items():
        try:
            if image in SPECS:
                retrieve(SPECS[image], version)
            elif not firmware(image).exists():
                with urlopen(MICROPYTHON_DOWNLOADS + name, timeout=30) as response:
                    firmware(image).write_bytes(response.read())
        except OSError as error:
            print(f"Could not download {name}: {error}", file=sys.stderr)
    return all(firmware(image).exists() for image in FIRMWARE)


if __name__ == "__main__":
    sys.exit(not download())
