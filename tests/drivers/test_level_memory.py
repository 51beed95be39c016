"""LevelMemory."""

import errno
import itertools
import os
import sys
from pathlib import Path

import pytest

from ncp_backlight import NCP5008, NCP5604A, NCP9003, AmbientDimmer, IdleDimmer, LevelMemory
from ncp_sim import Board

from ..support.circuits import ON_EACH_RUNTIME
from ..support.helpers import (
    update_all,
)
from ..support.stored_levels import STORED_BY_0_2_0, Nvm, record
from ..support.trees import snapshot


@pytest.fixture
def path(tmp_path):
    return tmp_path / "level"


@ON_EACH_RUNTIME
def test_a_record_of_the_first_version_opens_and_shows_no_other_level(board, circuit, path):
    path.write_bytes(STORED_BY_0_2_0)
    chip, bl = circuit.wire(board), circuit.make(board)
    assert (LevelMemory(bl, path).error, bl.brightness) == (None, 0.3)
    board.advance(0.05)
    assert chip.light == pytest.approx(circuit.light_for(0.3), abs=circuit.tolerance)
    assert max(chip.levels(at_least=0.002)) == chip.light


def test_it_writes_the_documented_record_and_only_its_own_bytes(board, path):
    bl, nvm = NCP9003(4, brightness=0.3), bytearray(b"x" * 30)
    LevelMemory(bl, path).save()
    LevelMemory(bl, nvm, offset=7).save()
    assert path.read_bytes() == STORED_BY_0_2_0 == record(19661)
    assert nvm == b"x" * 7 + STORED_BY_0_2_0 + b"x" * 13
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("restore_off", [False, True])
@pytest.mark.parametrize("step", range(1, 8))
def test_a_light_that_was_off(ncp_board, path, step, restore_off):
    with NCP5008(6, 7) as bl:
        memory = LevelMemory(bl, path)
        bl.step = step
        bl.off()
        memory.save()
    chip, bl = ncp_board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3)
    LevelMemory(bl, path, restore_off=restore_off)
    assert chip.frames == ([0] if restore_off else [0, step])
    bl.on()
    assert chip.step == step


def test_a_minute_at_a_knob_costs_one_write_and_no_change_costs_none(ncp_board):
    bl, nvm = NCP9003(4), Nvm(10)
    memory = LevelMemory(bl, nvm, offset=0)
    update_all(ncp_board, 6, memory)
    for level in range(1, 61):
        bl.brightness_u16 = level
        update_all(ncp_board, 1, memory)
    update_all(ncp_board, 4, memory)
    assert nvm.writes == 0
    update_all(ncp_board, 0.2, memory)
    assert (nvm, nvm.writes) == (record(60), 1)
    for bl.brightness_u16 in 7, 60:
        update_all(ncp_board, 1, memory)
    update_all(ncp_board, 10, memory, LevelMemory(bl, nvm, offset=0))
    assert nvm.writes == 1


def test_only_the_users_level_is_stored(ncp_board):
    bl, nvm = NCP9003(4), Nvm(record(40_000))
    memory = LevelMemory(bl, nvm, offset=0, save_after=0)
    bl.breathe()
    update_all(ncp_board, 0.7, memory)
    bl.stop()
    update_all(ncp_board, 3, AmbientDimmer(bl, lambda: 5), IdleDimmer(bl, dim_after=1), memory)
    bl.suspend()
    memory.save()
    assert nvm.writes == 0


def test_a_damaged_record_leaves_the_light_and_is_replaced(ncp_board, path):
    good, bl = record(40_000), NCP9003(4, brightness=1)
    flipped = [(int.from_bytes(good, "big") ^ 1 << bit).to_bytes(10, "big") for bit in range(80)]
    for damaged in *flipped, *(good[:end] for end in range(10)), b"\xff" * 10, record(0):
        path.write_bytes(damaged)
        memory = LevelMemory(bl, path)
        assert bl.brightness == 1
        memory.save()
        assert (path.read_bytes(), memory.error) == (record(65535), None)


@pytest.mark.parametrize("later", [record(9, version=2), b"BL\x07", b"BL\x02" + bytes(40)])
def test_a_later_versions_record_is_left_alone(ncp_board, path, later):
    path.write_bytes(later)
    bl = NCP9003(4, brightness=1)
    memory = LevelMemory(bl, path)
    update_all(ncp_board, 12, memory)
    assert (bl.brightness, path.read_bytes()) == (1, later)
    assert "later version" in str(memory.error)


class PowerCut(BaseException):
    pass


def test_power_lost_at_any_line_twice_over_leaves_the_old_level_or_the_new(
    ncp_board, path, monkeypatch
):
    def rename_as_on_fat(source, target):
        Path(target).unlink(missing_ok=True)
        os.rename(source, target)

    def save_until(line, level):
        """Returns what was in the folder when the power went."""
        lines = itertools.count()

        def trace(frame, event, arg):
            if frame.f_code is rename_as_on_fat.__code__ or "stores.py" in frame.f_code.co_filename:
                if next(lines) == line:
                    raise PowerCut({each: each.read_bytes() for each in path.parent.iterdir()})
                return trace

        memory = LevelMemory(bl, path)
        bl.brightness_u16 = level
        sys.settrace(trace)
        try:
            memory.save()
        except PowerCut as cut:
            for each, content in cut.args[0].items():
                each.write_bytes(content)  # without what closing the file wrote
        finally:
            sys.settrace(None)
        bl.off()
        LevelMemory(bl, path)
        return bl.brightness_u16

    monkeypatch.setattr(os, "replace", rename_as_on_fat)
    monkeypatch.setattr(os, "fsync", lambda file: None)
    bl, seen = NCP9003(4), set()
    for line, again in itertools.product(range(50), range(0, 50, 3)):
        path.write_bytes(record(1))
        first = save_until(line, 2)
        assert first in (1, 2) and save_until(again, 3) in (first, 3)
        seen.add(first)
    assert seen == {1, 2}


