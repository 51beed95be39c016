"""Firmware and file-system images for the emulated boards.

`python -m tests.emulator.images` downloads the firmware that is not cached yet.
"""

import hashlib
import struct
import sys
from pathlib import Path
from typing import NamedTuple
from urllib.request import urlopen

from littlefs import LittleFS
from nobodd.fs import FatFileSystem


class Image(NamedTuple):
    mcu: str
    runtime: str
    version: str
    url: str
    sha256: str


def micropython(mcu, build, version, sha256):
    name = f"{build}-v{version}.{'bin' if mcu == 'esp32c3' else 'uf2'}"
    url = f"https://micropython.org/resources/firmware/{name}"
    return Image(mcu, "micropython", version, url, sha256)


def circuitpython(mcu, board, version, sha256):
    name = f"adafruit-circuitpython-{board}-en_US-{version}.{'bin' if mcu == 'esp32c3' else 'uf2'}"
    url = f"https://adafruit-circuit-python.s3.amazonaws.com/bin/{board}/en_US/{name}"
    return Image(mcu, "circuitpython", version, url, sha256)


C3_ROM = "c3-rom"
IMAGES = {
    "pico-1.23": micropython(
        "rp2040",
        "RPI_PICO-20240602",
        "1.23.0",
        "b7966f448e5a23d2691ca28d6894065fc9dab659fcea0113a1f006c1702dd61c",
    ),
    "pico-1.25": micropython(
        "rp2040",
        "RPI_PICO-20250415",
        "1.25.0",
        "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864",
    ),
    "pico-1.28": micropython(
        "rp2040",
        "RPI_PICO-20260406",
        "1.28.0",
        "00aedb8431ebea83b470ef909509f16432c5b1b43e8f6eaf015f6f9560bc8152",
    ),
    "pico-cp": circuitpython(
        "rp2040",
        "raspberry_pi_pico",
        "10.2.1",
        "4568ecbf69a4623ec5bfcbf9efc983e9d264c7b0d4ab56f14fe336543c708318",
    ),
    "pico2-1.24": micropython(
        "rp2350",
        "RPI_PICO2-RISCV-20240809",
        "1.24.0",
        "9677665d4d9f697842fea9c1c900aad0c134662c340e8f3aa8da7f2ef14c0d77",
    ),
    "c3-1.21": micropython(
        "esp32c3",
        "ESP32_GENERIC_C3-20231005",
        "1.21.0",
        "50cdc65de7b6798067ca37eca132572068b1d6a39f51939fa897920a40803d25",
    ),
    "c3-1.27": micropython(
        "esp32c3",
        "ESP32_GENERIC_C3-20251209",
        "1.27.0",
        "41388c500efaed40ca912e4917421f3fc44a99b708dcb4f68f0892df0425ecf4",
    ),
    "c3-cp": circuitpython(
        "esp32c3",
        "seeed_xiao_esp32c3",
        "9.2.4",
        "0d0a79342da55cf5b151572081f86dfde32f8b52a8fe9d78041a7be0e6607694",
    ),
    C3_ROM: Image(
        "esp32c3",
        "",
        "",
        "https://raw.githubusercontent.com/espressif/qemu/esp-develop/pc-bios/esp32c3-rom.bin",
        "0de1e65020e803bea0d7443dca149d61895e01fca3bb9c82d073234eebd73f99",
    ),
}


def cached(image):
    return Path.home() / ".cache" / "rp2040py" / IMAGES[image].url.rpartition("/")[2]


def missing(image):
    """The files that it takes to boot this image, and that are not cached."""
    needed = {image, C3_ROM} if IMAGES[image].mcu == "esp32c3" else {image}
    return [cached(each) for each in sorted(needed) if not cached(each).exists()]


def checked(image, content, origin):
    if hashlib.sha256(content).hexdigest() != IMAGES[image].sha256:
        raise OSError(f"{origin} is not the image that the tests know: its SHA-256 differs")
    return content


def firmware(image):
    checked(image, cached(image).read_bytes(), cached(image))
    return cached(image)


def littlefs(files, block_size, block_count, prog_size, **settings):
    volume = LittleFS(
        block_size=block_size, block_count=block_count, prog_size=prog_size, **settings
    )
    for name, content in files.items():
        if "/" in name:
            volume.makedirs(name.rpartition("/")[0], exist_ok=True)
        with volume.open(name, "wb") as file:
            file.write(content)
    volume.unmount()
    return bytes(volume.context.buffer)


def fat12(files, size):
    """A ready CIRCUITPY drive, which saves the firmware a minute of formatting."""
    sector, sectors = 512, size // 512
    fat_sectors = sectors * 3 // 2 // sector + 1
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
    for name, image in IMAGES.items():
        if not cached(name).exists():
            try:
                with urlopen(image.url, timeout=30) as response:
                    content = checked(name, response.read(), "it")
            except OSError as error:
                print(f"Could not download {image.url}: {error}", file=sys.stderr)
            else:
                cached(name).parent.mkdir(parents=True, exist_ok=True)
                cached(name).write_bytes(content)
    return not any(map(missing, IMAGES))


if __name__ == "__main__":
    sys.exit(not download())
