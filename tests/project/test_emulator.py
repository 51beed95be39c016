"""The emulator's own checks, which need no image."""

import os
from unittest import mock

import pytest

from ..firmware.forking import CAN_FORK, run_in_a_copy
from ..support.needs import package


@package("littlefs", "firmware")
def test_an_image_with_other_content_is_refused(tmp_path, monkeypatch):
    from ..emulator import images

    (tmp_path / "image").write_bytes(b"another build")
    monkeypatch.setattr(images, "cached", lambda image: tmp_path / "image")
    with pytest.raises(OSError, match="SHA-256"):
        images.firmware("c3-1.27")


@package("unicorn", "firmware")
def test_a_unicorn_whose_counter_is_not_found_says_so():
    from ..emulator import counter

    with pytest.raises(counter.EmulatorError, match="no instruction counter"):
        counter.find_counter(mock.Mock(spec=["mem_write", "emu_start"]), 0, b"")


@pytest.mark.skipif(not CAN_FORK, reason="this system has no fork")
def test_a_test_that_runs_in_a_copy_can_fail_die_or_skip():
    changed = []
    run_in_a_copy(lambda: changed.append(True))
    assert not changed
    for test, outcome, text in [
        (lambda: 1 / 0, pytest.fail, "ZeroDivisionError"),
        (lambda: os._exit(0), pytest.fail, "it died"),
        (lambda: pytest.skip("no image"), pytest.skip, "no image"),
    ]:
        with pytest.raises(outcome.Exception, match=text):
            run_in_a_copy(test)