def test_a_store_that_fails_is_kept_in_error_and_tried_again(ncp_board, path):
    bl = NCP9003(4, brightness=1)
    memory = LevelMemory(bl, path / "level", save_after=1)
    update_all(ncp_board, 1.5, memory)
    assert memory.error.errno == errno.ENOENT
    path.mkdir()
    update_all(ncp_board, 1, memory)
    assert (memory.error, (path / "level").read_bytes()) == (None, record(65535))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "microcontroller.nvm"),
        ({"store": 5}, "microcontroller.nvm"),
        ({"store": bytearray(20)}, "pass offset="),
        ({"store": bytearray(20), "offset": 11}, "from 0 to 10"),
        ({"store": "level", "offset": 0}, "not for a file"),
        ({"store": "level", "save_after": -1}, "save_after"),
        ({"store": "level", "restore_off": "no"}, "restore_off"),
    ],
)
def test_bad_arguments(arguments, message):
    with Board("circuitpython"), pytest.raises((TypeError, ValueError), match=message):
        LevelMemory(NCP9003(4), **arguments)


@pytest.mark.parametrize(
    ("first", "second"), [("level", "level"), ("level", "./lib/..//level"), (0, 9), (10, 1)]
)
def test_two_lights_cannot_share_a_store(ncp_board, tmp_path, monkeypatch, first, second):
    bl = NCP5604A(4, brightness=0.8)

    def remember(bl, place):
        return LevelMemory(bl, nvm, offset=place) if place in range(11) else LevelMemory(bl, place)

    monkeypatch.chdir(tmp_path)
    nvm, keys = bytearray(20), NCP9003(6, brightness=0.1)
    remember(bl, first).save()
    with pytest.raises(ValueError, match="its own file"):
        remember(keys, second)
    assert keys.brightness == 0.1
    again = NCP5604A(4)
    remember(again, first)
    assert again.brightness == 0.8
    again.deinit()
    remember(keys, second)


def test_toggling_is_stored_only_if_off_is_restored_or_on_save(ncp_board):
    bl = NCP5604A(4, brightness=0.8)
    for restore_off, writes in (False, 1), (True, 20):
        nvm = Nvm(10)
        memory = LevelMemory(bl, nvm, offset=0, restore_off=restore_off)
        for _ in range(20):
            bl.toggle()
            update_all(ncp_board, 6, memory)
        assert nvm.writes == writes
        memory.save()
        assert nvm == record(52428, is_on=1)


def test_files_in_different_folders_are_different_stores(ncp_board, tmp_path):
    for gpio, folder in (4, "a"), (6, "b"):
        (tmp_path / folder).mkdir()
        LevelMemory(NCP9003(gpio, brightness=gpio / 10), tmp_path / folder / "level").save()
    assert (tmp_path / "a/level").read_bytes() != (tmp_path / "b/level").read_bytes()


def test_a_new_file_that_lost_its_rename_is_found(ncp_board, path):
    Path(f"{path}.new").write_bytes(record(65535, True))
    bl = NCP9003(4)
    LevelMemory(bl, path)
    assert bl.brightness == 1


NOT_RECORDS = b"print('my program')", b'{"volume": 3}', bytes(11)


@pytest.mark.parametrize("has_a_level", [False, True])
@pytest.mark.parametrize("mine", [*NOT_RECORDS, b"x = 1", b"BLue is the new colour"])
def test_a_file_that_has_the_second_files_name_is_left_alone(ncp_board, path, mine, has_a_level):
    Path(f"{path}.new").write_bytes(mine)
    if has_a_level:
        path.write_bytes(STORED_BY_0_2_0)
    before, bl = snapshot(path.parent), NCP9003(4)
    memory = LevelMemory(bl, path)
    assert bl.brightness == (0.3 if has_a_level else 0)
    bl.brightness = 1
    memory.save()
    assert snapshot(path.parent) == before and "level.new is not a stored" in str(memory.error)


@pytest.mark.parametrize("mine", NOT_RECORDS)
def test_a_file_that_is_too_long_for_a_record_is_left_alone(ncp_board, path, mine):
    path.write_bytes(mine)
    before, memory = snapshot(path.parent), LevelMemory(NCP9003(4, brightness=1), path)
    memory.save()
    assert snapshot(path.parent) == before and "level is not a stored" in str(memory.error)


@pytest.mark.parametrize("left", [b"", b"B", record(7)[:5], bytes(10), b"\xff" * 10])
def test_what_a_power_cut_left_in_the_second_file_is_replaced(ncp_board, path, left):
    path.write_bytes(STORED_BY_0_2_0)
    Path(f"{path}.new").write_bytes(left)
    bl = NCP9003(4)
    memory = LevelMemory(bl, path)
    bl.brightness = 1
    memory.save()
    assert (path.read_bytes(), os.listdir(path.parent)) == (record(65535), ["level"])


def test_on_linux_the_bytes_reach_the_disk_before_the_rename(ncp_board, path, monkeypatch):
    synced = []
    monkeypatch.setattr(
        "ncp_backlight._helpers.stores.os.fsync",
        lambda file: synced.append((os.fstat(file).st_size, os.path.exists(path))),
        raising=False,
    )
    LevelMemory(NCP9003(4, brightness=1), path).save()
    assert synced == [(10, False)]
