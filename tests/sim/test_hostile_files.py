"""Any file ends in a report or a refusal. For a long run, set FUZZ_CASES=5000."""

import io
import os
import random
import zipfile

import pytest

from ..support import recordings
from ..support.recordings import MS, US, Recording, frames

CASES = int(os.environ.get("FUZZ_CASES", 60))
CHECK = "check main.py --chip ncp5008 --pins cs={},clock={}"
ODD_PIECES = [b"", b"0", b"-1", b"9" * 40, b"1e999", b"1e-320", b"nan", b"inf", b"\n", b",", b'"']
ODD_PIECES += [b"\0", b"\xff", b" ", b"$end", b"#", b"b", b"r", b"=", b"[", "٣²".encode(), b"%"]
END = "$var wire 1 ! D0 $end $enddefinitions $end #0 0! #9 1! #99"
METADATA = "[device 1]\ncapturefile=logic-1\nsamplerate=1 MHz\nprobe1=D0\nunitsize=1\n"


def zipped(members, packing=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", packing) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, packing)
    return data.getvalue()


def changed(data, dice):
    for _ in range(dice.choice([1, 1, 2, 5])):
        at = dice.randrange(min(len(data), dice.choice([200, len(data)])) + 1)
        lost = dice.choice([0, 1, 1, 3, 20, len(data) * (dice.random() < 0.2)])
        copied = data[dice.randrange(at + 1) :][:30]
        piece = dice.choice([dice.choice(ODD_PIECES), dice.randbytes(lost % 4), copied])
        data = data[:at] + piece + data[at + lost :]
    return data


@pytest.mark.parametrize("form", ["vcd", "saleae", "sigrok_csv", "rigol", "siglent", "zip", "sr"])
@pytest.mark.filterwarnings("error")
def test_a_changed_file_ends_in_a_report_or_a_refusal(cli, tmp_path, form):
    recording = Recording(frames([3, 1], 20 * US, 0.15 * MS), 0, 0.3 * MS, rate=1_000_000)
    recordings.sigrok_session(tmp_path / "valid.sr", recording)
    with zipfile.ZipFile(tmp_path / "valid.sr") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    valid = (
        zipped(members) if form in ("zip", "sr") else getattr(recordings, form)(recording).encode()
    )
    command = CHECK.format(*((1, 2) if form in ("rigol", "siglent") else (0, 1)))
    statuses = {cli(command, valid)[0]}
    for seed in range(CASES):
        dice = random.Random(seed)
        name = dice.choice(["metadata", *members])
        inside = zipped(members | {name: changed(members[name], dice)})
        status, output = cli(command, inside if form == "sr" else changed(valid, dice))
        is_a_refusal = status == 2 and output.startswith("ncp-sim check: error: ")
        assert is_a_refusal or (status in (0, 1) and "\nWires\n" in output), (seed, output)
        statuses.add(status)
    assert {0, 2} <= statuses


PAST_A_LIMIT = {
    "500 scopes": lambda: "$timescale 1ns $end " + "$scope module a $end " * 20_000 + END,
    "200,000 channels": lambda: "$timescale 1ns $end " + "$var wire 64 % v $end " * 9_000 + END,
    "20,000,000 letters in its": lambda: (
        "$timescale 1ns $end " + f"$scope module {'a' * 999} $end " * 400 + END[:22] * 99 + END
    ),
    "65,536 letters in a line": lambda: "time,D0\n0," + "1" * 70_000 + "\n",
    "2,000 columns": lambda: "time,D0" + ",a" * 3_000 + "\n0,1\n1,0\n",
    "packed with deflate": lambda: zipped({"metadata": METADATA}, zipfile.ZIP_BZIP2),
    "with deflate": lambda: zipped({"metadata": METADATA}, zipfile.ZIP_LZMA),
    "100,000 bytes of metadata": lambda: zipped({"metadata": METADATA + "x\n" * 99_000}),
    "list of members": lambda: zipped({str(n).zfill(60_000): "" for n in range(340)}),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused(cli, limit):
    status, output = cli("check main.py --chip generic --pins pin=D0", PAST_A_LIMIT[limit]())
    assert status == 2 and limit in output


def test_a_file_within_the_limits_is_read(cli):
    text = "$timescale 1ns $end " + "$scope module a $end " * 500
    text += "".join(f"$var wire 1 x{number} s{number} $end " for number in range(5_000))
    assert cli("check main.py --chip generic --pins pin=D0", text + END)[0] == 0
